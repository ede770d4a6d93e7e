"""The contexts of an error from `parse_all`: those that are open in every reading that gets there.

    (item.context("item") | other).many().context("list")

If both alternatives are alive at the error, it is in "list". If only the first is, it is in both.
The recogniser keeps no stack, but each goal knows the goals that wait for it, up to the root.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

from ..._machine.failures import CONTEXT, summarize
from ..._machine.protocol import Hints
from ..._machine.run import Run
from ..._tree.forms import Context
from ..._tree.walk import postorder
from .._forest.symbols import Symbol
from .earley import Goal


class Suspect(NamedTuple):
    """A part of the error, and where in the chart it arose."""

    failure: Hints
    goal: Goal
    symbol: Symbol  # the goal's own, or a wrap around that
    read_to: int


class _Stack:
    """Open contexts. Each stack is made once, so equal ones are one object."""

    __slots__ = ("_deeper", "depth", "name", "outer", "start")

    def __init__(self, outer: _Stack | None = None, name: str = "", start: int = 0) -> None:
        self.outer: _Stack = outer or self
        self.depth: int = outer.depth + 1 if outer else 0
        self.name, self.start = name, start
        self._deeper: dict[tuple[str, int], _Stack] = {}

    def pushed(self, name: str, start: int) -> _Stack:
        if (name, start) not in self._deeper:
            self._deeper[name, start] = _Stack(self, name, start)
        return self._deeper[name, start]

    def shared_with(self, other: _Stack) -> _Stack:
        while self is not other:
            if self.depth > other.depth:
                self = self.outer
            else:
                other = other.outer
        return self


def within_contexts(failure: Hints, suspects: list[Suspect], run: Run) -> Hints:
    """The failure, in the contexts that are open around all the suspects at its position."""
    whole = summarize(failure, run)
    assert whole is not None
    suspects = [
        suspect
        for suspect in suspects
        if (part := summarize(suspect.failure, run)) and part.pos == whole.pos
    ]
    if not suspects:
        return failure
    empty = _Stack()
    known = _stacks_of_goals([suspect.goal for suspect in suspects], empty)
    stacks = [_around(suspect.symbol, suspect.goal, known, empty) for suspect in suspects]
    stack = reduce(_Stack.shared_with, stacks)
    read_to = max(whole.pos, min(suspect.read_to for suspect in suspects))
    while stack is not empty:
        if stack.start < read_to:  # as in `parse`, a context opens when it has consumed
            failure = CONTEXT, stack.start, stack.name, failure
        stack = stack.outer
    return failure


def _stacks_of_goals(goals: list[Goal], empty: _Stack) -> dict[Goal, _Stack]:
    """Also of all that wait for them. Left recursion makes cycles, so this is a fixed point."""
    below_all = Goal(Symbol("alt"), 0)
    below_all.waiters = [(goal, None) for goal in goals]
    ordered = postorder(below_all, lambda goal: [waiter for waiter, _ in goal.waiters])[:-1]
    known = {goal: empty for goal in ordered if not goal.waiters}
    has_changed = True
    while has_changed:
        has_changed = False
        for goal in ordered:
            stacks = list(_by_each_waiter(goal.symbol, goal, known))
            if goal in known:  # so its stack only shrinks, and the loop ends
                stacks.append(known[goal])
            if stacks and (stack := reduce(_Stack.shared_with, stacks)) is not known.get(goal):
                known[goal], has_changed = stack, True
    return known


def _around(symbol: Symbol, goal: Goal, known: dict[Goal, _Stack], empty: _Stack) -> _Stack:
    return reduce(_Stack.shared_with, list(_by_each_waiter(symbol, goal, known)) or [empty])


def _by_each_waiter(symbol: Symbol, goal: Goal, known: dict[Goal, _Stack]) -> Iterator[_Stack]:
    """The contexts around the symbol, for each waiter that comes to the goal through it."""
    for waiter, way in goal.waiters:
        if waiter not in known:
            continue
        stack, parts = known[waiter], waiter.symbol.parts
        part = parts[0] if way is None else parts[1 if waiter.symbol.kind == "pair" else way]
        while part is not symbol and part.kind == "wrap":
            if isinstance(part.node, Context):
                stack = stack.pushed(part.node.name, goal.start)
            part = part.parts[0]
        if part is symbol:
            yield stack
