"""A YAML-like language for lark's LALR, and an input."""

import random

import lark
from lark.indenter import Indenter

from .yaml_values import NUMBER, STRING, WORD, to_number, unquote

GRAMMAR = r"""
    start: _NL? entry*
    entry: WORD ":" value
    ?value: inline _NL | _NL _INDENT (mapping | sequence) _DEDENT
    mapping: entry+
    sequence: ("-" value)+
    ?inline: WORD -> word
        | NUMBER -> number
        | STRING -> string
        | "true" -> true
        | "false" -> false
        | "null" -> null
        | "[" (inline ("," inline)*)? "]" -> sequence
        | "{" (pair ("," pair)*)? "}" -> mapping
    pair: WORD ":" inline

    _NL: /(?:\r?\n[ \t]*|#[^\n]*)+/
    %ignore /[ \t]+/
    %declare _INDENT _DEDENT
"""
TERMINALS = {"WORD": WORD, "NUMBER": NUMBER, "STRING": STRING}


class Blocks(Indenter):
    NL_type, INDENT_type, DEDENT_type = "_NL", "_INDENT", "_DEDENT"
    OPEN_PAREN_types, CLOSE_PAREN_types = ("LSQB", "LBRACE"), ("RSQB", "RBRACE")
    tab_len = 8


class Values(lark.Transformer):
    """Each callback takes the list of children, which is faster than `v_args`."""

    start = mapping = dict
    sequence = list

    def entry(self, children):
        return children[0].value, children[1]

    pair = entry

    def word(self, children):
        return children[0].value

    def number(self, children):
        return to_number(children[0].value)

    def string(self, children):
        return unquote(children[0].value)

    def true(self, _):
        return True

    def false(self, _):
        return False

    def null(self, _):
        return None


terminals = "".join(
    "{}: /{}/\n".format(name, pattern.replace("/", r"\/")) for name, pattern in TERMINALS.items()
)
parser = lark.Lark(
    GRAMMAR + terminals, parser="lalr", lexer="basic", postlex=Blocks(), transformer=Values()
)


def lark_loads(text):
    return parser.parse(text + "\n")  # the indenter needs a last line end


def generate(size=200_000, seed=1):
    rng = random.Random(seed)
    keys = ["name", "image", "ports", "env", "replicas", "timeout", "run-as", "labels", "steps"]
    words = ["nginx", "always", "eu-west-1", "src/main.py", "true", "false", "null", "v1.2"]
    strings = ['"make test"', '"0.0.0.0:8080"', '"Build # and publish the image"', '""']

    def scalar():
        number = rng.choice([str(rng.randrange(10_000)), f"{rng.random() * 10:.2f}"])
        return rng.choice([rng.choice(words), rng.choice(strings), number])

    def inline(indent):
        r = rng.random()
        if r < 0.1:
            comma = rng.choice([", ", ", ", f",\n{indent}    "])
            return f"[{comma.join(scalar() for _ in range(rng.randint(0, 5)))}]"
        if r < 0.15:
            return "{" + ", ".join(f"{key}: {scalar()}" for key in rng.sample(keys, 2)) + "}"
        return scalar()

    def block(indent):
        count = rng.randint(1, 6)
        heads = [f"{key}:" for key in rng.sample(keys, count)]
        for head in ["-"] * count if rng.random() < 0.3 else heads:
            if rng.random() < 0.05:
                yield f"{indent}# Ask before changing this"
            if len(indent) < 8 and rng.random() < 0.25:
                yield indent + head
                yield from block(indent + "  ")
            else:
                note = "  # for now" if rng.random() < 0.05 else ""
                yield f"{indent}{head} {inline(indent)}{note}"

    out = ""
    while len(out) < size:
        out += "\n".join([f"service-{len(out)}:", *block("  "), "", ""])
    return out
