"""An automaton as a grammar again: a choice for each state, and one callback for the value.

    seq(a, b) | a      becomes      seq(pure(edge0), a, seq(pure(edge1), b) | seq(pure(edge2)))

under a `.map` that sees which edges were taken, and runs the callbacks of that reading.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import partial

from ..._machine.failures import BEGINNING, Resumed
from ..._tree.forms import (
    Choice,
    Context,
    Convert,
    Fail,
    Greedy,
    Label,
    Map,
    Node,
    OneOf,
    Pure,
    Rule,
    Seq,
    Spanned,
    Starmap,
    String,
)
from ..._tree.node import BaseNode
from ..._tree.reason import Reason
from ..._tree.walk import cycles
from .._check.reference import looping_steps_of, steps_of
from .actions import Action
from .automaton import Automaton, Opened, Transition
from .dangling import note_order
from .evaluation import Edge, Way, accepted, by_path, by_steps, with_places
from .items import EndOfContext, EndOfGreedy, Item, parts_in
from .plan import Maker
from .programs import Command, Program, Push, commands_of

_LONGEST_PATH = 8  # of an automaton whose every path gets its function in advance


class AutomatonPlan:
    def __init__(self, automaton: Automaton) -> None:
        self.automaton, self.states = automaton, automaton.states
        self.text_only = automaton.text_only
        transitions = [each for state in self.states for each in state]
        rows = [move.row for each in transitions for move in each.moves]
        self.reads = list({part: None for row in rows for part in parts_in(row)})
        actions = [item for row in rows for item in row if isinstance(item, Action)]
        self.has_places = any(action.needs_places for action in actions)
        self.calls_user = any(action.calls_user for action in actions)
        self.may_refuse = any(action.needs_places and action.calls_user for action in actions)
        self.loops = bool(cycles([0], self._targets))
        entries = Counter(each.target for each in transitions if each.target is not None)
        self.is_tree = not self.loops and max(entries.values(), default=1) == 1
        self.depths = {0: 0}
        for number in range(len(self.states)):
            self.depths |= dict.fromkeys(self._targets(number), self.depths[number] + 1)
        self.has_few_paths = self.is_tree and max(self.depths.values()) <= _LONGEST_PATH

    def node(self, made: Maker) -> Node:
        return _Assembly(self, made).whole()

    def _targets(self, number: int) -> list[int]:
        return [each.target for each in self.states[number] if each.target is not None]


class _Assembly:
    def __init__(self, plan: AutomatonPlan, made: Maker) -> None:
        self.plan, self.states, self.made = plan, plan.states, made
        self.nodes = [made(Rule("rest") if plan.loops else Choice(())) for _ in self.states]
        self.paths: dict[int, list[list[Command]]] = {0: [[]]}  # to each row of each state
        self.resumes_context = False

    def whole(self) -> Node:
        plan, made = self.plan, self.made
        for number, node in enumerate(self.nodes):
            state = self.states[number]
            options = (*self._expected(state), *(self._option(number, each) for each in state))
            node.parts = (made(Choice(options)),) if plan.loops else options
            if number:
                node.origin = plan.automaton.origin(number)
            note_order(node, state if plan.is_tree else None)
        whole = self.nodes[0]
        if not plan.has_few_paths:
            whole = self._callback(Map(whole, looping_steps_of if plan.loops else steps_of))
        if self._is_past_greedy(0):
            whole = made(Greedy(whole))
        if self.resumes_context:
            whole = made(Context(whole, BEGINNING))
        return self._valued(whole, by_path if plan.has_few_paths else by_steps)

    def _valued(self, node: Node, evaluate: Callable[..., object]) -> Node:
        if not self.plan.has_places:
            return self._callback(Map(node, evaluate))
        spanned = self.made(Spanned(node, "raw"))
        node = self._callback(Starmap(spanned, partial(with_places, evaluate)))
        return self.made(Convert(node, accepted)) if self.plan.may_refuse else node

    def _callback(self, node: Map | Starmap) -> Node:
        node.calls_user = self.plan.calls_user
        return self.made(node)

    def _option(self, number: int, transition: Transition) -> Node:
        made, target = self.made, transition.target
        parts, places = self._parts(transition)
        edge = self._edge(number, transition, places)
        later = [] if target is None else [self.nodes[target]]
        option = made(Seq((made(Pure(edge)), *parts, *later)))
        return made(Greedy(option)) if self._is_past_greedy(target) else option

    def _edge(self, number: int, transition: Transition, places: list[tuple[int, ...]]) -> Edge:
        """`places` has the indexes that lead to each value, among the parts that the edge reads."""
        plan, edge = self.plan, Edge(transition.target)
        to_step = (-1,) * plan.depths[number] if plan.has_few_paths else ()
        # The edge itself stands first in a step.
        pushes = [Push("read", (*to_step, first + 1, *rest)) for first, *rest in places]
        moves = [(move.source, commands_of(move.row, pushes)) for move in transition.moves]
        if not plan.has_few_paths:
            edge.ways = [Way(source, Program(own, plan.has_places)) for source, own in moves]
            return edge
        paths = [self.paths[number][source] + own for source, own in moves]
        if transition.target is None:
            edge.program = Program(paths[0], plan.has_places, "read, at")
        else:
            self.paths[transition.target] = paths
        return edge

    def _parts(self, transition: Transition) -> tuple[list[Node], list[tuple[int, ...]]]:
        """What the edge reads, and where each value is in that."""
        made, parts = self.made, list[Node]()
        places: list[tuple[int, ...]] = []
        for item in (*transition.moves[0].row, *transition.still_open):
            if isinstance(item, BaseNode):
                part = made.copy(item)
                if not places and Opened(item, ()) not in transition.opened:
                    part = made(Label(part, ""))  # `_expected` has the names for it
                parts.append(made(Spanned(part, "raw")) if self.plan.has_places else part)
                places.append((len(parts) - 1,))
            elif parts and (around := self._around(parts, item, transition)):
                parts, places = [around], [(0, *place) for place in places]
        if len(transition.moves) > 1 and self._ends_greedy(transition):
            parts = [made(Greedy(parts[0]))]
        return parts, places

    def _around(self, parts: list[Node], end: Item, transition: Transition) -> Node | None:
        """The parts within the context or greedy part that this item ends, if it holds for all."""
        made, moves = self.made, transition.moves
        if isinstance(end, EndOfGreedy) and len(moves) == 1:
            return made(Greedy(made(Seq(tuple(parts)))))
        if not isinstance(end, EndOfContext):
            return None
        if end not in transition.still_open and any(end not in move.row for move in moves):
            return None
        self.resumes_context |= end.at_start
        name = Resumed(end.name) if end.at_start else end.name
        return made(Context(made(Seq(tuple(parts))), name))

    def _ends_greedy(self, transition: Transition) -> bool:
        ends = any(isinstance(x, EndOfGreedy) for move in transition.moves for x in move.row)
        return ends or self._is_past_greedy(transition.target)

    def _is_past_greedy(self, number: int | None) -> bool:
        """Whether the state can end just after a greedy part."""
        return number is not None and any(each.past_greedy for each in self.states[number])

    def _expected(self, state: list[Transition]) -> list[Node]:
        """An alternative that never matches, for the names of the parts that have been opened."""
        names = [name for each in state for opened in each.opened for name in _names(each, opened)]
        return [self.made(Fail(Reason(tuple(dict.fromkeys(names)))))] if names else []


def _names(transition: Transition, opened: Opened) -> tuple[str, ...]:
    part = opened.part
    if opened.names or [part] == parts_in(transition.moves[0].row)[:1]:
        return opened.names
    if isinstance(part, OneOf):
        return part.accepted.reason().expected
    return (repr(part.text),) if isinstance(part, String) else ()
