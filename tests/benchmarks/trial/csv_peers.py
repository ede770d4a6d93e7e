"""CSV in parsy and pe, and an input."""

import random

import pe
from parsy import regex, string
from pe.actions import Capture, Pack

from .csv_values import finish, unquote

quoted = regex(r'"(?:[^"]|"")*"').map(unquote).desc("quoted field")
bare = regex(r'[^",\r\n]*')
row = (quoted | bare).sep_by(string(","), min=1)
document = row.sep_by(regex(r"\r?\n"), min=1)

machine = pe.compile(
    r"""
    Document <- Row ("\r"? "\n" Row)* !.
    Row      <- Field ("," Field)*
    Field    <- Quoted / ~(![",\r\n] .)*
    Quoted   <- ["] (!["] . / '""')* ["]
    """,
    actions={"Document": Pack(list), "Row": Pack(list), "Quoted": Capture(unquote)},
    parser="machine",
    flags=pe.OPTIMIZE,
    ignore=None,
)


def parsy_loads(text):
    return finish(document.parse(text), text)


def pe_loads(text):
    return finish(machine.match(text, flags=pe.STRICT).value(), text)


def generate(size=200_000, seed=1):
    rng = random.Random(seed)
    first = ["Ada", "Grace", "Alan", "José", "Mei", "Priya", "Søren", "Omar"]
    last = ["Lovelace", "Hopper", "O'Neil", "García", "Chen", "Patel", "Smith, Jr."]
    cities = ["London", "New York, NY", "São Paulo", "Berlin", "Austin, TX", "Tokyo"]
    notes = [
        "",
        "",
        "",
        "gift wrap",
        "leave at the door, ring twice",
        'asked for the 27" model',
        'said "urgent"',
        "Flat 4\r\n12 High Street",
        "repeat customer",
    ]

    def cell(s):
        return '"' + s.replace('"', '""') + '"' if any(c in s for c in '",\r\n') else s

    out = "id,date,name,email,city,quantity,price,note\r\n"
    n = 10_000
    while len(out) < size:
        n += 1
        who = rng.choice(first)
        cells = [
            str(n),
            f"2024-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}",
            f"{who} {rng.choice(last)}",
            f"{who.lower()}{rng.randrange(100)}@example.com",
            rng.choice(cities),
            str(rng.randint(1, 20)),
            f"{rng.uniform(1, 900):.2f}",
            rng.choice(notes),
        ]
        out += ",".join(map(cell, cells)) + "\r\n"
    return out
