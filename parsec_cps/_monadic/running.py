"""Starting the machine, and reading its reply."""

from __future__ import annotations

from typing import Any

from .._compiler import entry
from .._compiler.tracebacks import note_place
from .._diagnostics.errors import ParseError
from .._machine.failures import error_of, merge
from .._machine.leaves import END_OF_INPUT
from .._machine.protocol import Env, Frame, Halt, Step, reply_of
from .._machine.recovery import recorded
from .._tree.forms import Node
from .._tree.input_kinds import check_input

Outcome = tuple[ParseError | None, bool, Any, int, Any]
"""The error or None, whether it consumed, the value, the end, and the user's state."""


def outcome(
    node: Node,
    env: Env,
    start: int,
    to_end: bool,
    recovering: bool = False,
    begin: Step = entry.begin,
) -> Outcome:
    """Unless `recovering`, the first error that was recovered from is the result."""
    run = env.run
    check_input(node, run.kind)
    if to_end and begin is entry.begin:
        entry.expect_input(node, run, len(run.text))
    try:
        consumed, value, after, end, hints = reply_of(node, env, start, Frame(begin, run.max_depth))
    except Halt as halt:
        error = recorded(run)[0] if run.recovered and not recovering else halt.error
        return error, True, None, 0, None
    except Exception as raised:
        note_place(raised)
        raise
    if run.recovered and not recovering:
        return recorded(run)[0], True, None, 0, None
    if after is None:
        return error_of(hints, run), consumed, None, 0, None
    if to_end and end < len(run.text):
        return error_of(merge(hints, (END_OF_INPUT, end)), run), consumed, None, 0, None
    return None, consumed, value, end, after.user_state
