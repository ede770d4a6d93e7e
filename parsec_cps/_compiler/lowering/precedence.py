"""Lowering a table of operators to one function, which climbs by precedence.

    def parse_sum(..., level=2):                    for  atom.chainl1(times).chainl1(plus)
        total = ...atom
        while True:
            if level > 0 and ...times:   operator, below = ..., 0
            elif level > 1 and ...plus:  operator, below = ..., 1
            else:                        break
            total = operator(total, parse_sum(..., below))

`level` says from how many of the levels, counted from the tightest, it may take operators.
"""

from __future__ import annotations

from functools import partial

from ..._machine.replay import Miss, Replay
from ..._tree.forms import Choice, Loop, Node
from ..instructions import (
    BREAK,
    Arm,
    Block,
    Branch,
    Statement,
    StoreHints,
    Test,
    While,
    both,
    unless,
)
from ..outline import levels_of
from .builder import Builder, Lower
from .calls import add_call, arguments, awaiting, fail_unless_replied, take_reply
from .choices import MOST_ARMS, arms_of
from .loops import applying


def climbs(builder: Builder, node: Node) -> bool:
    """A level's operator is tried again after a looser one's operand, so that must be harmless."""
    levels = levels_of(node)
    if not levels or builder.start(levels[0].item).empty:
        return False
    return all(builder.replayable(level.parts[1]) for level in levels)


def lower_table(builder: Builder, lower: Lower, levels: list[Loop]) -> str:
    """The body of the function. The last of the levels is its root."""
    operand, signs = levels[0].item, [level.parts[1] for level in levels]
    total = builder.computed(lower(builder, operand, True), "total")
    builder.note_consumed()
    by_level = [Replay(tuple(map(Miss, signs[:count]))) for count in range(len(signs) + 1)]
    expected = builder.names.constant(by_level, "expected_operators")
    leave: Block = [StoreHints(f"({expected}[level], pos, ", ")"), BREAK]
    with builder.arm() as body:
        if guard := builder.guard(
            Choice(tuple(signs))
        ):  # most operands have no operator after them
            builder.add(unless(Test(guard), leave))
        arms: list[Arm] = []
        for place, level in enumerate(levels):
            below = place + 1 if level.gives == "right" else place
            on_value = partial(_choose_operator, builder, below)
            may_split = len(arms) < MOST_ARMS
            for arm in arms_of(builder, lower, signs[place], True, on_value, [], may_split):
                test = arm.test.with_code(both(f"level > {place}", arm.test.code))
                arms.append(Arm(test, arm.block))
        builder.add(Branch(arms, leave))
        itself = f"{builder.names.callee(builder.root)}({arguments(builder)}, below)"
        add_call(builder, builder.root, awaiting(builder, itself))
        fail_unless_replied(builder, operand)
        right = take_reply(builder, operand)
        builder.add(applying(f"{total} = operator({total}, {right})", "operator"))
    builder.add(While(body))
    return total


def _choose_operator(builder: Builder, below: int, sign: Node, value: str) -> None:
    builder.add(Statement(f"operator, below = {value}, {below}"))
