"""A parser that starts with a token many levels down, as an expression does.

The token is read first. Then one object climbs back through the levels, and makes a chain only
for a level that has more to read.
"""

from collections.abc import Sequence
from typing import Any

from ..machine import Bounce, Env, Frame, Hints, OnErr, OnOk, Step, suspending_err, suspending_ok
from .chains import Repetition, Seq
from .readers import Match, Read, Refused

Level = tuple[str, Any]  # the node's op, and its function or its chain's plan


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
        for op, plan in self.levels:
            if op == "map":
                value = plan(value)
                continue
            if op == "starmap":
                value = plan(*value)
                continue
            if op == "seq":
                chain = Seq()
            else:
                separator, text = plan[3], env.run.text
                route = separator and pos < len(text) and separator.table.get(text[pos])
                if route and route[2] is None:
                    miss = separator.replay, pos
                    hints = miss if hints is None else (hints, miss)
                    value = [value] if plan[1].gives == "list" else value
                    continue
                chain = Repetition()
                chain.count, chain.turn_start = 0, -1
            chain.plan, chain.frame, chain.values = plan, self.frame, []
            chain.cok, chain.cerr = self.took, self.cerr
            return chain.took(value, env, pos, hints)
        return self.cok(value, env, pos, hints)
