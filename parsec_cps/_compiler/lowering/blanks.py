"""Lowering the blanks of a `Language`: spaces in place, and a call only where a comment may be."""

from __future__ import annotations

from ..._machine.blanks import spaces_of
from ..._tree.charset import union
from ..._tree.forms import Blanks, Node
from ..instructions import (
    BREAK,
    CALLEE_HINTS,
    Arm,
    Branch,
    ClearHints,
    Guard,
    Move,
    SetHints,
    Test,
    While,
    both,
    when,
)
from .builder import Builder, Lower
from .calls import call_test, lower_call
from .choices import arms_of
from .failing import failure

_JOINS = "regs.env.layout.joins"


def lower_blanks(builder: Builder, lower: Lower, node: Blanks) -> str:
    lower(builder, spaces_of(node), False)
    comments = node.parts[1:]
    with builder.arm() as call:
        lower_call(builder, node, True)
    guards = [guard for comment in comments if (guard := builder.guard(comment))]
    if len(guards) < len(comments) or any(guard.at_end for guard in guards):
        builder.add(*call)
    else:
        may_begin = Guard(union(guard.symbols for guard in guards), node)
        builder.add(Branch([Arm(Test(may_begin, _unless_idle(builder, node, guards)), call)], []))
    return "None"


def _unless_idle(builder: Builder, node: Blanks, guards: list[Guard]) -> str:
    """A test that spares the call at a line end where the layout joins no lines."""
    if not node.joins_lines:
        return ""
    if len(guards) == 1:
        return _JOINS
    line_ends = frozenset(guards[-1].symbols - union(guard.symbols for guard in guards[:-1]))
    return (
        f"({_JOINS} or symbol not in {builder.names.constant(line_ends, 'line_ends', line_ends)})"
    )


def lower_blanks_function(builder: Builder, lower: Lower, node: Blanks) -> str:
    """Spaces and comments by turns. `Skipping` in `_machine/blanks.py` says what it must do."""
    start, earlier = builder.position("start"), builder.saved_hints()
    builder.note_consumed()  # so is any failure, and the last line sets the hints of a success
    with builder.arm() as body:
        lower(builder, node.parts[0], False)
        arms: list[Arm] = []
        for comment in node.parts[1:]:
            if builder.start(comment).empty:
                arms.append(_unless_empty(builder, comment))
            else:
                arms += arms_of(builder, lower, comment, False, lambda *_: None, [])
        if node.joins_lines:
            last = arms.pop()
            arms.append(Arm(last.test.with_code(both(_JOINS, last.test.code)), last.block))
        builder.add(Branch(arms, [BREAK]))
    skipped = f"(blanks_from, before_blanks({earlier}, regs.run, {start}))"
    builder.add(While(body), SetHints(f"{skipped} if pos > {start} else {earlier}"))
    return "None"


def _unless_empty(builder: Builder, comment: Node) -> Arm:
    """A comment that reads nothing is none."""
    test = call_test(builder, comment, keep=True, rules=0)
    failed = when("not reply", [CALLEE_HINTS, *failure(builder)])
    test = test.with_code(both(test.code, "(not reply or reply[1] > pos)"))
    return Arm(test, [failed, Move("pos = reply[1]"), ClearHints()])
