"""The base of `Parser` and `Grammar`, each of which is a typed face on one node."""

from __future__ import annotations

from typing import Any, Self

from .forms import Node
from .node import nodes_under


class Face:
    __slots__ = ("__weakref__", "_node")
    _node: Node

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin._node = self._node
        return twin

    def __getstate__(self) -> list[tuple[Node, dict[str, Any]]]:
        return [(node, node.fields()) for node in nodes_under(self._node)]

    def __setstate__(self, rows: list[tuple[Node, dict[str, Any]]]) -> None:
        for node, fields in rows:
            vars(node).update(fields)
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


def bare_face(node: Node) -> Face:
    """For a node that is held outside any tree, as only a face can pickle one."""
    face = Face()
    face._node = node
    return face
