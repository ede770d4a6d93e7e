"""A parser that starts with a token many levels down, as an expression does.

The token is read first. Then one object climbs back through the levels, and makes a chain only
for a level that has more to read.
"""

from collections.abc import Sequence
from typing import Any

from ..machine import Bounce, Env, Frame, Hints, OnErr, OnOk, Step, suspending_err, suspending_ok
from .chains import Repetition, Seq
from .readers import Match, Read, Refused
from .routes import Router

# A callback's op and function; or "loop" or "seq", a chain's plan, and what it reads next.
Level = tuple[str, Any, Router | None]


def climbing(
    core: tuple[Match, Read | None, Any], levels: Sequence[Level], guards: bool, otherwise: Step
) -> Step:
    """`core` ends with the token's replay. If it passes `guards`, it suspends as they would."""
    match, read, replay = core

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        run = env.run
        found = match(run.text, pos)
        if not found or not pos < (end := found.end()) != run.edge:
            return otherwise(env, pos, frame, cok, cerr, eok, eerr)
        if guards:
            cok, cerr = suspending_ok(cok), suspending_err(cerr)
        try:
            value = read and read(found)
        except Refused as refused:
            return cerr(refused.failure)
        climb = _Climb()
        climb.levels, climb.frame = iter(levels), frame
        climb.cok, climb.cerr = cok, cerr
        return climb.took(value, env, end, (replay, pos))

    return step


class _Climb:
    __slots__ = ("cerr", "cok", "frame", "levels")
    levels: Any
    frame: Frame
    cok: OnOk
    cerr: OnErr

    def took(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        chain: Seq | Repetition
        run = env.run
        text = run.text
        for op, plan, part in self.levels:
            if part is None:
                value = plan(value) if op == "map" else plan(*value)
                continue
            try:
                match, read, step, _ = part.table[text[pos]]
            except LookupError:
                match, step = None, part
            if op == "loop" and step is None:
                hints = (part.replay, pos) if hints is None else (hints, (part.replay, pos))
                value = [value] if plan[1].gives == "list" else value if plan[3] else None
                continue
            if (
                op == "seq"
                and match
                and (found := match(text, pos))
                and (end := found.end()) != run.edge
            ):
                try:
                    both = value, read and read(found)
                except Refused as refused:
                    return self.cerr(refused.failure)
                value, owed = both if plan[1] is None else both[plan[1]], (part.replay, pos)
                hints, pos = owed if end > pos or hints is None else (hints, owed), end
                continue
            if op == "loop":
                chain = Repetition()
                chain.count, chain.turn_start = 0, -1
            else:
                chain = Seq()
            chain.plan, chain.frame, chain.values = plan, self.frame, []
            chain.cok, chain.cerr = self.took, self.cerr
            return chain.took(value, env, pos, hints)
        return self.cok(value, env, pos, hints)
