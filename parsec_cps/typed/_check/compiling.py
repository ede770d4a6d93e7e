"""A checked grammar as a node for the compiler that both layers share."""

from ..._tree.node import Node
from .checker import checked
from .reference import reference_of


def compiled(root: Node) -> Node:
    """Check a grammar, and give the node of its parser."""
    typing = checked(root)
    return typing.alphabet.around(
        compiled_part(root), None if typing.root.hollow else typing.root.first
    )


def compiled_part(root: Node) -> Node:
    """The same for a part of a grammar, which starts at a symbol."""
    if "compiled" not in root.memo:
        root.memo["compiled"] = Node("compiled", (reference_of(root, checked(root)),))
    node: Node = root.memo["compiled"]
    return node
