"""Giving a second try at one place the reply of the first."""

from __future__ import annotations

from functools import partial
from typing import Any

from .._tree.forms import Custom, Node
from .failures import SHARED
from .protocol import Bounce, Env, Frame, Then

_STATES_COMPARED = 16  # at one place, so that many different states cost linear time


def memoized(part: Node) -> Node:
    return Custom(".memo", _memo, (part,), None, leads=True)


def _is_same(a: Env, b: Env) -> bool:
    states = a.user_state, b.user_state
    equal = states[0] is states[1] or (type(states[0]) is type(states[1]) and _equal(*states))
    return equal and (a.layout is b.layout or a.layout.key() == b.layout.key())


def _equal(a: object, b: object) -> bool:
    try:
        return (a == b) is True
    except Exception:  # as for one that is nested too deeply
        return False


def _memo(node: Custom[None], env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    run, before = env.run, env.run.recovered
    tries = run.cache.setdefault(node, {}).setdefault(pos, [])
    for earlier, way, reply, errors in reversed(tries[-_STATES_COMPARED:]):
        if _is_same(earlier, env):
            for error in reversed(errors):
                run.recovered = error, run.recovered
            return then[way], *reply

    def noted(way: int, *reply: Any) -> Bounce:
        errors, link = [], run.recovered
        while link and link is not before:
            error, link = link
            errors.append(error)
        # Many failures may now hold this one, and it must be worked out only once.
        reply = *reply[:-1], reply[-1] and (SHARED, pos, [], reply[-1])
        tries.append((env, way, reply, errors))
        return then[way], *reply

    noting: Any = tuple(partial(noted, way) for way in range(4))
    return frame.begin, node.parts[0], env, pos, frame, noting
