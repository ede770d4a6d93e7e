"""The node: an operation, its parts, and one argument."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from types import FrameType
from typing import Any, Literal, NamedTuple

from .walk import postorder

Op = Literal[
    # Leaves, with their argument
    "pure",  # the value
    "fail",  # a Reason
    "eof",
    "set",  # a Class
    "literal",  # the str or bytes
    "strings",  # the strs or bytes, longest first
    "regex",  # the compiled pattern
    "token",  # a kind of token of a typed.Lexer
    # Forms with parts
    "seq",  # the index of the part to keep, or None for a tuple of all
    "choice",
    "loop",  # a Loop; the parts are the item and perhaps a separator
    "map",  # the function
    "starmap",  # the function
    "convert",  # the function
    "text",
    "spanned",
    "label",  # the name
    "context",  # the name
    "rule",  # the name; its one part is set later, and may lead back to it
    "greedy",  # only the checker cares
    "compiled",  # build(linker, node) makes a step that means what its part does
    "try",
    "look_ahead",
    "not_followed_by",
    "custom",  # a Custom: a form that only the monadic machine needs to understand
]

CALLBACKS = ("map", "starmap", "convert")

GUARD_HEIGHT = 24
"""A node this far above the last guard is one itself: it suspends on the way in and out."""

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class Site(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


class Reason(NamedTuple):
    """Why a leaf fails. `literals` decide how much of the input is shown as unexpected."""

    expected: tuple[str, ...] = ()
    message: str = ""
    unexpected: str = ""
    literals: tuple[Any, ...] = ()
    cause: ValueError | None = None  # from a `.convert`
    width: int = 0  # of the match that it refused


class Loop(NamedTuple):
    """Items, with or without separators between them."""

    name: str  # of the method that built it
    least: int = 0
    most: int | None = None
    gives: Literal["list", "none", "left", "right"] = "list"  # left and right fold by separator
    trailing: bool = False  # whether a separator may come last


class Custom(NamedTuple):
    """`build(linker, node, *steps_of_parts)` makes the step; `data` is for it to read."""

    name: str  # with a leading dot, a method of the first part
    build: Callable[..., Any]
    data: Any = None
    leads: bool = False  # where its first part fails without consuming, it does just that
    refines: bool = False  # where its one part succeeds, it does just that, but for hints


class Node:
    __slots__ = ("arg", "derived", "height", "memo", "op", "parts", "site")

    def __init__(
        self, op: Op, parts: tuple[Node, ...] = (), arg: Any = None, site: Site | None = None
    ) -> None:
        self.op = op
        self.parts = parts
        self.arg = arg
        self.site = site
        self.memo: dict[Any, Any] = {}  # results of passes; never pickled
        self.derived: dict[object, Any] | None = None  # parsers that blocks have built on it
        height = 0
        for part in parts:
            if height < part.height < GUARD_HEIGHT:
                height = part.height
        self.height: int = height + 1

    def __reduce__(self) -> tuple[Any, ...]:
        # An empty shell, so that pickle does not recurse into the parts: Face fills it.
        return object.__new__, (Node,)


def is_optional(node: Node) -> bool:
    """Whether it is its first part or else a constant, as from `.optional`."""
    return node.op == "choice" and len(node.parts) == 2 and node.parts[1].op == "pure"


def nodes_under(root: Node) -> list[Node]:
    return postorder(root, lambda node: node.parts)


def caller() -> Site | None:
    """The innermost line outside this package; None while the package itself is imported."""
    frame: FrameType | None = sys._getframe(2)
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        if frame.f_code.co_name == "<module>":
            return None
        frame = frame.f_back
    return frame and tuple.__new__(Site, (frame.f_code.co_filename, frame.f_lineno))


class Face:
    """What `Parser` and `Grammar` share: one node, and how it is copied."""

    __slots__ = ("__weakref__", "_node")
    _node: Node

    def __getstate__(self) -> list[tuple[Any, ...]]:
        return [(n, n.op, n.parts, n.arg, n.site, n.height) for n in nodes_under(self._node)]

    def __setstate__(self, rows: list[tuple[Any, ...]]) -> None:
        for node, *fields in rows:
            node.op, node.parts, node.arg, node.site, node.height = fields
            node.memo, node.derived = {}, None
        self._node = rows[-1][0]

    def __bool__(self) -> bool:
        kind = type(self).__name__
        raise TypeError(f"a {kind} has no truth value: write p | q, not p or q; p >> q, not and")
