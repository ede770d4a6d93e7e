"""The plain definitions of the two forms that read and set the layout."""

from __future__ import annotations

from typing import Any

from .._tree.forms import NextLine, WithLayout
from .._tree.reason import Reason
from .layout import Level, LineRule
from .protocol import Bounce, Env, Frame, Hints, OnOk, Reply, Then


def with_layout(node: WithLayout, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    (cok, cerr, eok, eerr), outer = then, env.layout

    def restoring(ok: OnOk) -> OnOk:
        return lambda value, env, pos, hints: (ok, value, env.at(outer), pos, hints)

    then = restoring(cok), cerr, restoring(eok), eerr
    return frame.begin, node.part, env.at(node.function(outer)), pos, frame, then


def next_line(node: NextLine, env: Env, start: int, frame: Frame, then: Then) -> Bounce:
    cok, cerr, _, eerr = then

    def decide(indent: Any, after: Env, end: int, hints: Hints) -> Bounce:
        consumed, _, new_env, end, failure = line_reply(node.function, indent, after, start, end)
        if new_env is None:
            return cerr if consumed else eerr, failure
        return cok, None, new_env, end, None

    return frame.begin, node.part, env, start, frame, (decide, cerr, decide, eerr)


def line_reply(rule: LineRule, indent: Any, env: Env, start: int, end: int) -> Reply:
    """What a `NextLine` replies, once its part has read from `start` to `end`."""
    verdict = rule(env.layout, indent if env.run.has(end) else None)
    if type(verdict) is Level:
        return True, None, env.at(verdict), end, None
    reason = verdict if isinstance(verdict, Reason) else Reason()
    at_next_line = verdict is not None and (indent is not False or not env.run.has(end))
    return bool(reason.message), None, None, 0, (reason, end if at_next_line else start)
