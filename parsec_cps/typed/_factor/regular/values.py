"""The value of the first reading of a text that a part's automaton has read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ...._machine.failures import Displaced, summarize
from ...._machine.run import Run
from ...._tree.face import bare_face
from ...._tree.forms import Node, Seq
from ..._check.alphabet import AT_END
from ..._forest.forest import REFUSED, Forest, Stretch
from ..._forest.readings import readings
from ..._forest.terminals import Terminals
from .part import RegularPart
from .splits import Automata, Splits

# A `.convert` drops the reading that it refuses, and there may be exponentially many to try.
REFUSALS_ALLOWED, REFUSALS_PER_SYMBOL = 1000, 10
_ITEMS_KEPT = 4096


class Nested(NamedTuple):
    """A nested part that the automaton has read."""

    number: int
    value: Any
    start: int
    end: int


def nested_part(number: int, value: Any, run: Run, start: int, end: int) -> Nested:
    return Nested(number, value, start, end)


class FirstReading:
    """The callback after the automaton. A refusal is returned, as `with_places` does."""

    def __init__(self, node: Node, nested: list[Node], binary: bool) -> None:
        self._trees, self._binary = bare_face(Seq((node, *nested))), binary
        self._bits: dict[Any, int] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {"_trees": self._trees, "_binary": self._binary, "_bits": {}}

    @cached_property
    def part(self) -> RegularPart:
        node, *nested = self._trees._node.parts
        return RegularPart(node, nested, self._binary)

    @cached_property
    def _automata(self) -> Automata:
        return Automata(self.part)

    def __call__(self, read: object, run: Run, start: int, end: int) -> Any:
        nested = list(_nested_in(read)) if self.part.nested else []
        bits, places = self._symbols(run, start, end, nested)
        splits = Splits(self._automata, Terminals(run, self.part.alphabet), bits, places)
        forest = _Forest(splits, {each.start: each.value for each in nested})
        try:
            for value in readings(forest, forest.stretch(self.part.root, start, end), False):
                return value
        except _TooManyRefusals:
            pass
        summary = summarize(forest.refusals, run)
        assert summary and summary.refusal
        return Displaced(summary.refusal.cause, summary.pos, summary.pos + summary.refusal.width)

    def _symbols(
        self, run: Run, start: int, end: int, nested: list[Nested]
    ) -> tuple[list[int], Sequence[int]]:
        part = self.part
        nested_bits = list(part.nested.values())
        bits: list[int] = []
        places: list[int] = []
        for each in nested:
            bits += *self._bits_of(run, start, each.start), nested_bits[each.number]
            places += range(start, each.start + 1)
            start = each.end
        bits += self._bits_of(run, start, end)
        bits.append(AT_END if part.has_eof and not run.has(end) else part.other_bit)
        rest = range(start, end + 1)
        return bits, [*places, *rest] if nested else rest

    def _bits_of(self, run: Run, start: int, end: int) -> list[int]:
        return [self._bits.get(item) or self._bit(item) for item in run.text[start:end]]

    def _bit(self, item: str | int) -> int:
        bit = self.part.alphabet.bit(item if isinstance(item, int) else ord(item))
        if len(self._bits) < _ITEMS_KEPT:
            self._bits[item] = bit
        return bit


def _nested_in(read: object) -> Iterator[Nested]:
    pending = [read]
    while pending:
        value = pending.pop()
        if isinstance(value, Nested):
            yield value
        elif isinstance(value, tuple | list):
            pending += reversed(value)


class _TooManyRefusals(Exception):
    pass


class _Forest(Forest):
    def __init__(self, splits: Splits, nested_values: dict[int, Any]) -> None:
        super().__init__(splits)
        self.splits, self.nested_values = splits, nested_values
        self.refusals_left = REFUSALS_ALLOWED + REFUSALS_PER_SYMBOL * len(splits.bits)

    def terminal(self, whole: Stretch) -> list[Any]:
        symbol, start, end = whole.symbol, whole.start, whole.end
        if not self.splits.matches(symbol, start, end):
            return []
        if symbol.preferred and self.terminals.any_at_end(symbol.preferred, start):
            return []
        if symbol.node in self.splits.automata.part.nested:
            return [self.nested_values[start]]
        return [self.terminals.run.slice(start, end)] if symbol.parts else super().terminal(whole)

    def applied(self, whole: Stretch, value: Any) -> Any:
        value = super().applied(whole, value)
        if value is REFUSED:
            self.refusals_left -= 1
            if not self.refusals_left:
                raise _TooManyRefusals
        return value
