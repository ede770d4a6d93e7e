"""The meaning of a checked grammar: the same monadic parser, with empty alternatives last."""

from ..._tree.node import Node
from ..._tree.rewrite import rewritten
from .types import Typing


def reference_of(root: Node, typing: Typing) -> Node:
    def order(node: Node) -> list[int]:
        places = range(len(node.parts))
        if node.op != "choice":
            return list(places)
        return sorted(places, key=lambda place: typing.of[node.parts[place]].nullable)

    def reordered(node: Node, parts: tuple[Node, ...]) -> Node:
        return Node(node.op, tuple([parts[place] for place in order(node)]), node.arg, node.site)

    if all(order(node) == sorted(order(node)) for node in typing.nodes):
        return root
    return rewritten(root, reordered)
