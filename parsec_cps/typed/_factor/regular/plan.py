"""A part as its minimal automaton, with a callback that makes the first reading's value."""

from __future__ import annotations

from functools import partial

from ...._tree.classes import Class
from ...._tree.forms import (
    Callback,
    Choice,
    Convert,
    Eof,
    Greedy,
    LookAhead,
    MatchedText,
    Node,
    OneOf,
    Pure,
    Seq,
    Spanned,
    Starmap,
    Token,
)
from ...._tree.node import nodes_under
from ...._tree.walk import cycles, postorder
from ..._check.alphabet import AT_END, words_of
from ..._check.checker import is_ll1
from ..evaluation import accepted
from ..facts import Knowledge
from ..items import Unfactorable
from ..plan import Maker
from .loops import Loops
from .minimal import State, deterministic
from .positions import positions_of
from .values import FirstReading, nested_part


class RegularPlan:
    """For a `.text()`, the node is that of its inside."""

    def __init__(self, root: Node, knowledge: Knowledge) -> None:
        self.is_text = isinstance(root, MatchedText)
        self.reads = _nested_parts(root, knowledge)
        self.first_reading = FirstReading(root, self.reads, knowledge.alphabet.binary)
        self.part = part = self.first_reading.part
        self.automaton = deterministic(positions_of(part.root, part), part)
        for state in self.automaton.states if self.reads else ():
            self._require_one_reader(state)
        self._tokens = {part.typing.of[n].first: n for n in part.nodes if isinstance(n, Token)}
        self.text_only = knowledge.alphabet.unit != "token"

    def _require_one_reader(self, state: State) -> None:
        """No nested part may start as anything else that can come here does."""
        symbols = sum(state.edges.values())
        taken = symbols
        for node, bit in self.part.nested.items():
            if symbols & bit:
                first = self.part.typing.of[node].first
                if first & taken:
                    raise Unfactorable
                taken |= first

    def node(self, made: Maker) -> Node:
        readers: dict[int, Node] = {}

        def reader(symbols: int) -> Node:
            if symbols not in readers:
                readers[symbols] = self._reader(symbols, made)
            return readers[symbols]

        loops = Loops(made, reader, keeps=bool(self.reads) and not self.is_text)
        whole = loops.whole(dict(enumerate(self.automaton.states)))
        if self.automaton.is_greedy:
            whole = made(Greedy(whole))
        return whole if self.is_text else self._valued(whole, made)

    def _valued(self, whole: Node, made: Maker) -> Node:
        nodes = self.part.nodes
        valued = Starmap(made(Spanned(whole, "raw")), self.first_reading)
        valued.calls_user = any(isinstance(each, Callback) and each.calls_user for each in nodes)
        made(valued)
        may_refuse = any(isinstance(each, Convert) for each in nodes)
        return made(Convert(valued, accepted)) if may_refuse else valued

    def _reader(self, symbols: int, made: Maker) -> Node:
        options: list[Node] = [token for bit, token in self._tokens.items() if bit & symbols]
        characters = symbols & ~AT_END & (self.part.other_bit - 1)
        if characters and not self._tokens:
            options.append(made(OneOf(Class(self.part.alphabet.symbols(characters)))))
        if symbols & AT_END:
            options.append(made(Eof()))
        for number, (node, bit) in enumerate(self.part.nested.items()):
            if symbols & bit and self.is_text:
                options.append(made.copy(node))
            elif symbols & bit:
                spanned = made(Spanned(made.copy(node), "raw"))
                options.append(made(Starmap(spanned, partial(nested_part, number))))
        return options[0] if len(options) == 1 else made(Choice(tuple(options)))


def _nested_parts(root: Node, knowledge: Knowledge) -> list[Node]:
    """The recursive parts that count as one symbol each."""

    def is_nested(node: Node) -> bool:
        """Whether it is recursive, and can end in only one place, as a bracket does."""
        facts = knowledge.facts[node]
        if node not in knowledge.recursive or facts.nullable or facts.follow:
            return False
        return isinstance(node, Seq) and knowledge.recursive.isdisjoint(_ends_of(node))

    def parts_of(node: Node) -> tuple[Node, ...]:
        return () if is_nested(node) else node.parts

    twin = root.with_parts(root.parts)
    nodes = postorder(twin, lambda node: node.parts if node is twin else parts_of(node))[:-1]
    if any(map(_is_irregular, nodes)):
        raise Unfactorable
    return list(filter(is_nested, nodes))


def _ends_of(row: Seq) -> tuple[Node, Node]:
    parts = [part for part in row.parts if not isinstance(part, Pure)]
    return parts[0], parts[-1]


def _is_irregular(node: Node) -> bool:
    """A greedy part is read by its own recogniser, which cannot nest or go back."""
    if not isinstance(node, Greedy):
        return isinstance(node, LookAhead)
    if cycles(node.parts, lambda each: each.parts) or any(map(_may_go_back, nodes_under(node))):
        return True
    return not is_ll1(node)


def _may_go_back(node: Node) -> bool:
    """As `strings("a", "abc")` does after "ab"."""
    words = set(words_of(node))
    return any(
        word[:-1] not in words and word[:length] in words
        for word in words
        for length in range(len(word) - 1)
    )
