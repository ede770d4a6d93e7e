"""S-expressions whose atoms start alike: `1`, `1.5`, `1+` and `-`, told apart by lookahead.

Usage: python examples/sexp_backtracking.py FILE
"""

from typing import NamedTuple, TypeAlias

from command_line import print_as_json

from parsec_cps.typed import (
    Grammar,
    any_char,
    char,
    digit,
    eof,
    forward,
    look_ahead,
    none_of,
    one_of,
    seq,
)


class Symbol(NamedTuple):
    name: str


Sexp: TypeAlias = "list[Sexp] | Symbol | str | int | float"

BLANKS, DELIMITERS = " \t\r\n", ' \t\r\n()"'
blanks = one_of(BLANKS).label("").skip_many()
atom_ends = look_ahead(one_of(DELIMITERS) | eof)

whole = seq(one_of("+-").optional(), digit.many1())
exponent = one_of("eE") >> whole
real = seq(whole, seq(char("."), digit.many(), exponent.optional()) | exponent)
characters = (none_of('"\\') | char("\\") >> any_char).many().map("".join)
atom = (
    (whole.text() << atom_ends).convert(int)
    | (real.text() << atom_ends).map(float)
    | characters.between(char('"'), char('"'))
    | none_of(DELIMITERS).many1().text().map(Symbol)
).label("atom")

sexp: Grammar[Sexp] = forward("sexp")
sexp.define((atom | sexp.many().between(char("(") << blanks, char(")"))) << blanks)
document = (blanks >> sexp.many()).backtracking()


def loads(text: str) -> list[Sexp]:
    return document.parse(text)


if __name__ == "__main__":
    print_as_json(document, __doc__)
