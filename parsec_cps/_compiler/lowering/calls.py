"""Running a part by a call: of its function, of one chosen at run time, or of the machine."""

from __future__ import annotations

from ..._machine.replay import Miss
from ..._tree.forms import Custom, Hole, Loop, ManyTill, Node, Pure, Seq
from ..._tree.node import Key
from ..instructions import CALLEE_HINTS, AtPos, Block, Move, Statement, StoreHints, Test, when
from ..outline import is_function
from ..runtime import RULES_PER_FRAME, input_names
from .builder import Builder
from .failing import failure, is_within_unbegun

_VALUELESS: Key[Seq] = Key()


def lower_call(builder: Builder, node: Node, keep: bool) -> str:
    """Run the node by a call, and fail if it does."""
    add_call(builder, node, call_code(builder, node, keep))
    fail_unless_replied(builder, node)
    return take_reply(builder, node)


def lower_in_machine(builder: Builder, node: Node) -> str:
    """The same by the node's plain step. The machine calls compiled code again for the parts."""
    add_call(builder, node, _in_machine_code(builder, node, 0))
    fail_unless_replied(builder, node)
    return take_reply(builder, node)


def add_call(builder: Builder, node: Node, code: str) -> None:
    """Sets `reply`. Unless the node is replayable, its function goes on from `regs.hints`."""
    if not builder.replayable(node):
        builder.add(StoreHints())
    builder.add(AtPos(f"reply = {code}"))


def call_test(builder: Builder, node: Node, keep: bool, rules: int) -> Test:
    """Sets `reply`, and holds unless the node misses. It stands within so many more `rules`."""
    code = f"(reply := {call_code(builder, node, keep, rules)}) is not None"
    if isinstance(node, Hole):
        code = f"({code} or note_miss(function, pos, regs))"
    return Test(builder.guard(node), code, adds_hints=not builder.replayable(node))


def fail_unless_replied(builder: Builder, node: Node) -> None:
    block = _failure_that_consumed(builder)
    if not builder.start(node).never_misses and not builder.is_sure_to_consume(node):
        missed = failure(builder, [Miss(node)] if builder.replayable(node) else [])
        if isinstance(node, Hole):
            note = Statement("regs.hints = function.replay, pos, regs.hints")
            missed.insert(0, when("function.replay", [note]))
        block.insert(0, when("reply is None", missed))
    builder.add(when("not reply", block))


def take_tested_reply(builder: Builder, node: Node) -> str:
    """After a `call_test` that has held."""
    builder.add(when("not reply", _failure_that_consumed(builder)))
    return take_reply(builder, node)


def take_reply(builder: Builder, node: Node) -> str:
    """The value of a call that has succeeded. It also moves on."""
    value = builder.variable()
    builder.add(Move(f"{value}, pos = reply"), CALLEE_HINTS)
    builder.note_consumed(surely=not builder.start(node).empty)
    return value


def _failure_that_consumed(builder: Builder) -> Block:
    return [CALLEE_HINTS, *failure(builder, consumed=True)]


def call_code(builder: Builder, node: Node, keep: bool, rules: int = 0) -> str:
    if isinstance(node, Custom):
        return _in_machine_code(builder, node, rules)
    _note_call(builder, node)
    if isinstance(node, Hole):
        known = f"{node.code}.functions.get(target)"
        finder = "function_for" if node.may_be_new else "function_if_paid"
        function = f"(function := {known} or {finder}({node.code}, target, regs))"
    elif keep or is_function(node) or not isinstance(node, (Loop, ManyTill)):
        function = builder.names.callee(node)
    else:  # a function always makes its value, and this one might be a long list
        function = builder.names.callee(_VALUELESS.cached(node, lambda: Seq((node, Pure()), 1)))
    return awaiting(builder, f"{function}({arguments(builder, rules)})")


def _in_machine_code(builder: Builder, node: Node, rules: int) -> str:
    _note_call(builder, node)
    return machine_code(builder, builder.itself(node), node, _depth(builder, rules), calls=1)


def _note_call(builder: Builder, node: Node) -> None:
    if not builder.replayable(node) and is_within_unbegun(builder):
        builder.note_side_effects()


def arguments(builder: Builder, rules: int = 0, frames: int = 0) -> str:
    """Of a call within so many more rules, which takes so many more frames on its way."""
    return f"{', '.join(input_names(builder.target))}, pos, {_depth(builder, rules, frames)}, regs"


def awaiting(builder: Builder, call: str) -> str:
    return f"(yield from {call})" if builder.target.resumable else call


def machine_code(builder: Builder, node_code: str, node: Node, depth: str, calls: int) -> str:
    """Writes out a `Request`."""
    request = f"({node_code}, {builder.replayable(node)}, pos, {depth}, {calls})"
    return f"(yield {request})" if builder.target.resumable else f"in_machine(regs, {request})"


def _depth(builder: Builder, rules: int, frames: int = 0) -> str:
    builder.makes_calls = True
    rules += builder.open_rules
    frames += max(frames_for(rules), 2 if builder.target.resumable else 1)
    return f"frames + {frames}, rules + {rules}" if rules else f"frames + {frames}, rules"


def frames_for(rules: int) -> int:
    """As how many frames so many open rules count, rounded up."""
    return (rules + RULES_PER_FRAME - 1) // RULES_PER_FRAME
