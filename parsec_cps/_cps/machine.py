"""The protocol that every step follows, and the trampoline.

A step is `step(env, pos, frame, cok, cerr, eok, eerr)`. The first three are the public `State`,
unboxed so that moving on costs no allocation. A step returns what one continuation returns, or
a bounce: the next step and its arguments, for the trampoline to call on an empty stack.
"""

import re
import sys
from collections.abc import Callable, Sequence
from typing import Any

from .._diagnostics.errors import ParseError
from .._diagnostics.render import shown
from .._diagnostics.source import Source, Tokens
from .._tree.build import exact

Bounce = tuple[Any, ...]
Failure = tuple[Any, ...]  # see failures.py
Hints = Failure | None
Frame = tuple[Any, ...]  # see recursion.py
OnOk = Callable[[Any, "Env", int, Hints], Bounce]
OnErr = Callable[[Failure], Bounce]
Step = Callable[["Env", int, Frame, OnOk, OnErr, OnOk, OnErr], Bounce]

# A node has one step for each mode, a sum of these.
BYTES = 1
TOKENS = 2
FAST = 4
MUTED = 8  # run no callbacks: only the reply matters
STREAM = 16  # the text may grow
EXPLAIN = 32
NOTED = 64  # keep the refusals of `.convert`, or when MUTED too, repeat them


class Run:
    """What belongs to one call of `parse`, whichever branch it is on."""

    __slots__ = (
        "depth_checked",
        "edge",
        "max_depth",
        "mode",
        "notes",
        "recovered",
        "refusals",
        "room",
        "source",
        "text",
        "tokens_seen",
        "traces_open",
    )

    def __init__(
        self, source: Sequence[Any] | Tokens[Any], name: str | None, max_depth: int | None
    ) -> None:
        tokens = None
        if isinstance(source, Tokens):
            tokens, source = source, list(source.items)
        elif isinstance(source, bytearray | memoryview):
            source = bytes(source)
        elif isinstance(source, str | bytes):
            source = exact(source)  # type: ignore[type-var]
        self.mode = FAST if isinstance(source, str) else _mode_of(source)
        if name is not None and not isinstance(name, str):
            raise TypeError(f"name must be a str or None, not {type(name).__name__}")
        if max_depth is not None:
            if type(max_depth) is not int:
                raise TypeError(f"max_depth must be an int or None, not {max_depth!r}")
            if max_depth < 0:
                raise ValueError(f"max_depth must not be negative, but is {shown(max_depth)}")
        if self.mode & TOKENS and not isinstance(source, list | tuple):
            source = list(source)
        self.text: Any = source
        self.source = Source(source, name, tokens)
        self.max_depth = sys.maxsize if max_depth is None else max_depth
        self.depth_checked = 0  # where left recursion was last looked for
        self.edge = -1  # where a stream's text stops, for now
        self.recovered: Any = None  # (error, earlier ones); backtracking puts back the old value
        self.notes: Any = None  # for the steps of the EXPLAIN mode
        # For the compiled parser that is running: its NOTED refusals, and the depth left to it.
        self.refusals: dict[tuple[object, int], ValueError] | None = None
        self.room = 0
        self.traces_open = 0
        self.tokens_seen: Any = None  # a lexer's last few

    def note_refusal(self, node: object, start: int, error: ValueError) -> None:
        if self.refusals is None:
            self.refusals = {}
        self.refusals[node, start] = error

    def more(self) -> bool:
        """Lengthen the text, if the input goes on."""
        return False

    def match(self, pattern: re.Pattern[Any], pos: int) -> re.Match[Any] | None:
        """Match against the whole input, of which the text may be only the start."""
        return pattern.match(self.text, pos)

    def reach(self, end: int) -> None:
        while self.edge < end and self.more():
            pass

    def glance(self, end: int) -> None:
        """`reach`, for text that is only to be shown: it never raises."""


def _mode_of(source: object) -> int:
    if isinstance(source, bytes):
        return FAST | BYTES
    if isinstance(source, Sequence):
        return TOKENS
    raise TypeError(
        f"the input must be a str, bytes or a sequence of tokens, not {type(source).__name__};"
        " for a path use parse_file, and for an open file iter_parse"
    )


class TokenEnd(int):
    """What `Env.layout` holds in a grammar over a lexer: where the last token ended."""


class Env:
    """The part of the state that seldom changes. Never mutated."""

    __slots__ = ("layout", "run", "user_state")

    def __init__(self, run: Run, user_state: Any = None, layout: Any = None) -> None:
        self.run = run
        self.user_state = user_state
        self.layout = layout  # the indentation in force

    def at(self, layout: object) -> "Env":
        return self if layout is self.layout else Env(self.run, self.user_state, layout)


class Halt(Exception):
    """Ends the run with an error that no choice may swallow."""

    def __init__(self, error: ParseError) -> None:
        self.error = error


def drive(bounce: Bounce) -> Any:
    """The trampoline: call steps until one is `done`."""
    while True:
        step, env, pos, frame, cok, cerr, eok, eerr = bounce
        if step is None:
            return env
        bounce = step(env, pos, frame, cok, cerr, eok, eerr)


def done(result: object) -> Bounce:
    return None, result, None, None, None, None, None, None


def _resume_ok(env: Env, pos: int, ok: OnOk, value: Any, hints: Hints, _: None, __: None) -> Bounce:
    return ok(value, env, pos, hints)


def _resume_err(err: OnErr, failure: Failure, *_: None) -> Bounce:
    return err(failure)


def _unused(*_: object) -> Bounce:
    raise AssertionError("a step that was sure to consume has not")


UNUSED: Any = _unused
"""An empty continuation for a step that is sure to consume."""


def suspending_ok(ok: OnOk) -> OnOk:
    """The continuation, called by way of the trampoline. Wrapping twice adds nothing."""

    def suspend_ok(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        return _resume_ok, env, pos, ok, value, hints, None, None

    return ok if ok is UNUSED or ok.__code__ is suspend_ok.__code__ else suspend_ok


def suspending_err(err: OnErr) -> OnErr:
    def suspend_err(failure: Failure) -> Bounce:
        return _resume_err, err, failure, None, None, None, None, None

    return err if err is UNUSED or err.__code__ is suspend_err.__code__ else suspend_err


def suspend(
    step: Step, env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
) -> Bounce:
    """Run a step on an empty stack, and its continuation on another."""
    cok, eok = suspending_ok(cok), suspending_ok(eok)
    return step, env, pos, frame, cok, suspending_err(cerr), eok, suspending_err(eerr)


Reply = tuple[bool, Any, Env | None, int, Hints]
"""Consumed, value, env, pos, and hints; a failure has no env, and stands in the hints' place."""

_REPLY_WITH: tuple[OnOk, OnErr, OnOk, OnErr] = (
    lambda value, env, pos, hints: done((True, value, env, pos, hints)),
    lambda failure: done((True, None, None, 0, failure)),
    lambda value, env, pos, hints: done((False, value, env, pos, hints)),
    lambda failure: done((False, None, None, 0, failure)),
)


def reply_of(step: Step, env: Env, pos: int, frame: Frame) -> Reply:
    reply: Reply = drive(step(env, pos, frame, *_REPLY_WITH))
    return reply
