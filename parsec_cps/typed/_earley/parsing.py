"""`parse_all` and `count_parses`, and the error for an input that has no reading."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from ..._diagnostics.source import is_buffer
from ..._machine.failures import LABEL, merge
from ..._machine.leaves import END_OF_INPUT
from ..._machine.protocol import Env, Hints
from ..._machine.run import Run
from ..._tree.forms import Label, Node
from ..._tree.input_kinds import check_input
from ..._tree.node import Key
from ..._tree.reason import Reason
from ..._tree.walk import postorder
from .._check.compiling import compiled_part
from .._check.types import Typing
from .._forest.deterministic import deterministic_parts
from .._forest.forest import Forest, Stretch
from .._forest.readings import Counter, readings
from .._forest.symbols import Symbol, symbols_of
from .._forest.terminals import Terminals
from .._lexer.alphabet import TokenAlphabet
from .contexts import Suspect, within_contexts
from .contextual import cut_in_context, tokens_for
from .earley import Chart

_SYMBOLS: dict[bool, Key[tuple[Typing, Symbol]]] = {False: Key(), True: Key()}  # by `binary`


class Parse:
    def __init__(self, node: Node, source: str | bytes, name: str | None = None) -> None:
        if not isinstance(source, str | bytes) and not is_buffer(source):
            raise TypeError(f"the input must be a str or bytes, not {type(source).__name__}")
        run = Run(source if isinstance(source, str) else bytes(source), name, None)
        check_input(node, run.kind)
        binary = run.kind == "bytes"
        typing, symbol = _SYMBOLS[binary].cached(node, lambda: _prepared(node, binary))
        self.alphabet = typing.alphabet
        self.run = run
        if isinstance(self.alphabet, TokenAlphabet):
            self.run = tokens = tokens_for(typing, Env(run))
            cut_in_context(typing, tokens)
        self.chart = Chart(symbol, Terminals(self.run, self.alphabet), 0)
        self.forest = Forest(self.chart)
        self.root: Stretch | None = None
        end = self.chart.furthest
        self.at_end = not self.run.has(end)
        if self.at_end and self.chart.matches_until(end):
            self.root = self.forest.stretch(symbol, 0, end)

    def count(self) -> int:
        return Counter(self.forest).count(self.root) if self.root else 0

    def values(self, distinct: bool) -> Iterator[Any]:
        """The first value is found now, so that an error comes at the call."""
        if self.root is None:
            raise self.alphabet.error_of(self._failure(), self.run)
        values = readings(self.forest, self.root, distinct)
        for first in values:
            return chain([first], values)
        raise self.alphabet.error_of(self._refusal(), self.run)

    def _refusal(self) -> Hints:
        suspects = [
            Suspect(failure, self.chart.goal(whole.symbol, whole.start), whole.symbol, whole.end)
            for whole, failure in self.forest.refused
        ]
        return within_contexts(self.forest.refusals, suspects, self.run)

    def _failure(self) -> Hints:
        chart, pos = self.chart, self.chart.furthest
        chart.look_back()
        failure: Hints = (END_OF_INPUT if chart.matches_until(pos) else Reason(), pos)
        suspects = [Suspect(failure, goal, goal.symbol, pos) for goal in chart.waiting]
        if chart.matches_until(pos):
            suspects.append(Suspect(failure, chart.root, chart.root.symbol, pos))
        for goal, end in chart.attempts:
            if end in (-1, pos) and goal.symbol.node:
                inner = chart.terminals.reply(goal.symbol.node, goal.start)[4]
                suspects.append(Suspect(inner, goal, goal.symbol, pos))
                if goal.start < pos:
                    failure = merge(failure, inner)
        wanted = [goal.symbol.parts[-1] for goal in chart.waiting]
        for symbol in _openers(Symbol("alt", *wanted), self.at_end, True):
            failure = merge(failure, self._missing(symbol, pos))
        return within_contexts(failure, suspects, self.run)

    def _missing(self, symbol: Symbol, pos: int) -> Hints:
        failure: Hints = None
        for each in _openers(symbol, self.at_end, False):
            assert each.node
            failure = merge(failure, self.chart.terminals.reply(each.node, pos)[4])
        if symbol.kind == "wrap" and isinstance(symbol.node, Label):
            return LABEL, pos, symbol.node.name, failure
        return failure


def _prepared(root: Node, binary: bool) -> tuple[Typing, Symbol]:
    typing = Typing(root, binary)
    whole_parts = deterministic_parts(typing)
    for part in whole_parts:
        compiled_part(part)  # which checks a greedy one, even if no input gets there
    return typing, symbols_of(typing, whole_parts)


def _openers(start: Symbol, at_end: bool, labels_too: bool) -> list[Symbol]:
    """The terminals, and perhaps the outermost labels, with which a symbol can begin."""

    def stops(symbol: Symbol) -> bool:
        labelled = labels_too and isinstance(symbol.node, Label)
        return symbol.kind == "terminal" or labelled

    def leading(symbol: Symbol) -> tuple[Symbol, ...]:
        if stops(symbol):
            return ()
        if symbol.kind == "pair" and not (
            symbol.parts[0].hollow if at_end else symbol.parts[0].nullable
        ):
            return symbol.parts[:1]
        return symbol.parts

    return list(filter(stops, postorder(start, leading)))
