"""Searches for texts that show a conflict. Each gives up after so many steps.

All begin with a shortest input that reaches the conflict, and go on by the two moves that part
there. For `string("ab") | char("a") >> one_of("bc")`, after "a":

    ambiguities    both go on by the same symbols, until both can end: "ab"
    parting        the same, until one can take what the other cannot: "a", and then 'c'
    sentences      each goes on alone, to its end: "ab", "ac"
"""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import count, product
from typing import Generic, NamedTuple, TypeVar

from .._check.alphabet import AT_END, Word
from .forks import Forks, parting_index
from .stacks import Decision, Move, OutOfEffort, Stack, Stacks

T = TypeVar("T")

_STEPS = 20_000  # for one search: under a tenth of a second
_LONGEST = 200  # symbols in a text, as confirming one may take cubic time
_MOST_RECURSIONS = 2  # which `a + b + c` needs


class Reading(NamedTuple):
    """Of the start of a text."""

    decisions: tuple[Decision, ...]
    left: Stack

    def after(self, move: Move) -> Reading:
        return Reading(self.decisions + move.decisions, move.left)


class Ambiguity(NamedTuple):
    word: Word
    first: tuple[Decision, ...]
    second: tuple[Decision, ...]


class Parting(NamedTuple):
    """After the word, each side has a mask of what it can take and the other cannot."""

    word: Word
    first: int
    second: int


class _Queue(Generic[T]):
    """Gives first what may end as the shortest text, and of those what is nearest to its end."""

    def __init__(self) -> None:
        self._heap: list[tuple[int, int, int, Word, T]] = []
        self._order = count()

    def add(self, word: Word, needs: int, entry: T) -> None:
        if len(word) + needs <= _LONGEST:
            heapq.heappush(self._heap, (len(word) + needs, needs, next(self._order), word, entry))

    def __iter__(self) -> Iterator[tuple[Word, T]]:
        while self._heap:
            *_, word, entry = heapq.heappop(self._heap)
            yield word, entry


def ambiguities(forks: Forks, before: Word) -> Iterator[Ambiguity]:
    """Texts with two readings that part at the conflict, the short ones first.

    What follows the conflict may depend on the way to it, so other ways are tried too.
    """
    for recursions, word in product(_recursions(forks.stacks), dict.fromkeys([before, ()])):
        with suppress(OutOfEffort):
            yield from _ambiguities(forks, word, _readings_of(forks.stacks, word, recursions))


def _ambiguities(forks: Forks, before: Word, starts: list[Reading]) -> Iterator[Ambiguity]:
    stacks = forks.stacks
    queue: _Queue[tuple[Reading, Reading | None]] = _Queue()  # the second, once they have parted
    for start in starts:
        queue.add(before, start.left.least, (start, None))
    seen = set()
    for word, (first, second) in queue:
        if (key := (first.left, second and second.left)) in seen:
            continue
        seen.add(key)
        moves = stacks.moves(first.left)
        pairs = _in_step(stacks, moves, stacks.moves(second.left)) if second else forks.among(moves)
        for mine, theirs, mask in pairs:
            stacks.spend()
            a, b = first.after(mine), (second or first).after(theirs)
            if mask == AT_END:
                yield Ambiguity(word, a.decisions, b.decisions)
            else:
                queue.add(word + stacks.symbol_in(mask), max(a.left.least, b.left.least), (a, b))
        for move in moves if second is None else ():
            if move.mask != AT_END:
                stacks.spend()
                longer = word + stacks.symbol_in(move.mask)
                queue.add(longer, move.left.least + 1, (first.after(move), None))


def _in_step(
    stacks: Stacks, mine: list[Move], theirs: list[Move]
) -> Iterator[tuple[Move, Move, int]]:
    stacks.spend(len(mine) * len(theirs) // 32)  # as most pairs cost only an `&`
    return ((a, b, a.mask & b.mask) for a in mine for b in theirs if a.mask & b.mask)


def parting(forks: Forks, before: Word) -> Parting | None:
    """A shortest input after which the two sides have no symbol in common; or else, differ."""
    stacks, differing = forks.stacks, None
    with suppress(OutOfEffort):
        queue = deque(_sides(forks, before))
        seen = set()
        while queue and len(queue[0][0]) <= _LONGEST:
            word, first, second = queue.popleft()
            mine, theirs = _moves_of(stacks, first), _moves_of(stacks, second)
            a, b = _symbols_of(mine), _symbols_of(theirs)
            if a != b and not a & b:
                return Parting(word, a, b)
            if a != b and differing is None:
                differing = Parting(word, a & ~b, b & ~a)
            for mask in dict.fromkeys(mask for *_, mask in _in_step(stacks, mine, theirs)):
                for code in stacks.symbol_in(mask):
                    stacks.spend(len(mine) + len(theirs))
                    bit = stacks.alphabet.bit(code)
                    if (after := (_left_by(mine, bit), _left_by(theirs, bit))) not in seen:
                        seen.add(after)
                        queue.append(((*word, code), *after))
    return differing


def sentences(forks: Forks, before: Word) -> Iterator[Word]:
    """Those that go through the conflict, the short ones first."""
    with suppress(OutOfEffort):
        starts = [(word, (*b, *a)) for word, a, b in _sides(forks, before)]
        if not starts:
            starts = [(before, tuple(each.left for each in _readings_of(forks.stacks, before)))]
        yield from _completed(forks.stacks, *starts[0])


def all_sentences(stacks: Stacks) -> Iterator[Word]:
    with suppress(OutOfEffort):
        yield from _completed(stacks, (), stacks.start(_STEPS, _recursions(stacks)[-1]))


def _completed(stacks: Stacks, start: Word, lefts: Iterable[Stack]) -> Iterator[Word]:
    queue: _Queue[Stack] = _Queue()
    for stack in lefts:
        queue.add(start, stack.least, stack)
    seen, given = set(), set()
    for word, stack in queue:
        if (word, stack) in seen:
            continue
        seen.add((word, stack))
        for move in stacks.moves(stack):
            stacks.spend()
            if move.mask != AT_END:
                queue.add(word + stacks.symbol_in(move.mask), move.left.least, move.left)
            elif word not in given:
                given.add(word)
                yield word


_Side = tuple[Stack, ...]


def _sides(forks: Forks, before: Word) -> list[tuple[Word, _Side, _Side]]:
    """The input with a symbol at stake, and what is then left on each side; if there is a fork."""
    stacks = forks.stacks
    for reading in _readings_of(stacks, before):
        moves = stacks.moves(reading.left)
        for first, second, mask in forks.among(moves):
            for code in stacks.symbol_in(mask):
                size, bit = parting_index(first, second) + 1, stacks.alphabet.bit(code)
                mine = [move for move in moves if move.decisions[:size] == first.decisions[:size]]
                theirs = [
                    move for move in moves if move.decisions[:size] == second.decisions[:size]
                ]
                return [((*before, code), _left_by(mine, bit), _left_by(theirs, bit))]
    return []


def _readings_of(stacks: Stacks, word: Word, recursions: int | None = None) -> list[Reading]:
    """Begin a search, with one reading for each stack that can be left after the word."""
    if recursions is None:
        recursions = 1 if stacks.cycles else 0
    readings = [Reading((), stack) for stack in stacks.start(_STEPS, recursions)]
    for bit in map(stacks.alphabet.bit, word):
        after: dict[Stack, Reading] = {}
        for reading in readings:
            for move in stacks.moves(reading.left):
                if move.mask & bit and move.left not in after:
                    after[move.left] = reading.after(move)
        readings = list(after.values())
    return readings


def _recursions(stacks: Stacks) -> range:
    return range(_MOST_RECURSIONS + 1 if stacks.cycles else 1)


def _moves_of(stacks: Stacks, side: _Side) -> list[Move]:
    return [move for stack in side for move in stacks.moves(stack)]


def _left_by(moves: list[Move], bit: int) -> _Side:
    return tuple(dict.fromkeys(move.left for move in moves if move.mask & bit))


def _symbols_of(moves: list[Move]) -> int:
    mask = 0
    for move in moves:
        mask |= move.mask
    return mask
