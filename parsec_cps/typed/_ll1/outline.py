"""Which nodes get a Python function of their own. The rest are written out where they are used."""

from collections import Counter
from collections.abc import Callable

from ..._tree.node import Node
from ..._tree.walk import components, postorder

# CPython allows 20 nested loops and 100 indents. This bound also keeps the recursion of the
# later stages shallow, whatever the grammar.
_MAX_NESTING, _LOOP_NESTING = 40, 4
_MAX_SHARED_WEIGHT = 48


def outline(nodes: list[Node], is_one_scan: Callable[[Node], bool]) -> set[Node]:
    """`nodes` ends with the root."""
    functions = _cuts(nodes)
    uses = Counter(part for node in nodes for part in node.parts)
    weights: dict[Node, int] = {}
    nestings: dict[Node, int] = {}

    def inlined(node: Node) -> list[Node]:
        return [part for part in node.parts if part not in functions]

    for top in [node for node in nodes if node in functions or node is nodes[-1]]:
        for node in postorder(top, lambda node: () if node in weights else inlined(node)):
            if node in weights:
                continue
            parts = inlined(node)
            weight = 1 if is_one_scan(node) else 1 + sum(weights[part] for part in parts)
            own = {"loop": _LOOP_NESTING, "choice": 1 + len(node.parts).bit_length() // 2}
            nesting = own.get(node.op, 1) + max((nestings[part] for part in parts), default=0)
            weights[node], nestings[node] = weight, nesting
            if nesting > _MAX_NESTING or (uses[node] > 1 and weight > _MAX_SHARED_WEIGHT):
                functions.add(node)
    return functions


def _cuts(nodes: list[Node]) -> set[Node]:
    """Nodes that break every cycle.

    A rule that is a choice is cut at its recursive alternatives, so the others cost no call.
    """
    cuts: set[Node] = set()
    for cycle in components(nodes, lambda node: node.parts):
        members = set(cycle)
        for rule in (node for node in cycle if node.op == "rule" and node.parts[0] in members):
            node, inside = rule, list(rule.parts)
            while len(inside) == 1 and node.op != "choice" and inside[0].op not in ("loop", "rule"):
                node = inside[0]
                inside = [part for part in node.parts if part in members]
            worthwhile = node.op == "choice" and len(inside) < len(node.parts)
            cuts.update(inside if worthwhile else [rule])
    return cuts
