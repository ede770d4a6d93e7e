"""A changed copy of a tree."""

from collections.abc import Callable

from .build import body_of
from .node import CALLBACKS, Node, nodes_under
from .walk import postorder


def rewritten(root: Node, rewrite: Callable[[Node, tuple[Node, ...]], Node]) -> Node:
    """`rewrite` gets each node that has parts and is no rule, with the copies of those parts."""
    rules = [node for node in nodes_under(root) if node.op == "rule"]
    copies = {rule: Node("rule", (), rule.arg, rule.site) for rule in rules}
    for top in [root, *map(body_of, rules)]:
        for node in postorder(top, lambda node: () if node in copies else node.parts):
            if node not in copies:
                parts = tuple([copies[part] for part in node.parts])
                copies[node] = rewrite(node, parts) if parts else node
    for rule in rules:
        copies[rule].parts = (copies[rule.parts[0]],)
    return copies[root]


def without_values(root: Node) -> Node:
    """What reads the same text and calls nothing, as long as no `.convert` would refuse."""

    def bare(node: Node, parts: tuple[Node, ...]) -> Node:
        if node.op in (*CALLBACKS, "spanned"):
            return parts[0]
        return Node(
            node.op, parts, node.arg._replace(gives="none") if node.op == "loop" else node.arg
        )

    return rewritten(root, bare)
