"""Two readings of a text, with brackets around the outermost parts in which they differ.

For the dangling else:

    'if ' [statement: 'if x else x']
    'if ' [statement: 'if x'] ' else x'
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from ..._tree.forms import Node
from ..._tree.walk import Recursive, unwind
from .._check.alphabet import AT_END, Word, words_of
from .._check.terms import Term
from .names import brief, own_name
from .search import Ambiguity
from .stacks import STOP, Decision, parts_in_a_row

Spell = Callable[[Word], object]


@dataclass(frozen=True, slots=True)
class _Match:
    term: Term
    start: int
    end: int
    alternative: int | None
    """A choice has a second match, which says which of its parts was taken."""
    inside: range = field(default=range(0), compare=False)
    """The indexes of this match and of those within it, in the list of a reading."""

    @property
    def is_of_a_node(self) -> bool:
        return self.alternative is None and not self.term.inner


def bracketed(root: Term, ambiguity: Ambiguity, blamed: set[Node], spell: Spell) -> list[str]:
    """A line for each reading, by the first kind of bracket that tells them apart."""
    first, second = (_matches(root, iter(each)) for each in (ambiguity.first, ambiguity.second))
    for mine, theirs in zip(
        _to_bracket(first, second, blamed), _to_bracket(second, first, blamed), strict=True
    ):
        lines = [_line(ambiguity.word, _outermost(each), spell) for each in (mine, theirs)]
        if mine and theirs and lines[0] != lines[1]:
            return lines
    return lines if lines[0] != lines[1] else []


def _to_bracket(mine: list[_Match], theirs: list[_Match], blamed: set[Node]) -> list[list[_Match]]:
    """The kinds of bracket, the most legible first."""
    shared = set(theirs)
    own = [match for match in mine if match not in shared]
    parts = [match for match in own if match.is_of_a_node]
    return [
        [match for match in parts if own_name(match.term.node) and match.start < match.end],
        [match for match in mine if match.is_of_a_node and match.term.node in blamed],
        parts,
        [match for match in own if match.is_of_a_node or match.alternative is not None],
    ]


def _outermost(matches: list[_Match]) -> list[_Match]:
    found: list[_Match] = []
    for match in matches:
        if not found or match.inside.start not in found[-1].inside:
            found.append(match)
    return found


def _title(match: _Match) -> str:
    if match.alternative is None:
        return brief(match.term.node)
    if match.term.inner:
        return "no item" if match.alternative else "an item"
    return f"alternative {match.alternative + 1}"


def _line(word: Word, matches: list[_Match], spell: Spell) -> str:
    pieces, pos = [], 0
    for match in matches:
        if pos < match.start:
            pieces.append(repr(spell(word[pos : match.start])))
        pieces.append(f"[{_title(match)}: {spell(word[match.start : match.end])!r}]")
        pos = match.end
    if pos < len(word) or not pieces:
        pieces.append(repr(spell(word[pos:])))
    return " ".join(pieces)


def _matches(root: Term, decisions: Iterator[Decision]) -> list[_Match]:
    """What each term has matched in a reading, the outer ones first."""
    matches: list[_Match] = []

    def read(term: Term, start: int) -> Recursive[int]:
        index, end, option = len(matches), start, None
        matches.extend([_Match(term, start, start, None)] * (2 if term.kind == "alt" else 1))
        if term.kind == "alt":
            option = next(decisions).option
            end = yield read(term.parts[option], start)
            matches[index + 1] = _Match(term, start, end, option, range(index + 1, len(matches)))
        elif term.kind == "star":
            while next(decisions).option != STOP:
                end = yield read(term.parts[0], end)
        elif term.kind != "leaf":
            for part in parts_in_a_row(term):
                end = yield read(part, end)
        elif words_of(term.node):
            while next(decisions).option != STOP:
                end += 1
        elif term.first & ~AT_END:
            end += 1
        matches[index] = _Match(term, start, end, None, range(index, len(matches)))
        return end

    unwind(read(root, 0))
    return matches
