"""A part of the input whose length is known, parsed as if it were the whole."""

from __future__ import annotations

from typing import Any

from .._diagnostics.source import Part
from .._tree.forms import Custom, Node
from .._tree.reason import Reason
from .failures import settled
from .leaves import END_OF_INPUT
from .protocol import Bounce, Env, Failure, Frame, Hints, OnErr, OnOk, Then
from .run import Run


def length_prefixed(node: Custom[None], env: Env, start: int, frame: Frame, then: Then) -> Bounce:
    """The parts are the length, and perhaps a body."""
    cok, cerr, eok, eerr = then

    def measured(size: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        if not isinstance(size, int):
            raise TypeError(f"a length must be an int, not {type(size).__name__}")
        run, end = env.run, pos + size
        run.reach(end)
        if not pos <= end <= len(run.text):
            left = len(run.text) - pos
            fault = f"but the input ends after {left} more" if size > 0 else "below zero"
            message = f"the length is {size if abs(size) < 1 << 128 else 'huge'}, {fault}"
            return cerr if pos > start else eerr, (Reason(message=message), start)
        ok, err = (cok, cerr) if end > start else (eok, eerr)
        if len(node.parts) == 1:
            return ok, run.slice(pos, end), env, end, None
        return _within(node.parts[1], env, pos, end, frame, ok, err)

    return frame.begin, node.parts[0], env, start, frame, (measured, cerr, measured, eerr)


def _within(
    body: Node, env: Env, start: int, end: int, frame: Frame, ok: OnOk, err: OnErr
) -> Bounce:
    outer = env.run
    run = Run(outer.slice(start, end), outer.source.name, outer.max_depth)
    run.source = Part(run.text, outer.source, start)
    run.notes, run.recovered = outer.notes, outer.recovered
    run.depth_checked = outer.depth_checked

    def failed(failure: Failure) -> Bounce:
        outer.recovered = run.recovered
        return err, settled(failure, run, start, "end of field")

    def matched(value: Any, inner: Env, pos: int, hints: Hints) -> Bounce:
        if pos < len(run.text):
            return failed, ((END_OF_INPUT, pos), hints)
        outer.recovered = run.recovered
        return ok, value, Env(outer, inner.user_state, env.layout), end, None

    # Positions start again at 0, so the rules that are open outside are no left recursion.
    frame = frame.inner(None, None, -1, 0)
    return frame.begin, body, Env(run, env.user_state), 0, frame, (matched, failed, matched, failed)
