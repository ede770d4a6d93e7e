"""A log of where a parser starts and how it replies."""

from __future__ import annotations

import reprlib
from typing import Any

from .._diagnostics.render import found, shorten, shown
from .._tree.forms import Custom
from .failures import summarize
from .protocol import Bounce, Env, Failure, Frame, Hints, OnErr, OnOk, Then

_MAX_INDENT = 40


def trace(node: Custom[str], env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    import logging  # which is slow to import, and seldom needed

    logger = logging.getLogger("parsec_cps")
    if not logger.isEnabledFor(logging.DEBUG):
        return frame.begin, node.parts[0], env, pos, frame, then
    run, depth = env.run, env.run.traces_open

    def log(event: str, at: int, detail: str) -> None:
        indent, place = "  " * min(depth, _MAX_INDENT), run.source.position(at)
        logger.debug("%s%s: %s at %s%s", indent, node.data, event, place, detail)

    def on_ok(event: str, ok: OnOk) -> OnOk:
        def succeeded(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
            run.traces_open = depth
            log(event, pos, f", {_brief(value)}")
            return ok, value, env, pos, hints

        return succeeded

    def on_err(event: str, err: OnErr) -> OnErr:
        def failed(failure: Failure) -> Bounce:
            summary = summarize(failure, run)
            run.traces_open = depth
            log(event, summary.pos if summary else pos, "")
            return err, failure

        return failed

    run.excerpt(pos)
    log("enter", pos, f", before {found(run.slice(pos, pos + 13), 0, 12)}")
    run.traces_open = depth + 1
    cok, cerr, eok, eerr = then
    consumed = on_ok("consumed ok", cok), on_err("consumed error", cerr)
    empty = on_ok("empty ok", eok), on_err("empty error", eerr)
    return frame.begin, node.parts[0], env, pos, frame, (*consumed, *empty)


def _brief(value: Any) -> str:
    """A value in bounded time, however deep it is."""
    try:
        return shorten(reprlib.repr(value))
    except Exception:  # as for an integer of many digits
        return shown(value)
