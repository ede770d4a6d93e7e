"""Parsing one record after another, from input that is pushed in as it arrives."""

from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from math import inf
from typing import Any, Generic, TypeVar

from .._compiler import entry
from .._compiler.runtime import Registers, Resumable, reply_to
from .._compiler.tracebacks import note_place
from .._diagnostics.errors import GrammarError, ParseError
from .._machine.failures import error_from, error_of, summarize
from .._machine.leaves import END_OF_INPUT
from .._machine.protocol import (
    REPLY,
    Bounce,
    Env,
    Failure,
    Frame,
    Halt,
    Hints,
    Starved,
    checked_reply,
    drive,
)
from .._machine.recovery import recorded
from .._regex.partial import HISTORY
from .._tree.build import require_count
from .._tree.describe import describe
from .._tree.forms import Node
from .._tree.input_kinds import check_input
from .._tree.reason import Reason
from .streams import Stream

T_co = TypeVar("T_co", covariant=True)
_KEPT = HISTORY * 3 // 2  # before a record, past which the text is cut back to HISTORY
_NONE_YET: Any = object()


def _after_an_error(action: str) -> ValueError:
    return ValueError(f"cannot {action} after an error; make another feeder")


class Feeder(Generic[T_co]):
    """Takes the input in chunks, and gives the records that are complete. `p.feeder()` makes one.

    >>> feeder = (digit.many1().text() << newline).feeder()
    >>> list(feeder.feed("1\\n2")), feeder.rest, list(feeder.feed("3\\n")), list(feeder.close())
    (['1'], '2', ['23'], [])
    """

    __module__ = "parsec_cps"
    __slots__ = (
        *("_node", "_stream", "_env", "_frame", "_limit", "_start"),
        *("_bounce", "_hints", "_hints_start", "_dropped", "_stopped"),
    )

    def __init__(
        self,
        node: Node,
        name: str | None,
        user_state: object,
        max_depth: int | None,
        max_record: int | None,
    ) -> None:
        self._node, self._stream = node, Stream(name, max_depth)
        self._limit = inf if max_record is None else require_count(max_record, "max_record")
        self._env = Env(self._stream, user_state)
        self._frame = Frame(entry.begin, self._stream.max_depth)
        self._start = 0  # of the next record
        self._bounce: Bounce | None = None  # to go on with it, if it has begun
        # What could have continued the last record, where that began, and by how much the
        # positions in it are out of date.
        self._hints: Hints = None
        self._hints_start = self._dropped = 0
        self._stopped: BaseException | None = None

    def feed(self, chunk: str | bytes | bytearray | memoryview) -> Iterator[T_co]:
        """Add input. The iterator gives each record that is complete, and then raises any error.

        Records that are not taken from it wait for the next iterator.

        >>> list(digit.feeder().feed("12"))
        ['1', '2']
        """
        if self._stopped:
            raise _after_an_error("feed") from self._stopped
        if self._stream.closed:
            raise ValueError("cannot feed after close(); make another feeder")
        self._extend(chunk)
        return self._records()

    def close(self) -> Iterator[T_co]:
        """End the input. The iterator gives the last records; a cut-off one is a `ParseError`.

        >>> feeder = digit.many1().text().feeder()
        >>> list(feeder.feed("12")), list(feeder.close())
        ([], ['12'])
        """
        if self._stopped:
            raise _after_an_error("close") from self._stopped
        self._stream.closed = True
        return self._records()

    @property
    def rest(self) -> Any:
        """The input after the last record that was given: a str or bytes, as the chunks are."""
        return self._stream.slice(self._start, self._stream.size)

    def _extend(self, chunk: object) -> None:
        stream, size = self._stream, self._stream.size
        stream.extend(chunk)
        if not size or stream.target not in self._node.functions:
            check_input(self._node, stream.kind)
            entry.expect_input(self._node, stream, stream.size - size)

    def _records(self) -> Iterator[T_co]:
        """A record that a compiled function reads in one go needs nothing of the machine."""
        stream, frame = self._stream, self._frame
        function = self._node.functions.get(stream.target) if stream.target.streaming else None
        frames, regs = entry.frames_at_entry(frame, stream.target), Registers(self._env, frame)
        while not self._stopped:
            start, value = self._start, _NONE_YET
            try:
                if self._bounce is None and start * 4 > stream.size * 3 and start > _KEPT:
                    start = self._drop()
                if start == stream.size and self._bounce is None and not stream.closed:
                    return
                if function and self._bounce is None and start < stream.size:
                    regs.env, regs.hints, regs.progress_offset = self._env, None, 0
                    try:
                        request = next(generator := function(stream, None, start, frames, 0, regs))
                    except StopIteration as returned:
                        result = returned.value
                        if result and 0 < result[1] - start <= self._limit and not stream.recovered:
                            self._env, self._hints, self._dropped = regs.env, regs.hints, 0
                            self._hints_start, (value, self._start) = start, result
                        else:
                            self._bounce = reply_to(REPLY, result, function, start, regs)
                    else:
                        rest = Resumable(generator, function, start, regs, REPLY)
                        self._bounce = rest.serve, request
                if value is _NONE_YET and (value := self._next()) is _NONE_YET:
                    return
            except Halt as halt:
                self._stopped = halt.error
            except BaseException as error:
                self._stopped = error
                note_place(error)
            if self._stopped:
                raise self._stopped
            yield value

    def _next(self) -> Any:
        stream, bounce = self._stream, self._bounce
        if bounce is None:
            if self._start == stream.size and not (stream.closed and stream.target.streaming):
                return _NONE_YET
            bounce = entry.begin, self._node, self._env, self._start, self._frame, REPLY
        try:
            _, value, env, end, hints = given = checked_reply(drive(bounce))
        except Starved as starved:
            return self._wait(starved.bounce)
        if env is None or stream.recovered:
            with suppress(Starved):  # what the error says may depend on what comes next
                self._raise_error(given)
            return self._wait((None, given))
        if end - self._start > self._limit:
            raise self._oversized()
        if end == self._start:
            raise GrammarError(
                f"{describe(self._node, 80)} gave a record without consuming input, so"
                " iter_parse would never end. Make each record consume: use many1 for many, or end"
                " it with newline"
            )
        self._hints, self._hints_start, self._dropped = hints, self._start, 0
        self._env, self._start, self._bounce = env, end, None
        return value

    def _drop(self) -> int:
        count = (self._hints_start if self._hints else self._start) - HISTORY
        if count > _KEPT - HISTORY:
            self._stream.drop(count)
            self._start, self._hints_start = self._start - count, self._hints_start - count
            self._dropped += count
        return self._start

    def _wait(self, bounce: Bounce) -> Any:
        self._bounce = bounce
        if self._stream.size - self._start > self._limit:
            raise self._oversized() from None
        return _NONE_YET

    def _raise_error(self, given: Any) -> None:
        """Unless the record has only missed at the end of the input."""
        stream, (consumed, *_, failure) = self._stream, given
        if stream.recovered:
            raise recorded(stream)[0]
        if consumed:
            raise error_of(failure, stream)
        if stream.has(self._start):
            raise self._stray((failure, (END_OF_INPUT, self._start)))

    def _stray(self, failure: Failure) -> ParseError:
        """The error where no record begins. It includes what could continue the last one."""
        stream, dropped = self._stream, self._dropped
        summary, before = summarize(failure, stream), copy(stream)
        assert summary is not None
        before.text, before.cache = stream.text[:1] * dropped + stream.text, {}
        before.size += dropped
        if earlier := summarize(self._hints, before):
            earlier.pos -= dropped
            earlier.contexts = [(name, pos - dropped) for name, pos in earlier.contexts]
        return error_from(summary.absorb(earlier) if earlier else summary, stream)

    def _oversized(self) -> ParseError:
        message = f"this record is too long: the limit is max_record={self._limit}"
        self._stream.closed = True  # so that the report waits for nothing
        return error_of((Reason(message=message), self._start), self._stream)
