"""An automaton as a grammar again: a choice for each state, and one callback for the value."""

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
from .actions import Action, Edge, Program, accepted, by_path, by_steps, with_places
from .automaton import Automaton, Step
from .readings import Close, Items

_MAX_PATH = 8
PLACED = frozenset(["text", "spanned", "convert"])  # these need to know where values were read


class Assembly:
    """`copy` gives the factored form of a part, and `made` notes where a new node comes from."""

    def __init__(
        self, automaton: Automaton, copy: Callable[[Node], Node], made: Callable[[Node], Node]
    ) -> None:
        self.origin = automaton.origin
        self.states, self.copy, self.made = automaton.states, copy, made
        steps = [step for state in self.states for step in state]
        self.ops = {x.op for s in steps for _, ran in s.ways for x in ran if isinstance(x, Action)}
        self.placed = bool(self.ops & PLACED)
        self.resumes = False

    def node(self) -> Node:
        states, made = self.states, self.made

        def targets(index: int) -> list[int]:
            return [step.target for step in states[index] if step.target is not None]

        loops = bool(cycles([0], targets))
        uses = Counter(target for index in range(len(states)) for target in targets(index))
        depths = {0: 0}
        for index in range(len(states)):
            depths |= dict.fromkeys(targets(index), depths[index] + 1)
        is_tree = not loops and max(uses.values(), default=1) == 1
        is_tree = is_tree and max(depths.values()) <= _MAX_PATH
        nodes = [made(Rule("rest") if loops else Choice(())) for _ in states]
        for index, node in enumerate(nodes[1:], 1):
            node.origin = self.origin(index)
        paths: dict[int, list[list[Action | str]]] = {0: [[]]}
        for index, state in enumerate(states):
            options = self._expected(state)
            for step in state:
                edge = Edge(step.target)
                parts, programs = self._parts(step, "t" + "[-1]" * depths[index] * is_tree)
                if is_tree:
                    whole = [paths[index][source] + steps for source, steps in programs]
                    if step.target is None:
                        edge.program = Program("t, at", whole[0], self.placed, True)
                    else:
                        paths[step.target] = whole
                else:
                    for source, steps in programs:
                        edge.ways.append(
                            (source, Program("t, at, stack", steps, self.placed, False))
                        )
                later = [] if step.target is None else [nodes[step.target]]
                option = made(Seq((made(Pure(edge)), *parts, *later)))
                ends_greedy = step.target is not None and any(
                    each.past_greedy for each in states[step.target]
                )
                options.append(made(Greedy(option)) if ends_greedy else option)
            nodes[index].parts = (made(Choice(tuple(options))),) if loops else tuple(options)
        whole_part = nodes[0]
        if not is_tree:
            whole_part = self._own(Map(whole_part, looping_steps_of if loops else steps_of))
        if any(step.past_greedy for step in states[0]):
            whole_part = made(Greedy(whole_part))
        return self._valued(whole_part, by_path if is_tree else by_steps)

    def _valued(self, node: Node, evaluate: Callable[..., object]) -> Node:
        made = self.made
        if self.resumes:
            node = made(Context(node, BEGINNING))
        if not self.placed:
            return self._own(Map(node, evaluate))
        node = self._own(Starmap(made(Spanned(node, "raw")), partial(with_places, evaluate)))
        return made(Convert(node, accepted)) if "convert" in self.ops else node

    def _own(self, callback: Map | Starmap) -> Node:
        """If it calls nothing of the user's, it need not run where its value is dropped."""
        callback.calls_user = bool(self.ops & {"map", "starmap", "convert"})
        return self.made(callback)

    def _expected(self, state: list[Step]) -> list[Node]:
        """An alternative that never matches, for the names of the parts that have been opened."""
        names = [
            name for step in state for pair in step.labels for name in self._names(step, *pair)
        ]
        return [self.made(Fail(Reason(tuple(dict.fromkeys(names)))))] if names else []

    def _names(self, step: Step, part: Node, names: tuple[str, ...]) -> tuple[str, ...]:
        if names or part is _first_part(step) or not isinstance(part, (OneOf, String)):
            return names
        return part.accepted.reason().expected if isinstance(part, OneOf) else (repr(part.text),)

    def _parts(
        self, step: Step, at: str
    ) -> tuple[list[Node], list[tuple[int, list[Action | str]]]]:
        """What the edge reads; and for each way, its source and its program."""
        made, parts = self.made, list[Node]()
        paths: list[tuple[int, ...]] = []  # the indexes that lead to each value that is read
        closed = [[x for x in ran if isinstance(x, Close)] for _, ran in step.ways]
        for item in (*step.ways[0][1], *step.open):
            if isinstance(item, BaseNode):
                part = self.copy(item)
                if not paths and not any(p is item and not names for p, names in step.labels):
                    part = made(Label(part, ""))
                parts.append(made(Spanned(part, "raw")) if self.placed else part)
                paths.append((len(parts) - 1,))
            elif isinstance(item, Close) and item.op == "context" and parts:
                if item in step.open or all(item in each for each in closed):
                    name = Resumed(item.names[0]) if item.at_start else item.names[0]
                    self.resumes |= item.at_start
                    parts = [made(Context(made(Seq(tuple(parts))), name))]
                    paths = [(0, *path) for path in paths]
            elif isinstance(item, Close) and parts and len(step.ways) == 1:
                parts = [made(Greedy(made(Seq(tuple(parts)))))]
                paths = [(0, *path) for path in paths]
        if len(step.ways) > 1 and self._ends_greedy(step, closed):
            parts = [made(Greedy(parts[0]))]
        # The edge itself stands first in the value.
        places = [at + "".join(f"[{i}]" for i in (first + 1, *rest)) for first, *rest in paths]
        return parts, [(source, program_of(ran, places)) for source, ran in step.ways]

    def _ends_greedy(self, step: Step, closed: list[list[Close]]) -> bool:
        later = [] if step.target is None else self.states[step.target]
        closes = any(close.op == "greedy" for each in closed for close in each)
        return closes or any(each.past_greedy for each in later)


def _first_part(step: Step) -> Node | None:
    return next((item for item in step.ways[0][1] if isinstance(item, BaseNode)), None)


def program_of(ran: Items, places: list[str]) -> list[Action | str]:
    values = iter(places)
    return [x if isinstance(x, Action) else next(values) for x in ran if not isinstance(x, Close)]
