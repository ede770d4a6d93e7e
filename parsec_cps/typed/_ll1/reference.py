"""The meaning of a checked grammar: the same monadic parser, with empty alternatives last."""

from ..._tree.node import Node
from ..._tree.walk import postorder
from .types import Typing


def reference_of(root: Node, typing: Typing) -> Node:
    def ordered(node: Node) -> tuple[Node, ...]:
        if node.op != "choice":
            return node.parts
        return tuple(sorted(node.parts, key=lambda part: typing.of[part].nullable))

    if all(ordered(node) == node.parts for node in typing.nodes):
        return root
    rules = [node for node in typing.nodes if node.op == "rule"]
    copies = {rule: Node("rule", (), rule.arg, rule.site) for rule in rules}
    for top in [root, *(rule.parts[0] for rule in rules)]:
        for node in postorder(top, lambda node: () if node in copies else node.parts):
            if node not in copies:
                parts = tuple([copies[part] for part in ordered(node)])
                copies[node] = Node(node.op, parts, node.arg, node.site) if parts else node
    for rule in rules:
        copies[rule].parts = (copies[rule.parts[0]],)
    return copies[root]
