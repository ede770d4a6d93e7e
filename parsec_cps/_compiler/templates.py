"""Running a parser that the user's code has just built, and that is not worth compiling.

A `@do` block may yield `a >> b` anew on each run. That borrows a *template*: the compiled function
for "a sequence of two that keeps the second", which reads the parts from `regs.chosen`. Templates
are few, and hold nothing of the user's.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, cast

from .._machine.failures import merge
from .._machine.plain import STEPS
from .._machine.protocol import Starved
from .._machine.target import Target
from .._tree.forms import (
    Bind,
    Choice,
    Context,
    Convert,
    DoBlock,
    Eof,
    Fail,
    GetPosition,
    GetState,
    Greedy,
    Hole,
    Label,
    LookAhead,
    Loop,
    ManyTill,
    Map,
    MatchedText,
    ModifyState,
    Node,
    NotFollowedBy,
    OneOf,
    Pure,
    Regex,
    Rule,
    Satisfy,
    Seq,
    Spanned,
    Starmap,
    String,
    Strings,
    Take,
    Token,
    Try,
    WithLayout,
)
from .runtime import Function, Registers, Request, Result, in_machine

_MOST_HOLES = 8  # so that the number of templates is bounded

# A form that is in neither set runs in the machine, which is always right.
_ONE_STEP_LEAVES = frozenset([Fail, Eof, OneOf, String, Strings, Regex, Token, Satisfy, Take])
_WITHOUT_PARTS = frozenset([Pure, GetPosition, GetState, ModifyState, DoBlock])
_WITH_PARTS = frozenset(
    {Seq, Choice, Loop, ManyTill, Rule, Map, Starmap, Convert, Bind, MatchedText, Spanned}
    | {Label, Context, Greedy, Try, LookAhead, NotFollowedBy, WithLayout}
)

_SHAPING_FIELDS = ("parts", "keep", "gives", "least", "most", "trailing")
_WAYS: Any = "cok", "cerr", "eok", "eerr"  # in the place of continuations, to see which is chosen


def shape_of(node: Node) -> tuple[object, ...] | None:
    """Nodes of one shape share a template. None if the node has none."""
    form = type(node)
    if form not in _WITH_PARTS:
        return (form,) if form in _WITHOUT_PARTS else None
    count = len(node.parts)
    if not 0 < count <= _MOST_HOLES:
        return None
    if type(node) is Seq:
        return form, count, node.keep
    if type(node) is Loop:
        return form, count, node.gives, node.trailing, *_bounds(node)
    return (form, node.gives) if type(node) is Spanned else (form, count)


def _bounds(loop: Loop) -> tuple[int, int | None]:
    """A template reads the true ones from the node, so any larger count is as good as two."""
    return min(loop.least, 2), None if loop.most is None else 2


def with_holes(node: Node) -> Node:
    """The node from which the template for its shape is compiled."""
    blank = node.with_parts(Hole(f"node.parts[{index}]") for index in range(len(node.parts)))
    for field in blank.fields():
        if field not in _SHAPING_FIELDS:
            setattr(blank, field, None)
    if isinstance(blank, Loop):
        blank.least, blank.most = _bounds(blank)
    return blank


def stand_in(node: Node, target: Target) -> Function:
    """For a node with no template."""
    if type(node) in _ONE_STEP_LEAVES:
        return _resumable_leaf if target.resumable else _leaf
    return _resumable_in_machine if target.resumable else _in_machine


def _noting_its_misses(function: Any) -> Function:
    function.replay = None
    return cast(Function, function)


@_noting_its_misses
def _leaf(text: Any, size: Any, pos: int, frames: int, rules: int, regs: Registers) -> Result:
    """By the leaf's own step, with no trampoline."""
    node = regs.chosen
    reply = STEPS[type(node)](node, regs.env, pos, regs.frame, _WAYS)
    way, hints = reply[0], reply[-1]
    if way == "cok" or way == "cerr":
        regs.hints = hints
    elif hints:
        regs.hints = merge(regs.hints, hints)
    if way == "cok" or way == "eok":
        return reply[1], reply[3]  # the value and the end
    return False if way == "cerr" else None


@_noting_its_misses
def _resumable_leaf(
    text: Any, size: Any, pos: int, frames: int, rules: int, regs: Registers
) -> Generator[None, None, Result]:
    while True:
        try:
            result: Result = _leaf(text, size, pos, frames, rules, regs)
            return result
        except Starved:
            pass
        yield None


@_noting_its_misses
def _in_machine(text: Any, size: Any, pos: int, frames: int, rules: int, regs: Registers) -> Result:
    return in_machine(regs, (regs.chosen, False, pos, frames, rules, 1))


@_noting_its_misses
def _resumable_in_machine(
    text: Any, size: Any, pos: int, frames: int, rules: int, regs: Registers
) -> Generator[Request, Result, Result]:
    return (yield (regs.chosen, False, pos, frames, rules, 1))
