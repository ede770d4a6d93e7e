"""Parser combinators with committed choice and exact errors.

>>> from parsec_cps import char, digit
>>> digit.many1().text().map(int).sep_by(char(",")).parse("1,22")
[1, 22]
"""

from typing import TYPE_CHECKING

from . import _lazy
from ._diagnostics.edits import Edit
from ._diagnostics.errors import GrammarError, ParseError
from ._diagnostics.source import Position, Span
from ._monadic.control import (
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
from ._monadic.parser import Parser
from ._monadic.primitives import State, trampoline
from ._monadic.readers import (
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
    take_until,
    take_while,
    take_while1,
    upper,
)
from ._monadic.variadic import choice, permutation, seq

# These need `dataclasses` or more, so each is imported when it is first asked for.
_LATER = ("Err", "Feeder", "Ok", "Repair", "Tokens")

if TYPE_CHECKING:
    from ._diagnostics.tokens import Tokens
    from ._input.feeder import Feeder
    from ._monadic.results import Err, Ok
    from ._repair.result import Repair
else:

    def __getattr__(name):
        if name not in _LATER:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(_lazy, name)

    def __dir__():
        return sorted({*globals(), *_LATER})


__all__ = [
    "Edit",
    "Err",
    "Feeder",
    "GrammarError",
    "Ok",
    "ParseError",
    "Parser",
    "Position",
    "Repair",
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
    "permutation",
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
    "take_until",
    "take_while",
    "take_while1",
    "trampoline",
    "try_",
    "unexpected",
    "upper",
]
