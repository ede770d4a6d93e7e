"""What every node has, whatever its form. The forms are in `forms.py`."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from types import FrameType, MappingProxyType
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Self, TypeVar

from .walk import postorder

if TYPE_CHECKING:
    from .forms import Node

T = TypeVar("T")

_NOTHING_YET: Any = MappingProxyType({})
_NOT_FIELDS = ("origin", "results", "chars_read", "functions")
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class Site(NamedTuple):
    """The line of the user's program that built a node."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


class BaseNode:
    """A `@do` block builds nodes on each run, so a form sets only what differs from these."""

    parts: tuple[Node, ...] = ()
    site: Site | None = None
    origin: Node | None = None
    """The user's own part, if the library has made this node of it."""
    dangles = False
    """Whether it is an optional tail, like an `else`, that the part before it may take instead."""
    results: dict[Key[Any], Any] = _NOTHING_YET
    """Of passes over the tree. Read and write it through a `Key`."""
    chars_read = 0
    """How much input it has been given while it was not compiled."""
    functions: Mapping[object, Any] = _NOTHING_YET
    """Its compiled function for each target."""

    def built_at(self, site: Site | None) -> Self:
        self.site = site
        return self

    def fields(self) -> dict[str, Any]:
        """What defines the node, without what has been worked out about it."""
        return {name: value for name, value in vars(self).items() if name not in _NOT_FIELDS}

    def with_parts(self, parts: Iterable[Node]) -> Self:
        """A new node of the same form, with the same fields but for its parts."""
        twin = object.__new__(type(self))
        twin.__dict__ = self.fields()
        twin.parts = tuple(parts)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        # An empty shell, so that pickle does not recurse into the parts: Face fills it.
        return object.__new__, (type(self),)


class Key(Generic[T]):
    """Under which one pass keeps its result on a node. The result dies with the node."""

    __slots__ = ()

    def has(self, node: BaseNode) -> bool:
        return self in node.results

    def get(self, node: BaseNode) -> T | None:
        return node.results.get(self)

    def keep(self, node: BaseNode, result: T) -> T:
        """Gives the result that was kept first, so that threads agree on one."""
        if node.results is _NOTHING_YET:
            node.results = {}
        kept: T = node.results.setdefault(self, result)
        return kept

    def cached(self, node: BaseNode, work_out: Callable[[], T]) -> T:
        if self in node.results:
            known: T = node.results[self]
            return known
        return self.keep(node, work_out())


def origin_of(node: Node) -> Node:
    return node.origin or node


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
