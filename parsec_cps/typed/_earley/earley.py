"""Earley's recogniser, with Leo's refinement. It finds every way in which each symbol matches."""

from __future__ import annotations

from heapq import heappop, heappush

from .._forest.symbols import Symbol
from .._forest.terminals import Terminals


class Goal:
    """A symbol that is wanted at a position.

    Each waiter is a goal and a way: the number of an alternative, or the position at which a
    pair splits. The way is None for a pair that waits for its left part.
    """

    __slots__ = ("start", "symbol", "top", "waiters")

    def __init__(self, symbol: Symbol, start: int) -> None:
        self.symbol, self.start = symbol, start
        self.waiters: list[tuple[Goal, int | None]] = []
        self.top: Goal | None = None


Ways = dict[Goal, list[int]]


class Chart:
    def __init__(self, root: Symbol, terminals: Terminals, start: int) -> None:
        self.terminals = terminals
        self._goals: dict[int, dict[Symbol, Goal]] = {}
        self._ways: dict[int, Ways] = {}  # by the position at which the goal ends
        self._skipped: dict[tuple[Goal, int], list[Goal]] = {}  # the feet of chains, by top and end
        self._arrivals: dict[int, list[Goal]] = {start: []}
        self._positions: list[int] = []
        self.root = Goal(Symbol("alt", root), start)
        # For errors: the last position, the goals whose last part was wanted there, and the
        # terminals that ran.
        self.furthest, self.waiting = start, [self.root]
        self.attempts: list[tuple[Goal, int]] = []
        self.root.symbol.after = root.after
        self._last: list[Goal] = []
        self._visit(start)
        while self._positions:
            self.furthest, self.waiting = heappop(self._positions), []
            self._visit(self.furthest)

    def goal(self, symbol: Symbol, start: int) -> Goal:
        return self._goals[start][symbol.core]

    def look_back(self) -> None:
        """Visit the last position again, whatever comes next, to see all that was wanted there."""
        self._arrivals[self.furthest] = self._last
        self._skipped.clear()
        self._visit(self.furthest, filtering=False)

    def next_bit(self, pos: int, finished: list[Goal]) -> int:
        """Of the symbol at a position, at which these terminals have ended."""
        return self.terminals.alphabet.next_bit(self.terminals.run, pos)

    def matches_until(self, end: int) -> bool:
        if self.root not in self._ways.get(end, ()):
            return False
        self._fill_in(self.root, end)
        return True

    def ordered_ways(self, symbol: Symbol, start: int, end: int) -> list[int]:
        return sorted(self.ways(symbol, start, end), reverse=symbol.kind == "pair")

    def only_way(self, choice: Symbol, start: int, end: int) -> int | None:
        ways = self.ways(choice, start, end)
        return ways[0] if len(ways) == 1 else None

    def ways(self, symbol: Symbol, start: int, end: int) -> list[int]:
        goal = self._goals[start][symbol]
        if goal.top is goal:
            self._fill_in(goal, end)
        return self._ways[end][goal]

    def _fill_in(self, top: Goal, end: int) -> None:
        """Record the completions that were skipped on the way to the top of a chain."""
        ways = self._ways[end]
        for goal in self._skipped.pop((top, end), ()):
            while goal is not top:
                goal, way = goal.waiters[0]
                assert way is not None
                if goal in ways:  # so it is the foot of a chain, or was filled in
                    ways[goal].append(way)
                    break
                ways[goal] = [way]

    def _visit(self, pos: int, filtering: bool = True) -> None:
        """If `filtering`, a goal that the next symbol cannot follow goes no further."""
        goals = self._goals[pos] = {}
        self._last = self._arrivals.pop(pos)
        finished = self._last[:]
        ways = self._ways[pos] = {goal: [] for goal in finished}
        bit = self.next_bit(pos, finished)
        fresh = [self.root] if pos == self.root.start else []

        def want(symbol: Symbol, waiter: Goal, way: int | None) -> None:
            if symbol.first & bit or symbol.hollow:
                goal = goals.get(symbol.core)
                if goal is None:
                    goal = goals[symbol.core] = Goal(symbol.core, pos)
                    fresh.append(goal)
                elif goal in told:
                    late.append((waiter, way))
                goal.waiters.append((waiter, way))

        told: set[Goal] = set()  # those that matched nothing, and have told their waiters
        late: list[tuple[Goal, int | None]] = []
        while fresh or finished or late:
            while fresh:
                goal = fresh.pop()
                symbol = goal.symbol
                if symbol.kind == "pair":
                    want(symbol.parts[0], goal, None)
                elif symbol.kind == "alt":
                    for index, part in enumerate(symbol.parts):
                        want(part, goal, index)
                elif self._scan(goal):
                    ways[goal] = []
                    finished.append(goal)
            if late or not finished:
                waiters, late = late, []
            elif not (goal := finished.pop()).symbol.after & bit and filtering:
                continue
            elif goal.start == pos:
                told.add(goal)
                waiters = goal.waiters[:]
            elif (top := goal.top or _top(goal)) is goal:
                waiters = goal.waiters
            else:
                self._skipped.setdefault((top, pos), []).append(goal)
                if top not in ways:
                    ways[top] = []
                    finished.append(top)
                continue
            for waiter, way in waiters:
                if way is None:
                    right = waiter.symbol.parts[1]
                    if waiter.start < pos:
                        self.waiting.append(waiter)
                    want(right, waiter, pos)
                elif waiter in ways:
                    ways[waiter].append(way)
                elif waiter.start < pos or not waiter.symbol.filled:
                    ways[waiter] = [way]
                    finished.append(waiter)

    def _scan(self, goal: Goal) -> bool:
        """Whether the terminal matches nothing. If it matches more, it is finished later."""
        node = goal.symbol.node
        assert node
        if goal.symbol.preferred and self.terminals.any_at_end(goal.symbol.preferred, goal.start):
            return False
        end = self.terminals.end(node, goal.start)
        if node.parts:
            self.attempts.append((goal, end))
        if end > goal.start:
            if end not in self._arrivals:
                self._arrivals[end] = []
                heappush(self._positions, end)
            self._arrivals[end].append(goal)
        return end == goal.start


def _top(goal: Goal) -> Goal:
    """The end of the chain of goals that each have one waiter, which they finish."""
    chain = []
    while goal.top is None and len(goal.waiters) == 1 and goal.waiters[0][1] is not None:
        chain.append(goal)
        goal = goal.waiters[0][0]
    top = goal.top = goal.top or goal
    for link in chain:
        link.top = top
    return top
