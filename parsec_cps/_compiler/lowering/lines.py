"""Lowering the forms that read and set the layout. `_machine/lines.py` says what they must do."""

from __future__ import annotations

from ..._tree.forms import NextLine, WithLayout
from ..instructions import Arm, AtPos, Branch, ClearHints, Move, SetHints, Statement, Test
from .builder import Builder, Lower
from .calls import add_call, call_code, fail_unless_replied


def lower_with_layout(builder: Builder, lower: Lower, node: WithLayout, keep: bool) -> str:
    outer, inner = builder.computed("regs.env", "outer"), builder.variable("inner")
    level = f"{builder.function(node)}({outer}.layout)"
    builder.add(Statement(f"regs.env = {inner} = {outer}.at({level})"))
    builder.note_side_effects()
    value = lower(builder, node.part, keep)
    restored = f"{outer} if regs.env is {inner} else regs.env.at({outer}.layout)"
    builder.add(Statement(f"regs.env = {restored}"))
    return value


def lower_next_line(builder: Builder, node: NextLine) -> str:
    earlier, env = builder.saved_hints(), builder.computed("regs.env", "env")
    add_call(builder, node.part, call_code(builder, node.part, keep=True))
    fail_unless_replied(builder, node.part)
    builder.note_side_effects()
    # Most lines go on at the same level, which needs no more than the rule's word for it.
    rule, level = builder.function(node), "regs.env.layout"
    size = "stream.size" if builder.target.streaming else "size"
    goes_on = f"reply[1] > pos and reply[1] < {size} and {rule}({level}, reply[0]) is {level}"
    judged = AtPos(f"reply = judged_line({rule}, reply, pos, {env}, regs)")
    with builder.arm() as otherwise:
        builder.add(SetHints(earlier), judged)
        fail_unless_replied(builder, node)
    builder.add(Branch([Arm(Test(code=goes_on), [])], otherwise))
    builder.add(Move("pos = reply[1]"), ClearHints())
    builder.note_consumed()
    return "None"
