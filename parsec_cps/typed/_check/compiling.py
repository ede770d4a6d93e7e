"""A checked grammar as a node for the compiler that both layers share."""

from ..._tree.node import Node
from ..._tree.rewrite import without_values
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


def valueless_part(root: Node) -> Node:
    """The same, to find only where the part ends. It calls nothing."""
    if "without values" not in root.memo:
        root.memo["without values"] = without_values(compiled_part(root))
    node: Node = root.memo["without values"]
    return node
