"""The run of a grammar over a `Lexer`. It reads tokens, and its positions count them.

    source   "if  x"         text     [7, 4, END, UNCUT]      the code of each token
                             texts    ["if", "x", ""]
                             ends     [2, 5, 5]               in the source

Tokens are cut as the parser comes to them, some at a time.
"""

from __future__ import annotations

from typing import Any

from .._diagnostics.source import Span
from .run import Run
from .target import target_for

UNCUT, END, BROKEN, FIRST_KIND = range(4)
"""The codes for a token that is yet to be cut, the end of the input, and text that is no token."""


class LexedRun(Run):
    """`typed/_lexer` has the subclass that cuts the tokens."""

    __slots__ = ("ends", "outer", "texts", "values")

    def __init__(self, outer: Run) -> None:
        self.outer = outer
        self.text = [UNCUT]
        self.texts: list[Any] = []
        self.ends: list[int] = []
        self.values: dict[int, Any] = {}  # of the tokens that a monadic parser has read
        self.kind = "lexed"
        self.target = _STREAMING if outer.target.streaming else _WHOLE
        self.source = outer.source
        self.max_depth = outer.max_depth
        self.depth_checked = outer.depth_checked
        self.recovered = None
        self.cache = {}
        self.notes = outer.notes
        self.compile_allowance = outer.compile_allowance

    def cut(self) -> int:
        """Cut one token or more, and give the code of the first. It may raise `Starved`."""
        raise NotImplementedError

    def start_of_uncut(self) -> int:
        """Where in the source the first uncut token starts. It may raise `Starved`."""
        raise NotImplementedError

    def code(self, pos: int) -> int:
        code: int = self.text[pos] or self.cut()
        return code

    def start(self, pos: int) -> int:
        """Where in the source a token starts."""
        if pos < len(self.ends):
            return self.ends[pos] - len(self.texts[pos])
        return self.start_of_uncut()

    def extent(self, start: int, end: int) -> tuple[int, int]:
        """The source of some tokens, less the blanks around it. For none, it is at the next."""
        first = self.start(start)
        return first, self.ends[end - 1] if end > start else first

    def in_source(self, pos: int) -> tuple[Run, int]:
        return self.outer, self.start(pos)

    def has(self, pos: int) -> bool:
        return self.code(pos) != END

    def reach(self, end: int) -> None:
        self.start(end)

    def slice(self, start: int, end: int) -> Any:
        if end <= start:
            return self.outer.slice(0, 0)
        return self.outer.slice(*self.extent(start, end))

    def span(self, start: int, end: int) -> Span:
        return self.outer.span(*self.extent(start, end))


_WHOLE, _STREAMING = target_for("lexed"), target_for("lexed", streaming=True)
