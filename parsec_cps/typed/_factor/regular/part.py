"""A part in the symbols of `parse_all`, so that its readings come in the same order."""

from __future__ import annotations

from functools import cached_property

from ...._tree.forms import Convert, Eof, Greedy, MatchedText, Node
from ...._tree.node import nodes_under
from ...._tree.queries import contains
from ...._tree.walk import postorder
from ..._check.alphabet import AT_END, partition, words_of
from ..._check.recogniser import Recogniser
from ..._check.types import Typing
from ..._forest.deterministic import deterministic_parts
from ..._forest.symbols import Symbol, symbols_of


class RegularPart:
    """Each `nested` part is recursive, and counts as one symbol, with a bit of its own."""

    def __init__(self, node: Node, nested: list[Node], binary: bool) -> None:
        # If the part is itself among the nested ones, a twin of it is opened.
        self.typing = Typing(node.with_parts(node.parts) if node in nested else node, binary)
        self.alphabet = self.typing.alphabet
        self.nodes = postorder(self.typing.root.node, lambda x: () if x in nested else x.parts)
        self.has_eof = any(isinstance(each, Eof) for each in self.nodes)
        self.other_bit = self.alphabet.spare_bit()
        """For a symbol that the part cannot read."""
        self.nested = {each: self.other_bit << n for n, each in enumerate(nested, 1)}
        whole_parts = set(filter(self._ends_as_its_automaton, deterministic_parts(self.typing)))
        self.root = symbols_of(self.typing, whole_parts | set(nested))
        for symbol in postorder(self.root, lambda symbol: symbol.parts):
            if _is_just_text(symbol):
                symbol.kind = "terminal"

    def _ends_as_its_automaton(self, node: Node) -> bool:
        """Its parser would go on into a way that ends in `fail`, which the automaton leaves out."""
        terms = [self.typing.of[each] for each in nodes_under(node)]
        return isinstance(node, Greedy) or all(term.first or term.nullable for term in terms)

    @cached_property
    def recogniser(self) -> Recogniser:
        """For the terminals that are whole LL(1) parts."""
        return Recogniser(self.typing)

    @cached_property
    def blocks(self) -> list[int]:
        """The sets of symbols that no leaf tells apart."""
        leaves = [node for node in self.nodes if not node.parts]
        letters = {code for node in leaves for word in words_of(node) for code in word}
        firsts = [self.typing.of[node].first & ~AT_END for node in leaves]
        return partition([*firsts, *map(self.alphabet.bit, sorted(letters)), *self.nested.values()])


def _is_just_text(symbol: Symbol) -> bool:
    """Its value is the same in all its readings. It keeps its parts, which say what it matches."""
    node = symbol.node
    return isinstance(node, MatchedText) and bool(symbol.parts) and not contains(node, Convert)
