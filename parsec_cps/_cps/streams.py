"""Parsing one record after another, from text that arrives in chunks and is then dropped."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from .._diagnostics.errors import GrammarError, ParseError
from .._diagnostics.source import Source, Window
from .._tree.describe import describe
from .._tree.node import Node, Reason
from .._tree.partial import HISTORY, partial
from .failures import error_from, error_of, summarize
from .leaves import END_OF_INPUT
from .machine import STREAM, Env, Failure, Halt, Hints, Run, reply_of
from .recovery import recorded
from .recursion import outermost
from .running import step_at

_PATTERNS_KEPT = 256


class Stream(Run):
    """A run whose text grows at its end and, between records, shrinks at its start."""

    __slots__ = ("_chunks", "_failure", "_partials", "max_record", "start")

    def __init__(
        self,
        chunks: Iterator[Any],
        empty: Any,
        name: str | None,
        max_depth: int | None,
        limit: float,
    ) -> None:
        super().__init__(empty, name, max_depth)
        self.mode |= STREAM
        self.max_record, self.start = limit, 0  # where the current record begins
        self._chunks = chunks
        self._failure: Exception | None = None
        self._partials: dict[int, tuple[re.Pattern[Any], re.Pattern[Any]]] = {}
        self.hold(empty, self.source.origin)

    def hold(self, text: Any, origin: tuple[int, int, int]) -> None:
        self.text, self.edge = text, len(text)
        self.source = Window(text, self.source.name, None, origin)

    def drop(self, count: int) -> None:
        self.tokens_seen = None
        cut = self.source.position(count)
        self.hold(self.text[count:], (cut.offset, cut.line, cut.column))

    def more(self) -> bool:
        if self.edge - self.start > self.max_record:
            raise Halt(self.oversized())
        if self._read():
            return True
        if self._failure:
            raise self._failure
        return False

    def glance(self, end: int) -> None:
        while self.edge < end and self._read():
            pass

    def _read(self) -> bool:
        # A long record grows by a share of its length, so that copying and rescanning it is linear.
        pending = self.edge - self.start
        wanted, pieces = pending // 4 if pending > HISTORY else 1, [self.text]
        try:
            for chunk in self._chunks if self._failure is None else ():
                if isinstance(chunk, bytearray | memoryview):
                    chunk = bytes(chunk)
                if not isinstance(chunk, type(self.text)):
                    kinds = type(self.text).__name__, type(chunk).__name__
                    raise TypeError("the first chunk was {}, but a later one is {}".format(*kinds))
                if chunk:
                    pieces.append(chunk)
                    if (wanted := wanted - len(chunk)) <= 0:
                        break
        except Exception as failure:  # which waits until the records before it are out
            self._failure = failure
        if len(pieces) > 1:
            self.hold(self.text[:0].join(pieces), self.source.origin)
        return len(pieces) > 1

    def match(self, pattern: re.Pattern[Any], pos: int) -> re.Match[Any] | None:
        if id(pattern) not in self._partials:  # by id, as hashing a pattern reads all its code
            if len(self._partials) > _PATTERNS_KEPT:
                self._partials.clear()
            self._partials[id(pattern)] = pattern, partial(pattern, marked=True)
        probe = self._partials[id(pattern)][1]
        while (found := probe.match(self.text, pos)) and found[probe.groups] is not None:
            if not self.more():
                break
        return found and pattern.match(self.text, pos)

    def oversized(self) -> ParseError:
        message = f"this record is too long: the limit is max_record={self.max_record}"
        return error_of((Reason(message=message), self.start), self)


def records(
    node: Node,
    chunks: Iterator[Any],
    name: str | None,
    user_state: object,
    max_depth: int | None,
    max_record: float,
) -> Iterator[Any]:
    for first in chunks:
        if not isinstance(first, str | bytes | bytearray | memoryview):
            raise TypeError(f"a chunk must be a str or bytes, not {type(first).__name__}")
        empty = "" if isinstance(first, str) else b""
        stream = Stream(chain([first], chunks), empty, name, max_depth, max_record)
        del first
        try:
            yield from _records(node, stream, user_state)
        except Halt as halt:
            raise halt.error from None
        return


def _records(node: Node, stream: Stream, user_state: object) -> Iterator[Any]:
    step, frame = step_at(node, stream.mode, stream.max_depth), outermost(stream.max_depth)
    env, pos, max_record = Env(stream, user_state), 0, stream.max_record
    hints: Hints = None
    while True:
        before = stream.source  # in which the hints count their positions
        if pos > 4 * HISTORY and pos * 4 > stream.edge:
            stream.drop(pos - HISTORY)
            pos = HISTORY
        stream.start = pos
        consumed, value, after, end, outcome = reply_of(step, env, pos, frame)
        if stream.recovered:
            raise recorded(stream)[0]
        if after is None:
            if consumed:
                raise error_of(outcome, stream)
            if pos < stream.edge or stream.more():
                raise _stray(stream, (outcome, (END_OF_INPUT, pos)), hints, before)
            return
        if end - pos > max_record:
            raise stream.oversized()
        if end == pos:
            raise GrammarError(
                f"{describe(node, 80)} gave a record without consuming input, so iter_parse would"
                " never end. Make each record consume: use many1 for many, or end it with newline"
            )
        env, pos, hints = after, end, outcome
        yield value


def _stray(stream: Stream, failure: Failure, hints: Hints, before: Source) -> ParseError:
    """The error where no record begins. What could have continued the last one is part of it."""
    summary = summarize(failure, stream)
    assert summary is not None
    dropped = stream.source.origin[0] - before.origin[0]
    summary.pos += dropped
    summary.contexts = [(name, pos + dropped) for name, pos in summary.contexts]
    stream.hold(before.data[:dropped] + stream.text, before.origin)
    stream.start, stream.tokens_seen = stream.start + dropped, None
    earlier = summarize(hints, stream)
    return error_from(summary.absorb(earlier) if earlier else summary, stream)
