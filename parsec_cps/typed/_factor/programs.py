"""The actions of a reading, as one Python function in which the stack is mostly variables.

    Push("a"), Push("b"), MakeTuple(2), CallWithItems(f)      becomes      return f(a, b)

Where an action needs places, each value comes as from a raw `Spanned`, and the parameter `at` is a
list of the run and the latest end.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ..._compiler.loading import load
from ..._machine.failures import Displaced
from ..._tree.node import BaseNode
from .actions import Action, Defer, Operands, Resume
from .items import Row

_NOWHERE = "1 << 62"  # the start of a value for which nothing was read
_LONGEST_INLINE = 100  # characters. A longer expression gets a variable, so nesting is bounded.


class Push(NamedTuple):
    """A value that has been read: a parameter, or an item within it."""

    parameter: str
    indexes: tuple[int, ...] = ()

    def code(self) -> str:
        return self.parameter + "".join(f"[{index}]" for index in self.indexes)


Command = Push | Action


def commands_of(row: Row, pushes: Sequence[Push]) -> list[Command]:
    """Given where the value of each part in the row is."""
    values = iter(pushes)
    commands: list[Command] = []
    for item in row:
        if isinstance(item, BaseNode):
            commands.append(next(values))
        elif isinstance(item, Action):
            commands.append(item)
    return commands


class Program:
    """With `parameters` it is a whole reading, and gives its value.

    Without, it is a piece of one: `run(read, at, stack, deferred)` goes on from the two stacks.
    """

    def __init__(self, commands: Sequence[Command], has_places: bool, parameters: str = "") -> None:
        self.commands, self.has_places, self.parameters = commands, has_places, parameters

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "run"}

    @cached_property
    def run(self) -> Callable[..., Any]:
        writer = _Writer(self.has_places)
        for command in _in_order(self.commands) if self.parameters else self.commands:
            writer.add(command)
        if self.parameters:
            writer.lines.append(f"return {writer.stack[0].value}")
        else:
            writer.flush()
        head = f"def make_value({self.parameters or 'read, at, stack, deferred'}):"
        source = "\n    ".join([head, *(writer.lines or ["pass"])])
        return load(source, "make_value", writer.names, "factored grammar")


def _in_order(commands: Sequence[Command]) -> list[Command]:
    """With each deferred action in the place where it is resumed."""
    ordered: list[Command] = []
    deferred: list[Defer] = []
    pending = list(reversed(commands))
    while pending:
        command = pending.pop()
        if isinstance(command, Defer):
            deferred.append(command)
        elif isinstance(command, Resume):
            pending += reversed(deferred.pop().actions)
        else:
            ordered.append(command)
    return ordered


class _Entry(NamedTuple):
    """Code for a value on the stack, and for where it starts; that is empty if nothing was read."""

    value: str
    start: str = ""


class _Writer:
    def __init__(self, has_places: bool) -> None:
        self.has_places = has_places
        self.names: dict[str, Any] = {"converted": _converted, "resume": _resume}
        self.lines: list[str] = []
        self.stack: list[_Entry] = []  # the top of the stack, which is not yet in the list
        self.end = self._variable("at[1]") if has_places else ""

    def add(self, command: Command) -> None:
        match command:
            case Push():
                self.stack.append(self._entry(command.code()))
                self.end = f"{command.code()}[3]"
            case Defer():
                actions = [each for each in command.actions if not isinstance(each, Resume)]
                resumes = len(actions) < len(command.actions)
                entry = self._name((Program(actions, self.has_places), resumes))
                self.lines.append(f"deferred.append({entry})")
            case Resume():
                self.flush()
                self.lines.append("resume(at, stack, deferred)")
            case _:
                self._apply(command)

    def flush(self) -> None:
        """Leave everything where the next program finds it."""
        for value, start in self.stack:
            entry = f"({value}, None, {start or _NOWHERE})" if self.has_places else value
            self.lines.append(f"stack.append({entry})")
        self.stack = []
        if self.has_places:
            self.lines.append(f"at[1] = {self.end}")

    def _apply(self, action: Action) -> None:
        while len(self.stack) < action.arity:
            self.stack.insert(0, self._entry(self._variable("stack.pop()")))
        taken = self.stack[len(self.stack) - action.arity :]
        del self.stack[len(self.stack) - action.arity :]
        start = self._earliest([entry.start for entry in taken if entry.start])
        values = [entry.value for entry in taken]
        code = action.code(
            Operands(self._name(action.argument), values, start or self.end, self.end)
        )
        if not action.only_arranges or len(code) > _LONGEST_INLINE:
            code = self._variable(code)
        self.stack.append(_Entry(code, start))

    def _earliest(self, starts: list[str]) -> str:
        if len(starts) > 1:
            return self._variable(f"min({', '.join(starts)})")
        return starts[0] if starts else ""

    def _entry(self, read: str) -> _Entry:
        return _Entry(f"{read}[0]", f"{read}[2]") if self.has_places else _Entry(read)

    def _variable(self, code: str) -> str:
        name = f"value{len(self.lines)}"
        self.lines.append(f"{name} = {code}")
        return name

    def _name(self, value: object) -> str:
        name = f"argument{len(self.names)}"
        self.names[name] = value
        return name


def _resume(at: object, stack: list[Any], deferred: list[tuple[Program, bool]]) -> None:
    resumes = True
    while resumes:
        program, resumes = deferred.pop()
        program.run(None, at, stack, deferred)


def _converted(function: Callable[[Any], Any], value: Any, start: int, end: int) -> Any:
    try:
        return function(value)
    except ValueError as error:
        raise Displaced(error, start, max(start, end)) from None
