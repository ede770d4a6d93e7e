"""A grammar as a monadic parser in which every alternative and every turn of a loop is tried."""

from .._machine.folds import from_left, from_right
from .._machine.memo import memoized
from .._regex import caseless
from .._tree import build
from .._tree.node import Node, nodes_under
from .._tree.rewrite import rewritten
from ._check.alphabet import alphabet_of


def backtracking(root: Node, memo: bool = False) -> Node:
    alphabet, copy = alphabet_of(nodes_under(root)), rewritten(root, _rewrite)
    for rule in [node for node in nodes_under(copy) if node.op == "rule" and memo]:
        rule.parts = (memoized(rule.parts[0]),)
    return alphabet.around(_tried(copy))


def _tried(node: Node) -> Node:
    return node if node.op in ("try", "pure", "set", "strings", "token") else Node("try", (node,))


def _rewrite(node: Node, parts: tuple[Node, ...]) -> Node:
    if node.op == "caseless":
        return caseless.parser(*node.arg)
    if node.op == "loop" and len(parts) == 2:
        return _separated(node, *parts)
    if node.op in ("choice", "loop"):
        parts = tuple(map(_tried, parts))
    return Node(node.op, parts, node.arg, node.site)


def _separated(node: Node, item: Node, separator: Node) -> Node:
    """A separator is given back if no item follows it."""
    loop = node.arg
    turn = _tried(Node("seq", (separator, item), 1 if loop.gives == "list" else None))
    turns = Node("loop", (turn,), loop._replace(least=0, gives="list", trailing=False), node.site)
    combine: object = {"list": _listed, "left": from_left, "right": from_right}[loop.gives]
    whole = Node("starmap", (Node("seq", (item, turns)),), combine)
    if loop.trailing:
        whole = Node("seq", (whole, build.optional(_tried(separator), None)), 0)
    empty = Node("map", (Node("seq"),), list)
    return whole if loop.least else Node("choice", (_tried(whole), empty))


def _listed(first: object, rest: list[object]) -> list[object]:
    return [first, *rest]
