"""The kinds of token of one lexer, checked, as the symbols of the grammars over them."""

from collections.abc import Sequence
from functools import cache, cached_property, partial
from itertools import combinations
from typing import Any

from ..._diagnostics.errors import GrammarError, ParseError
from ..._machine.failures import error_of
from ..._machine.lexed import BROKEN, END, FIRST_KIND
from ..._machine.protocol import Hints
from ..._machine.run import Run
from ..._regex.pattern import Pattern
from ..._regex.spelling import compiled
from ..._tree.case import folded
from ..._tree.charset import CharSet, from_intervals, intervals, union
from ..._tree.describe import located
from ..._tree.first_sets import Start, start_of
from ..._tree.forms import Choice, Custom, Greedy, Loop, Node, Pure, Rule, Token
from ..._tree.node import nodes_under
from .._check.alphabet import AT_END, Alphabet, Word, reads_bytes
from .._check.checker import checked
from .._check.shortest import NO_TEXT, Text, shortest
from .._check.terms import Term
from .._check.types import Typing
from .._factor.advice import advised
from . import steps
from .cutting import Cutter
from .overlap import Overlaps, steps_back
from .pattern import TokenPattern
from .scanner import Candidate, Scanner


class TokenAlphabet(Alphabet):
    unit = "token"

    def __init__(self, kinds: Sequence[Any], skip: Node | None, comment: Node | None) -> None:
        ordered = sorted(kinds, key=lambda kind: kind.text is not None)
        self.kinds = dict(enumerate(ordered, FIRST_KIND))
        self.codes = {kind: code for code, kind in self.kinds.items()}
        self._edges = list(range(FIRST_KIND + len(kinds) + 1))
        self.skipped = _alternatives(skip) if skip else []
        given = [
            Candidate(code, kind.name, kind.definition._node, None, kind.monadic)
            for code, kind in self.kinds.items()
            if kind.text is None
        ]
        given += [Candidate(None, "comment", comment, None, True)] if comment else []
        given += [Candidate(None, "comment", node, None) for node in self.skipped]
        for each in given:
            _check_definition(each)
        tops = [*(kind.definition._node for kind in kinds), *(each.node for each in given)]
        self.binary = reads_bytes(nodes_under(Choice(tuple(tops))))
        grammars = [each for each in given if not each.monadic]
        classes = Choice(tuple(each.node for each in grammars))
        self._typing = typing = Typing(classes, self.binary)
        candidates = [each._replace(first=self._first(each.node, each.monadic)) for each in given]
        self.scanner = scanner = Scanner(candidates, typing)
        for code, kind in self.kinds.items():
            if kind.ignore_case:
                scanner.folded[folded(kind.text)] = code
            elif kind.text:
                scanner.literals[kind.text] = code
        overlaps = Overlaps(typing, scanner.stepper)
        compare = cache(overlaps.compare)
        for first, second in combinations(grammars, 2):
            if first.code and typing.of[first.node].first & typing.of[second.node].first:
                _refuse_overlap(first, second, compare(first.node, second.node), typing.alphabet)
        pattern = TokenPattern(scanner, overlaps, compare)
        scanner.regexes = {
            each.node: Pattern(partial(_compiled, whole.pattern, self.binary))
            for each, whole in pattern.regulars.items()
            if whole
        }
        scanner.blanks = Pattern(compiled(blanks := pattern.blanks(), self.binary))
        scanner.regex = Pattern(compiled(blanks + pattern.token(), self.binary))

    def _first(self, node: Node, monadic: bool) -> CharSet[Any] | None:
        if monadic or node not in self._typing.of:
            return start_of(node, self.kind).symbols
        return self._typing.alphabet.symbols(self._typing.of[node].first)

    def set_of(self, node: Node) -> CharSet[Any]:
        codes = [self.codes[node.kind]] if isinstance(node, Token) else []
        return from_intervals(((code, code + 1) for code in codes), self.binary)

    def _members(self, symbols: CharSet[Any]) -> list[Any]:
        return [self.kinds[code] for span in intervals(symbols) for code in range(*span)]

    def names(self, symbols: CharSet[Any]) -> list[str]:
        return sorted(kind.name for kind in self._members(symbols))

    def characters(self, mask: int) -> CharSet[Any]:
        kinds = self._members(self.symbols(mask))
        firsts = [self._first(kind.definition._node, kind.monadic) for kind in kinds]
        return union(~from_intervals((), self.binary) if x is None else x for x in firsts)

    @cached_property
    def _shortest(self) -> dict[Term, Text]:
        return shortest(self._typing.terms, self._typing.alphabet)

    def spell(self, word: Word) -> Any:
        typing, texts = self._typing, self._shortest

        def example(kind: Any) -> Any:
            if kind.monadic:
                return typing.alphabet.spell(tuple(ascii(f"<{kind.name}>")[1:-1].encode()))
            return typing.alphabet.spell(texts.get(typing.of[kind.definition._node], NO_TEXT)[1])

        kinds = map(self.kinds.__getitem__, word)
        return typing.alphabet.spell((32,)).join(kind.text or example(kind) for kind in kinds)

    def is_one(self, kind: object, text: Any) -> bool:
        """Whether the text is just one token of this kind or, for None, just blanks."""
        code, found = self.scanner.next(Run(text, None, None), 0)
        if kind is None:
            return code == END
        return (code, found.end(END), found.end()) == (self.codes[kind], 0, len(text))

    def run_over(self, run: Run) -> Run:
        return Cutter(run, self.scanner, 0)

    def error_of(self, failure: Hints, run: Run) -> ParseError:
        assert isinstance(run, Cutter)
        return error_of((steps.in_source, 0, run, failure), run.outer)

    def next_bit(self, run: Run, pos: int) -> int:
        assert isinstance(run, Cutter)
        code = run.code(pos)
        return AT_END if code == END else 0 if code == BROKEN else self.bit(code)

    def around(self, node: Node, first: int | None = None) -> Node:
        lexicon = next(iter(self.kinds.values())).lexicon
        blanks = [each.first for each in self.scanner.candidates if not each.code]
        start = None
        if first is not None and not any(each.monadic for each in self.scanner.candidates):
            start = Start(union([self.characters(first), *filter(None, blanks)]))
        return Custom("skipping_blanks", steps.around, (node,), lexicon, start=start)


def _compiled(pattern: str, binary: bool, ascii: bool) -> Any:
    return compiled(pattern, binary)


def _alternatives(skip: Node) -> list[Node]:
    """Blanks repeat anyway, and alternatives that start alike are told apart as tokens are."""
    found, pending = [], [skip]
    while pending:
        node = pending.pop()
        is_list = isinstance(node, Loop) and node.separator is None
        repeats = isinstance(node, Loop) and is_list and node.least < 2 and node.most is None
        if isinstance(node, Choice) or repeats:
            pending += reversed(node.parts)
        elif not isinstance(node, Pure):
            found.append(node)
    return list(dict.fromkeys(found))


def _check_definition(candidate: Candidate) -> None:
    what = f"the token {candidate.name}" if candidate.code else "what a lexer skips"
    if inner := [node for node in nodes_under(candidate.node) if isinstance(node, Token)]:
        raise GrammarError(
            f"{what} must be made of characters, but has the token {located(inner[0])}"
        )
    if candidate.monadic:
        return
    with advised(candidate.node, f"the grammar of {what}"):
        typing = checked(candidate.node)
    if typing.root.hollow and candidate.code:
        raise GrammarError(
            f"{what} can be empty: {located(candidate.node)}. Make it read something, with many1"
            " for many, and write .optional() where the token is used"
        )
    _check_steps(candidate)


def _check_steps(candidate: Candidate) -> None:
    """Within a token, what has been read is never given back."""
    top = candidate.node
    while len(top.parts) == 1 and not isinstance(top, (Loop, Rule)):
        top = top.parts[0]
    for part in nodes_under(top):
        if isinstance(part, Greedy) and steps_back(part):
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
