"""A log of where a parser starts and how it replies."""

import logging
import reprlib
from typing import Any

from .._diagnostics.render import found, shorten, shown
from .failures import summarize
from .machine import Bounce, Env, Failure, Frame, Hints, OnErr, OnOk, Step

_MAX_INDENT = 40


def trace(part: Step, name: str) -> Step:
    logger = logging.getLogger("parsec_cps")

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        if not logger.isEnabledFor(logging.DEBUG):
            return part(env, pos, frame, cok, cerr, eok, eerr)
        run, depth = env.run, env.run.traces_open

        def log(event: str, at: int, detail: str) -> None:
            place = run.source.position(at)
            logger.debug(
                "%s%s: %s at %s%s", "  " * min(depth, _MAX_INDENT), name, event, place, detail
            )

        def on_ok(event: str, ok: OnOk) -> OnOk:
            def succeeded(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
                run.traces_open = depth
                log(event, pos, f", {_brief(value)}")
                return ok(value, env, pos, hints)

            return succeeded

        def on_err(event: str, err: OnErr) -> OnErr:
            def failed(failure: Failure) -> Bounce:
                run.traces_open = depth
                summary = summarize(failure, run)
                log(event, summary.pos if summary else pos, "")
                return err(failure)

            return failed

        run.glance(pos + 12)
        log("enter", pos, f", before {found(run.text, pos, 12)}")
        run.traces_open = depth + 1
        consumed = on_ok("consumed ok", cok), on_err("consumed error", cerr)
        return part(env, pos, frame, *consumed, on_ok("empty ok", eok), on_err("empty error", eerr))

    return step


def _brief(value: Any) -> str:
    """A value in bounded time, however deep it is."""
    try:
        return shorten(reprlib.repr(value))
    except Exception:  # as for an integer of many digits
        return shown(value)
