"""One call of `parse` or its kin: the input, and what all the branches of the parse share."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .._diagnostics.render import shown
from .._diagnostics.source import Changing, Source, Span, is_buffer
from .._regex.pattern import Pattern
from .._tree.build import exact
from .._tree.kinds import Kind
from .target import Target, target_for

if TYPE_CHECKING:
    from .._diagnostics.tokens import Tokens

_STR, _ASCII = target_for("str"), target_for("ascii")
_BYTES, _BUFFER = target_for("bytes"), target_for("bytes", in_buffer=True)
_TOKENS = target_for("tokens")

ALLOWANCE_SHARE = 16
"""A run may spend on compiling one part in so many of what its input would cost the machine."""


class Run:
    __slots__ = (
        "cache",
        "compile_allowance",
        "depth_checked",
        "has_guards",
        "kind",
        "max_depth",
        "notes",
        "recovered",
        "source",
        "target",
        "text",
        "traces_open",
    )

    def __init__(self, source: Any, name: str | None, max_depth: int | None) -> None:
        tokens = None
        if isinstance(source, str):
            source = exact(source)
            target = _ASCII if source.isascii() else _STR
        elif isinstance(source, bytes):
            target, source = _BYTES, exact(source)
        elif is_buffer(source):
            target, source = _in_place(source)
        elif isinstance(source, Sequence):
            target, source = _TOKENS, _listed(source)
        else:
            tokens = _as_tokens(source)
            target, source = _TOKENS, _listed(tokens.items)
        if name is not None and not isinstance(name, str):
            raise TypeError(f"name must be a str or None, not {type(name).__name__}")
        if max_depth is not None:
            if type(max_depth) is not int:
                raise TypeError(f"max_depth must be an int or None, not {max_depth!r}")
            if max_depth < 0:
                raise ValueError(f"max_depth must not be negative, but is {shown(max_depth)}")
        self.text: Any = source
        self.target: Target = target
        self.kind: Kind = target.kind
        self.source = (Changing if target.in_buffer else Source)(source, name, tokens)
        self.max_depth = sys.maxsize if max_depth is None else max_depth
        self.depth_checked = 0  # where left recursion was last looked for
        self.recovered: Any = None  # (error, earlier ones); backtracking puts back the old value
        self.traces_open = 0
        self.cache: dict[Any, Any] = {}  # what steps have found out about places in the text
        self.notes: Any = None  # for `explain`
        self.compile_allowance = len(source) // ALLOWANCE_SHARE
        self.has_guards = False  # whether a part that is sure to miss is passed over

    def slice(self, start: int, end: int) -> Any:
        return bytes(self.text[start:end]) if self.target.in_buffer else self.text[start:end]

    def span(self, start: int, end: int) -> Span:
        return self.source.span(start, end)

    def in_source(self, pos: int) -> tuple[Run, int]:
        """The run that reads the source itself, and the same place in that."""
        return self, pos

    def reach(self, end: int) -> None:
        """Raise `Starved` if the text is shorter than this, and more may come."""

    def has(self, pos: int) -> bool:
        """Whether there is an item at this position."""
        if pos < len(self.text):
            return True
        self.reach(pos + 1)
        return False

    def match(self, pattern: Pattern, pos: int) -> re.Match[Any] | None:
        """Match against the whole input, of which the text may be only the start."""
        return pattern.compiled(self.kind).match(self.text, pos)

    def excerpt(self, pos: int) -> Source:
        """A source that will not change, with what follows this place as far as it has come."""
        return self.source


def _listed(items: Sequence[Any]) -> Sequence[Any]:
    return items if isinstance(items, list | tuple) else list(items)


def _in_place(buffer: Any) -> tuple[Target, Any]:
    """Only a view that is no plain row of bytes is copied."""
    if type(buffer) is memoryview and (buffer.format, buffer.strides) != ("B", (1,)):
        return _BYTES, buffer.tobytes()
    return _BUFFER, buffer


def _as_tokens(source: object) -> Tokens[Any]:
    from .._diagnostics.tokens import Tokens  # which is slow to import

    if isinstance(source, Tokens):
        return source
    raise TypeError(
        f"the input must be a str, bytes or a sequence of tokens, not {type(source).__name__};"
        " for a path use parse_file, and for an open file iter_parse"
    )
