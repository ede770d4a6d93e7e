"""Every character that a grammar can read."""

from typing import Any

from ..._tree.build import body_of
from ..._tree.charset import CharSet, from_intervals, union
from ..._tree.forms import Loop, Node, OneOf, Rule, Seq, Token
from ..._tree.node import nodes_under
from ..._tree.walk import postorder
from .._check.alphabet import alphabet_of, words_of


def _read_by(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Token):
        return (node.kind.node,) if node.kind.node and not node.kind.monadic else ()
    if isinstance(node, Rule):
        return (body_of(node),)
    return () if isinstance(node, Loop) and node.most == 0 else node.parts


def symbols(root: Node) -> CharSet[Any]:
    alphabet = alphabet_of(nodes_under(root))
    top: Node = Seq((root, *alphabet.skipped))
    nodes = postorder(top, _read_by)
    tokens = [node.kind for node in nodes if isinstance(node, Token)]
    if any(kind.monadic or kind.lexicon.comment is not None for kind in tokens):
        return ~from_intervals((), alphabet.binary)  # what a monadic parser reads cannot be told
    codes = {code for node in nodes for word in words_of(node) for code in word}
    if any(kind.node is None for kind in tokens):  # the lexer reads line ends and indents itself
        codes |= set(b"\r\n \t\v\f")
    sets = [node.accepted.chars(alphabet.kind) for node in nodes if isinstance(node, OneOf)]
    return union([from_intervals(((code, code + 1) for code in codes), alphabet.binary), *sets])
