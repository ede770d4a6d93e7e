"""Going on after an error."""

from typing import Any

from .._diagnostics.errors import ParseError
from .failures import error_of
from .machine import Bounce, Env, Failure, Frame, Hints, OnErr, OnOk, Run, Step


def recorded(run: Run) -> list[ParseError]:
    errors, link = [], run.recovered
    while link:
        error, link = link
        errors.append(error)
    return errors[::-1]


def recover(part: Step, sync: Step, fallback: object) -> Step:
    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        def failed(failure: Failure) -> Bounce:
            run = env.run
            error = error_of(failure, run)
            run.recovered = error, run.recovered
            search = _Search(sync, fallback, env, pos, frame, cok)
            return search.attempt(error.offset - run.source.origin[0])

        return part(env, pos, frame, cok, failed, eok, eerr)

    return step


class _Search:
    """Tries `sync` at each position. It ends past `start`, so a loop around it moves on."""

    def __init__(
        self, sync: Step, fallback: object, env: Env, start: int, frame: Frame, cok: OnOk
    ) -> None:
        self.sync, self.fallback, self.cok = sync, fallback, cok
        self.env, self.start, self.frame = env, start, frame
        self.pos, self.recovered = start, env.run.recovered

    def attempt(self, pos: int) -> Bounce:
        run, self.pos = self.env.run, pos
        run.recovered = self.recovered
        run.reach(pos + 1)
        if pos >= len(run.text):
            return self.cok(self.fallback, self.env, len(run.text), None)
        return (
            self.sync,
            self.env,
            pos,
            self.frame,
            self.found,
            self.onward,
            self.found,
            self.onward,
        )

    def found(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        if pos <= self.start:
            return self.attempt(self.pos + 1)
        return self.cok(self.fallback, env, pos, hints)

    def onward(self, failure: Failure) -> Bounce:
        return self.attempt(self.pos + 1)
