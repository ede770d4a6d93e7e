"""The callbacks of a factored part, which wait until the input has shown which reading it is.

Each step of the part gives a tuple: its `Edge`, and then the values that it has read.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from ..._machine.failures import Displaced
from .programs import Command, Program, Push

# A path gets a function of its own only if it is short, and one of the first from its edge.
_LONGEST_PATH, _PATHS_KEPT = 10, 64

Step = tuple[Any, ...]


class Way(NamedTuple):
    """How a reading that is open after an edge came about."""

    source: int  # its number before the edge
    program: Program


class Edge:
    __slots__ = ("path_count", "paths", "program", "target", "ways")

    def __init__(self, target: int | None) -> None:
        self.target = target  # the next state
        self.ways: list[Way] = []  # for `by_steps`
        self.program: Any = None  # for `by_path`, on a last edge: for the whole way to it
        self.paths: dict[Edge, Any] = {}  # a trie of those taken from here, with their functions
        self.path_count = 0

    def __getstate__(self) -> tuple[None, dict[str, Any]]:
        kept = {"target": self.target, "ways": self.ways, "program": self.program}
        return None, {**kept, "paths": {}, "path_count": 0}


def by_path(first: Step, at: object = None) -> Any:
    """The value, where only one path leads to each last edge. Each step ends with the next."""
    step = first
    while step[0].program is None:
        step = step[-1]
    return step[0].program.run(first, at)


def by_steps(steps: list[Step], at: object = None) -> Any:
    """The value. A short path that has been taken before has one function for all of it."""
    known: Any = steps[0][0].paths
    try:
        for step in steps:
            known = known[step[0]]
    except KeyError:
        known = None
    return known(steps, at) if known else _by_new_path(steps, at)


def _by_new_path(steps: list[Step], at: object) -> Any:
    path: list[Edge] = [step[0] for step in steps]
    programs = _programs_along(path)
    if len(path) <= _LONGEST_PATH and path[0].path_count < _PATHS_KEPT:
        function = Program(_joined(programs), at is not None, "read, at").run
        _remember(path, function)
        return function(steps, at)
    stack: list[Any] = []
    deferred: list[Any] = []
    for step, program in zip(steps, programs, strict=True):
        program.run(step, at, stack, deferred)
    return stack[0] if at is None else stack[0][0]


def _programs_along(path: list[Edge]) -> list[Program]:
    """Only one reading is open after the last edge, so they are found from there backwards."""
    reading, programs = 0, []
    for edge in reversed(path):
        reading, program = edge.ways[reading]
        programs.append(program)
    return programs[::-1]


def _joined(programs: list[Program]) -> list[Command]:
    return [
        Push("read", (index, *command.indexes)) if isinstance(command, Push) else command
        for index, program in enumerate(programs)
        for command in program.commands
    ]


def _remember(path: list[Edge], function: Callable[..., Any]) -> None:
    path[0].path_count += 1
    branch = path[0].paths
    for edge in path[:-1]:
        branch = branch.setdefault(edge, {})
    branch[path[-1]] = function


def with_places(evaluate: Callable[..., Any], value: Any, run: Any, start: int, end: int) -> Any:
    """A refusal is returned, as the ValueError of another callback is none."""
    try:
        return evaluate(value, [run, start])
    except Displaced as refused:
        return refused


def accepted(value: object) -> object:
    if type(value) is Displaced:
        raise value
    return value
