"""Where the sequences of a part split, in a text that the part is known to match.

The left side's automaton runs forwards from the start, and the right side's backwards from the end.
A split is a place where both may end. Each scan is kept, and goes only as far as it is asked. So a
loop takes one pass forwards, and one backwards over each turn.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence

from ..._forest.symbols import Symbol
from ..._forest.terminals import Terminals
from .part import RegularPart
from .positions import MAY_END, Positions, positions_of

_MOST_MOVES = 50_000  # kept for one automaton, so that the input cannot make them grow for ever


class Scanning:
    """One direction of one symbol, made deterministic as far as texts have needed that."""

    def __init__(self, positions: Positions) -> None:
        self.positions = positions
        self.moves: dict[tuple[int, int, int], tuple[int, bool]] = {}

    def move(self, state: int, read: int, next_bit: int) -> tuple[int, bool]:
        """The state after a symbol, or after none if that is 0; and whether it may end there."""
        positions = self.positions
        after = positions.passed(positions.stepped(state, read) if read else state, next_bit)
        if len(self.moves) > _MOST_MOVES:
            self.moves.clear()
        move = self.moves[state, read, next_bit] = after, bool(after & MAY_END)
        return move


class Automata:
    """Of the symbols of a part. They outlive any one text."""

    def __init__(self, part: RegularPart) -> None:
        self.part = part
        self._made: dict[tuple[Symbol, int], Scanning] = {}

    def of(self, symbol: Symbol, step: int) -> Scanning:
        if (symbol, step) not in self._made:
            positions = positions_of(symbol, self.part)
            self._made[symbol, step] = Scanning(positions if step > 0 else positions.backwards())
        return self._made[symbol, step]


class _Scan:
    """From one index of the text, forwards if `step` is 1 and backwards if it is -1."""

    __slots__ = ("distances", "index", "origin", "scanning", "state", "step")

    def __init__(self, scanning: Scanning, origin: int, step: int, bits: list[int]) -> None:
        self.scanning, self.step = scanning, step
        self.origin = self.index = origin
        key = scanning.positions.start, 0, bits[origin] if scanning.positions.tests else 0
        self.state, may_end = scanning.moves.get(key) or scanning.move(*key)
        self.distances = [0] if may_end else []  # at which it may end

    def reach(self, goal: int, bits: list[int]) -> None:
        scanning, step, index, state = self.scanning, self.step, self.index, self.state
        moves, has_tests, behind = scanning.moves, scanning.positions.tests, min(step, 0)
        while state and (goal - index) * step > 0:
            key = state, bits[index + behind], bits[index + step] if has_tests else 0
            state, may_end = moves.get(key) or scanning.move(*key)
            index += step
            if may_end:
                self.distances.append((index - self.origin) * step)
        self.index, self.state = index, state

    def may_end_at(self, index: int, bits: list[int]) -> bool:
        self.reach(index, bits)
        distance = abs(index - self.origin)
        found = bisect_left(self.distances, distance)
        return self.distances[found : found + 1] == [distance]


class Splits:
    """`bits` has one for each symbol and one for what follows; `places` has where each starts."""

    def __init__(
        self, automata: Automata, terminals: Terminals, bits: list[int], places: Sequence[int]
    ) -> None:
        self.automata, self.terminals, self.bits, self.places = automata, terminals, bits, places
        self._scans: dict[tuple[Symbol, int, int], _Scan] = {}
        part = automata.part
        self._firsts = {bit: part.typing.of[node].first for node, bit in part.nested.items()}

    def matches(self, symbol: Symbol, start: int, end: int) -> bool:
        return self._scan(symbol, self._index(start), 1).may_end_at(self._index(end), self.bits)

    def only_way(self, choice: Symbol, start: int, end: int) -> int | None:
        options = self._options(choice, start, end)
        return options[0] if len(options) == 1 else None

    def ordered_ways(self, symbol: Symbol, start: int, end: int) -> Iterator[int]:
        if symbol.kind == "alt":
            return iter(self._options(symbol, start, end))
        return self._splits(symbol, self._index(start), self._index(end))

    def _options(self, choice: Symbol, start: int, end: int) -> list[int]:
        """Those that may match. One that does not will turn out to have no values."""
        if start == end:
            return [n for n, part in enumerate(choice.parts) if part.hollow and not choice.filled]
        bit = self.bits[self._index(start)]
        first = self._firsts.get(bit, bit)
        return [n for n, part in enumerate(choice.parts) if part.first & first]

    def _splits(self, pair: Symbol, start: int, end: int) -> Iterator[int]:
        """The latest first."""
        (left, right), bits = pair.parts, self.bits
        forwards, backwards = self._scan(left, start, 1), self._scan(right, end, -1)
        earliest = start if left.hollow else start + 1
        latest = end if right.hollow else end - 1
        forwards.reach(latest, bits)
        for found in reversed(range(bisect_right(forwards.distances, latest - start))):
            split = start + forwards.distances[found]
            if split < earliest or (not backwards.state and split < backwards.index):
                return
            if backwards.may_end_at(split, bits):
                yield self.places[split]

    def _scan(self, symbol: Symbol, origin: int, step: int) -> _Scan:
        key = symbol.core, origin, step
        if key not in self._scans:
            self._scans[key] = _Scan(self.automata.of(symbol.core, step), origin, step, self.bits)
        return self._scans[key]

    def _index(self, place: int) -> int:
        if isinstance(self.places, range):
            return place - self.places.start
        return bisect_left(self.places, place)
