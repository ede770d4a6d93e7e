"""Tagged messages, such as `json [1, 2]` and `raw 3:a b`: a monadic parser around grammars.

The length and the tag decide what follows, which no context-free grammar can say. The monadic
parser makes those decisions, and compiled grammars do the bulk of the reading.

Usage: python examples/messages.py FILE
"""

from collections.abc import Generator
from typing import Any

import json_typed
import sexp
from command_line import print_as_json

from parsec_cps import Parser, char, digit, do, newline, strings, take

size = digit.many1().text().convert(int).label("size")
BODIES: dict[str, Parser[object]] = {
    "json": json_typed.value.compile(),
    "sexp": sexp.sexp.compile(),
    "raw": (size << char(":")).bind(take) << newline,
}


@do
def message() -> Generator[Parser[object], Any, tuple[str, object]]:
    tag = yield from strings(*BODIES) << char(" ")
    return tag, (yield from BODIES[tag].context(f"{tag} message"))


document = message.many()

if __name__ == "__main__":
    print_as_json(document, __doc__)
