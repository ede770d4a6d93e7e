"""The good trees of an input, with each part over each span stored once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, Protocol

from ..._compiler.tracebacks import note_place, note_position
from ..._machine.failures import merge, refusal
from ..._machine.protocol import Hints
from ..._tree.forms import Convert, Map, Rule, Spanned, Starmap
from .symbols import Symbol
from .terminals import Terminals

REFUSED = object()
_NO_RULES: frozenset[Symbol] = frozenset()


class Oracle(Protocol):
    """Knows the ways in which a symbol matches: a choice's alternatives, or where a pair splits."""

    terminals: Terminals

    def ordered_ways(self, symbol: Symbol, start: int, end: int) -> Iterable[int]:
        """The earliest alternative first, or the latest split."""

    def only_way(self, choice: Symbol, start: int, end: int) -> int | None: ...


class Stretch:
    """A symbol over a span, below the `open` rules of its cycle that have the same span."""

    __slots__ = ("end", "left", "open", "parts", "right", "start", "symbol", "values", "ways")

    def __init__(self, symbol: Symbol, start: int, end: int, open: frozenset[Symbol]) -> None:
        self.symbol, self.start, self.end, self.open = symbol, start, end, open
        # How far the listing of its values has come. `ways` is None once that is done.
        self.values: list[Any] = []
        self.ways: Iterator[tuple[Stretch, ...]] | None = None
        self.parts: tuple[Stretch, ...] = ()
        self.left = self.right = -1


class Forest:
    def __init__(self, oracle: Oracle) -> None:
        self.oracle, self.terminals = oracle, oracle.terminals
        self.refusals: Hints = None
        self.refused: list[tuple[Stretch, Hints]] = []  # the same, each with where it arose
        self._stretches: dict[object, Stretch] = {}

    def stretch(
        self, symbol: Symbol, start: int, end: int, above: Stretch | None = None
    ) -> Stretch:
        symbol, open = symbol.actor, _NO_RULES
        while symbol.kind == "alt" and not symbol.cycle:  # one way is no choice
            way = self.oracle.only_way(symbol, start, end)
            if way is None:
                break
            symbol = symbol.parts[way].actor
        if (
            symbol.cycle
            and above
            and above.symbol.cycle is symbol.cycle
            and above.end - above.start == end - start
        ):
            node = above.symbol.node
            open = above.open | {above.symbol} if isinstance(node, Rule) else above.open
        # The collector need not trace a tuple of numbers.
        key = (symbol, start, end, open) if open else (id(symbol), start, end)
        found = self._stretches.get(key)
        if found is None:
            found = self._stretches[key] = Stretch(symbol, start, end, open)
        return found

    def ways(self, whole: Stretch) -> Iterator[tuple[Stretch, ...]]:
        """The parts of each way in which a stretch that is no terminal matches."""
        symbol, start, end, stretch = whole.symbol, whole.start, whole.end, self.stretch
        parts = symbol.parts
        if symbol.kind == "wrap":
            return iter([(stretch(parts[0], start, end, whole),)])
        ways = () if symbol in whole.open else self.oracle.ordered_ways(symbol, start, end)
        if symbol.kind == "alt":
            return iter([(stretch(parts[way], start, end, whole),) for way in ways])
        left, right = parts
        return ((stretch(left, start, at, whole), stretch(right, at, end, whole)) for at in ways)

    def note_place(self, error: Exception, whole: Stretch) -> None:
        """A callback has raised while the value of the stretch was made."""
        if whole.symbol.kind == "terminal":  # a parser was at work in it, and knows better
            note_place(error)
        else:
            note_position(error, self.terminals.run, whole.end)

    def terminal(self, whole: Stretch) -> list[Any]:
        assert whole.symbol.node
        values, failure = self.terminals.value(whole.symbol.node, whole.start, whole.end)
        if failure:
            self._refuse(whole, failure)
        return values

    def _refuse(self, whole: Stretch, failure: Hints) -> None:
        self.refusals = merge(self.refusals, failure)
        self.refused.append((whole, failure))

    def applied(self, whole: Stretch, value: Any) -> Any:
        """The value of a stretch, given that of its one part."""
        symbol, node = whole.symbol, whole.symbol.node
        if symbol.kind == "alt" or node is None:
            return symbol.action(value) if symbol.action else value
        run = self.terminals.run
        match node:
            case Map():
                return node.function(value)
            case Starmap():
                return node.function(*value)
            case Convert():
                try:
                    return node.function(value)
                except ValueError as error:
                    self._refuse(whole, refusal(error, whole.start, whole.end))
                    return REFUSED
            case Spanned(gives="raw"):
                return value, run, whole.start, whole.end
            case Spanned():
                return value, run.span(whole.start, whole.end)
        return run.slice(whole.start, whole.end)
