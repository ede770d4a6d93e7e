"""Lowering `.spanned()`.

A trimmed span ends before its last blanks. `before_blanks` finds those from the hints, which is
slow. So within such a span each token that is written out leaves two marks: `token_end` before its
blanks, and `blanks_end` after them. If nothing has consumed since the second, the first is the end.
"""

from __future__ import annotations

from ..._tree.forms import Node, Spanned
from ..instructions import Arm, AtPos, Branch, Statement, Test
from .builder import Builder, Lower, has_consumed_since
from .values import tuple_of


def lower_spanned(builder: Builder, lower: Lower, node: Spanned) -> str:
    start = builder.position("start")
    if node.is_trimmed:
        value, end = _lower_trimmed(builder, lower, node.part)
    else:
        value, end = lower(builder, node.part, True), builder.position("end")
    if builder.kind == "lexed" and builder.target.streaming:
        # An empty span of tokens is where the next one starts.
        builder.add(Statement(f"yield from awaited(regs.run.reach, {end})"))
    if node.is_raw:
        return builder.computed(f"{value}, regs.run, {start}, {end}")
    span = builder.computed(f"regs.run.span({start}, {end})", "span")
    return tuple_of(builder, [value, span])


def _lower_trimmed(builder: Builder, lower: Lower, part: Node) -> tuple[str, str]:
    """The part's value, and where it ends less its blanks."""
    was_marking, builder.marks_blanks = builder.marks_blanks, True
    if not was_marking:
        builder.add(Statement("blanks_end = None"))
    value = lower(builder, part, True)
    builder.marks_blanks = was_marking
    end = builder.variable("end")
    with builder.arm() as by_hints:
        builder.add(AtPos(f"{end} = before_blanks({builder.saved_hints()}, regs.run, pos)"))
    is_stale = Test(code=has_consumed_since("blanks_end"))
    builder.add(Branch([Arm(is_stale, by_hints)], [Statement(f"{end} = token_end")]))
    return value, end
