"""The error that a parse would raise where a thread has stopped, without parsing again.

What may come there is on the recogniser's stack. Each such part is run on no input, and its miss
has the names that the labels give it.
"""

from __future__ import annotations

from itertools import islice

from ..._diagnostics.errors import ParseError
from ..._machine.failures import CONTEXT, error_of, merge, summarize
from ..._machine.leaves import END_OF_INPUT, missing
from ..._machine.protocol import Env, Frame, reply_of
from ..._machine.replay import muted
from ..._machine.run import Run
from ..._tree.forms import Context, Loop, Node, String, Strings
from ..._tree.reason import Reason
from .._check.alphabet import AT_END, words_of
from .._check.compiling import valueless_part
from .._check.recogniser import AFTER_SEPARATOR, INSIDE, Item, Recogniser, State
from .completion import items_of
from .reader import Stop

MOST_CONTEXTS = 100
_MOST_ITEMS = 1000  # to look at, so that a deep stack does not make each error slow


class Reporter:
    """`empty` is a run in which the grammar's parts find nothing to read."""

    def __init__(self, recogniser: Recogniser, run: Run, empty: Run) -> None:
        self.recogniser, self.run, self.empty = recogniser, run, empty
        self._expected: dict[Node, Reason] = {}

    def error(self, stop: Stop, contexts: list[tuple[str, int]]) -> ParseError:
        """`contexts` are as `open_contexts` gives them."""
        failure = stop.found
        if stop.state is not None:
            for reason in self._reasons(stop.state, stop.offset):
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

    def _reasons(self, state: State, offset: int) -> list[Reason]:
        reasons: list[Reason] = []
        for item in islice(items_of(state), _MOST_ITEMS):
            reasons += self._of_item(item)
            if not self.recogniser.is_nullable(item):
                return reasons
        return [*reasons, END_OF_INPUT]

    def _of_item(self, item: Item) -> list[Reason]:
        node, done = item
        if not done:
            return [self._of_part(node)]
        if isinstance(node, Loop) and done != node.most:
            if done == AFTER_SEPARATOR or node.separator is None:
                return [self._of_part(node.item)]
            is_optional = self.recogniser.of[node.separator].nullable
            return [self._of_part(part) for part in node.parts[not is_optional :]]
        if isinstance(node, (String, Strings)) and done not in words_of(node):
            reason: Reason = missing(self.run, 0, node)[0]
            return [reason]
        return []

    def _of_part(self, node: Node) -> Reason:
        if node not in self._expected:
            reply = reply_of(valueless_part(node), Env(self.empty), 0, Frame(muted))
            summary = summarize(reply[4], self.empty)
            names = summary.expected if summary else set()
            if self.recogniser.of[node].first & AT_END:
                names |= set(END_OF_INPUT.expected)
            literals = tuple(summary.literals) if summary else ()
            self._expected[node] = Reason(tuple(names), literals=literals)
        return self._expected[node]
