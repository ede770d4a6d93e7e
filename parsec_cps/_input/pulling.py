"""Reading a source into a feeder, for `iter_parse` and `aiter_parse`."""

from collections.abc import Awaitable, Callable, Generator, Iterator
from functools import partial
from inspect import isasyncgen, isawaitable
from io import IOBase
from typing import Any, Generic, Self, TypeVar

from .feeder import Feeder
from .files import CHUNK

T_co = TypeVar("T_co", covariant=True)
_KILLED = (
    "the source is an async generator, which an exception or a cancelled wait has ended early; to"
    " go on after a timeout, read from a StreamReader, or feed a p.feeder()"
)


def records(
    feeder: Feeder[T_co], chunks: Iterator[Any], never_waits: bool
) -> Generator[T_co, None, None]:
    """Pull the chunks into the feeder."""
    failures: list[Exception] = []

    def read_on() -> bool:
        try:
            for chunk in chunks if not failures else ():
                feeder._extend(chunk)
                return True
        except Exception as failure:  # which waits until the records before it are out
            failures.append(failure)
        return False

    feeder._stream.read_on = read_on if never_waits else None
    while read_on():
        yield from feeder._records()
    yield from feeder._records() if failures else feeder.close()
    if failures:
        raise failures[0]


class AsyncRecords(Generic[T_co]):
    """No generator, so that it can be asked again after a wait has been cancelled."""

    def __init__(self, feeder: Feeder[T_co], source: Any) -> None:
        self._feeder, self._ready, self._ended = feeder, iter(list[T_co]()), False
        self._read: Callable[[], Awaitable[Any]]
        self._is_file, self._is_generator = hasattr(source, "read"), isasyncgen(source)
        self._waiting = self._closed = False
        if self._is_file and not isinstance(source, IOBase):
            self._read = partial(source.read, CHUNK)
        elif hasattr(source, "__aiter__"):
            self._read, self._is_file = aiter(source).__anext__, False
        else:
            raise TypeError(_refusal(source))

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> T_co:
        while True:
            for record in self._ready:
                return record
            if self._closed or self._ended or self._feeder._stopped:
                raise StopAsyncIteration
            if not isawaitable(reading := self._read()):
                raise TypeError(_refusal(self._read))
            cancelled, self._waiting = self._waiting, True
            try:
                chunk = await reading
                self._ended = self._is_file and chunk is not None and not len(chunk)
            except StopAsyncIteration:
                if cancelled and self._is_generator and not self._closed:
                    raise RuntimeError(_KILLED) from None
                self._ended = True
            self._waiting = False
            if self._closed:  # by another task, during the read
                raise StopAsyncIteration
            self._ready = self._feeder.close() if self._ended else self._feeder.feed(chunk)

    async def aclose(self) -> None:
        """Stop. The source stays open. A wait that has begun ends when its read does."""
        self._ready, self._closed = iter(()), True


def _refusal(source: object) -> str:
    kind = "one whose read does not wait" if isinstance(source, partial) else type(source).__name__
    return (
        "aiter_parse takes an object with `async read(n)`, or an async iterable of chunks, not"
        f" {kind}; for a file or a list use iter_parse"
    )
