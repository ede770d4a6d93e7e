"""What `expression(..., locate=f)` makes of its operand and signs. The table is built as ever.

Each value travels with its place, so a parenthesis counts though it leaves no trace in the value:

    (1) + 2       the operands give 1 at 0..3 and 2 at 6..7; the sign makes f(3, span) at 0..7
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from operator import itemgetter
from typing import Any, TypeVar

from .._diagnostics.source import Span
from .._machine.folds import applied
from .._machine.run import Run
from .._monadic.parser import Parser
from .._tree.forms import Pure, Seq, Spanned

T = TypeVar("T")
Locate = Callable[[T, Span], T]
Placed = tuple[T, Run, int, int]
"""A value with its start and end in a run, as a raw `Spanned` gives it."""


def with_place(part: Any) -> Any:
    """A `Lexer` leaves blanks out of a span by itself, and a `Language` must be asked to."""
    return type(part)(Spanned(part._node, "raw trimmed" if isinstance(part, Parser) else "raw"))


def without_place(part: Any) -> Any:
    return part.map(itemgetter(0))


def locating(sign: Any, fixity: str, locate: Locate[Any]) -> Any:
    """The sign, whose function now takes and gives values with their places."""
    if fixity == "prefix":
        return with_place(sign).map(partial(_operator, _prefixed, locate))
    if fixity == "postfix":
        return with_place(sign).map(partial(_operator, _postfixed, locate))
    node = sign._node
    if (
        isinstance(node, Seq)
        and node.keep is not None
        and isinstance(giver := node.parts[node.keep], Pure)
    ):
        return sign.result(_operator(_joined, locate, giver.value))  # as it is the same each time
    return sign.map(partial(_operator, _joined, locate))


def _operator(apply: Callable[..., T], locate: Locate[Any], sign: object) -> Callable[..., T]:
    return partial(apply, locate, sign)


def _prefixed(locate: Locate[T], sign: Placed[object], operand: Placed[T]) -> Placed[T]:
    return _located(locate, applied(sign[0], operand[0]), sign, operand)


def _postfixed(locate: Locate[T], sign: Placed[object], operand: Placed[T]) -> Placed[T]:
    return _located(locate, applied(sign[0], operand[0]), operand, sign)


def _joined(locate: Locate[T], function: object, left: Placed[T], right: Placed[T]) -> Placed[T]:
    return _located(locate, applied(function, left[0], right[0]), left, right)


def _located(locate: Locate[T], value: T, first: Placed[object], last: Placed[object]) -> Placed[T]:
    _, run, start, _ = first
    _, _, last_start, end = last
    if end < last_start:  # it read nothing, and was trimmed of blanks that are not its own
        end = last_start
    return locate(value, run.span(start, end)), run, start, end
