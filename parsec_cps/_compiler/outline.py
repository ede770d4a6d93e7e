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
        for node in _cuts(cycle):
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


def _cuts(cycle: list[Node]) -> list[Node]:
    """A rule that is a choice is cut at its recursive alternatives, so the others cost no call."""
    members, cuts = set(cycle), []
    for rule in cycle:
        if rule.op != "rule" or not members.intersection(rule.parts):
            continue
        node, inside = rule, list(rule.parts)
        while len(inside) == 1 and node.op != "choice" and inside[0].op not in ("loop", "rule"):
            node = inside[0]
            inside = [part for part in node.parts if part in members]
        some_are_flat = node.op == "choice" and len(inside) < len(node.parts)
        cuts += inside if some_are_flat or levels_of(rule.parts[0]) else [rule]
    return cuts
