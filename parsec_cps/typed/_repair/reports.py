"""The error that a parse would raise where a thread has stopped, without parsing again.

What may come there is on the recogniser's stack, and so are the contexts that are open.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from ..._diagnostics.errors import ParseError
from ..._machine.failures import CONTEXT, error_of, merge, refusal
from ..._machine.leaves import END_OF_INPUT, missing
from ..._machine.run import Run
from ..._tree.forms import (
    Caseless,
    Context,
    Convert,
    Eof,
    Fail,
    Label,
    Loop,
    Node,
    OneOf,
    String,
    Strings,
    Token,
)
from ..._tree.reason import Reason
from ..._tree.walk import postorder
from .._check.alphabet import words_of
from .._check.recogniser import AFTER_SEPARATOR, INSIDE, Item, Recogniser, State
from .._check.terms import Term
from .completion import items_of
from .reader import Stop

MOST_CONTEXTS = 100
_MOST_ITEMS = 1000  # to look at, so that a deep stack does not make each error slow


class Reporter:
    def __init__(self, recogniser: Recogniser, run: Run) -> None:
        self.recogniser, self.run = recogniser, run
        self._by_part: dict[Node, list[Reason]] = {}

    def error(self, stop: Stop, contexts: list[tuple[str, int]]) -> ParseError:
        """`contexts` are as `open_contexts` gives them."""
        failure = stop.found
        if stop.state is not None and (words := self._refusal(stop.state, stop.bit)):
            failure = refusal(ValueError(words), stop.offset, stop.offset + stop.length)
        elif stop.state is not None:
            for reason in self._reasons(stop.state):
                failure = merge(failure, (reason, stop.offset))
        for name, start in contexts:
            assert failure is not None
            failure = CONTEXT, start, name, failure
        return error_of(failure, self.run)

    def open_contexts(self, state: State, starts: dict[int, int]) -> list[tuple[str, int]]:
        """The innermost first. One that could have ended before the error is not open."""
        contexts: list[tuple[str, int]] = []
        is_needed = False
        for _ in range(_MOST_ITEMS):
            if state.rest is None or len(contexts) >= MOST_CONTEXTS:
                break
            for node, done in reversed(state.segment.items):
                if isinstance(node, Context) and done == INSIDE and is_needed:
                    contexts.append((node.name, starts[state.depth]))
                is_needed = is_needed or not self.recogniser.is_nullable((node, done))
            state = state.rest
        return contexts

    def _refusal(self, state: State, bit: int) -> str:
        """The words of a `.convert` that would take this symbol, only to refuse it."""
        if not state.expected & bit:
            return ""
        items = islice(items_of(state), _MOST_ITEMS)
        taker = next((item[0] for item in items if self.recogniser.first(item) & bit), None)
        for term in postorder(self.recogniser.of[taker], _leading) if taker else ():
            if isinstance(term.node, Convert) and term.node.refusal and term.first & bit:
                return term.node.refusal
        return ""

    def _reasons(self, state: State) -> list[Reason]:
        reasons: list[Reason] = []
        for item in islice(items_of(state), _MOST_ITEMS):
            reasons += self._of_item(item)
            if not self.recogniser.is_nullable(item):
                return reasons
        return [*reasons, END_OF_INPUT]

    def _of_item(self, item: Item) -> list[Reason]:
        node, done = item
        if not done:
            return self._of_part(node)
        if isinstance(node, Loop) and done != node.most:
            if done == AFTER_SEPARATOR or node.separator is None:
                return self._of_part(node.item)
            if self.recogniser.of[node.separator].nullable:
                return self._of_part(node.separator) + self._of_part(node.item)
            return self._of_part(node.separator)
        is_unfinished = isinstance(node, (String, Strings)) and done not in words_of(node)
        return self._of_part(node) if is_unfinished else []

    def _of_part(self, node: Node) -> list[Reason]:
        """What it expects where it misses: its first leaves, or the labels around them."""
        if node not in self._by_part:
            terms = postorder(self.recogniser.of[node], _unless_named)
            reasons = [self._own_reason(term) for term in terms if not term.inner]
            self._by_part[node] = list(filter(None, reasons))
        return self._by_part[node]

    def _own_reason(self, term: Term) -> Reason | None:
        match node := term.node:
            case Label() if term.first or not term.nullable:
                return Reason((node.name,))
            case Caseless():
                return Reason(tuple(map(repr, node.texts)))
            case Eof():
                return END_OF_INPUT
            case Fail():
                return node.reason
            case OneOf() | String() | Strings() | Token() if not term.nullable:
                reason: Reason = missing(self.run, 0, node)[0]
                return reason
        return None


def _unless_named(term: Term) -> Sequence[Term]:
    return () if isinstance(term.node, (Label, Caseless)) else _leading(term)


def _leading(term: Term) -> Sequence[Term]:
    return term.parts[:1] if term.kind == "seq" and not term.parts[0].nullable else term.parts
