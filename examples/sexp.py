"""S-expressions as a typed grammar.

Usage: python examples/sexp.py FILE
"""

from string import ascii_letters
from typing import TypeAlias

from command_line import print_as_json

from parsec_cps.typed import Grammar, char, digit, forward, none_of, one_of, seq

Sexp: TypeAlias = "list[Sexp] | tuple[str, str] | str | int"


def quoted(text: str) -> tuple[str, str]:
    return ("quote", text[1:-1])


blanks = one_of(" \t\r\n").label("").skip_many()
initial = one_of(ascii_letters + "-+*/<=>!?_")

# Without greedy, (ab) could be one symbol or two, and check() would say so.
symbol = seq(initial, (initial | digit).many()).text().greedy().label("symbol")
number = digit.many1().text().greedy().convert(int).label("number")
text = seq(char('"'), none_of('"').many(), char('"')).text().map(quoted).label("string")

sexp: Grammar[Sexp] = forward("sexp")
items = sexp.many().between(char("(") << blanks, char(")"))
sexp.define((symbol | items | number | text) << blanks)
document = blanks >> sexp.many()


def loads(text: str) -> list[Sexp]:
    return document.parse(text)


if __name__ == "__main__":
    print_as_json(document.compile(), __doc__)
