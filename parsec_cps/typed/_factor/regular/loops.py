"""A deterministic automaton as choices and loops, of which the compiler can make a regex.

    0 --a--> 1,   1 --b--> 0,   1 --c--> 2      becomes      a (b a)* c

This is Brüggemann-Klein and Wood's construction. A *gate* of a cycle is a state at which the cycle
can be left. If all the gates are left alike, the edges that they all share begin the turns of a
loop. Where that fails, the states become rules, which the compiler runs in a loop of its own.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from operator import and_

from ...._tree.forms import Choice, Loop, Map, Node, Pure, Rule, Seq
from ...._tree.walk import components, is_cycle
from ..._check.reference import looping_steps_of
from ..evaluation import Edge
from ..plan import Maker
from .minimal import State

_DEEPEST = 8  # loops within loops, which bounds the recursion here

States = dict[int, State]


class Loops:
    """`reader` gives a node for a set of symbols. If it `keeps` values, it gives them, nested."""

    def __init__(self, made: Maker, reader: Callable[[int], Node], keeps: bool) -> None:
        self.made, self.reader, self.keeps = made, reader, keeps
        self._empty = made(Pure())

    def whole(self, states: States) -> Node:
        nodes = self._nodes(states, _DEEPEST)
        return nodes[0] if 0 in nodes else self._as_rules(states, nodes)

    def _nodes(self, states: States, depth: int) -> dict[int, Node]:
        """For what is read from each state on, where choices and loops can say that."""
        nodes: dict[int, Node] = {}

        def targets(number: int) -> list[int]:
            return list(states[number].edges)

        for group in components(states, targets):
            members = set(group)
            outside = {target for n in group for target in targets(n) if target not in members}
            if not all(target in nodes for target in outside):
                continue
            if not is_cycle(group, targets):
                nodes[group[0]] = self._choice(states[group[0]], nodes)
            elif depth:
                nodes |= self._cycle({n: states[n] for n in group}, nodes, depth - 1)
        return nodes

    def _cycle(self, cycle: States, later: dict[int, Node], depth: int) -> dict[int, Node]:
        exits = {
            number: State({t: s for t, s in state.edges.items() if t not in cycle}, state.may_end)
            for number, state in cycle.items()
        }
        gates = {number: way_out for number, way_out in exits.items() if any(way_out)}
        if not gates:  # nothing that gets here can match
            return dict.fromkeys(cycle, self.made(Choice(())))
        first_gate, way_out = next(iter(gates.items()))
        shared = {
            target: reduce(and_, (cycle[gate].edges.get(target, 0) for gate in gates))
            for target in cycle[first_gate].edges
            if target in cycle
        }
        shared = {target: symbols for target, symbols in shared.items() if symbols}
        if not shared or any(each != way_out for each in gates.values()):
            return {}
        inner = self._nodes(_within_a_turn(cycle, set(gates), shared), depth)
        if len(inner) < len(cycle):
            return {}
        turns = self._many(self._choice(State(shared, False), inner))
        rest = self._row(turns, self._choice(way_out, later))
        return {number: self._row(inner[number], rest) for number in cycle}

    def _as_rules(self, states: States, nodes: dict[int, Node]) -> Node:
        """In the shape of any factored part with a loop, which `_check/reference.py` knows."""
        made = self.made
        rules = {number: made(Rule("rest")) for number in states if number not in nodes}
        edges = {number: made(Pure(Edge(index))) for index, number in enumerate(rules)}
        last_edge = made(Pure(Edge(None)))

        def staying(number: int) -> Node:
            symbols = states[number].edges.get(number)
            return self._many(self.reader(symbols)) if symbols else self._empty

        for number, rule in rules.items():
            options = []
            for target, symbols in states[number].edges.items():
                if target in nodes:
                    options.append(made(Seq((last_edge, self.reader(symbols), nodes[target]))))
                elif target != number:
                    read = self._row(self.reader(symbols), staying(target))
                    options.append(made(Seq((edges[target], read, rules[target]))))
            if states[number].may_end:
                options.append(made(Seq((last_edge,))))
            rule.parts = (made(Choice(tuple(options))),)
        steps = Map(rules[0], looping_steps_of)
        steps.calls_user = False
        return self._row(staying(0), made(steps))

    def _choice(self, state: State, later: dict[int, Node]) -> Node:
        options = [self._row(self.reader(s), later[target]) for target, s in state.edges.items()]
        if state.may_end:
            options.append(self._empty)
        return options[0] if len(options) == 1 else self.made(Choice(tuple(options)))

    def _row(self, first: Node, second: Node) -> Node:
        if first is self._empty or second is self._empty:
            return second if first is self._empty else first
        return self.made(Seq((first, second), None if self.keeps else 0))

    def _many(self, item: Node) -> Node:
        if self.keeps:
            return self.made(Loop((item,), "many"))
        return self.made(Loop((item,), "skip_many", gives="none"))


def _within_a_turn(cycle: States, gates: set[int], shared: dict[int, int]) -> States:
    """The cycle less its exits and the edges that begin a turn. It may end at any gate."""
    states: States = {}
    for number, state in cycle.items():
        edges = {
            target: symbols & ~shared.get(target, 0) if number in gates else symbols
            for target, symbols in state.edges.items()
            if target in cycle
        }
        states[number] = State({t: s for t, s in edges.items() if s}, number in gates)
    return states
