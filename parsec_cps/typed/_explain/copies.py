"""Changed copies of a grammar, on which to try things."""

from collections.abc import Callable

from ..._tree.forms import Node
from ..._tree.node import nodes_under

NodeEdit = Callable[[Node], Node | None]
"""Gives a new node to stand for one, or None. It may have that one, or its parts, as parts."""


def written(node: Node) -> Node:
    """The user's own part, however often the grammar has been factored or copied."""
    while node.origin:
        node = node.origin
    return node


def edited(root: Node, edit: NodeEdit) -> Node:
    nodes = nodes_under(root)
    copies = {node: node.with_parts(()) for node in nodes}
    changed = {node: new for node in nodes if (new := edit(node))}
    results = copies | changed
    for node, copy in copies.items():
        copy.origin, copy.parts = node, tuple(results[part] for part in node.parts)
    for node, new in changed.items():
        parts = (copies[part] if part is node else results.get(part, part) for part in new.parts)
        new.origin, new.parts = node, tuple(parts)
    return results[root]
