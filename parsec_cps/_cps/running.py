"""Starting the machine, and reading its reply."""

import sys
from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

from .._diagnostics.errors import ParseError
from .._tree.node import Node
from .failures import error_of, merge
from .fast.linker import FastLinker
from .leaves import END_OF_INPUT
from .machine import BYTES, EXPLAIN, FAST, TOKENS, Env, Halt, Reply, Run, Step, reply_of
from .plain import Linker
from .recovery import recorded
from .recursion import MARGIN, outermost
from .watching import WatchingLinker

T_co = TypeVar("T_co", covariant=True)


@dataclass(frozen=True, slots=True)
class Ok(Generic[T_co]):
    """A success from `run`. `offset` is where the match ends.

    >>> from parsec_cps import digit
    >>> digit.run("12")
    Ok(value='1', offset=1, user_state=None, consumed=True)
    """

    value: T_co
    offset: int
    user_state: Any
    consumed: bool


@dataclass(frozen=True, slots=True)
class Err:
    """A failure from `run`, which is false. If `consumed`, a choice would not have gone on.

    >>> from parsec_cps import string
    >>> string("ab").run("ax").consumed
    True
    """

    error: ParseError
    consumed: bool

    def __bool__(self) -> Literal[False]:
        return False


def step_at(node: Node, mode: int, room: int, sparing: bool = False) -> Step:
    """The step with which to start a node. A `sparing` start may be its only one."""
    if room <= MARGIN:
        mode &= ~FAST
    step: Step | None = node.memo.get(mode)
    if step is not None and ("reads", mode & (BYTES | TOKENS)) in node.memo:
        return step
    linker = (FastLinker if mode & FAST else WatchingLinker if mode & EXPLAIN else Linker)(mode)
    if sparing and isinstance(linker, FastLinker):
        return linker.sparing(node)
    linker.check_input(node)
    return linker.step(node)


def reply_at(node: Node, run: Run, pos: int, mode: int) -> Reply:
    """What a part replies by itself, with no user state and no limit on depth."""
    return reply_of(step_at(node, mode, sys.maxsize), Env(run), pos, outermost(sys.maxsize))


def run_node(
    node: Node, env: Env, start: int, to_end: bool, recovering: bool = False
) -> Ok[Any] | Err:
    """Unless `recovering`, the first error that was recovered from is the result."""
    result = _outcome(node, env, start, to_end)
    return Err(recorded(env.run)[0], True) if env.run.recovered and not recovering else result


def _outcome(node: Node, env: Env, start: int, to_end: bool) -> Ok[Any] | Err:
    run = env.run
    step = step_at(node, run.mode, run.max_depth)
    try:
        reply = reply_of(step, env, start, outermost(run.max_depth))
    except Halt as halt:
        return Err(halt.error, True)
    if type(reply) is not tuple or len(reply) != 5:
        raise TypeError("a continuation in a @primitive must return the call of the next one")
    consumed, value, after, end, hints = reply
    if after is None:
        return Err(error_of(hints, run), consumed)
    if to_end and end < len(run.text):
        return Err(error_of(merge(hints, (END_OF_INPUT, end)), run), consumed)
    return Ok(value, end, after.user_state, consumed)
