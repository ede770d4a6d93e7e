"""Glushkov's automaton of a symbol. A position is a place in it that reads one character or token.

For `a b* c`, the positions are 1, 2 and 3; and 0 stands for both ends:

    after 0: 1      after 1: 2, 3      after 2: 2, 3      after 3: 0

A state is the set of positions that may come next, as a bit mask. A *test* is a position that reads
nothing, and is passed only before certain symbols: an `eof`, or the end of a greedy part.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from operator import or_
from typing import NamedTuple

from ...._tree.forms import Eof, Greedy, Node, Pure, String
from ...._tree.walk import Recursive, unwind
from ..._check.alphabet import AT_END, words_of
from ..._check.recogniser import State
from ..._forest.symbols import Symbol
from ..items import TooLarge, Unfactorable
from .part import RegularPart

MOST_POSITIONS = 20_000
_STEPS_PER_POSITION = 50  # a bound for parts that read nothing, repeated very many times
MAY_END = 1
"""The bit of position 0."""


def members(positions: int) -> Iterator[int]:
    while positions:
        position = positions.bit_length() - 1
        yield position
        positions ^= 1 << position


class Positions:
    def __init__(self, symbols: list[int], tests: int, after: list[int]) -> None:
        self.symbols = symbols  # that each position reads, or before which it is passed
        self.tests, self.after = tests, after
        self.start = after[0]
        self._by_bit: dict[int, int] = {}

    def passed(self, state: int, next_bit: int) -> int:
        """With what comes after the tests that hold before this symbol."""
        holding, done = self.tests & self._accepting(next_bit), 0
        while new := state & holding & ~done:
            done |= new
            state |= self._after_any(new)
        return state

    def stepped(self, state: int, bit: int) -> int:
        return self._after_any(state & self._accepting(bit) & ~self.tests)

    def backwards(self) -> Positions:
        before = [0] * len(self.after)
        for position, later in enumerate(self.after):
            for each in members(later):
                before[each] |= 1 << position
        return Positions(self.symbols, self.tests, before)

    def _accepting(self, bit: int) -> int:
        if bit not in self._by_bit:
            self._by_bit[bit] = sum(1 << n for n, mask in enumerate(self.symbols) if mask & bit)
        return self._by_bit[bit]

    def _after_any(self, positions: int) -> int:
        state = 0
        for position in members(positions):
            state |= self.after[position]
        return state


class _Fragment(NamedTuple):
    first: int
    last: int
    nullable: bool


_EMPTY, _NOTHING = _Fragment(0, 0, True), _Fragment(0, 0, False)


def positions_of(symbol: Symbol, part: RegularPart) -> Positions:
    builder = _Builder(part)
    whole = unwind(builder.fragment(symbol))
    builder.link(whole.last, MAY_END)
    builder.after[0] = whole.first | (MAY_END if whole.nullable else 0)
    return Positions(builder.symbols, builder.tests, builder.after)


class _Builder:
    def __init__(self, part: RegularPart) -> None:
        self.part = part
        self.symbols, self.tests, self.after = [0], 0, [0]
        self._open: dict[Symbol, int] = {}  # being built, each with the positions that stand for it
        self._steps_left = _STEPS_PER_POSITION * MOST_POSITIONS

    def fragment(self, symbol: Symbol) -> Recursive[_Fragment]:
        symbol = symbol.core
        self._steps_left -= 1
        if self._steps_left < 0:
            raise _too_many()
        if not symbol.parts:
            return self._terminal(symbol.node) if symbol.node and symbol.kind != "alt" else _NOTHING
        if symbol in self._open:  # a position holds its place until all of it is known
            fragment = self._position(0)
            self._open[symbol] |= fragment.first
            return fragment
        self._open[symbol], oldest = 0, len(self.after)
        if symbol.kind == "pair":
            left = yield self.fragment(symbol.parts[0])
            whole = self._sequence(left, (yield self.fragment(symbol.parts[1])))
        else:
            whole = yield from self._choice(symbol)
        itself = self._open.pop(symbol)
        return self._loop(whole, itself, range(oldest, len(self.after))) if itself else whole

    def _choice(self, symbol: Symbol) -> Recursive[_Fragment]:
        whole = single = _NOTHING
        for option in symbol.parts:
            fragment = yield self.fragment(option)
            if self._is_single(fragment) and single.first:  # one position does for both
                self.after.pop()
                self.symbols[single.first.bit_length() - 1] |= self.symbols[-1]
                self.symbols.pop()
                continue
            single = fragment if self._is_single(fragment) else single
            nullable = whole.nullable or fragment.nullable
            whole = _Fragment(whole.first | fragment.first, whole.last | fragment.last, nullable)
        return whole

    def link(self, sources: int, targets: int) -> None:
        for position in members(sources):
            self.after[position] |= targets

    def _loop(self, body: _Fragment, itself: int, positions: range) -> _Fragment:
        """For a symbol that stands in its own body, and always first there or always last."""
        first, last = body.first & ~itself, body.last & ~itself
        before = sum(1 << each for each in positions if self.after[each] & itself)
        after = reduce(or_, (self.after[each] for each in members(itself)))
        if before and after:
            raise Unfactorable
        self.link(last, after)
        self.link(before, first)
        if body.nullable:
            return _Fragment(first | after, last | before, True)
        return _Fragment(first, last, False)

    def _sequence(self, left: _Fragment, right: _Fragment) -> _Fragment:
        self.link(left.last, right.first)
        first = left.first | right.first if left.nullable else left.first
        last = left.last | right.last if right.nullable else right.last
        return _Fragment(first, last, left.nullable and right.nullable)

    def _is_single(self, fragment: _Fragment) -> bool:
        """Whether it is just the latest position, and that reads."""
        latest = 1 << len(self.after) - 1
        is_plain = self.symbols[-1] and not self.after[-1] and not self.tests & latest
        return fragment == (latest, latest, False) and bool(is_plain)

    def _position(self, symbols: int, is_test: bool = False) -> _Fragment:
        if len(self.after) > MOST_POSITIONS:
            raise _too_many()
        position = 1 << len(self.after)
        self.symbols.append(symbols)
        self.after.append(0)
        if is_test:
            self.tests |= position
        return _Fragment(position, position, False)

    def _terminal(self, node: Node) -> _Fragment:
        if node in self.part.nested:
            return self._position(self.part.nested[node])
        if node.parts:
            return self._whole_part(node)
        if isinstance(node, (Pure, String)):
            whole = _EMPTY
            for code in words_of(node)[0] if isinstance(node, String) else ():
                whole = self._sequence(whole, self._position(self.part.alphabet.bit(code)))
            return whole
        return self._position(self.part.typing.of[node].first, is_test=isinstance(node, Eof))

    def _whole_part(self, node: Node) -> _Fragment:
        """For an LL(1) part: a position for each edge between the states of its recogniser."""
        states = [self.part.recogniser.start(node)]
        entries: dict[State, int] = {states[0]: 0}  # the positions that lead to each
        exits: dict[State, _Fragment] = {}
        for state in states:
            leaving = 0
            for target, symbols in self._edges(state).items():
                position = self._position(symbols).first
                leaving |= position
                if target not in entries:
                    states.append(target)
                entries[target] = entries.get(target, 0) | position
            ending = self._ending(state, is_greedy=isinstance(node, Greedy))
            exits[state] = ending._replace(first=ending.first | leaving)
        last = 0
        for state, way_out in exits.items():
            self.link(entries[state], way_out.first)
            last |= way_out.last | (entries[state] if way_out.nullable else 0)
        return exits[states[0]]._replace(last=last)

    def _edges(self, state: State) -> dict[State, int]:
        edges: dict[State, int] = {}
        for block in self.part.blocks:
            if target := self.part.recogniser.step(state, block & -block):
                edges[target] = edges.get(target, 0) | block
        return edges

    def _ending(self, state: State, is_greedy: bool) -> _Fragment:
        takes = state.expected & ~AT_END
        if state.can_end:
            return self._position(~takes, is_test=True) if is_greedy and takes else _EMPTY
        if self.part.recogniser.ends_with_input(state):
            return self._position(AT_END, is_test=True)
        return _NOTHING


def _too_many() -> TooLarge:
    return TooLarge(f"over {MOST_POSITIONS:,} characters or tokens when it is written out")
