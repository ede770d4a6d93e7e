"""A checked grammar as a node for the compiler that both layers share."""

from ..._tree.forms import Checked, Node
from ..._tree.node import Key
from ..._tree.rewrite import without_values
from .checker import checked
from .recogniser import Recogniser
from .reference import reference_of

_COMPILED: Key[Checked] = Key()
_VALUELESS: Key[Node] = Key()
_RECOGNISERS: Key[Recogniser] = Key()


def compiled(root: Node) -> Node:
    """Check a grammar, and give the node of its parser."""
    typing = checked(root)
    return typing.alphabet.around(compiled_part(root), typing)


def compiled_part(root: Node) -> Node:
    """The same for a part of a grammar, which starts at a symbol."""
    return _COMPILED.cached(root, lambda: Checked(reference_of(root, checked(root))))


def valueless_part(root: Node) -> Node:
    """The same, to find only where the part ends. It calls nothing."""
    return _VALUELESS.cached(root, lambda: without_values(compiled_part(root)))


def recogniser_of(root: Node) -> Recogniser:
    return _RECOGNISERS.cached(root, lambda: Recogniser(checked(root)))
