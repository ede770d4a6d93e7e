"""Every way to read the next symbol, in a grammar that may have conflicts.

A stack is what is left to read. That of just `char("a").optional() >> one_of("ab")` has two moves:

    symbols    decisions                  what is left
    a          the optional is there      [one_of("ab")]
    a, b       the optional is absent     []

The decisions of the moves through a whole text are one reading of it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..._tree.forms import Eof, Rule
from ..._tree.walk import cycles
from .._check.alphabet import AT_END, Word, words_of
from .._check.shortest import shortest
from .._check.terms import Term
from .._check.types import Typing, leading

ANY_SYMBOL = -1
STOP = -1
"""The option that ends a loop or a text."""


class OutOfEffort(Exception):
    """A search has taken all the steps that it was given."""


class Decision(NamedTuple):
    term: Term
    option: int
    """The index of an alternative, 0 for a turn of a loop, the next letter of a text, or STOP."""


class InText(NamedTuple):
    term: Term
    read: Word


class EndOfGreedy(NamedTuple):
    term: Term


Item = Term | InText | EndOfGreedy


@dataclass(eq=False, frozen=True, slots=True)
class Stack:
    """Equal stacks are one object. The empty one has no item and no rest."""

    item: Item | None
    rest: Stack | None
    depth: int
    least: int
    """How many symbols it needs at least."""


class Move(NamedTuple):
    mask: int
    """The symbols that it can read; or AT_END, and then nothing is left."""
    decisions: tuple[Decision, ...]
    left: Stack


class _Trail(NamedTuple):
    last: Decision
    earlier: _Trail | None


class _Attempt(NamedTuple):
    """A move that has yet to come to its symbol."""

    stack: Stack
    trail: _Trail | None = None
    allowed: int = ANY_SYMBOL
    declined: int = 0  # the symbols that it could have taken, and has passed by
    floor: int = 0  # it must read before the stack is this low, as a turn may not be empty
    entered: tuple[Term, ...] = ()  # the left-recursive rules


def parts_in_a_row(term: Term) -> tuple[Term, ...]:
    """Of a term that decides nothing. A union is the turns of a list, then its last separator."""
    return (term.parts[0], term.parts[-1]) if term.kind == "union" else term.parts


class Stacks:
    def __init__(self, typing: Typing) -> None:
        self.typing, self.alphabet = typing, typing.alphabet
        self.cycles = cycles(typing.terms, leading)
        self._recursive = {
            term for cycle in self.cycles for term in cycle if isinstance(term.node, Rule)
        }
        self._shortest = shortest(typing.terms, typing.alphabet)
        self.empty = Stack(None, None, 0, 0)
        self._stacks: dict[tuple[Item, Stack], Stack] = {}
        self._moves: dict[tuple[Stack, int], list[Move]] = {}
        self._symbols: dict[int, Word] = {AT_END: ()}
        self._steps = self._recursions = 0

    def start(self, steps: int, recursions: int = 0) -> list[Stack]:
        """Begin a search. Left recursion may go round so many times before each symbol."""
        self._steps, self._recursions = steps, recursions
        stack = self._pushed(self.empty, self.typing.root)
        return [stack] if stack else []

    def spend(self, steps: int = 1) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise OutOfEffort

    def symbol_in(self, mask: int) -> Word:
        """One symbol, or none for the end of the input."""
        if mask not in self._symbols:
            self._symbols[mask] = (self.alphabet.example(self.alphabet.symbols(mask)),)
        return self._symbols[mask]

    def moves(self, stack: Stack) -> list[Move]:
        """Earlier alternatives come first, and taking comes before stopping."""
        key = stack, self._recursions
        if key not in self._moves:
            moves, pending = [], [_Attempt(stack)]
            while pending:
                self.spend()
                outcomes = list(self._outcomes(pending.pop()))
                moves += [each for each in outcomes if isinstance(each, Move) and each.mask]
                pending += [each for each in reversed(outcomes) if isinstance(each, _Attempt)]
            self._moves[key] = moves
        self.spend(1 + len(self._moves[key]) // 8)  # looking through moves is far cheaper
        return self._moves[key]

    def _pushed(self, stack: Stack, *items: Item) -> Stack | None:
        """The first item comes on top. None if one of them matches no text at all."""
        for item in reversed(items):
            if isinstance(item, Term) and item not in self._shortest:
                return None
            if (item, stack) not in self._stacks:
                least = stack.least + self._least(item)
                self._stacks[item, stack] = Stack(item, stack, stack.depth + 1, least)
            stack = self._stacks[item, stack]
        return stack

    def _least(self, item: Item) -> int:
        if isinstance(item, InText):
            return min(map(len, _endings(item)))
        return self._shortest[item][0] if isinstance(item, Term) else 0

    def _outcomes(self, attempt: _Attempt) -> Iterator[Move | _Attempt]:
        """What comes of the item on top."""
        item, rest = attempt.stack.item, attempt.stack.rest
        if attempt.floor and attempt.stack.depth <= attempt.floor:
            return
        if item is None or rest is None:
            yield self._move(attempt, AT_END, self.empty)
            return
        attempt = attempt._replace(stack=rest)
        if isinstance(item, EndOfGreedy):
            yield attempt._replace(allowed=attempt.allowed & ~attempt.declined)
        elif isinstance(item, InText):
            yield from self._letters(attempt, item)
        elif item.kind == "leaf":
            yield from self._leaf(attempt, item)
        elif item.kind == "alt":
            for index, part in enumerate(item.parts):
                declined = item.first & ~part.first if part.nullable else 0
                yield from self._then(_decided(attempt, item, index, declined), part)
        elif item.kind == "star":
            turn = _decided(attempt, item, 0)._replace(floor=rest.depth + 1)
            yield from self._then(turn, item.parts[0], item)
            yield _decided(attempt, item, STOP, item.first)
        elif item.kind == "greedy":
            yield from self._then(attempt, item.parts[0], EndOfGreedy(item))
        elif item in self._recursive:
            entered = (*attempt.entered, item)
            if len(entered) - len(set(entered)) <= self._recursions:
                yield from self._then(attempt._replace(entered=entered), *item.parts)
        else:
            yield from self._then(attempt, *parts_in_a_row(item))

    def _then(self, attempt: _Attempt, *items: Item) -> Iterator[_Attempt]:
        if stack := self._pushed(attempt.stack, *items):
            yield attempt._replace(stack=stack)

    def _leaf(self, attempt: _Attempt, leaf: Term) -> Iterator[Move | _Attempt]:
        if words_of(leaf.node):
            yield from self._letters(attempt, InText(leaf, ()))
        elif isinstance(leaf.node, Eof):
            yield attempt._replace(allowed=attempt.allowed & AT_END)
        elif leaf.nullable:
            yield attempt
        else:
            yield self._move(attempt, leaf.first, attempt.stack)

    def _letters(self, attempt: _Attempt, text: InText) -> Iterator[Move | _Attempt]:
        endings, letters = _endings(text), 0
        for code in sorted({ending[0] for ending in endings if ending}):
            letters |= (bit := self.alphabet.bit(code))
            if left := self._pushed(attempt.stack, InText(text.term, (*text.read, code))):
                yield self._move(_decided(attempt, text.term, code), bit, left)
        if () in endings:
            yield _decided(attempt, text.term, STOP, letters)

    def _move(self, attempt: _Attempt, mask: int, left: Stack) -> Move:
        decisions, trail = [], attempt.trail
        while trail:
            decisions.append(trail.last)
            trail = trail.earlier
        self.spend(len(decisions) // 8)
        return Move(mask & attempt.allowed, tuple(reversed(decisions)), left)


def _decided(attempt: _Attempt, term: Term, option: int, declined: int = 0) -> _Attempt:
    trail = _Trail(Decision(term, option), attempt.trail)
    return attempt._replace(trail=trail, declined=attempt.declined | declined & ~AT_END)


def _endings(text: InText) -> list[Word]:
    size = len(text.read)
    return [word[size:] for word in words_of(text.term.node) if word[:size] == text.read]
