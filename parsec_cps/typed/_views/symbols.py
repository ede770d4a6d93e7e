"""Every character that a grammar can read."""

from typing import Any

from ..._tree.build import body_of
from ..._tree.charset import CharSet, from_intervals, union
from ..._tree.node import Node, nodes_under
from ..._tree.walk import postorder
from .._check.alphabet import alphabet_of, words_of


def _read_by(node: Node) -> tuple[Node, ...]:
    if node.op == "token":
        return () if node.arg.monadic else (node.arg.definition._node,)
    if node.op == "rule":
        return (body_of(node),)
    return () if node.op == "loop" and node.arg.most == 0 else node.parts


def symbols(root: Node) -> CharSet[Any]:
    alphabet = alphabet_of(nodes_under(root))
    nodes = postorder(Node("seq", (root, *alphabet.skipped)), _read_by)
    tokens = [node.arg for node in nodes if node.op == "token"]
    if any(kind.monadic or kind.lexicon.comment is not None for kind in tokens):
        return ~from_intervals((), alphabet.binary)  # what a monadic parser reads cannot be told
    codes = {code for node in nodes for word in words_of(node) for code in word}
    sets = [node.arg.chars(alphabet.binary) for node in nodes if node.op == "set"]
    return union([from_intervals(((code, code + 1) for code in codes), alphabet.binary), *sets])
