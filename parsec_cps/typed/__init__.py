"""Grammars as trees: prove one LL(1), and compile it to a linear-time parser.

>>> from parsec_cps.typed import char, digit
>>> digit.many1().text().map(int).sep_by(char(",")).parse("1,22")
[1, 22]
"""

from typing import TYPE_CHECKING

from .._tree.charset import CharSet
from ._check.conflicts import ConflictError
from ._check.types import GrammarType
from ._grammar import Grammar
from ._token import Token
from ._variadic import choice, seq
from ._vocabulary import (
    alpha_num,
    any_char,
    char,
    digit,
    eof,
    fail,
    fix,
    forward,
    hex_digit,
    letter,
    look_ahead,
    lower,
    newline,
    none_of,
    oct_digit,
    one_of,
    pure,
    space,
    spaces,
    string,
    strings,
    upper,
)

if TYPE_CHECKING:
    from ._tokens import Lexer
else:

    def __getattr__(name):
        if name != "Lexer":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from ._tokens import Lexer  # which is slow to import, and many grammars do without

        return Lexer

    def __dir__():
        return sorted({*globals(), "Lexer"})


__all__ = [
    "CharSet",
    "ConflictError",
    "Grammar",
    "GrammarType",
    "Lexer",
    "Token",
    "alpha_num",
    "any_char",
    "char",
    "choice",
    "digit",
    "eof",
    "fail",
    "fix",
    "forward",
    "hex_digit",
    "letter",
    "look_ahead",
    "lower",
    "newline",
    "none_of",
    "oct_digit",
    "one_of",
    "pure",
    "seq",
    "space",
    "spaces",
    "string",
    "strings",
    "upper",
]
