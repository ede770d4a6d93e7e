"""The ways to run a `Parser`."""

from __future__ import annotations

import os
from collections.abc import AsyncIterable, Callable, Generator, Iterable, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, Generic, Protocol, Self, TypeAlias, TypeVar, overload

from .. import _lazy
from .._diagnostics.errors import ParseError
from .._diagnostics.render import shown
from .._diagnostics.source import Source, Span
from .._machine.protocol import Env
from .._machine.recovery import recorded
from .._machine.run import ALLOWANCE_SHARE, Run
from .._tree import build
from .._tree.face import Runnable
from .._tree.forms import Node
from . import primitives
from .primitives import State, Suspended
from .running import outcome

T_co = TypeVar("T_co", covariant=True)

Bytes: TypeAlias = "bytes | bytearray | memoryview | _lazy.mmap"
Input: TypeAlias = (
    "Sequence[object] | _lazy.Tokens[Any] | bytes | bytearray | memoryview | _lazy.mmap"
)

# Further into a buffer, counting lines before it can change would make a loop of runs quadratic.
_LINES_COUNTED_AT_ONCE = 1 << 16


@cache
def _run_node() -> Callable[[Node, Env, int, bool], _lazy.Ok[Any] | _lazy.Err]:
    from .results import run_node

    return run_node


class _Readable(Protocol):
    def read(self, size: int, /) -> str | bytes: ...


class _AsyncReadable(Protocol):
    async def read(self, size: int, /) -> str | bytes: ...


class _AsyncRecords(Protocol[T_co]):
    """An async iterator that `contextlib.aclosing` takes."""

    def __aiter__(self) -> Self: ...
    async def __anext__(self) -> T_co: ...
    async def aclose(self) -> None: ...


class Runner(Runnable, Generic[T_co]):
    __slots__ = ()

    if TYPE_CHECKING:

        def __call__(
            self,
            state: State,
            cok: Callable[[T_co, State, object], object],
            cerr: Callable[[object], object],
            eok: Callable[[T_co, State, object], object],
            eerr: Callable[[object], object],
        ) -> Suspended: ...

    else:

        def __call__(self, state=None, cok=None, cerr=None, eok=None, eerr=None):
            """Run with four continuations. Give the result to `trampoline`, or return it."""
            if state is None or eerr is None:
                raise TypeError(
                    "calling a Parser takes a State and four continuations. To parse, write"
                    " p.parse(text); to use it, even one from @do, write p and not p()"
                )
            return primitives.call(self._node, state, cok, cerr, eok, eerr)

    def parse(
        self,
        source: Input,
        *,
        name: str | None = None,
        user_state: object = None,
        max_depth: int | None = 100_000,
    ) -> T_co:
        """Parse all of a str, bytes or sequence of tokens, or raise `ParseError`.

        `name` stands in errors. `max_depth` bounds the rules and `@do` blocks open at once.

        >>> digit.many().parse("12")
        ['1', '2']
        """
        value: T_co
        env = Env(Run(source, name, max_depth), user_state)
        error, _, value, _, _ = outcome(self._node, env, 0, True)
        if error is not None:
            raise error
        return value

    def run(
        self,
        source: Input,
        *,
        start: int = 0,
        name: str | None = None,
        user_state: object = None,
        max_depth: int | None = 100_000,
    ) -> _lazy.Ok[T_co] | _lazy.Err:
        """Parse from `start` as far as the parser goes. Gives `Ok` or `Err`.

        A `bytearray`, `memoryview` or `mmap` is read in place. Each result counts its lines from
        the start, so to go through a text with line numbers use `find_all` or `iter_parse`.

        >>> digit.many().text().run("x12y", start=1)
        Ok(value='12', offset=3, user_state=None, consumed=True)
        """
        run = Run(source, name, max_depth)
        if build.require_count(start, "start") > len(run.text):
            raise ValueError(
                f"start ({shown(start)}) is past the end of the input ({len(run.text)})"
            )
        run.compile_allowance = (len(run.text) - start) // ALLOWANCE_SHARE
        if start > _LINES_COUNTED_AT_ONCE and run.target.in_buffer:
            run.source = Source(run.text, name)
        return _run_node()(self._node, Env(run, user_state), start, False)

    def parse_file(
        self,
        path: str | os.PathLike[str],
        *,
        encoding: str | None = None,
        newline: str | None = None,
        binary: bool = False,
        name: str | None = None,
        user_state: object = None,
        max_depth: int | None = 100_000,
    ) -> T_co:
        """`parse` the text of a file or, if `binary`, its bytes. Errors name the file.

        A byte-order mark decides the encoding, and is dropped; else it is `encoding`, or UTF-8.
        CRLF and CR become LF unless `newline=""`. A file that does not decode is a `ParseError`.

        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = (path := pathlib.Path(folder, "n.txt")).write_text("1\\n2\\n", "utf-16")
        ...     digit.end_by(newline).parse_file(path)
        ['1', '2']
        """
        from .._diagnostics.decoding import contents

        name = os.fsdecode(path) if name is None else name
        source = contents(path, name, encoding, newline, binary)
        return self.parse(source, name=name, user_state=user_state, max_depth=max_depth)

    def iter_parse(
        self,
        file_or_chunks: _Readable | Iterable[str] | Iterable[bytes],
        *,
        name: str | None = None,
        user_state: object = None,
        max_depth: int | None = 100_000,
        max_record: int | None = 10_000_000,
    ) -> Generator[T_co, None, None]:
        """The values of `many().parse(...)`, one by one, holding only the record being read.

        A record of more than `max_record` characters or bytes, with what the parser looks at
        after it, is a `ParseError`. The records before any error are still given, and each as soon
        as the input decides it. A pipe or socket in text mode is read by lines.

        >>> list((digit.many1().text() << newline).iter_parse(["1", "2\\r", "\\n3\\n"]))
        ['12', '3']
        """
        from .._input import files, pulling

        chunks, never_waits = files.chunks_of(file_or_chunks)
        if name is None and isinstance(own := getattr(file_or_chunks, "name", None), str):
            name = own
        feeder = self.feeder(
            name=name, user_state=user_state, max_depth=max_depth, max_record=max_record
        )
        return pulling.records(feeder, chunks, never_waits)

    def aiter_parse(
        self,
        source: _AsyncReadable | AsyncIterable[str] | AsyncIterable[bytes],
        *,
        name: str | None = None,
        user_state: object = None,
        max_depth: int | None = 100_000,
        max_record: int | None = 10_000_000,
    ) -> _AsyncRecords[T_co]:
        """`iter_parse` for an object with `async read(n)`, or an async iterable of chunks.

        It closes nothing. After a wait for a record has been cancelled, it can be asked again,
        unless the source is an async generator: Python ends one of those when it is cancelled.

        >>> import asyncio
        >>> async def digits():
        ...     reader = asyncio.StreamReader()
        ...     reader.feed_data(b"12")
        ...     reader.feed_eof()
        ...     return [each async for each in any_char.aiter_parse(reader)]
        >>> asyncio.run(digits())
        [b'1', b'2']
        """
        from .._input.pulling import AsyncRecords

        feeder = self.feeder(
            name=name, user_state=user_state, max_depth=max_depth, max_record=max_record
        )
        return AsyncRecords(feeder, source)

    def feeder(
        self,
        *,
        name: str | None = None,
        user_state: object = None,
        max_depth: int | None = 100_000,
        max_record: int | None = 10_000_000,
    ) -> _lazy.Feeder[T_co]:
        """A `Feeder`, to push chunks into. Its records are the values of `many().parse(...)`.

        Input that is wrong is an error at once. Input that is incomplete is none until `close`.

        >>> feeder = (digit.many1().text() << char(";")).feeder()
        >>> list(feeder.feed("1;2")), list(feeder.feed("3;"))
        (['1'], ['23'])
        """
        from .._input.feeder import Feeder

        return Feeder(self._node, name, user_state, max_depth, max_record)

    def find_all(
        self,
        source: Input,
        *,
        name: str | None = None,
        user_state: object = None,
        max_depth: int | None = 100_000,
    ) -> Iterator[tuple[T_co, Span]]:
        """Lazily, each match in free text with its `Span`: leftmost first, and not overlapping.

        A failure just moves on by one, whether it has consumed or not. An empty match is none.

        >>> [(n, span.start.offset) for n, span in digit.many1().text().map(int).find_all("a12 b3")]
        [(12, 1), (3, 5)]
        """
        from .searching import matches

        run = Run(source, name, max_depth)
        found = matches(self._node, Env(run, user_state))
        return ((value, run.span(start, end)) for value, start, end in found)

    @overload
    def sub(
        self: Runner[str], source: str, *, user_state: object = ..., max_depth: int | None = ...
    ) -> str: ...
    @overload
    def sub(
        self: Runner[bytes], source: Bytes, *, user_state: object = ..., max_depth: int | None = ...
    ) -> bytes: ...
    def sub(
        self, source: Any, *, user_state: object = None, max_depth: int | None = 100_000
    ) -> Any:
        """The source, with each match that `find_all` gives replaced by its value.

        >>> digit.many1().text().map(lambda n: str(2 * int(n))).sub("2 eggs, 150 g")
        '4 eggs, 300 g'
        """
        from .searching import replaced

        return replaced(self._node, Env(Run(source, None, max_depth), user_state))

    def parse_recovering(
        self,
        source: Input,
        *,
        name: str | None = None,
        user_state: object = None,
        max_depth: int | None = 100_000,
    ) -> tuple[T_co, list[ParseError]]:
        """`parse`, giving the value and the errors that `.recover` recorded.

        It raises only for an error that nothing recovered.

        >>> value, errors = string("ab").recover(eof, None).parse_recovering("ax")
        >>> value, errors[0].expected
        (None, ("'ab'",))
        """
        run = Run(source, name, max_depth)
        error, _, value, _, _ = outcome(self._node, Env(run, user_state), 0, True, recovering=True)
        if error is not None:
            raise error
        return value, recorded(run)

    def repair(
        self, source: str | bytes, *, name: str | None = None, user_state: object = None
    ) -> _lazy.Repair[T_co]:
        """Every error in a str or bytes, each with a fix, and the value of the text with those.

        It tries each fix by parsing again, so callbacks run many times. Once its effort is spent
        it gives up, and the repair is not `complete`.

        >>> repaired = digit.sep_by(char(",")).between(char("["), char("]")).repair("[1,,2")
        >>> repaired.text, repaired.value, len(repaired.errors)
        ('[1,2]', ['1', '2'], 2)
        """
        from .._repair.findings import source_of
        from .._repair.monadic import repair

        return repair(self._node, source_of(source, name), user_state)

    def explain(
        self, source: Input, *, user_state: object = None, max_depth: int | None = 100_000
    ) -> str:
        """Tell the grammar's author why `parse` fails, and which change would get further.

        It tries each change by parsing again, so it is slow, and callbacks run many times.

        >>> print((string("for") | string("fun")).explain("fun").splitlines()[-1])
        Write try_(string('for')), or take the longest with strings('for', 'fun'). Then the who...
        """
        from .explaining import explain  # which few programs need

        return explain(self._node, lambda: Env(Run(source, None, max_depth), user_state))
