"""What is left of a parser once its next character is known."""

from typing import NamedTuple

from ..._tree import patterns
from ..._tree.node import CALLBACKS, GUARD_HEIGHT, Node
from .openings import opening

_KNOWN_BY_NODE = "rule", "loop", "convert", "compiled"  # so they must not be copied
_LEADS = "seq", "label", "context", "text", "spanned", "greedy", *CALLBACKS, *_KNOWN_BY_NODE
_MAX_HEIGHT = 12  # how far down to look


class Ahead(NamedTuple):
    """The next character, as its bit in a mask."""

    bit: int
    binary: bool

    def rules_out(self, node: Node) -> bool:
        found = opening(node, self.binary)
        return found is not None and not found.passes and not found.mask & self.bit

    def first_option(self, choice: Node) -> Node | None:
        options = (part for part in choice.parts if not self.rules_out(part))
        return next(options, None)

    def commits(self, node: Node | None) -> bool:
        """Whether the parser is sure to consume."""
        for _ in range(2 * _MAX_HEIGHT):
            if node is None:
                break
            if node.op in ("literal", "set"):
                found = opening(node, self.binary)
                exact = self.bit != patterns.OTHER
                return exact and found is not None and bool(found.mask & self.bit)
            if node.op == "choice":
                node = self.first_option(node)
            elif node.op in _LEADS and not (node.op == "loop" and node.arg.most == 0):
                node = node.parts[0] if node.parts else None
            else:
                break
        return False

    def narrowed(self, node: Node, height: int = _MAX_HEIGHT) -> Node:
        """A parser that commits, less the choices and labels on its way to that character."""
        if height == 0 or node.height == GUARD_HEIGHT or node.op in _KNOWN_BY_NODE:
            return node
        if node.op in ("choice", "label", "greedy"):
            inner = self.first_option(node) if node.op == "choice" else node.parts[0]
            return self.narrowed(inner, height - 1) if inner else node
        if not node.parts:
            return node
        first, rest, arg = self.narrowed(node.parts[0], height - 1), node.parts[1:], node.arg
        if first.height >= node.height:  # a guard hid its height
            return node
        if node.op == first.op == "seq" and arg is not None and (arg or first.arg is not None):
            kept = arg + len(first.parts) - 1 if arg else first.arg
            return Node("seq", (*first.parts, *rest), kept)
        return node if first is node.parts[0] else Node(node.op, (first, *rest), arg, node.site)
