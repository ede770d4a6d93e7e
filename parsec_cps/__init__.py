"""Parser combinators with committed choice and exact errors.

>>> from parsec_cps import char, digit
>>> digit.many1().text().map(int).sep_by(char(",")).parse("1,22")
[1, 22]
"""

from ._building import (
    do,
    eof,
    fail,
    fix,
    forward,
    get_state,
    look_ahead,
    modify_state,
    not_followed_by,
    position,
    primitive,
    pure,
    put_state,
    try_,
    unexpected,
)
from ._cps.protocol import State, trampoline
from ._cps.running import Err, Ok
from ._diagnostics.errors import GrammarError, ParseError
from ._diagnostics.source import Position, Span, Tokens
from ._parser import Parser
from ._text import (
    alpha_num,
    any_char,
    char,
    digit,
    hex_digit,
    letter,
    lower,
    newline,
    none_of,
    oct_digit,
    one_of,
    regex,
    satisfy,
    space,
    spaces,
    string,
    strings,
    take,
    take_while,
    take_while1,
    upper,
)
from ._variadic import choice, seq

__all__ = [
    "Err",
    "GrammarError",
    "Ok",
    "ParseError",
    "Parser",
    "Position",
    "Span",
    "State",
    "Tokens",
    "alpha_num",
    "any_char",
    "char",
    "choice",
    "digit",
    "do",
    "eof",
    "fail",
    "fix",
    "forward",
    "get_state",
    "hex_digit",
    "letter",
    "look_ahead",
    "lower",
    "modify_state",
    "newline",
    "none_of",
    "not_followed_by",
    "oct_digit",
    "one_of",
    "position",
    "primitive",
    "pure",
    "put_state",
    "regex",
    "satisfy",
    "seq",
    "space",
    "spaces",
    "string",
    "strings",
    "take",
    "take_while",
    "take_while1",
    "trampoline",
    "try_",
    "unexpected",
    "upper",
]
