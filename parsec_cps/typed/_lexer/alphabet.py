"""The kinds of token of one lexer, checked, as the symbols of the grammars over them."""

from collections.abc import Sequence
from functools import cache, cached_property
from itertools import combinations
from typing import Any

from ..._diagnostics.errors import GrammarError
from ..._machine.protocol import Hints, Run, TokenEnd
from ..._regex.leaf import Regex
from ..._regex.spelling import compiled
from ..._tree.case import folded
from ..._tree.charset import CharSet, from_intervals, intervals, union
from ..._tree.describe import located
from ..._tree.node import Custom, Node, nodes_under
from .._check.alphabet import AT_END, Alphabet, Word
from .._check.checker import checked
from .._check.forms import Form
from .._check.shortest import NO_TEXT, Text, shortest
from .._check.types import Typing
from . import steps
from .overlap import Overlaps, steps_back
from .pattern import fused
from .scanner import BROKEN, END, FIRST_KIND, Candidate, Scanner


class TokenAlphabet(Alphabet):
    unit = "token"

    def __init__(self, kinds: Sequence[Any], skip: Node | None) -> None:
        ordered = sorted(kinds, key=_place)
        self.kinds = dict(enumerate(ordered, FIRST_KIND))
        self.codes = {kind: code for code, kind in self.kinds.items()}
        self._edges = list(range(FIRST_KIND + len(kinds) + 1))
        self.skipped = _alternatives(skip) if skip else []
        candidates = [
            Candidate(code, kind.name, kind.definition._node, kind.text is not None)
            for code, kind in self.kinds.items()
        ]
        candidates += [Candidate(None, "comment", node) for node in self.skipped]
        for each in candidates:
            _check_definition(each)
            _check_steps(each)
        self._typing = typing = Typing(Node("choice", tuple(each.node for each in candidates)))
        self.binary = typing.alphabet.binary
        self.scanner = Scanner(candidates, typing)
        compare = cache(Overlaps(typing, self.scanner.stepper).compare)
        for first, second in combinations([each for each in candidates if not each.literal], 2):
            if first.code and typing.of[first.node].first & typing.of[second.node].first:
                _refuse_overlap(first, second, compare(first.node, second.node), typing.alphabet)
        self.scanner.regex = Regex(compiled(fused(candidates, typing, compare), self.binary))

    def set_of(self, node: Node) -> CharSet[Any]:
        codes = [self.codes[node.arg]] if node.op == "token" else []
        return from_intervals(((code, code + 1) for code in codes), self.binary)

    def _members(self, symbols: CharSet[Any]) -> list[Any]:
        return [self.kinds[code] for span in intervals(symbols) for code in range(*span)]

    def names(self, symbols: CharSet[Any]) -> list[str]:
        return sorted(kind.name for kind in self._members(symbols))

    def characters(self, mask: int) -> CharSet[Any]:
        forms = [self._typing.of[k.definition._node] for k in self._members(self.symbols(mask))]
        return union(self._typing.alphabet.symbols(form.first) for form in forms)

    @cached_property
    def _shortest(self) -> dict[Form, Text]:
        return shortest(self._typing.forms, self._typing.alphabet)

    def spell(self, word: Word) -> Any:
        typing, texts = self._typing, self._shortest
        letters = [
            kind.text
            or typing.alphabet.spell(texts.get(typing.of[kind.definition._node], NO_TEXT)[1])
            for kind in map(self.kinds.__getitem__, word)
        ]
        return typing.alphabet.spell((32,)).join(letters)

    def is_one(self, kind: object, text: Any) -> bool:
        """Whether the text is just one token of this kind or, for None, just blanks."""
        token = self.scanner.next(Run(text, None, None), 0)
        if kind is None:
            return bool(token.lastindex == END)
        return (token.lastindex, token.end(END), token.end()) == (self.codes[kind], 0, len(text))

    def start(self, run: Run) -> int:
        return int(self.scanner.next(run, 0).end(END))

    def next_bit(self, run: Run, pos: int) -> int:
        code = self.scanner.next(run, pos).lastindex
        return AT_END if code == END else 0 if code == BROKEN else self.bit(code)

    def found(self, pos: int) -> Hints:
        return steps.what_stands, pos, self.scanner

    def layout(self, pos: int) -> object:
        return TokenEnd(pos, self.scanner)

    def around(self, node: Node) -> Node:
        lexicon = next(iter(self.kinds.values())).lexicon
        return Node("custom", (node,), Custom("skipping_blanks", steps.around, lexicon))


def _place(kind: Any) -> tuple[object, ...]:
    return (1,) if kind.text is None else (0, folded(kind.text[:1]), -len(kind.text))


def _alternatives(skip: Node) -> list[Node]:
    """Blanks repeat anyway, and alternatives that start alike are told apart as tokens are."""
    found, pending = [], [skip]
    while pending:
        node = pending.pop()
        repeats = (
            node.op == "loop"
            and not node.parts[1:]
            and node.arg.least < 2
            and node.arg.most is None
        )
        if node.op == "choice" or repeats:
            pending += reversed(node.parts)
        elif node.op != "pure":
            found.append(node)
    return list(dict.fromkeys(found))


def _check_definition(candidate: Candidate) -> None:
    what = f"the token {candidate.name}" if candidate.code else "what a lexer skips"
    if inner := [node for node in nodes_under(candidate.node) if node.op == "token"]:
        raise GrammarError(
            f"{what} must be made of characters, but has the token {located(inner[0])}"
        )
    if not candidate.literal and checked(candidate.node).root.hollow and candidate.code:
        raise GrammarError(
            f"{what} can be empty: {located(candidate.node)}. Make it read something, with many1"
            " for many, and write .optional() where the token is used"
        )


def _check_steps(candidate: Candidate) -> None:
    """Within a token, what has been read is never given back."""
    top = candidate.node
    while len(top.parts) == 1 and top.op not in ("loop", "rule"):
        top = top.parts[0]
    for part in nodes_under(top):
        if part.op == "greedy" and steps_back(part):
            raise GrammarError(
                f"{located(part)} is greedy and has strings or newline in it, so within a token it"
                " could step back. Spell those texts with char and string"
            )


def _refuse_overlap(first: Candidate, second: Candidate, overlap: Any, alphabet: Alphabet) -> None:
    other = f"the token {second.name}" if second.code else "what is skipped"
    both = f"the token {first.name}, {located(first.node)}, and {other}, {located(second.node)},"
    if overlap.shared is not None:
        raise GrammarError(
            f"{both} overlap: both match {alphabet.spell(overlap.shared)!r}. Narrow one of them, or"
            " make them one token and tell them apart in its .map"
        )
    if not overlap.known:
        raise GrammarError(f"{both} nest alike, and may overlap. Make them start differently")
