"""A run whose text grows at its end and, between records, shrinks at its start."""

import re
from collections.abc import Callable
from typing import Any

from .._diagnostics.source import Source, Window
from .._machine.protocol import Starved
from .._machine.run import Run
from .._machine.target import target_for
from .._regex.pattern import Pattern
from .._tree.build import exact
from .._tree.kinds import text_kind

_SHOWN = 64  # how much of what follows a place an error may show


class Stream(Run):
    __slots__ = ("_chunk_type", "closed", "read_on", "size")
    source: Window

    def __init__(self, name: str | None, max_depth: int | None) -> None:
        super().__init__("", name, max_depth)
        self.source = Window("", name, self.source.origin)
        self.size, self.closed = 0, False
        self._chunk_type: type | None = None
        self.read_on: Callable[[], bool] | None = None  # adds a chunk, if that needs no waiting

    def extend(self, chunk: Any) -> None:
        if type(chunk) is not self._chunk_type:
            chunk = self._checked(chunk)
        # With no other reference to it, a str grows in place.
        text, self.text, self.source.data = self.text, None, None
        text += chunk
        self.text = self.source.data = text
        self.size = len(text)

    def _checked(self, chunk: object) -> str | bytes:
        if not isinstance(chunk, str | bytes | bytearray | memoryview):
            raise TypeError(f"a chunk must be a str or bytes, not {type(chunk).__name__}")
        kind = str if isinstance(chunk, str) else bytes
        if self._chunk_type is None:
            self._chunk_type, self.text = kind, "" if kind is str else bytearray()
            self.kind = text_kind(binary=kind is bytes)
            self.target = target_for(self.kind, in_buffer=kind is bytes, streaming=True)
        elif kind is not self._chunk_type:
            kinds = self._chunk_type.__name__, type(chunk).__name__
            raise TypeError("the first chunk was {}, but a later one is {}".format(*kinds))
        return exact(chunk) if isinstance(chunk, str) else bytes(chunk)

    def drop(self, count: int) -> None:
        self.source.skip(count)
        self.cache.clear()
        self.text = self.source.data = self.text[count:]
        self.size -= count

    def reach(self, end: int) -> None:
        if end > self.size and not self.closed:
            raise Starved

    def match(self, pattern: Pattern, pos: int) -> re.Match[Any] | None:
        probe = pattern.probe()
        if (found := probe.match(self.text, pos)) and found[probe.groups] is not None:
            self.reach(self.size + 1)
        return found and pattern.compiled(self.kind).match(self.text, pos)

    def excerpt(self, pos: int) -> Source:
        while self.read_on and self.size < pos + _SHOWN and self.read_on():
            pass
        return Window(self.slice(0, pos + _SHOWN), self.source.name, self.source.origin)
