"""Which nodes get a function of their own. The rest are written out where they are used."""

from collections import Counter

from .._tree.node import Node, is_textual
from .._tree.walk import components, postorder

_MAX_SHARED_WEIGHT = 40
_FEW_LEVELS, _MOST_LEVELS = 2, 32


def is_function(node: Node) -> bool:
    return "function" in node.memo


def outline(root: Node) -> None:
    """Mark the functions among the nodes that have not been outlined before."""

    def new_parts(node: Node) -> list[Node]:
        return [part for part in node.parts if "weight" not in part.memo]

    nodes = [] if "weight" in root.memo else postorder(root, new_parts)
    for cycle in components(nodes, new_parts):
        members = set(cycle)
        for top in set(_reentered(cycle[0], members)):
            for node in _cuts(top, members):
                node.memo["function"] = True
    uses = Counter(part for node in nodes for part in node.parts)
    for node in nodes:
        inlined = [part for part in node.parts if not is_function(part)]
        weight = 1 + sum(part.memo.get("weight", _MAX_SHARED_WEIGHT) for part in inlined)
        if node.op == "blanks" or (is_textual(node) and weight < 400):
            weight = 1  # it is likely to be one regex
        if uses[node] > 1 and weight > _MAX_SHARED_WEIGHT:
            node.memo["function"] = True
        node.memo["weight"] = weight


def levels_of(node: Node) -> list[Node]:
    """The nested folds of a table of operators, tightest first; or none if they are few."""
    levels: list[Node] = []
    while node.op == "loop" and node.arg.gives in ("left", "right") and len(levels) < _MOST_LEVELS:
        levels.append(node)
        node = node.parts[0]
    return levels[::-1] if len(levels) > _FEW_LEVELS else []


def _reentered(start: Node, members: set[Node]) -> list[Node]:
    """The nodes that a depth-first walk comes back to while it is inside them."""
    order = postorder(start, lambda node: [part for part in node.parts if part in members])
    places = {node: place for place, node in enumerate(order)}
    return [part for node in order for part in node.parts if places.get(part, -1) >= places[node]]


def _cuts(top: Node, members: set[Node]) -> list[Node]:
    """A choice is cut at its recursive alternatives, so the others cost no call."""
    node, inside = top, [part for part in top.parts if part in members]
    if len(inside) == 1 and levels_of(inside[0]):
        return inside
    while len(inside) == 1 and node.op != "choice" and inside[0].op not in ("loop", "rule"):
        node = inside[0]
        inside = [part for part in node.parts if part in members]
    return inside if node.op == "choice" and len(inside) < len(node.parts) else [top]
