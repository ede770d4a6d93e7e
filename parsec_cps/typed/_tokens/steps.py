"""Tokens as steps of the monadic machine. A parser stands at the start of a token."""

from typing import Any

from ..._cps.failures import CONTEXT, merge
from ..._cps.machine import MUTED, Bounce, Env, Frame, Hints, OnErr, OnOk, Run, Step, TokenEnd
from ..._cps.running import reply_at
from ..._diagnostics.render import shorten
from ..._tree.node import Reason
from .._ll1.reference import reference_of
from .scanner import BROKEN, END, Scanner


def token_step(scanner: Scanner, code: int, name: str, text: Any) -> Step:
    reason = Reason((name,))

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        token = scanner.next(env.run, pos)
        if token.lastindex != code:
            return eerr(((reason, pos), (what_stands, pos, scanner)))
        after = scanner.next(env.run, token.end()).end(END)
        return cok(text or token[code], env.at(TokenEnd(token.end())), after, None)

    return step


def around(scanner: Scanner, part: Step) -> Step:
    """A whole grammar. The blanks before it count as consumed only if it succeeds."""

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        start, layout = pos, env.layout

        def matched(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
            hints = merge(hints, (what_stands, pos, scanner))
            return (cok if pos > start else eok)(value, env.at(layout), pos, hints)

        pos = scanner.next(env.run, pos).end(END)
        return part(env.at(TokenEnd(pos)), pos, frame, matched, cerr, matched, eerr)

    return step


def what_stands(run: Run, pos: int, scanner: Scanner) -> Hints:
    """A failure that names the token at `pos`, or says why there is none."""
    token = scanner.next(run, pos)
    if token.lastindex != BROKEN:
        text = run.text[pos : token.end()]
        return Reason(unexpected=shorten(repr(text[:60])) if text else ""), pos
    if token.culprit is None:
        return None
    candidate, reached = token.culprit
    if reached == len(run.text):
        return Reason(message=f"unfinished {candidate.name}"), pos
    failure = reply_at(reference_of(candidate.node, scanner.typing), run, pos, run.mode | MUTED)[4]
    return CONTEXT, pos, candidate.name, failure
