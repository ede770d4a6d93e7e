"""Operands, combined by the functions that stand between them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

T = TypeVar("T")
Turns = Iterable[tuple[Callable[[T, T], T], T]]


def applied(function: Any, *operands: object) -> Any:
    if not callable(function):
        raise not_a_function(function)
    return function(*operands)


def not_a_function(value: object) -> TypeError:
    kind = type(value).__name__
    return TypeError(f"an operator must give a function, but gave {kind}; add .result(function)")


def fold_right(values: list[Any]) -> Any:
    """Combine [a, f, b, g, c] into f(a, g(b, c))."""
    result = values.pop()
    while values:
        function = values.pop()
        result = applied(function, values.pop(), result)
    return result


def from_left(first: T, turns: Turns[T]) -> T:
    for function, operand in turns:
        first = applied(function, first, operand)
    return first


def from_right(first: T, turns: Turns[T]) -> T:
    result: T = fold_right([first, *(each for turn in turns for each in turn)])
    return result
