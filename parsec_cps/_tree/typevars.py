"""Type variables for both layers."""

from typing import TYPE_CHECKING, Any, TypeVar

A = TypeVar("A")
B = TypeVar("B")
C = TypeVar("C")
D = TypeVar("D")
E = TypeVar("E")
F = TypeVar("F")
G = TypeVar("G")
H = TypeVar("H")

if TYPE_CHECKING:  # only a type checker needs the defaults, whose module is slow to import
    import typing_extensions

    S = typing_extensions.TypeVar("S", str, bytes, default=str)
    Item = typing_extensions.TypeVar("Item", default=str)
    Declared = typing_extensions.TypeVar("Declared", default=Any)
else:
    S, Item, Declared = TypeVar("S", str, bytes), TypeVar("Item"), TypeVar("Declared")
