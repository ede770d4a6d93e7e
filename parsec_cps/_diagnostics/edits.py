"""Changes to a source, and the places in a changed text as places in that source."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any, NamedTuple

from .source import Position, Source


class Edit(NamedTuple):
    """Put `text`, a str or bytes, in the place of `source[start:end]`.

    >>> from parsec_cps import char, digit
    >>> (digit << char(";")).repair("1").errors[0].fix
    (Edit(start=1, end=1, text=';'),)
    """

    start: int
    end: int
    text: Any


Edit.__module__ = "parsec_cps"


def edited(source: Any, edits: Sequence[Edit]) -> Any:
    """The edits are in order, and do not overlap."""
    pieces: list[Any] = []
    done = 0
    for start, end, text in edits:
        pieces += source[done:start], text
        done = end
    return source[:0].join([*pieces, source[done:]])


class Edited(Source):
    """A changed text, whose positions are those of the original.

    What was put in lies where its edit does.
    """

    __slots__ = ("_edits", "_ends", "_starts", "original")

    def __init__(self, original: Source, edits: Sequence[Edit]) -> None:
        super().__init__(edited(original.data, edits), original.name)
        self.original, self._edits = original, edits
        self._starts: list[int] = []  # of each edit's text, in the changed text
        self._ends: list[int] = []
        growth = 0
        for start, end, text in edits:
            self._starts.append(start + growth)
            self._ends.append(start + growth + len(text))
            growth += len(text) - (end - start)

    def start_offset(self, index: int) -> int:
        """In the original, of what starts at this index: after anything that was deleted there."""
        last = bisect_right(self._starts, index) - 1
        if last < 0:
            return index
        edit = self._edits[last]
        return edit.start if index < self._ends[last] else edit.end + index - self._ends[last]

    def end_offset(self, index: int) -> int:
        """The same for what ends at this index: before anything that was deleted there."""
        last = bisect_left(self._starts, index) - 1
        if last < 0:
            return index
        return self._edits[last].end + max(0, index - self._ends[last])

    def position(self, index: int) -> Position:
        return self.original.position(self.start_offset(index))

    def positions(self, start: int, end: int) -> tuple[Position, Position]:
        first = self.start_offset(start)
        return self.original.positions(first, self.end_offset(end) if end > start else first)
