"""The layout in force: the indents of the open blocks, and which lines go on with this one.

It travels in `Env`, beside the user's state, so backtracking restores it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Literal

from .._tree.reason import Reason

Joins = Literal["", "deeper", "all"]


class Level:
    """An open block. Never mutated."""

    __slots__ = ("_variants", "in_brackets", "indent", "joins", "outer")

    def __init__(
        self, indent: str, outer: Level | None, joins: Joins = "", in_brackets: bool = False
    ) -> None:
        self.indent = indent
        self.outer = outer  # none for the margin, nor where line ends count again in brackets
        self.joins = joins  # which later lines continue this one
        self.in_brackets = in_brackets
        self._variants: dict[str, Level] = {}

    def __iter__(self) -> Iterator[Level]:
        """This level and those around it, the innermost first."""
        level: Level | None = self
        while level is not None:
            yield level
            level = level.outer

    def key(self) -> object:
        """Equal for levels under which a parser does the same."""
        return self.joins, self.in_brackets, [level.indent for level in self]

    def joining(self, joins: Joins) -> Level:
        if self.joins == joins or self.joins == "all":
            return self
        if joins not in self._variants:
            self._variants[joins] = Level(self.indent, self.outer, joins, self.in_brackets)
        return self._variants[joins]

    def inner(self, indent: str) -> Level:
        return Level(indent, self, "", self.in_brackets)


MARGIN = Level("", None)

Indent = str | Literal[False] | None
"""Of the next token's line; False if that is this line, and None at the end of the input."""
Verdict = Level | Reason | None
LineRule = Callable[[Level, Indent], Verdict]
