"""Operands, combined by the functions that stand between them."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

T = TypeVar("T")
Turns = Iterable[tuple[Callable[[T, T], T], T]]


def fold_right(values: list[Any]) -> Any:
    """Combine [a, f, b, g, c] into f(a, g(b, c))."""
    result = values.pop()
    while values:
        function = values.pop()
        result = function(values.pop(), result)
    return result


def from_left(first: T, turns: Turns[T]) -> T:
    for function, operand in turns:
        first = function(first, operand)
    return first


def from_right(first: T, turns: Turns[T]) -> T:
    result: T = fold_right([first, *(each for turn in turns for each in turn)])
    return result
