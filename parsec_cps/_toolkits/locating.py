"""What `expression(..., locate=f)` makes of its operand and signs. The table is built as ever.

Each value travels with its span, so a parenthesis counts though it leaves no trace in the value:

    (1) + 2       the operands give (1, 0..3) and (2, 6..7); the sign makes (f(3, 0..7), 0..7)
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from .._diagnostics.source import Span, spanning
from .._machine.folds import applied
from .._monadic.parser import Parser
from .._tree.forms import Spanned

T = TypeVar("T")
Locate = Callable[[T, Span], T]
Located = tuple[T, Span]


def with_span(part: Any) -> Any:
    """A `Lexer` leaves blanks out of a span by itself, and a `Language` must be asked to."""
    return Parser(Spanned(part._node, "trimmed")) if isinstance(part, Parser) else part.spanned()


def without_span(located: Located[T]) -> T:
    return located[0]


def locating(sign: Any, fixity: str, locate: Locate[Any]) -> Any:
    """The sign, whose function now takes and gives values with their spans."""
    if fixity == "prefix":
        return with_span(sign).map(partial(_operator, _prefixed, locate))
    if fixity == "postfix":
        return with_span(sign).map(partial(_operator, _postfixed, locate))
    return sign.map(partial(_operator, _joined, locate))


def _operator(apply: Callable[..., T], locate: Locate[Any], sign: object) -> Callable[..., T]:
    return partial(apply, locate, sign)


def _prefixed(locate: Locate[T], sign: Located[object], operand: Located[T]) -> Located[T]:
    span = spanning(sign[1], operand[1])
    return locate(applied(sign[0], operand[0]), span), span


def _postfixed(locate: Locate[T], sign: Located[object], operand: Located[T]) -> Located[T]:
    span = spanning(operand[1], sign[1])
    return locate(applied(sign[0], operand[0]), span), span


def _joined(locate: Locate[T], function: object, left: Located[T], right: Located[T]) -> Located[T]:
    span = spanning(left[1], right[1])
    return locate(applied(function, left[0], right[0]), span), span
