"""What compiled code keeps between its calls, and how it hands a part to the machine."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import Any, Protocol, cast

from .._machine.failures import merge
from .._machine.lexed import LexedRun
from .._machine.plain import plain
from .._machine.protocol import (
    REPLY,
    Bounce,
    Env,
    Failure,
    Frame,
    Hints,
    Reply,
    Then,
    checked_reply,
    drive,
)
from .._machine.run import Run
from .._machine.target import Target
from .._tree.forms import Node
from .tracebacks import is_wrapped

MOST_FRAMES = 64
"""How many Python frames compiled code may have on the stack."""
RULES_PER_FRAME = 3
"""So many open rules count as one frame, so that the same test also keeps to `max_depth`."""
MOST_CALLS_WITHOUT_PROGRESS = 16
"""After so many calls of the machine at one place it stays there, to look for left recursion."""

_MACHINE_FRAMES = 5  # that lie between compiled code and the next, when it goes by the machine

Result = tuple[Any, int] | bool | None
"""Of a compiled function: a value and a position, False if it has consumed and failed, or None."""


class Registers:
    """Made each time that the machine enters compiled code, and shared by the functions called."""

    __slots__ = ("chosen", "env", "frame", "hints", "progress_offset", "run")

    chosen: Node  # the node that a template is to run

    def __init__(self, env: Env, frame: Frame) -> None:
        self.run, self.env, self.frame = env.run, env, frame
        self.hints: Hints = None
        # A primitive may consume without moving, or the reverse. The sum of this and the position
        # grows just when something consumes.
        self.progress_offset = 0


class Function(Protocol):
    """Compiled code. For a resumable target it gives a generator, which returns the `Result`."""

    replay: Callable[[Run, int, Hints], Hints] | None
    """A `Replay`. With one, a miss leaves the hints alone, and the caller adds this to them."""

    def __call__(
        self, text: Any, size: Any, pos: int, frames: int, rules: int, regs: Registers, /
    ) -> Any: ...


def input_names(target: Target) -> tuple[str, str]:
    """Of the first two parameters of a function."""
    if target.kind == "lexed":
        return "codes", "texts"
    return ("stream", "size") if target.streaming else ("text", "size")


def inputs_of(run: Run) -> tuple[Any, Any]:
    """The first two arguments. A stream's text and size change, so they are read from it."""
    if run.kind == "lexed":
        return run.text, cast(LexedRun, run).texts
    return (run, None) if run.target.streaming else (run.text, len(run.text))


Request = tuple[Node, bool, int, int, int, int]
"""For the machine to run a node. It is a plain tuple as generated code makes many.

After the node come: whether the caller notes a miss by itself, `pos`, `frames`, `rules`, and for
how many of MOST_CALLS_WITHOUT_PROGRESS it counts.
"""


def in_machine(regs: Registers, request: Request) -> Result:
    """A resumable function yields the request instead, and `Resumable` does this."""
    node, replayable, pos, frames, rules, calls = request
    frame = regs.frame.inner(None, None, pos, rules)
    frame.calls_without_progress += calls
    frame.python_frames = frames + _MACHINE_FRAMES
    return result_of(drive((plain, node, regs.env, pos, frame, REPLY)), regs, replayable, pos)


def result_of(reply: Reply, regs: Registers, replayable: bool, start: int) -> Result:
    """The machine's reply as a function's."""
    consumed, value, env, end, hints = checked_reply(reply)
    if consumed:
        regs.hints = hints
    elif env is not None or not replayable:
        regs.hints = merge(regs.hints, hints)
    if env is None:
        return False if consumed else None
    regs.env = env
    if consumed != (end > start) or end < start:
        regs.progress_offset += start - end + (1 if consumed else 0)
    return value, end


def reply_to(then: Then, result: Result, function: Function, start: int, regs: Registers) -> Bounce:
    """A function's result as the machine's."""
    cok, cerr, eok, eerr = then
    if result is None:
        return eerr, (function.replay, start, regs.hints) if function.replay else regs.hints
    if not isinstance(result, tuple):
        return cerr, regs.hints
    value, pos = result
    return cok if pos + regs.progress_offset != start else eok, value, regs.env, pos, regs.hints


class Resumable:
    """A generated generator. What it yields, the machine runs, with no Python frame between.

    It yields a `Request`, or None to wait for more of a stream.
    """

    __slots__ = ("function", "generator", "regs", "request", "start", "then")
    request: Request

    def __init__(
        self,
        generator: Generator[Any, Any, Result],
        function: Function,
        start: int,
        regs: Registers,
        then: Then,
    ) -> None:
        self.generator, self.function, self.start = generator, function, start
        self.regs, self.then = regs, then

    def resume(self, result: Result) -> Bounce:
        try:
            return self.serve(self.generator.send(result))
        except StopIteration as returned:
            return reply_to(self.then, returned.value, self.function, self.start, self.regs)
        except RuntimeError as error:
            cause = error.__cause__
            if cause is None or not is_wrapped(cause):
                raise
        raise cause

    def serve(self, request: Request | None) -> Bounce:
        regs = self.regs
        if request is None:
            stream = regs.run.outer if isinstance(regs.run, LexedRun) else regs.run
            return self.wait, stream, len(stream.text)
        node, _, pos, _, rules, calls = self.request = request
        frame = regs.frame.inner(None, None, pos, rules)
        frame.calls_without_progress += calls
        then = self.consumed, self.failed, self.passed, self.missed
        return plain, node, regs.env, pos, frame, then

    def wait(self, stream: Run, size: int) -> Bounce:
        stream.reach(size + 1)
        return self.resume, None

    def consumed(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        return self._go_on((True, value, env, pos, hints))

    def passed(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        return self._go_on((False, value, env, pos, hints))

    def failed(self, failure: Failure) -> Bounce:
        return self._go_on((True, None, None, 0, failure))

    def missed(self, failure: Failure) -> Bounce:
        return self._go_on((False, None, None, 0, failure))

    def _go_on(self, reply: Reply) -> Bounce:
        _, replayable, pos, _, _, _ = self.request
        return self.resume, result_of(reply, self.regs, replayable, pos)
