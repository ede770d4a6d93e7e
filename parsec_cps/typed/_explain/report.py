"""The checker's clashes as `Conflict`s: in words, with an example and a remedy."""

from itertools import islice
from operator import attrgetter
from typing import Any, NamedTuple, assert_never

from ..._tree.charset import from_intervals
from ..._tree.describe import contrasted, describe
from ..._tree.forms import Loop
from ..._tree.node import origin_of
from .._check.alphabet import Word
from .._check.checker import Clash, Refused, causes
from .._check.conflicts import Conflict, Part
from .._check.shortest import KEPT
from . import search
from .brackets import bracketed
from .forks import Forks
from .hints import hint_for, needs_eof
from .names import Owners, path_between, text_by_name
from .remedies import Rank, Remedies, Remedy
from .stacks import Stacks
from .texts import Judge, Speller

_MOST_SEARCHED = 20  # conflicts, as many as an error shows; each costs a few checks of the grammar
_MOST_CONFIRMED = 5  # texts that seem ambiguous, for one conflict
_PARTS_SHOWN = 6
_LONGEST_SET = 40  # characters of its description


class _Example(NamedTuple):
    text: Any
    lines: list[str]
    is_ambiguous: bool = False


def conflicts_of(grammars: list[Refused]) -> list[Conflict]:
    conflicts: list[Conflict] = []
    for refused in grammars:
        report = _Report(refused)
        for group in report.groups:
            conflicts.append(report.conflict(group, searches=len(conflicts) < _MOST_SEARCHED))
    return conflicts


class _Report:
    def __init__(self, refused: Refused) -> None:
        self.typing, self.token = refused
        self.alphabet, root = self.typing.alphabet, self.typing.root.node
        self.groups = causes(self.typing)
        self.owners, self.stacks = Owners(root), Stacks(self.typing)
        self.speller = Speller(self.alphabet)
        self.judge = Judge(root, self.speller)
        self.remedies = Remedies(refused, self.groups, self.judge)

    def conflict(self, group: list[Clash], searches: bool) -> Conflict:
        clash, mask = group[0], 0
        for each in group:
            mask |= each.mask
        forks = Forks(self.stacks, group)
        before = clash.before[1] if searches and clash.before and clash.before[0] <= KEPT else None
        example = None
        if before is not None and not self.remedies.factoring_cures_all:
            example = self.ambiguity(clash, forks, before)
        if before is not None and example is None:
            example = self.parting(clash, forks, before)
        example = example or self.start(clash)
        remedies = [Remedy(hint_for(clash, self.typing, example.is_ambiguous), Rank.BY_HAND)]
        if factoring := self.remedies.factoring(group, example.is_ambiguous):
            remedies.append(factoring)
        sentences = None if before is None else search.sentences(forks, before)
        if sentences and (change := self.remedies.change(group, sentences, self.speller)):
            remedies.append(change)
        parts = self.parts(group)
        return Conflict(
            clash.kind,
            self.problem(clash),
            self.alphabet.characters(mask),
            parts,
            example.text,
            "; or ".join(each.words for each in sorted(remedies, key=attrgetter("rank"))),
            (*self.part_lines(parts), *self.place_lines(clash), *example.lines),
        )

    def problem(self, clash: Clash) -> str:
        symbols = self.alphabet.describe(clash.mask) if clash.mask else ""
        node = clash.place.node
        method = node.method if isinstance(node, Loop) else ""
        match clash.kind:
            case "same start":
                return f"two alternatives can start with {symbols}"
            case "optional start":
                return f"{symbols} could start a part that may be absent, or the part after it"
            case "unclear end":
                return f"{symbols} could continue one part, or start the next"
            case "both empty" if method:
                return f"{method} cannot tell a part that matches nothing from one that is absent"
            case "both empty":
                return "two alternatives can both match nothing"
            case "empty loop":
                where = " at the end of the input" if needs_eof(clash) else ""
                return f"{method} could go round for ever, as a turn can read nothing{where}"
            case "left recursion":
                path = " -> ".join(describe(rule.node) for rule in [*clash.parts, clash.place])
                return f"a rule reaches itself without reading anything: {path}"
            case "look_ahead":
                return f"only the next {self.alphabet.unit} may decide, and this reads on"
            case _:
                assert_never(clash.kind)

    # The parts, and where they stand

    def parts(self, group: list[Clash]) -> tuple[Part, ...]:
        """Each clash after the first has the same first part, unless it is another cycle."""
        first = self.parts_of(group[0])
        skip = 0 if group[0].kind == "left recursion" else 1
        later = dict.fromkeys(part for each in group[1:] for part in self.parts_of(each)[skip:])
        return (*first, *(part for part in later if part not in first))

    def parts_of(self, clash: Clash) -> list[Part]:
        nodes = [term.node for term in clash.parts]
        texts = [describe(origin_of(node), 60, by_label=True) for node in nodes]
        if len(nodes) == 2:
            texts = list(contrasted(origin_of(nodes[0]), origin_of(nodes[1]), by_label=True))
        if clash.kind != "left recursion":
            names = [self.by_name(clash, index) for index in range(len(nodes))]
            if len(set(names)) == len(names) or len(set(nodes)) == 1:
                texts = [name or text for name, text in zip(names, texts, strict=True)]
        return [
            Part(text, *(origin_of(node).site or clash.place.node.site or (None, None)))
            for text, node in zip(texts, nodes, strict=True)
        ]

    def by_name(self, clash: Clash, index: int) -> str:
        """By the names between the place and one of its parts, if there are any."""
        node = clash.parts[index].node
        if clash.kind == "same start":
            top = clash.alternatives[index].node
        elif clash.place.kind == "seq":
            top = clash.place.parts[index].node
        else:
            top = clash.place.node
        return text_by_name(path_between(top, node))

    def part_lines(self, parts: tuple[Part, ...]) -> list[str]:
        lines = [
            f"    {part if self.owners.is_telling(part.file, part.line) else part.text}"
            for part in parts[:_PARTS_SHOWN]
        ]
        if len(parts) > _PARTS_SHOWN:
            lines.append(f"    and {len(parts) - _PARTS_SHOWN} more")
        return lines

    def place_lines(self, clash: Clash) -> list[str]:
        rule = "" if clash.kind == "left recursion" else self.owners.of[clash.place.node]
        places = [place for place in (rule, self.token) if place]
        return [f"  in: {', in '.join(places)}"] if places else []

    # The example

    def ambiguity(self, clash: Clash, forks: Forks, before: Word) -> _Example | None:
        blamed = {term.node for term in clash.alternatives or clash.parts[:1]}
        for found in islice(search.ambiguities(forks, before), _MOST_CONFIRMED):
            if (self.judge.readings(found.word) or 0) > 1:
                text = self.speller.spell(found.word)
                if readings := bracketed(self.typing.root, found, blamed, self.speller.spell):
                    lines = [f"  input: {text!r}, which can be read as"]
                    return _Example(text, lines + [f"    {each}" for each in readings], True)
        return None

    def parting(self, clash: Clash, forks: Forks, before: Word) -> _Example | None:
        found = search.parting(forks, before) if clash.mask else None
        if found is None:
            return None
        text = self.speller.spell(found.word)
        one, *other = (self.some_of(mask) for mask in (found.first, found.second) if mask)
        ways = f"one takes {one}, and the other {other[0]}" if other else f"only one takes {one}"
        return _Example(text, [f"  input: {text!r}; then {ways}"])

    def some_of(self, mask: int) -> str:
        """The symbols; or if that would be long, one of them."""
        text = self.alphabet.describe(mask)
        if len(text) <= _LONGEST_SET:
            return text
        (code,) = self.stacks.symbol_in(mask)
        (name,) = self.alphabet.names(from_intervals([(code, code + 1)], self.alphabet.binary))
        return f"{name} among others"

    def start(self, clash: Clash) -> _Example:
        """Up to the first symbol at stake."""
        if clash.before is None:
            return _Example(None, [])
        length, word = clash.before
        if self.alphabet.symbols(clash.mask):
            length, word = length + 1, word + self.stacks.symbol_in(clash.mask)
        text = self.speller.spell(word[-KEPT:])
        if length > KEPT:
            text = (b"..." if isinstance(text, bytes) else "...") + text
        return _Example(text, [f"  input: {text!r}" if text else "  at the start of the input"])
