"""A grammar as a monadic parser in which every alternative and every turn of a loop is tried."""

from typing import Any

from .._machine.folds import from_left, from_right
from .._machine.memo import memoized
from .._regex import caseless
from .._tree import build
from .._tree.forms import (
    Caseless,
    Choice,
    Loop,
    Map,
    Node,
    OneOf,
    Pure,
    Rule,
    Seq,
    Starmap,
    Strings,
    Token,
    Try,
)
from .._tree.node import nodes_under
from .._tree.rewrite import rewritten
from ._check.alphabet import alphabet_of


def backtracking(root: Node, memo: bool = False) -> Node:
    alphabet, copy = alphabet_of(nodes_under(root)), rewritten(root, _rewrite)
    for rule in [node for node in nodes_under(copy) if isinstance(node, Rule) and memo]:
        rule.parts = (memoized(rule.parts[0]),)
    return alphabet.around(_tried(copy), None)


def _tried(node: Node) -> Node:
    return node if isinstance(node, (Try, Pure, OneOf, Strings, Token)) else Try(node)


def _rewrite(node: Node, parts: tuple[Node, ...]) -> Node:
    if isinstance(node, Caseless):
        return caseless.parser(node.texts, node.commits)
    if isinstance(node, Loop) and len(parts) == 2:
        return _separated(node, *parts)
    if isinstance(node, (Choice, Loop)):
        parts = tuple(map(_tried, parts))
    return node.with_parts(parts)


def _separated(loop: Loop, item: Node, separator: Node) -> Node:
    """A separator is given back if no item follows it."""
    turn = _tried(Seq((separator, item), 1 if loop.gives == "list" else None))
    turns = Loop((turn,), loop.method).built_at(loop.site)
    combine: Any = {"list": _listed, "left": from_left, "right": from_right}[loop.gives]
    whole: Node = Starmap(Seq((item, turns)), combine)
    if loop.trailing:
        whole = Seq((whole, build.optional(_tried(separator), None)), 0)
    empty = Map(Seq(()), list)
    return whole if loop.least else Choice((_tried(whole), empty))


def _listed(first: object, rest: list[object]) -> list[object]:
    return [first, *rest]
