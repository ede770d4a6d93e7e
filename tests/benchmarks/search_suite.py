"""Finding a few addresses with a port in a large log."""

import random
import re

import pyparsing as pp

from parsec_cps import char, digit, seq

from .measure import Case


def generate(lines=70_000):
    rng = random.Random(0)

    def line(n):
        rare = f"refused 10.0.{rng.randrange(256)}.{rng.randrange(256)}:{rng.randrange(9999)}"
        text = rare if rng.random() < 0.002 else f"served /items/{rng.randrange(999)} in good time"
        return f"2026-03-{n % 28 + 1:02} 12:{n % 60:02}:07 INFO worker[{n % 9}] {text}, as ever\n"

    return "".join(map(line, range(lines)))


number = digit.many1().text().map(int)
address = seq(seq(digit.many1(), (char(".") >> digit.many1()).count(3)).text(), char(":") >> number)
PATTERN = r"([0-9]+(?:\.[0-9]+){3}):([0-9]+)"


def with_pyparsing(text):
    token = pp.Regex(r"[0-9]+(?:\.[0-9]+){3}") + pp.Suppress(":") + pp.Word(pp.nums)
    found = token.leave_whitespace().parse_with_tabs().scan_string(text)
    return [((host, int(port)), start) for (host, port), start, _ in found]


def cases(texts):
    parsers = {
        "monadic": lambda text: [(v, span.start.offset) for v, span in address.find_all(text)],
        "re": lambda text: [((m[1], int(m[2])), m.start()) for m in re.finditer(PATTERN, text)],
        "pyparsing": with_pyparsing,
    }
    yield Case("a log", generate(), parsers)
