"""What generated code calls."""

import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ..._cps.combinators import span_of
from ..._cps.folds import applied, fold_right
from ..._cps.machine import NOTED, Env, Reply, Run, reply_of
from ..._cps.recursion import outermost
from ..._cps.running import step_at
from ..._tree.charset import intervals
from ..._tree.node import Node
from ..._tree.walk import Recursive, unwind
from .code import Guard

FRAME = 1_000_000
MAX_FRAMES = 80


class Stop(Exception):
    """The input does not match. A second pass, without callbacks, finds out why."""


class Table(dict[Any, int]):
    """The number of the first guard that may hold at a symbol, filled as symbols turn up."""

    def __init__(self, guards: Sequence[Guard], end_code: int) -> None:
        self._none = len(guards)
        self._spans: list[tuple[int, int, int]] = []
        for arm, guard in enumerate(guards):
            self._spans += [(start, end, arm) for start, end in intervals(guard.symbols)]
            self._spans += [(ord(text[:1]), ord(text[:1]) + 1, arm) for text in guard.texts]
            self._spans += [(end_code, end_code + 1, arm)] * guard.at_end
        self._spans.sort()

    def __missing__(self, symbol: str | int) -> int:
        code = symbol if isinstance(symbol, int) else ord(symbol) if symbol else -1
        start, end, arm = self._spans[bisect_right(self._spans, (code + 1,)) - 1]
        self[symbol] = arm = arm if start <= code < end else self._none
        return arm


def refused(run: Run, node: Node, start: int, error: ValueError) -> Stop:
    run.note_refusal(node, start, error)
    return Stop()


def _reply(node: Node, pos: int, depth: int, run: Run, layout: object = None) -> Reply:
    room = run.room - depth % FRAME
    step = step_at(node, run.mode | NOTED, room)
    return reply_of(step, Env(run, None, layout), pos, outermost(room))


def monadic(
    node: Node, pos: int, depth: int, run: Run, layout: object = None
) -> tuple[Any, int, Any]:
    """Leave a node to the monadic machine."""
    _, value, env, end, _ = _reply(node, pos, depth, run, layout)
    if env is None:
        raise Stop
    return value, end, env.layout


def on_own_stack(call: Recursive[tuple[Any, int]]) -> tuple[Any, int]:
    try:
        return unwind(call)
    except RuntimeError as error:
        # A generator turns a callback's StopIteration into this, with no frame of its own.
        below = error.__traceback__ and error.__traceback__.tb_next
        if not isinstance(error.__cause__, StopIteration) or not below or below.tb_next:
            raise
        stop = error.__cause__
    raise stop


def helpers(twins: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """The globals that all generated code starts with."""
    shared: list[Any] = [Stop, applied, fold_right, monadic, re, refused, span_of]
    return {each.__name__: each for each in shared} | {
        "miss": _reply,
        "deeply": partial(_deeply, twins),
    }


def _deeply(
    twins: Callable[[], dict[str, Any]], name: str, s: Any, n: int, i: Any, d: int, run: Run
) -> tuple[Any, int]:
    return on_own_stack(twins()[name](s, n, i, d % FRAME, run))
