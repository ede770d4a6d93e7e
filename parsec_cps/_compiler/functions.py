"""The compiled function for a node. Each that it calls is compiled when it is first called."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, cast

from .._machine.replay import Miss, Replay, is_replayable
from .._machine.target import Target
from .._tree.forms import Node
from .dispatch import Table
from .helpers import HELPERS
from .loading import load
from .names import Names
from .pipeline import function_lines
from .policy import FEWEST_USES, should_compile
from .printer import text_of
from .runtime import Function, Registers, Result
from .templates import shape_of, stand_in, with_holes
from .tracebacks import COMPILED

_TEMPLATES: dict[tuple[object, Target], Function] = {}


def function_of(node: Node, target: Target) -> Function:
    function: Function | None = node.functions.get(target)
    if function is None:
        function = _compiled(node, target)
        node.functions = {**node.functions, target: function}
    return function


def function_for(node: Node, target: Target, regs: Registers) -> Function:
    """The same for a parser that the user's code has chosen, and perhaps just built."""
    if node.chars_read + 1 < FEWEST_USES:  # as `should_compile` would, less the call
        node.chars_read += 1
    elif should_compile(node, regs.run):
        return function_of(node, target)
    regs.chosen = node
    shape = shape_of(node)
    if shape is None:
        return stand_in(node, target)
    template = _TEMPLATES.get((shape, target))
    if template is None:
        template = _TEMPLATES[shape, target] = _compiled(with_holes(node), target, is_template=True)
    return template


def function_if_paid(node: Node, target: Target, regs: Registers) -> Function:
    """The same for a lasting part. The machine runs its few first uses, and spares a template."""
    if should_compile(node, regs.run):
        return function_of(node, target)
    regs.chosen = node
    return stand_in(node, target)


def _compiled(node: Node, target: Target, is_template: bool = False) -> Function:
    names = Names(target, HELPERS)
    lines = function_lines(node, names, is_template)
    name, namespace = names.callee(node), names.values
    for callee_name, callee in names.callees.items():
        known = callee.functions.get(target)
        namespace[callee_name] = known or _stub(namespace, callee_name, callee, target)
    namespace["target"] = target
    namespace["function_for"] = function_for
    namespace["function_if_paid"] = function_if_paid
    namespace["first_result"] = _first_resumable if target.resumable else _first_result
    namespace["READ_SO_FAR"] = {
        number: line.read_so_far for number, line in enumerate(lines, 1) if line.read_so_far
    }
    function = cast(Function, load(text_of(lines), name, namespace, COMPILED))
    function.replay = Replay((Miss(node),)) if is_replayable(node, target.kind) else None
    return function


def _stub(namespace: dict[str, Any], name: str, node: Node, target: Target) -> object:
    def first_call(text: Any, size: Any, pos: int, frames: int, rules: int, regs: Registers) -> Any:
        namespace[name] = function = function_of(node, target)
        return function(text, size, pos, frames + 1, rules, regs)

    return first_call


def _first_result(
    table: Table,
    symbol: object,
    text: Any,
    size: Any,
    pos: int,
    frames: int,
    rules: int,
    regs: Registers,
) -> Result:
    """Of the table's alternatives for the symbol, the first result that is no miss."""
    target, found = table.target, table[symbol]
    for option in found if type(found) is list else found.narrowed(text, size, pos):
        function = option.functions.get(target) or function_of(option, target)
        result: Result = function(text, size, pos, frames, rules, regs)
        if result is not None:
            return result
    return None


def _first_resumable(
    table: Table,
    symbol: object,
    text: Any,
    size: Any,
    pos: int,
    frames: int,
    rules: int,
    regs: Registers,
) -> Generator[Any, Any, Result]:
    found = table[symbol]
    for option in found if type(found) is list else found.narrowed(text, size, pos):
        function = function_of(option, table.target)
        result: Result = yield from function(text, size, pos, frames, rules, regs)
        if result is not None:
            return result
    return None
