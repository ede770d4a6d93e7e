"""An automaton as a grammar again: a choice for each state, and one callback for the value."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

from ..._tree.node import BEGINNING, CALLBACKS, RAW, Node, Reason, Resumed
from ..._tree.walk import cycles
from .._check.reference import looping_steps_of, steps_of
from .actions import Action, Edge, Program, accepted, by_path, by_steps, with_places
from .automaton import Automaton, Step
from .readings import Close, Item, Items

_MAX_PATH = 8
PLACED = frozenset(["text", "spanned", "convert"])  # these need to know where values were read
_DROP_MARK = Action("seq", 2, Node("seq", (), 0))  # the value stays, and takes the mark's start


class Assembly:
    """`copy` gives the factored form of a part, and `made` notes where a new node comes from."""

    def __init__(
        self, automaton: Automaton, copy: Callable[[Node], Node], made: Callable[..., Node]
    ) -> None:
        self.origin, self.facts = automaton.origin, automaton.facts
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
        nodes = [made("rule", (), "rest") if loops else made("choice") for _ in states]
        for index, node in enumerate(nodes[1:], 1):
            node.memo["origin"] = self.origin(index)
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
                option = made("seq", (made("pure", (), edge), *parts, *later))
                ends_greedy = step.target is not None and any(
                    each.past_greedy for each in states[step.target]
                )
                options.append(made("greedy", (option,)) if ends_greedy else option)
            nodes[index].parts = (made("choice", tuple(options)),) if loops else tuple(options)
        whole_part = nodes[0]
        if not is_tree:
            whole_part = made("map", (whole_part,), looping_steps_of if loops else steps_of)
            self._own(whole_part)
        if any(step.past_greedy for step in states[0]):
            whole_part = made("greedy", (whole_part,))
        return self._valued(whole_part, by_path if is_tree else by_steps)

    def _valued(self, node: Node, evaluate: Callable[..., object]) -> Node:
        made = self.made
        if self.resumes:
            node = made("context", (node,), BEGINNING)
        if not self.placed:
            return self._own(made("map", (node,), evaluate))
        node = made("starmap", (made("spanned", (node,), RAW),), partial(with_places, evaluate))
        self._own(node)
        return made("convert", (node,), accepted) if "convert" in self.ops else node

    def _own(self, callback: Node) -> Node:
        """If it calls nothing of the user's, it need not run where its value is dropped."""
        if not self.ops.intersection(CALLBACKS):
            callback.memo["own"] = True
        return callback

    def _expected(self, state: list[Step]) -> list[Node]:
        """An alternative that never matches, for the names of the parts that have been opened."""
        names = [
            name for step in state for pair in step.labels for name in self._names(step, *pair)
        ]
        return [self.made("fail", (), Reason(tuple(dict.fromkeys(names))))] if names else []

    def _names(self, step: Step, part: Node, names: tuple[str, ...]) -> tuple[str, ...]:
        if names or part is _first_part(step) or part.op not in ("set", "literal"):
            return names
        expected: tuple[str, ...] = part.arg.reason().expected if part.op == "set" else ()
        return expected or (repr(part.arg),)

    def _parts(
        self, step: Step, at: str
    ) -> tuple[list[Node], list[tuple[int, list[Action | str]]]]:
        """What the edge reads; and for each way, its source and its program.

        A value for which nothing was read starts where the next symbol does, which over a lexer is
        not where the last one ended. A mark, which is an empty part, finds that place.
        """
        made, parts = self.made, list[Node]()
        paths: list[tuple[int, ...]] = []  # the indexes that lead to each value that is read
        closed = [[x for x in ran if isinstance(x, Close)] for _, ran in step.ways]
        mark = made("spanned", (made("pure"),), RAW)
        marked = {count for _, ran in step.ways for count in self._reads_before_marks(ran)}
        for item in (*step.ways[0][1], *step.open):
            if isinstance(item, Node):
                part = self.copy(item)
                if not paths and not any(p is item and not names for p, names in step.labels):
                    part = made("label", (part,), "")
                if self.placed:
                    part = made("spanned", (part,), RAW)
                parts.append(made("seq", (part, mark)) if len(paths) + 1 in marked else part)
                paths.append((len(parts) - 1,))
            elif isinstance(item, Close) and item.op == "context" and parts:
                if item in step.open or all(item in each for each in closed):
                    name = Resumed(item.names[0]) if item.at_start else item.names[0]
                    self.resumes |= item.at_start
                    parts = [made("context", (made("seq", tuple(parts)),), name)]
                    paths = [(0, *path) for path in paths]
            elif isinstance(item, Close) and parts and len(step.ways) == 1:
                parts = [made("greedy", (made("seq", tuple(parts)),))]
                paths = [(0, *path) for path in paths]
        if len(step.ways) > 1 and self._ends_greedy(step, closed):
            parts = [made("greedy", (parts[0],))]
        marks: dict[int, str] = {}  # by how many parts have been read before each
        if 0 in marked:
            parts.insert(0, mark)
            marks[0] = f"{at}[1]"
        skipped = 1 + len(marks)  # the edge itself stands first in the value
        places = []
        for count, (first, *rest) in enumerate(paths, 1):
            place = at + "".join(f"[{i}]" for i in (first + skipped, *rest))
            if count in marked:
                place, marks[count] = f"{place}[0]", f"{place}[1]"
            places.append(place)
        return parts, [(source, self._program(ran, places, marks)) for source, ran in step.ways]

    def _needs_mark(self, item: Item) -> bool:
        if isinstance(item, Action) and item.node and item.op in ("spanned", "convert"):
            return self.facts[item.node].nullable
        return False

    def _reads_before_marks(self, ran: Items) -> Iterator[int]:
        count = 0
        for item in ran:
            if isinstance(item, Node):
                count += 1
            elif self._needs_mark(item):
                yield count

    def _program(self, ran: Items, places: list[str], marks: dict[int, str]) -> list[Action | str]:
        counts = self._reads_before_marks(ran)
        program: list[Action | str] = []
        for step in program_of(ran, places):
            if isinstance(step, Action) and self._needs_mark(step):
                program += marks[next(counts)], _DROP_MARK
            program.append(step)
        return program

    def _ends_greedy(self, step: Step, closed: list[list[Close]]) -> bool:
        later = [] if step.target is None else self.states[step.target]
        closes = any(close.op == "greedy" for each in closed for close in each)
        return closes or any(each.past_greedy for each in later)


def _first_part(step: Step) -> Node | None:
    return next((item for item in step.ways[0][1] if isinstance(item, Node)), None)


def program_of(ran: Items, places: list[str]) -> list[Action | str]:
    values = iter(places)
    return [x if isinstance(x, Action) else next(values) for x in ran if not isinstance(x, Close)]
