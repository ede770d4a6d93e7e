"""The smallest deterministic automaton for some positions, by subsets and Moore's refinement."""

from __future__ import annotations

from typing import NamedTuple

from ..._check.alphabet import AT_END
from ..items import TooLarge
from .part import RegularPart
from .positions import MAY_END, Positions

MOST_STATES = 20_000
_PAST_THE_END = -1  # in the place of a set of positions


class State(NamedTuple):
    edges: dict[int, int]  # the symbols that lead to each other state, by its number
    may_end: bool


class Deterministic(NamedTuple):
    states: list[State]  # the first is the start
    is_greedy: bool  # it may never end before a symbol that it can take


def deterministic(positions: Positions, part: RegularPart) -> Deterministic:
    sets, numbers = [positions.start], {positions.start: 0}
    states: list[State] = []
    may_leave_a_symbol = False

    def number_of(target: int) -> int:
        if target not in numbers:
            if len(sets) == MOST_STATES:
                raise TooLarge(f"an automaton of over {MOST_STATES:,} states")
            numbers[target] = len(sets)
            sets.append(target)
        return numbers[target]

    for current in sets:
        if current == _PAST_THE_END:
            states.append(State({}, True))
            continue
        edges: dict[int, int] = {}
        for block in part.blocks:
            passed = positions.passed(current, block)
            if target := positions.stepped(passed, block):
                number = number_of(target)
                edges[number] = edges.get(number, 0) | block
                may_leave_a_symbol |= bool(passed & MAY_END)
        if part.has_eof and positions.passed(current, AT_END) & MAY_END:
            edges[number_of(_PAST_THE_END)] = AT_END
        states.append(State(edges, bool(positions.passed(current, part.other_bit) & MAY_END)))
    return Deterministic(_minimal(states), bool(positions.tests) and not may_leave_a_symbol)


def _minimal(states: list[State]) -> list[State]:
    """A class is split by where its members' edges lead, until none splits.

    Only the states whose targets have changed class are looked at again.
    """
    sources: list[list[int]] = [[] for _ in states]
    for number, state in enumerate(states):
        for target in state.edges:
            sources[target].append(number)
    class_of = [0] * len(states)
    classes = [set(range(len(states)))]
    unsure = set(classes[0])
    while unsure:
        alike: dict[int, dict[object, set[int]]] = {}
        for number in sorted(unsure):
            state = _renumbered(states[number], class_of)
            signature = frozenset(state.edges.items()), state.may_end
            alike.setdefault(class_of[number], {}).setdefault(signature, set()).add(number)
        moved: list[int] = []
        for old, by_signature in alike.items():
            groups = sorted(by_signature.values(), key=len)
            if sum(map(len, groups)) == len(classes[old]):
                groups.pop()  # one keeps the class's number
            for group in groups:
                classes[old] -= group
                for number in group:
                    class_of[number] = len(classes)
                classes.append(group)
                moved += group
        unsure = {source for number in moved for source in sources[number]}
    order = {old: new for new, old in enumerate(dict.fromkeys(class_of))}
    numbers = [order[old] for old in class_of]
    return [_renumbered(states[min(classes[old])], numbers) for old in order]


def _renumbered(state: State, numbers: list[int]) -> State:
    edges: dict[int, int] = {}
    for target, symbols in state.edges.items():
        edges[numbers[target]] = edges.get(numbers[target], 0) | symbols
    return State(edges, state.may_end)
