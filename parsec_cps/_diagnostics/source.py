"""The input, and places in it. Lines and columns are worked out only on demand."""

from __future__ import annotations

import re
import sys
from bisect import bisect_right
from functools import total_ordering
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from .tokens import Tokens

_new, _new_tuple = object.__new__, tuple.__new__

# Counting line ends is quicker than indexing them, until a source is asked often.
_LOOKUPS_BEFORE_INDEXING = 4
_SLICE = 1 << 14
# How far the text is indexed, and where its lines start. Replaced whole, as threads may share it.
_NO_LINES_INDEXED: tuple[int, tuple[int, ...]] = 0, (0,)


def is_buffer(data: object) -> bool:
    """Whether it holds bytes, and can change."""
    module = sys.modules.get("mmap")  # which whoever has one has imported
    return isinstance(data, (bytearray, memoryview, module.mmap if module else ()))


def _lines_before(text: Any, index: int, newline: Any) -> tuple[int, int]:
    """How many lines end before the index, and where the next one starts."""
    if isinstance(text, str | bytes | bytearray):
        return text.count(newline, 0, index), text.rfind(newline, 0, index) + 1
    lines = start = 0
    for offset in range(0, index, _SLICE):  # a view cannot count, and is not to be copied whole
        piece = bytes(text[offset : min(index, offset + _SLICE)])
        if ends := piece.count(newline):
            lines, start = lines + ends, offset + piece.rfind(newline) + 1
    return lines, start


class Source:
    """An input, or a part of one.

    An index counts from the start of `data`; an offset, from the start of the whole input.
    """

    __slots__ = ("_is_plain", "_line_index", "_lookups", "data", "name", "origin", "tokens")

    def __init__(
        self,
        data: Any,
        name: str | None = None,
        tokens: Tokens[Any] | None = None,
        origin: tuple[int, int, int] = (0, 1, 1),
    ) -> None:
        self.data = data
        self.name = name
        self.tokens = tokens
        self.origin = origin  # offset, line and column of data[0]
        self._is_plain = type(self) is Source and origin[0] == 0  # each index is its own offset
        self._line_index = _NO_LINES_INDEXED
        self._lookups = 0

    def in_text(self, index: int) -> tuple[Any, int]:
        """The text to show for an index, and the place in that text."""
        tokens = self.tokens
        if tokens is None:
            return self.data, index
        if index >= len(self.data):
            return tokens.text, len(tokens.text.rstrip())
        place = tokens.locate(self.data[index])
        if not isinstance(place, int) or not 0 <= place <= len(tokens.text):
            raise ValueError(f"locate must give an offset into the text, not {place!r}")
        return tokens.text, place

    def _line_starts_to(self, text: Any, index: int, newline: Any) -> tuple[int, ...]:
        """Where lines start, at least as far as this index."""
        indexed, starts = self._line_index
        if index > indexed:
            # Looking as far again spares most calls, and costs no more than what was asked for.
            ends = re.compile(newline).finditer(text, indexed, 2 * index)
            starts += tuple(end.end() for end in ends)
            self._line_index = 2 * index, starts
        return starts

    def line_and_column(self, index: int) -> tuple[int, int]:
        text, index = self.in_text(index)
        if not isinstance(text, str | bytes) and not is_buffer(text):
            return 1, index + 1
        newline: Any = "\n" if isinstance(text, str) else b"\n"
        self._lookups += 1
        if self._lookups <= _LOOKUPS_BEFORE_INDEXING:
            lines, start = _lines_before(text, index, newline)
        else:
            starts = self._line_starts_to(text, index, newline)
            lines = bisect_right(starts, index) - 1
            start = starts[lines]
        _, first_line, first_column = self.origin
        return first_line + lines, index - start + (1 if lines else first_column)

    def position(self, index: int) -> Position:
        position = _new(Position)
        position._offset = self.origin[0] + index
        position._place = self
        return position

    def positions(self, start: int, end: int) -> tuple[Position, Position]:
        """Of a span. One that would end before it starts is empty."""
        return self.position(start), self.position(max(start, end))

    def span(self, start: int, end: int) -> Span:
        """The `Span` of `positions`, which a plain source writes out to spare the calls."""
        if not self._is_plain or end < start:
            return _new_tuple(Span, self.positions(start, end))
        first, last = _new(Position), _new(Position)
        first._offset, last._offset = start, end
        first._place = last._place = self
        return _new_tuple(Span, (first, last))


class Changing(Source):
    """Its data may change, so its positions are worked out at once and do not refer to it."""

    __slots__ = ()

    def position(self, index: int) -> Position:
        return Position(self.origin[0] + index, *self.line_and_column(index))


class Window(Changing):
    """The part of a stream that is in memory."""

    __slots__ = ("_known",)

    def __init__(self, data: Any, name: str | None, origin: tuple[int, int, int]) -> None:
        super().__init__(data, name, None, origin)
        self._known = 0, origin[1], origin[2]  # an index, with its line and column

    def line_and_column(self, index: int) -> tuple[int, int]:
        data, (known, line, column) = self.data, self._known
        newline: Any = "\n" if isinstance(data, str) else b"\n"
        lines = data.count(newline, known, index) - data.count(newline, index, known)
        column += index - known
        if lines:
            before = data.rfind(newline, 0, index)
            column = index - before if before >= 0 else self.origin[2] + index
        self._known = index, line + lines, column
        return line + lines, column

    def skip(self, count: int) -> None:
        """So many items are about to be cut from the start of the data."""
        line, column = self.line_and_column(count)
        self.origin, self._known = (self.origin[0] + count, line, column), (0, line, column)


class Part(Source):
    """A slice of another source, from `start` on."""

    __slots__ = ("_start", "_whole")

    def __init__(self, data: Any, whole: Source, start: int) -> None:
        super().__init__(data, whole.name, None, (whole.origin[0] + start, 1, 1))
        self._start: int = start + (whole._start if isinstance(whole, Part) else 0)
        self._whole: Source = whole._whole if isinstance(whole, Part) else whole

    def position(self, index: int) -> Position:
        return self._whole.position(self._start + index)

    def span(self, start: int, end: int) -> Span:
        return self._whole.span(self._start + start, self._start + end)


@total_ordering
class Position:
    """A place in the input: `offset` from 0, `line` and `column` from 1, in code points.

    >>> from parsec_cps import position, string
    >>> (string("a\\nb") >> position).parse("a\\nb")
    Position(offset=3, line=2, column=2)
    """

    __slots__ = ("_offset", "_place")
    __match_args__ = ("offset", "line", "column")

    def __init__(self, offset: int, line: int, column: int) -> None:
        self._offset = offset
        self._place: Source | tuple[int, int] = (line, column)

    def _resolved(self) -> tuple[int, int, int]:
        place = self._place
        if isinstance(place, Source):
            self._place = place = place.line_and_column(self._offset - place.origin[0])
        return self._offset, *place

    @property
    def offset(self) -> int:
        return self._offset

    @property
    def line(self) -> int:
        return self._resolved()[1]

    @property
    def column(self) -> int:
        return self._resolved()[2]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Position) and self._resolved() == other._resolved()

    def __lt__(self, other: Position) -> bool:
        return self._offset < other._offset if isinstance(other, Position) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._offset)

    def __reduce__(self) -> tuple[type[Position], tuple[int, int, int]]:
        return Position, self._resolved()

    def __repr__(self) -> str:
        return "Position(offset={}, line={}, column={})".format(*self._resolved())

    def __str__(self) -> str:
        return f"{self.line}:{self.column}"


class Span(NamedTuple):
    """The input from `start` up to, and not including, `end`.

    >>> from parsec_cps import digit
    >>> _, span = digit.many1().spanned().parse("123")
    >>> span.start.offset, span.end.offset
    (0, 3)
    """

    start: Position
    end: Position
