"""The callbacks of a factored part, which wait until the input has shown which reading it is.

A reading is a program for a stack: push what was read, and combine the top values by an `Action`.
Each program is compiled to one Python function, in which the stack is mostly variables.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial, reduce
from typing import Any, NamedTuple, cast

from ..._compiler.loading import load
from ..._machine.failures import Displaced
from ..._tree.forms import Callback, MatchedText, Node, Pure, Seq, Spanned

_SHORT, _PATHS_KEPT = 10, 64
_NOWHERE = "1 << 62"  # the start of a value for which nothing was read


class Action(NamedTuple):
    op: str  # named after a form, or a step in making a list
    arity: int
    node: Node | None = None


def action_of(node: Seq | Pure | MatchedText | Spanned | Callback, arity: int) -> Action:
    op = "text" if isinstance(node, MatchedText) else type(node).__name__.lower()
    return Action(op, arity, cast(Node, node))


def _argument(node: Node | None) -> object:
    """What an action needs of its node."""
    match node:
        case Callback():
            return node.function
        case Seq():
            return node.keep
        case Pure():
            return node.value
        case Spanned():
            return node.gives == "raw"
    return None


def _converted(function: Callable[[Any], Any], value: Any, start: int, end: int) -> Any:
    try:
        return function(value)
    except ValueError as error:
        raise Displaced(error, start, max(start, end)) from None


class Program:
    """A step is an `Action`, or an expression in the parameters for a value to push.

    If it is `placed`, each such value comes as from a raw `Spanned`, and `at` holds the run and the
    latest end. Unless it is `whole`, it takes its `stack` as it is and leaves its values there.
    """

    def __init__(self, parameters: str, steps: Sequence[Any], placed: bool, whole: bool) -> None:
        self.parameters, self.placed, self.whole = parameters, placed, whole
        # A node would be pickled as an empty shell.
        self.steps = [
            (*step[:2], _argument(step.node)) if isinstance(step, Action) else step
            for step in steps
        ]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "run"}

    def bound(self, *first: object) -> Callable[..., Any]:
        return partial(self.run, *first)

    @cached_property
    def run(self) -> Callable[..., Any]:
        names: dict[str, Any] = {"converted": _converted}
        lines: list[str] = []
        stack: list[tuple[str, str]] = []  # each value, and where it starts

        def assigned(code: str) -> str:
            lines.append(f"v{len(lines)} = {code}")
            return f"v{len(lines) - 1}"

        def pushed(value: str) -> tuple[str, str]:
            return (f"{value}[0]", f"{value}[2]") if self.placed else (value, "")

        end = assigned("at[1]") if self.placed else ""
        for step in self.steps:
            if isinstance(step, str):
                stack.append(pushed(step))
                end = f"{step}[3]"
                continue
            op, arity, arg = step
            while len(stack) < arity:
                stack.insert(0, pushed(assigned("stack.pop()")))
            cut = len(stack) - arity
            values, starts = [each[0] for each in stack[cut:]], [s for _, s in stack[cut:] if s]
            start = assigned(f"min({', '.join(starts)})") if starts[1:] else "".join(starts)
            names[name := f"arg{len(names)}"] = arg
            code = _code(op, name, arg, values, start or end, end)
            is_plain = op in ("seq", "pure") and len(code) < 100
            stack[cut:] = [(code if is_plain else assigned(code), start)]
        if self.whole:
            lines.append(f"return {stack[0][0]}")
        for value, start in [] if self.whole else stack:
            entry = f"({value}, None, {start or _NOWHERE})" if self.placed else value
            lines.append(f"stack.append({entry})")
        lines.append(f"at[1] = {end}" if self.placed else "pass")
        source = "\n    ".join([f"def run({self.parameters}):", *lines])
        return load(source, "run", names, "factored grammar")


def _code(op: str, name: str, arg: Any, values: list[str], start: str, end: str) -> str:
    match op, values:
        case "seq", _:
            return f"({''.join(f'{each}, ' for each in values)})" if arg is None else values[arg]
        case "map", [value]:
            return f"{name}({value})"
        case "starmap", [value]:
            return f"{name}({value[1:-1] if value.endswith(', )') else f'*{value}'})"
        case "convert", [value]:
            return f"converted({name}, {value}, {start}, {end})"
        case "text", _:
            return f"at[0].slice({start}, {end})"
        case "spanned", [value] if arg:
            return f"{value}, at[0], {start}, {end}"
        case "spanned", [value]:
            return f"{value}, at[0].span({start}, {end})"
        case "list", _:
            return f"[{''.join(values)}]"
        case "append" | "extend", [items, more]:
            return f"{items}.{op}({more}) or {items}"
    return name  # a constant: that of a "pure" or a literal, or None


class Edge:
    """What the value of each step of a factored part begins with."""

    __slots__ = ("path_count", "paths", "program", "target", "ways")

    def __getstate__(self) -> tuple[None, dict[str, Any]]:
        kept = {"target": self.target, "ways": self.ways, "program": self.program}
        return None, {**kept, "paths": {}, "path_count": 0}

    def __init__(self, target: int | None) -> None:
        self.target = target  # the next state
        # For each reading that is open after it: which one that was before it, and what to run.
        self.ways: list[tuple[int, Program]] = []
        self.program: Any = None  # or else, on a last step, the program for the whole way to it
        self.paths: dict[Edge, Any] = {}  # a trie of those taken from here, with their functions
        self.path_count = 0


def by_path(first: tuple[Any, ...], at: object = None) -> Any:
    """The value, where only one way leads to each last step."""
    step = first
    while step[0].program is None:
        step = step[-1]
    return step[0].program.run(first, at)


def by_steps(steps: list[tuple[Any, ...]], at: object = None) -> Any:
    """The value. A short path that has been taken before has one function for all of it."""
    known: Any = steps[0][0].paths
    try:
        for step in steps:
            known = known[step[0]]
    except KeyError:
        known = None
    return known(steps, at) if known else _by_new_path(steps, at)


def _by_new_path(steps: list[tuple[Any, ...]], at: object) -> Any:
    """Backwards to find the reading that was taken, then forwards to run it."""
    path = [step[0] for step in steps]
    reading, programs, stack = 0, [], list[Any]()
    for edge in reversed(path):
        reading, program = edge.ways[reading]
        programs.append(program)
    if len(path) <= _SHORT and path[0].path_count < _PATHS_KEPT:
        joined = [
            f"t[{place}]{step[1:]}" if isinstance(step, str) else step
            for place, program in enumerate(reversed(programs))
            for step in program.steps
        ]
        path[0].path_count += 1
        branch = reduce(lambda paths, edge: paths.setdefault(edge, {}), path[:-1], path[0].paths)
        branch[path[-1]] = whole = Program("t, at", joined, at is not None, True).run
        return whole(steps, at)
    for step in steps:
        programs.pop().run(step, at, stack)
    return stack[0] if at is None else stack[0][0]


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
