"""A part of the input whose length is known, parsed as if it were the whole."""

from typing import Any

from .._diagnostics.source import Part
from .._tree.node import Reason
from .failures import settled
from .leaves import END_OF_INPUT
from .machine import (
    STREAM,
    Bounce,
    Env,
    Failure,
    Frame,
    Hints,
    OnErr,
    OnOk,
    Run,
    Step,
    suspending_err,
    suspending_ok,
)


def length_prefixed(length: Step, body: Step | None = None) -> Step:
    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        start = pos

        def measured(size: Any, env: Env, pos: int, hints: Hints) -> Bounce:
            if not isinstance(size, int):
                raise TypeError(f"a length must be an int, not {type(size).__name__}")
            run, end = env.run, pos + size
            run.reach(end)
            if not pos <= end <= len(run.text):
                fault = (
                    f"but the input ends after {len(run.text) - pos} more"
                    if size > 0
                    else "below zero"
                )
                message = f"the length is {size if abs(size) < 1 << 128 else 'huge'}, {fault}"
                return (cerr if pos > start else eerr)((Reason(message=message), start))
            ok, err = (cok, cerr) if end > start else (eok, eerr)
            if body is None:
                return ok(run.text[pos:end], env, end, None)
            return _within(body, env, pos, end, frame, suspending_ok(ok), suspending_err(err))

        return length(env, pos, frame, measured, cerr, measured, eerr)

    return step


def _within(
    body: Step, env: Env, start: int, end: int, frame: Frame, ok: OnOk, err: OnErr
) -> Bounce:
    outer = env.run
    run = Run(outer.text[start:end], outer.source.name, outer.max_depth)
    run.source = Part(run.text, outer.source, start)
    run.mode, run.notes, run.recovered = outer.mode, outer.notes, outer.recovered
    run.depth_checked, run.edge = outer.depth_checked, end - start if outer.mode & STREAM else -1

    def failed(failure: Failure) -> Bounce:
        outer.recovered = run.recovered
        return err(settled(failure, run, start, "end of field"))

    def matched(value: Any, inner: Env, pos: int, hints: Hints) -> Bounce:
        if pos < len(run.text):
            return failed(((END_OF_INPUT, pos), hints))
        outer.recovered = run.recovered
        return ok(value, Env(outer, inner.user_state, env.layout), end, None)

    # Positions start again at 0, so the rules that are open outside are no left recursion.
    frame = *frame[:3], None, -1, None, None
    return body, Env(run, env.user_state), 0, frame, matched, failed, matched, failed
