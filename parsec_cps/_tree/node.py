"""The node: an operation, its parts, and one argument."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Mapping
from types import FrameType, MappingProxyType
from typing import Any, Literal, NamedTuple, Self

from .walk import postorder

Op = Literal[
    # Leaves, with their argument
    "pure",  # the value
    "fail",  # a Reason
    "eof",
    "set",  # a Class
    "literal",  # the str or bytes
    "strings",  # the strs or bytes, longest first
    "regex",  # a Regex
    "token",  # a kind of token of a typed.Lexer
    "satisfy",  # a Test
    "take_while",  # a Test; with a label, the run may not be empty
    "take",  # the count
    "position",
    "get_state",
    "modify_state",  # the function
    "block",  # the generator function of a `@do`
    "hole",  # in a template, the index of a part of the node that it is run for
    # Forms with parts
    "seq",  # the index of the part to keep, or None for a tuple of all
    "choice",
    "loop",  # a Loop; the parts are the item and perhaps a separator
    "map",  # the function
    "starmap",  # the function
    "convert",  # the function
    "text",
    "spanned",  # None, TRIMMED or RAW
    "label",  # the name
    "context",  # the name
    "rule",  # the name; its one part is set later, and may lead back to it
    "caseless",  # the texts and whether it commits; only in a grammar, whose parser has none
    "greedy",  # only the checker cares
    "compiled",  # its part has passed the checker
    "try",
    "look_ahead",
    "not_followed_by",
    "states",  # each part gives a tuple, whose first item's `target` is the next part or None
    "bind",  # the function
    "many_till",  # the parts are the item and the end
    "blanks",  # the parts are a regex for spaces, and each kind of comment
    "custom",  # a Custom: a form that only the machine needs to understand
]

CALLBACKS = ("map", "starmap", "convert")

TRANSPARENT = ("label", "context", "greedy", "compiled")
"""These read what their part reads, and give its value."""

LED_BY_FIRST_PART = (*CALLBACKS, *TRANSPARENT, "text", "spanned", "rule", "bind", "seq")
"""These begin with their first part, and fail as that does."""

TRIMMED = "trimmed"
"""For "spanned": leave out the blanks at the end."""
RAW = "raw"
"""For "spanned": give the value, the run, the start and the end."""

_NO_CODE: Mapping[int, Any] = MappingProxyType({})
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


class Resumed(str):
    """The name of a context that began earlier, with the nearest context named `BEGINNING`."""

    __slots__ = ()


class Beginning(str):
    __slots__ = ()


BEGINNING = Beginning()


class Test(NamedTuple):
    function: Callable[[Any], object]
    label: str | None


class Custom(NamedTuple):
    """A form with a step of its own; `data` is for that to read."""

    name: str  # with a leading dot, a method of the first part; if empty, it is shown as that part
    step: Callable[..., Any]
    data: Any = None
    leads: bool = False  # where its first part fails without consuming, it does just that
    start: Any = None  # a Start, if it has one of its own


class Node:
    __slots__ = ("_memo", "arg", "code", "heat", "op", "parts", "site")

    def __init__(
        self, op: Op, parts: tuple[Node, ...] = (), arg: Any = None, site: Site | None = None
    ) -> None:
        self.op = op
        self.parts = parts
        self.arg = arg
        self.site = site
        self.heat = 0  # how much input it has been given while it is not compiled
        self.code: Mapping[int, Any] = _NO_CODE  # its compiled function for each mode
        self._memo: dict[Any, Any] | None = None

    @property
    def memo(self) -> dict[Any, Any]:
        """Results of passes. Most nodes that a block builds never need one."""
        if self._memo is None:
            self._memo = {}
        return self._memo

    def __reduce__(self) -> tuple[Any, ...]:
        # An empty shell, so that pickle does not recurse into the parts: Face fills it.
        return object.__new__, (Node,)


def origin_of(node: Node) -> Node:
    """The user's own part, for one that the library has made of it."""
    origin: Node = node._memo.get("origin", node) if node._memo else node
    return origin


def is_optional(node: Node) -> bool:
    """Whether it is its first part or else a constant, as from `.optional`."""
    return node.op == "choice" and len(node.parts) == 2 and node.parts[1].op == "pure"


def is_textual(node: Node, height: int = 4) -> bool:
    """Whether the node's value is sure to be the text that it matched."""
    if node.op in ("set", "literal", "strings", "regex", "text"):
        return node.op != "regex" or node.arg.group is None
    passes_on = node.op in ("choice", "try", *TRANSPARENT)
    return passes_on and height > 0 and all(is_textual(part, height - 1) for part in node.parts)


def nodes_under(root: Node) -> list[Node]:
    return postorder(root, lambda node: node.parts)


def caller(skip: int = 2) -> Site | None:
    """The innermost line outside this package; None while the package itself is imported.

    The first `skip` frames, from its own on, are known to be inside.
    """
    frame: FrameType | None = sys._getframe(skip)
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        if frame.f_code.co_name == "<module>":
            return None
        frame = frame.f_back
    return frame and tuple.__new__(Site, (frame.f_code.co_filename, frame.f_lineno))


class Face:
    """What `Parser` and `Grammar` share: one node, and how it is copied."""

    __slots__ = ("__weakref__", "_node")
    _node: Node

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin._node = self._node
        return twin

    def __getstate__(self) -> list[tuple[Any, ...]]:
        return [(n, n.op, n.parts, n.arg, n.site) for n in nodes_under(self._node)]

    def __setstate__(self, rows: list[tuple[Any, ...]]) -> None:
        for node, *fields in rows:
            Node.__init__(node, *fields)
        self._node = rows[-1][0]

    def __bool__(self) -> bool:
        kind = type(self).__name__
        raise TypeError(f"a {kind} has no truth value: write p | q, not p or q; p >> q, not and")


class Runnable(Face):
    """The base of `Parser`, for the machine to recognise one by."""

    __slots__ = ()


def node_of(parser: object, role: str = "this argument") -> Node:
    if isinstance(parser, Runnable):
        return parser._node
    advice = ""
    if isinstance(parser, str | bytes):
        advice = f"; write string({parser!r})"
    elif isinstance(parser, Face):
        advice = "; call its .compile()"
    elif isinstance(parser, list | tuple):
        advice = "; unpack it with *"
    elif callable(parser):
        advice = "; call it, or decorate it with @do"
    raise TypeError(f"{role} must be a Parser, not {type(parser).__name__}{advice}")


def chosen_node(parser: object) -> Node:
    return node_of(parser, "what a @do block yields, or a bind function returns,")
