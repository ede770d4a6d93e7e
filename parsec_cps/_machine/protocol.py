"""The protocol that every step follows, and the trampoline.

A step is `step(node, env, pos, frame, then)`. `env`, `pos` and `frame` are the public `State`, and
`then` holds the four continuations. A step calls nothing that parses. It returns a bounce: the next
function and its arguments, for the trampoline to call. So the stack never grows.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from .._diagnostics.errors import ParseError
from .._diagnostics.render import shown
from .._diagnostics.source import Changing, Source, is_buffer
from .._regex.leaf import Regex
from .._tree.build import exact
from .._tree.classes import ASCII, BYTES, TOKENS
from .._tree.node import Node

if TYPE_CHECKING:
    from .._diagnostics.tokens import Tokens

Bounce = tuple[Any, ...]
Failure = tuple[Any, ...]  # see failures.py
Hints = Failure | None
OnOk = Callable[[Any, "Env", int, Hints], Bounce]
OnErr = Callable[[Failure], Bounce]
Then = tuple[OnOk, OnErr, OnOk, OnErr]  # cok, cerr, eok, eerr
Step = Callable[[Node, "Env", int, "Frame", Then], Bounce]

# A run's mode is its kind of input (BYTES, ASCII, TOKENS, or 0 for any str), plus these.
KIND = BYTES | ASCII | TOKENS
STREAM = 8  # the text may grow
BUFFER = 16  # it holds bytes, but its slices are no `bytes`
# The mode of a compiled function may add this, and LEXED.
GENERATOR = 32  # it can be suspended


class Run:
    """What belongs to one call of `parse`, whichever branch it is on."""

    __slots__ = (
        *("text", "source", "mode", "max_depth", "depth_checked", "recovered", "traces_open"),
        *("cache", "notes", "credit", "hints", "env", "frame", "skew", "arguments"),
    )

    # The registers of compiled code.
    hints: Hints
    env: Any
    frame: Any
    arguments: Any

    def __init__(self, source: Any, name: str | None, max_depth: int | None) -> None:
        tokens = None
        if isinstance(source, str):
            source = exact(source)
            self.mode = ASCII if source.isascii() else 0
        elif isinstance(source, bytes):
            self.mode, source = BYTES, exact(source)
        elif is_buffer(source):
            self.mode, source = _in_place(source)
        elif isinstance(source, Sequence):
            self.mode, source = TOKENS, _listed(source)
        else:
            tokens = _as_tokens(source)
            self.mode, source = TOKENS, _listed(tokens.items)
        if name is not None and not isinstance(name, str):
            raise TypeError(f"name must be a str or None, not {type(name).__name__}")
        if max_depth is not None:
            if type(max_depth) is not int:
                raise TypeError(f"max_depth must be an int or None, not {max_depth!r}")
            if max_depth < 0:
                raise ValueError(f"max_depth must not be negative, but is {shown(max_depth)}")
        self.text: Any = source
        self.source = (Changing if self.mode & BUFFER else Source)(source, name, tokens)
        self.max_depth = sys.maxsize if max_depth is None else max_depth
        self.depth_checked = 0  # where left recursion was last looked for
        self.recovered: Any = None  # (error, earlier ones); backtracking puts back the old value
        self.traces_open = 0
        self.cache: dict[Any, Any] = {}  # what steps have found out about places in the text
        self.notes: Any = None  # for `explain`
        self.credit = len(source) >> 4  # how much compiling an input of this length pays for
        self.skew = 0

    def slice(self, start: int, end: int) -> Any:
        return bytes(self.text[start:end]) if self.mode & BUFFER else self.text[start:end]

    def reach(self, end: int) -> None:
        """Raise `Starved` if the text is shorter than this, and more may come."""

    def has(self, pos: int) -> bool:
        """Whether there is an item at this position."""
        if pos < len(self.text):
            return True
        self.reach(pos + 1)
        return False

    def match(self, regex: Regex, pos: int) -> re.Match[Any] | None:
        """Match against the whole input, of which the text may be only the start."""
        return regex.pattern(self.mode).match(self.text, pos)

    def excerpt(self, pos: int) -> Source:
        """A source that will not change, with what follows this place as far as it has come."""
        return self.source


def _listed(items: Sequence[Any]) -> Sequence[Any]:
    return items if isinstance(items, list | tuple) else list(items)


def _in_place(buffer: Any) -> tuple[int, Any]:
    """Only a view that is no plain row of bytes is copied."""
    if type(buffer) is memoryview and (buffer.format, buffer.strides) != ("B", (1,)):
        return BYTES, buffer.tobytes()
    return BYTES | BUFFER, buffer


def _as_tokens(source: object) -> Tokens[Any]:
    from .._diagnostics.tokens import Tokens

    if isinstance(source, Tokens):
        return source
    raise TypeError(
        f"the input must be a str, bytes or a sequence of tokens, not {type(source).__name__};"
        " for a path use parse_file, and for an open file iter_parse"
    )


class TokenEnd(NamedTuple):
    """What `Env.layout` holds in a grammar over a lexer: where the last token ended."""

    end: int
    scanner: Any


class Env:
    """The part of the state that seldom changes. Never mutated."""

    __slots__ = ("layout", "run", "user_state")

    def __init__(self, run: Run, user_state: Any = None, layout: Any = None) -> None:
        self.run = run
        self.user_state = user_state
        self.layout = layout  # the indentation in force

    def at(self, layout: object) -> Env:
        return self if layout is self.layout else Env(self.run, self.user_state, layout)


class Frame:
    """What is open around a parser. A continuation holds its own, so leaving one costs nothing."""

    __slots__ = ("begin", "binds", "cok", "env", "load", "node", "parent", "pos", "room", "stalls")

    def __init__(self, begin: Step, room: int = sys.maxsize) -> None:
        self.begin = begin  # starts each part: by its plain step, compiled, muted or watched
        self.room = room  # how many more rules may open
        self.load = 0  # Python frames that compiled code has on the stack
        self.stalls = 0  # how often compiled code has come back to the machine at this `pos`
        self.binds = 0  # frames that `bind` pushed since the last rule
        self.pos = -1
        self.node: Node | None = None
        self.env: Env | None = None
        self.cok: OnOk | None = None
        self.parent: Frame | None = None

    def inner(self, node: Node | None, env: Env | None, pos: int, rules: int) -> Frame:
        frame = Frame(self.begin, self.room - rules)
        frame.load, frame.stalls = self.load, self.stalls if pos == self.pos else 0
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
