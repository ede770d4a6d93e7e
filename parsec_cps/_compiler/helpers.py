"""The small functions that generated code calls by name."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import Any

from .._machine.blanks import before_blanks, blanks_from, refused_blanks
from .._machine.chains import endless, sender
from .._machine.failures import CONTEXT, LABEL, merge, refusal, unwanted
from .._machine.folds import fold_right, not_a_function
from .._machine.layout import LineRule
from .._machine.leaves import SINGLE_BYTES, passing
from .._machine.lines import line_reply
from .._machine.protocol import REPLY, Env, Frame, Hints, Starved, drive
from .._machine.replay import muted
from .._machine.run import Run
from .._regex.pattern import Pattern
from .._tree.face import Runnable, chosen_node
from .._tree.forms import Node
from .runtime import Function, Registers, Result, in_machine, result_of

Waiting = Generator[None, None, Any]
"""On a stream, a function yields None to wait for more input."""


def failed(regs: Registers, consumed: bool, at_entry: tuple[Env, int]) -> bool | None:
    """The result of a function that fails. A miss puts the state back."""
    if consumed:
        return False
    regs.env, regs.progress_offset = at_entry
    return None


def backtrack(regs: Registers, at_entry: tuple[Env, int, object]) -> None:
    regs.env, regs.progress_offset, regs.run.recovered = at_entry


def within(name: str, start: int, consumed: bool, failure: Hints) -> Hints:
    return (CONTEXT, start, name, failure) if consumed else failure


def labelled(name: str, start: int, consumed: bool, earlier: Hints, hints: Hints) -> Hints:
    return hints if consumed else merge(earlier, hints and (LABEL, start, name, hints))


def note_miss(function: Function, pos: int, regs: Registers) -> None:
    if function.replay:
        regs.hints = function.replay, pos, regs.hints


def judged_line(
    rule: LineRule, gap: tuple[Any, int], pos: int, before: Env, regs: Registers
) -> Result:
    """The result of a `NextLine`, given that of its part."""
    indent, end = gap
    env, regs.env = regs.env, before
    return result_of(line_reply(rule, indent, env, pos, end), regs, False, pos)


def arrival(stream: Any, end: int) -> Waiting:
    """Whether the stream gets so long."""
    while stream.size < end and not stream.closed:
        yield None
    return stream.size >= end


def awaited_symbol(stream: Run, pos: int, at_end: object) -> Waiting:
    return stream.text[pos] if (yield from arrival(stream, pos + 1)) else at_end


def awaited(function: Callable[..., Any], *arguments: object) -> Waiting:
    """What the function gives, once it no longer raises `Starved`."""
    while True:
        try:
            return function(*arguments)
        except Starved as starved:
            if function is drive:
                arguments = (starved.bounce,)
        yield None


def awaited_match(pattern: Pattern, node: Node, stream: Run, pos: int) -> Waiting:
    """The machine reads on as input comes, where a regex would have to start again each time."""
    probe = pattern.probe()
    if (found := probe.match(stream.text, pos)) is None or found[probe.groups] is None:
        return found  # it has stopped at the end without looking further
    del found
    yield from awaited(drive, (muted, node, Env(stream), pos, Frame(muted), REPLY))
    return pattern.compiled().match(stream.text, pos)


_CALLED: list[Any] = [
    Env,
    Runnable,
    arrival,
    awaited,
    awaited_match,
    awaited_symbol,
    backtrack,
    before_blanks,
    blanks_from,
    chosen_node,
    endless,
    failed,
    fold_right,
    in_machine,
    judged_line,
    labelled,
    merge,
    not_a_function,
    note_miss,
    passing,
    refusal,
    refused_blanks,
    sender,
    unwanted,
    within,
]

HELPERS: dict[str, object] = {each.__name__: each for each in _CALLED}
HELPERS["SINGLE_BYTES"] = SINGLE_BYTES
# These depend on what has been compiled, so `functions.py` fills them in.
HELPERS |= dict.fromkeys(
    ["target", "function_for", "function_if_paid", "first_result", "READ_SO_FAR"]
)
