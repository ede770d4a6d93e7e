"""The run of a grammar over a `Lexer`. It reads tokens, and its positions count them.

For the source "if  x":

    text      [7, 6, END, UNCUT]      the code of each token
    texts     ["if", "x", ""]
    starts    [0, 4, 5]               in the source

Tokens are cut as the parser comes to them, some at a time.
"""

from __future__ import annotations

from typing import Any

from .._diagnostics.source import Span
from .run import Run
from .target import target_for

UNCUT, END, BROKEN, NEWLINE, INDENT, DEDENT, FIRST_KIND = range(7)
"""The first three are for a token yet to be cut, the end of the input, and what is no token."""

_LAYOUT = (NEWLINE, INDENT, DEDENT)
_WHOLE, _STREAMING = target_for("lexed"), target_for("lexed", streaming=True)


class LexedRun(Run):
    """`typed/_lexer` has the subclass that cuts the tokens."""

    __slots__ = ("outer", "starts", "texts", "values")

    def __init__(self, outer: Run) -> None:
        self.outer = outer
        self.text = [UNCUT]
        self.texts: list[Any] = []
        self.starts: list[int] = []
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
        self.has_guards = outer.has_guards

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
        return self.starts[pos] if pos < len(self.starts) else self.start_of_uncut()

    def end(self, pos: int) -> int:
        return self.starts[pos] + len(self.texts[pos])

    def extent(self, start: int, end: int) -> tuple[int, int]:
        """The source of some tokens, less the blanks around it. For none, it is at the next.

        Line ends and indents count only if there is nothing else.
        """
        if end <= start:
            return self.start(start), self.start(start)
        codes, first, last = self.text, start, end - 1
        while codes[last] in _LAYOUT and last > start:
            last -= 1
        if codes[last] in _LAYOUT:
            return self.starts[start], self.end(start)
        while codes[first] in _LAYOUT:
            first += 1
        return self.starts[first], self.starts[last] + len(self.texts[last])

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
        """The span of `extent`, which is called only if an end may be a line end or an indent."""
        codes, starts, last = self.text, self.starts, end - 1
        if start < end and codes[start] >= FIRST_KIND and codes[last] >= FIRST_KIND:
            return self.outer.source.span(starts[start], starts[last] + len(self.texts[last]))
        return self.outer.source.span(*self.extent(start, end))
