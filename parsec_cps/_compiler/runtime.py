"""What generated code calls, and the way back into the machine."""

from collections.abc import Callable, Generator
from typing import Any

from .._machine.failures import CONTEXT, LABEL, merge
from .._machine.plain import STEPS, plain
from .._machine.protocol import (
    REPLY,
    Bounce,
    Env,
    Frame,
    Hints,
    Run,
    Starved,
    TokenEnd,
    checked_reply,
    drive,
)
from .._regex.leaf import Regex
from .._tree.node import Node

DEPTH_LIMIT = 64
"""How many Python frames compiled code may have on the stack."""
RULES_PER_FRAME = 3
"""So many open rules count as one frame, so that the same test also keeps to `max_depth`."""
STALL_LIMIT = 16
"""After so many returns to the machine at one place, it stays there, to look for left recursion."""

Waiting = Generator[None, None, Any]
Registers = tuple[Env, Frame, int, Hints, Any, bool]


def stop(r: Run, moved: bool, entry: tuple[Env, int]) -> bool | None:
    if not moved:
        r.env, r.skew = entry
    return False if moved else None


def restore(r: Run, entry: tuple[Any, ...]) -> None:
    r.env, r.recovered, r.skew = entry


def within(name: str, start: int, moved: bool, failure: Hints) -> Hints:
    return (CONTEXT, start, name, failure) if moved else failure


def labelled(name: str, start: int, moved: bool, hints: Hints, earlier: Hints) -> Hints:
    return hints if moved else merge(earlier, hints and (LABEL, start, name, hints))


def note_miss(function: Any, i: int, r: Run) -> None:
    if function.replay:
        r.hints = function.replay, i, r.hints


def hand_over(r: Run, node: Node, replayable: bool, i: Any, d: int, stalls: int) -> tuple[Any, ...]:
    """The registers to come back to, and the arguments of a step that runs the node."""
    env, pos = r.env, i
    if type(i) is not int:
        env, pos = env.at(TokenEnd(i[1].pos, env.layout.scanner)), i[1].end(1)
    frame = r.frame.inner(None, None, pos, d & 255)
    frame.stalls += stalls
    return (r.env, r.frame, r.skew, r.hints, i, replayable), node, env, pos, frame


def take_back(r: Run, registers: Registers, reply: Any) -> Any:
    """The machine's reply as a function's."""
    r.env, r.frame, r.skew, earlier, i, replayable = registers
    consumed, value, env, end, hints = checked_reply(reply)
    r.hints = hints if consumed else merge(earlier, None if replayable and not env else hints)
    if env is None:
        return False if consumed else None
    r.env = env
    if type(i) is not int:
        return value, env.layout.scanner.ahead(r, env.layout.end)
    # A primitive may consume without moving, or the reverse. `i + r.skew` grows just if it did.
    if consumed != (end > i) or end < i:
        r.skew += i - end + consumed
    return value, end


def in_machine(r: Run, node: Node, replayable: bool, i: Any, d: int, stalls: int) -> Any:
    registers, _, env, pos, frame = hand_over(r, node, replayable, i, d, stalls)
    frame.load = (d >> 8) + 5
    return take_back(r, registers, drive((plain, node, env, pos, frame, REPLY)))


def cold_leaf(s: Any, n: int, i: int, d: int, r: Run) -> Any:
    """A leaf that is not worth compiling, by its own step."""
    node = r.arguments
    way, *rest = STEPS[node.op](node, r.env, i, r.frame, (0, 1, 2, 3))  # type: ignore[arg-type]
    if way < 2 or rest[-1]:
        r.hints = rest[-1] if way < 2 else merge(r.hints, rest[-1])
    return (rest[0], rest[2]) if way in (0, 2) else None if way == 3 else False


def cold_form(s: Any, n: int, i: int, d: int, r: Run) -> Any:
    return in_machine(r, r.arguments, False, i, d, 1)


def resumable_leaf(s: Any, n: int, i: int, d: int, r: Run) -> Waiting:
    while True:
        try:
            return cold_leaf(s, n, i, d, r)
        except Starved:
            pass
        yield None


def resumable_form(s: Any, n: int, i: int, d: int, r: Run) -> Generator[Any, Any, Any]:
    return (yield r.arguments, False, i, d, 1)


for _function in (cold_leaf, cold_form, resumable_leaf, resumable_form):
    _function.replay = None  # type: ignore[union-attr]


# On a stream, a function yields None to wait for more input.


def arrival(r: Any, end: int) -> Waiting:
    while r.size < end and not r.closed:
        yield None
    return r.size >= end


def awaited_symbol(r: Run, i: int, at_end: object) -> Waiting:
    return r.text[i] if (yield from arrival(r, i + 1)) else at_end


def awaited(function: Callable[..., Any], *arguments: object) -> Waiting:
    while True:
        try:
            return function(*arguments)
        except Starved as starved:
            if function is drive:
                arguments = (starved.bounce,)
        yield None


def awaited_token(r: Run, i: Any) -> Waiting:
    return (yield from awaited(r.env.layout.scanner.next, r, i[1].pos))


def awaited_match(regex: Regex, node: Node, r: Run, i: int) -> Waiting:
    """The machine reads on as input comes, where a regex would have to start again each time."""
    probe = regex.probe()
    if (found := probe.match(r.text, i)) is None or found[probe.groups] is None:
        return found  # it has stopped at the end without looking further
    del found
    from .._machine.replay import muted

    bounce: Bounce = muted, node, Env(r), i, Frame(muted), REPLY
    yield from awaited(drive, bounce)
    return regex.pattern().match(r.text, i)
