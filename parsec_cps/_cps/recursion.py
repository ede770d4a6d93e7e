"""Rules, blocks and `bind`: where the depth is not known in advance.

A frame is `(room, load, binds, node, pos, env, parent)`. `room` is how many more rules may
open; `load` bounds the steps on the stack since the last suspension; `binds` counts the frames
that `bind` pushed since the last rule. Frames only travel inward, and a continuation holds its
own, so leaving a rule costs nothing.
"""

from collections.abc import Callable
from typing import Any

from .._diagnostics.errors import GrammarError
from .._tree.describe import describe, rule_name
from .._tree.node import GUARD_HEIGHT, Node, Reason
from .failures import error_of, merge
from .machine import (
    Bounce,
    Env,
    Failure,
    Frame,
    Halt,
    Hints,
    OnErr,
    OnOk,
    Step,
    suspend,
    suspending_ok,
)

_MAX_LOAD = 80
_HOPELESS = 100_000  # rules open at one offset, past which a changing state is no excuse

MARGIN = 8
"""Shortcuts skip fewer rules than this, and are off when less room than this is left."""


def outermost(room: int) -> Frame:
    return room, 0, 0, None, -1, None, None


def enter(node: Node, height: int, body: Step, plain_body: Step) -> Step:
    """Open a rule or block, and run its body."""

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        room = frame[0] - 1
        load = frame[1] + height
        if load < _MAX_LOAD and room > MARGIN:
            return body(env, pos, (room, load, 0, node, pos, env, frame), cok, cerr, eok, eerr)
        frame = room, height, 0, node, pos, env, frame
        depth = env.run.max_depth - room
        # Left recursion never stops by itself, so it is enough to look now and then.
        if room < 0 or depth > env.run.depth_checked * 2:
            env.run.depth_checked = depth
            _refuse_left_recursion(frame, hopeless=room < 0 or depth > _HOPELESS)
        if room < 0:
            message = f"nested too deeply: the limit is max_depth={env.run.max_depth}"
            raise Halt(error_of((Reason(message=message), pos), env.run))
        return suspend(body if room > MARGIN else plain_body, env, pos, frame, cok, cerr, eok, eerr)

    return step


def _refuse_left_recursion(frame: Frame, hopeless: bool) -> None:
    pos = frame[4]
    opened: list[tuple[Node, Env]] = []
    while frame[4] == pos:
        opened.append((frame[3], frame[5]))
        frame = frame[6]
    hopeless = hopeless and len(opened) > 1000
    seen: dict[object, int] = {}
    for index, (node, env) in enumerate(reversed(opened)):
        key: object = node, env
        if hopeless:  # a block that is built anew at each turn still has one code object
            key = getattr(node.arg.data, "__code__", node) if node.op == "custom" else node
        if key in seen:
            raise _left_recursion([node for node, _ in opened[::-1][seen[key] : index]])
        seen[key] = index


def _left_recursion(cycle: list[Node]) -> GrammarError:
    def name(node: Node) -> str:
        is_bind = node.op == "custom" and node.parts
        return describe(node, 60) if is_bind else rule_name(node)

    by_way_of = f", by way of {', '.join(map(name, cycle[1:5]))}" if cycle[1:] else ""
    return GrammarError(
        f"left recursion: {name(cycle[0])} reaches itself without consuming input{by_way_of}."
        " Write `expr = expr op term | term` as term.chainl1(op), or start the rule with"
        " something that consumes"
    )


def bind(node: Node, first: Step, function: Callable[[Any], Step]) -> Step:
    """The second parser inherits the continuations, so a loop of binds holds nothing."""

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        def consumed(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
            return proceed(function(value), hints, env, pos, frame, cok, cerr, cok, cerr)

        def empty(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
            return proceed(function(value), hints, env, pos, frame, cok, cerr, eok, eerr)

        return first(env, pos, frame, consumed, cerr, empty, eerr)

    def proceed(
        second: Step,
        earlier: Hints,
        env: Env,
        pos: int,
        frame: Frame,
        cok: OnOk,
        cerr: OnErr,
        eok: OnOk,
        eerr: OnErr,
    ) -> Bounce:
        if earlier is not None:
            eok, eerr = _with_hints(earlier, eok, eerr)
        return nest(node, second, env, pos, frame, cok, cerr, eok, eerr)

    return step


def _with_hints(earlier: Failure, ok: OnOk, err: OnErr) -> tuple[OnOk, OnErr]:
    def passed(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        return ok(value, env, pos, merge(earlier, hints))

    def missed(failure: Failure) -> Bounce:
        return err((earlier, failure))

    return passed, missed


def nest(
    node: Node,
    step: Step,
    env: Env,
    pos: int,
    frame: Frame,
    cok: OnOk,
    cerr: OnErr,
    eok: OnOk,
    eerr: OnErr,
) -> Bounce:
    """Run a step that the user's code chose. This does not count toward `max_depth`."""
    room, load, binds, owner, start, outer_env, parent = frame
    if load < _MAX_LOAD:
        frame = room, load + GUARD_HEIGHT, binds, owner, start, outer_env, parent
        return step, env, pos, frame, cok, cerr, eok, eerr
    if suspending_ok(cok) is cok:  # a tail call
        frame = room, GUARD_HEIGHT, binds, owner, start, outer_env, parent
    else:
        frame = room, GUARD_HEIGHT, binds + 1, node, pos, env, frame
        if binds > 1000 and binds & (binds - 1) == 0:
            _refuse_left_recursion(frame, hopeless=False)
    return suspend(step, env, pos, frame, cok, cerr, eok, eerr)
