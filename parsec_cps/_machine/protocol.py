"""The protocol that every step follows, and the trampoline.

A step is `step(node, env, pos, frame, then)`. `env`, `pos` and `frame` are the public `State`, and
`then` holds the four continuations. A step calls nothing that parses. It returns a bounce: the next
function and its arguments, for the trampoline to call. So the stack never grows.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any

from .._diagnostics.errors import ParseError
from .._tree.forms import Node
from .layout import MARGIN, Level
from .run import Run

Bounce = tuple[Any, ...]
Failure = tuple[Any, ...]  # see failures.py
Hints = Failure | None
OnOk = Callable[[Any, "Env", int, Hints], Bounce]
OnErr = Callable[[Failure], Bounce]
Then = tuple[OnOk, OnErr, OnOk, OnErr]  # cok, cerr, eok, eerr
Step = Callable[[Any, "Env", int, "Frame", Then], Bounce]  # each takes nodes of its own form


class Env:
    """The part of the state that seldom changes. Never mutated."""

    __slots__ = ("_joining", "layout", "run", "user_state")

    def __init__(self, run: Run, user_state: Any = None, layout: Level = MARGIN) -> None:
        self.run = run
        self.user_state = user_state
        self.layout = layout
        self._joining: Env | None = None  # kept, as each pair of brackets asks for the same one

    def at(self, layout: Level) -> Env:
        if layout is self.layout:
            return self
        if self._joining and self._joining.layout is layout:
            return self._joining
        moved = Env(self.run, self.user_state, layout)
        if layout.joins and not self.layout.joins:  # so they never make a chain
            self._joining = moved
        return moved


class Frame:
    """What is open around a parser. A continuation holds its own, so leaving one costs nothing."""

    __slots__ = (
        "begin",
        "binds",
        "calls_without_progress",
        "cok",
        "env",
        "node",
        "parent",
        "pos",
        "python_frames",
        "rules_left",
    )

    def __init__(self, begin: Step, rules_left: int = sys.maxsize) -> None:
        self.begin = begin  # starts each part: by its plain step, compiled, muted or watched
        self.rules_left = rules_left  # how many more may open
        self.python_frames = 0  # that compiled code has on the stack
        self.calls_without_progress = 0  # from compiled code into the machine, at this `pos`
        self.binds = 0  # frames that `bind` pushed since the last rule
        self.pos = -1
        self.node: Node | None = None
        self.env: Env | None = None
        self.cok: OnOk | None = None
        self.parent: Frame | None = None

    def inner(self, node: Node | None, env: Env | None, pos: int, rules: int) -> Frame:
        """The frame within so many more open rules."""
        frame = Frame(self.begin, self.rules_left - rules)
        frame.python_frames = self.python_frames
        if pos == self.pos:
            frame.calls_without_progress = self.calls_without_progress
        frame.node, frame.env, frame.pos, frame.parent = node, env, pos, self
        return frame


class Halt(Exception):
    """Ends the run with an error that no choice may swallow."""

    def __init__(self, error: ParseError) -> None:
        self.error = error


class Starved(BaseException):
    """A step needs input that has yet to arrive. Its `bounce` is to be made again when some has.

    So a step asks for what it needs before it changes anything.
    """

    bounce: Bounce


def drive(bounce: Bounce) -> Any:
    """The trampoline. A bounce with no function holds the result."""
    try:
        while function := bounce[0]:
            bounce = function(*bounce[1:])
    except Starved as starved:
        starved.bounce = bounce
        raise
    return bounce[1]


Reply = tuple[bool, Any, Env | None, int, Hints]
"""Consumed, value, env, pos, and hints; a failure has no env, and stands in the hints' place."""

REPLY: Then = (
    lambda value, env, pos, hints: (None, (True, value, env, pos, hints)),
    lambda failure: (None, (True, None, None, 0, failure)),
    lambda value, env, pos, hints: (None, (False, value, env, pos, hints)),
    lambda failure: (None, (False, None, None, 0, failure)),
)


def reply_of(node: Node, env: Env, pos: int, frame: Frame) -> Reply:
    return checked_reply(drive((frame.begin, node, env, pos, frame, REPLY)))


def checked_reply(reply: Any) -> Reply:
    if type(reply) is not tuple or len(reply) != 5:
        raise TypeError("a continuation in a @primitive must return the call of the next one")
    return reply
