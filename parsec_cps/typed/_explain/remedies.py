"""Remedies that have been tried: the grammar is changed, and checked again."""

from collections.abc import Iterable
from enum import IntEnum
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from ..._diagnostics.errors import GrammarError
from ..._tree.forms import Choice, Node
from .._check.alphabet import Word
from .._check.checker import Clash, Refused, causes, clashes, clashing_terms, is_cause
from .._check.terms import Term
from .._check.types import TYPING, Typing
from .._factor.rounds import factored
from .changes import changes_for
from .copies import edited, written
from .texts import Judge, Speller

_SENTENCES_TRIED = 20  # for one that a change loses

_Key = tuple[str, Node, Node]
_Place = tuple[Node, Node | None]  # for a choice, with one of its alternatives


class Rank(IntEnum):
    """The order in which remedies are given."""

    FACTORING, SMALL_CHANGE, BY_HAND, FIRST_READING, LOSES_SENTENCES = range(5)


class Remedy(NamedTuple):
    words: str
    rank: Rank


class Remedies:
    def __init__(self, refused: Refused, groups: list[list[Clash]], judge: Judge) -> None:
        self._root, self._in_token = refused.typing.root.node, bool(refused.token)
        self._alphabet, self._judge = refused.typing.alphabet, judge
        self._keys = _keys_of(groups)
        self._places = _places_of(clashing_terms(refused.typing))

    def factoring(self, group: list[Clash], is_ambiguous: bool) -> Remedy | None:
        """The weaker kind of factoring that cures it, if either does."""
        places = {_place(clash.place, *clash.alternatives[:1]) for clash in group}
        if group[0].kind == "left recursion":
            places = {_place(rule) for clash in group for rule in clash.parts}
        if not is_ambiguous and places.isdisjoint(left := self._left_by_plain):
            words, rank = "call .factored() on the grammar", Rank.FACTORING
        elif places.isdisjoint(left := self._left_by_prefer_first) and left <= self._places:
            words = "call .factored(prefer_first=True) on the grammar, to take the first reading"
            # Alternatives often overlap on purpose, where any other ambiguity is mostly a slip.
            rank = Rank.FACTORING if group[0].kind == "same start" else Rank.FIRST_READING
        else:
            return None
        return Remedy(f"{words} (other conflicts remain)" if left else words, rank)

    @property
    def factoring_cures_all(self) -> bool:
        """If so, no text has two readings."""
        return not self._left_by_plain

    @cached_property
    def _left_by_plain(self) -> set[_Place]:
        return self._left_by_factoring(prefer_first=False)

    @cached_property
    def _left_by_prefer_first(self) -> set[_Place]:
        return self._left_by_factoring(prefer_first=True)

    def _left_by_factoring(self, prefer_first: bool) -> set[_Place]:
        try:
            root = factored(written(self._root), prefer_first)
        except GrammarError:  # it is too large
            root = self._root
        typing = TYPING.get(root) or Typing(root, self._alphabet.binary)
        terms = clashing_terms(typing)
        return _places_of(list(filter(is_cause, terms)) or terms)

    def change(
        self, group: list[Clash], sentences: Iterable[Word], speller: Speller
    ) -> Remedy | None:
        """A small change that cures it and makes no new conflict, if it can at no loss."""
        words = None
        lossy = None
        for change in changes_for(group, self._in_token):
            root = edited(self._root, change.edit)
            typing = Typing(root, self._alphabet.binary)
            left = _keys_of(causes(typing)) if clashes(typing) else set()
            if not left <= self._keys - _keys_of([group]):
                continue
            if words is None:
                words = list(islice(sentences, _SENTENCES_TRIED))
            lost = self._first_lost(words, Judge(root, speller))
            if lost is None:
                return Remedy(change.words, Rank.SMALL_CHANGE)
            warning = f"but then the grammar refuses {speller.spell(lost)!r}"
            lossy = lossy or Remedy(f"{change.words}, {warning}", Rank.LOSES_SENTENCES)
        return lossy

    def _first_lost(self, words: list[Word], changed: Judge) -> Word | None:
        lost = (word for word in words if changed.readings(word) == 0)
        return next((word for word in lost if self._judge.readings(word)), None)


def _place(term: Term, alternative: Term | None = None) -> _Place:
    """Factoring can cure some alternatives of a choice, and leave others."""
    is_choice = isinstance(term.node, Choice)
    return written(term.node), written(alternative.node) if alternative and is_choice else None


def _places_of(terms: list[Term]) -> set[_Place]:
    return {_place(term, part) for term in terms for part in (None, *term.parts)}


def _keys_of(groups: list[list[Clash]]) -> set[_Key]:
    """What tells a clash from the others, and is the same in a copy of the grammar."""
    return {
        (clash.kind, written(clash.place.node), written(clash.parts[0].node))
        for group in groups
        for clash in group
    }
