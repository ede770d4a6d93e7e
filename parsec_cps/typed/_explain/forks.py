"""The decisions at which two readings part, if they part because of one conflict."""

from collections.abc import Iterator
from itertools import combinations

from ..._tree.walk import postorder
from .._check.alphabet import AT_END
from .._check.checker import Clash
from .._check.terms import Term
from .stacks import ANY_SYMBOL, STOP, Decision, Move, Stacks


class Forks:
    def __init__(self, stacks: Stacks, clashes: list[Clash]) -> None:
        self.stacks = stacks
        self.mask = 0  # of the symbols that may come next
        self._rivals: set[Decision] = set()  # any two of these are a fork
        self._takers: set[Term] = set()  # so is one of these that reads on, and that does not
        self._recursive: set[Term] = set()  # and any two alternatives of these, at any symbol
        for clash in clashes:
            self._add(clash)
        places = {clash.place for clash in clashes}
        # Left recursion decides how deep to go before it reads anything.
        for cycle in stacks.cycles:
            if not places.isdisjoint(cycle):
                self._recursive.update(cycle)
        self._terms = self._takers | self._recursive | {each.term for each in self._rivals}

    def _add(self, clash: Clash) -> None:
        place = clash.place
        self.mask |= ~place.first | AT_END if clash.kind == "both empty" else clash.mask
        if clash.alternatives:
            indexes = [i for i, part in enumerate(place.parts) if part in clash.alternatives]
            self._rivals.update(Decision(place, index) for index in indexes)
        elif clash.kind in ("optional start", "unclear end"):
            self._takers.update(postorder(clash.parts[0], _nullable_parts))

    def among(self, moves: list[Move]) -> Iterator[tuple[Move, Move, int]]:
        """The pairs of a stack's moves that part here, each with the symbols that both read."""
        near = [move for move in moves if any(d.term in self._terms for d in move.decisions)]
        for first, second in combinations(near, 2):
            self.stacks.spend()
            if shared := first.mask & second.mask:
                index = parting_index(first, second)
                if mask := shared & self._symbols(first.decisions[index], second.decisions[index]):
                    yield first, second, mask

    def _symbols(self, first: Decision, second: Decision) -> int:
        if first.term in self._recursive:
            return ANY_SYMBOL
        if first in self._rivals and second in self._rivals:
            return self.mask
        if first.term in self._takers and (_may_stop(first) or _may_stop(second)):
            return self.mask
        return 0


def parting_index(first: Move, second: Move) -> int:
    """Of the first decision that two moves from one stack make differently."""
    pairs = zip(first.decisions, second.decisions, strict=False)
    return next(index for index, (a, b) in enumerate(pairs) if a != b)


def _nullable_parts(term: Term) -> list[Term]:
    return [part for part in term.parts if part.nullable]


def _may_stop(decision: Decision) -> bool:
    term, option = decision
    return option == STOP or (term.kind == "alt" and term.parts[option].nullable)
