"""The plain definitions of choice, lookahead, and the forms that wrap one parser."""

from collections.abc import Callable, Sequence
from types import MethodType
from typing import Any

from .._diagnostics.render import found
from .._diagnostics.source import Span
from .._tree.node import Reason
from . import leaves
from .failures import CONTEXT, LABEL, Replay, merge, refusal
from .machine import Bounce, Env, Failure, Frame, Hints, OnErr, OnOk, Run, Step, TokenEnd


def choice(options: Sequence[Step], skipped: Replay | None = None) -> Step:
    """The first option that consumes or succeeds. `skipped` is for earlier ones, known to miss."""
    if len(options) < 2 and not skipped:
        return options[0] if options else leaves.fail(Reason())
    first, last = options[0], len(options) - 1

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        trial = _Trial()
        trial.options, trial.last, trial.index, trial.missed = options, last, 0, None
        trial.call = env, pos, frame, cok, cerr, eok, eerr
        if skipped:
            trial.missed, eok = (skipped, pos), trial.passed
        return first(env, pos, frame, cok, cerr, eok, trial.next_option)

    return step


class _Trial:
    __slots__ = ("call", "index", "last", "missed", "options")
    options: Sequence[Step]
    last: int
    index: int
    missed: Hints
    call: tuple[Env, int, Frame, OnOk, OnErr, OnOk, OnErr]

    def next_option(self, failure: Failure) -> Bounce:
        env, pos, frame, cok, cerr, _, eerr = self.call
        self.missed = failure = failure if self.missed is None else (self.missed, failure)
        if self.index == self.last:
            return eerr(failure)
        self.index += 1
        return self.options[self.index], env, pos, frame, cok, cerr, self.passed, self.next_option

    def passed(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        return self.call[5](value, env, pos, merge(self.missed, hints))


def try_(part: Step) -> Step:
    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        run = env.run
        recovered = run.recovered

        def backtrack(failure: Failure) -> Bounce:
            run.recovered = recovered
            return eerr(failure)

        return part(env, pos, frame, cok, backtrack, eok, eerr)

    return step


def look_ahead(part: Step) -> Step:
    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        recovered = env.run.recovered

        def rewind(value: Any, *_: object) -> Bounce:
            env.run.recovered = recovered
            return eok(value, env, pos, None)

        return part(env, pos, frame, rewind, cerr, rewind, eerr)

    return step


def not_followed_by(part: Step) -> Step:
    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        run = env.run
        recovered = run.recovered

        def present(value: Any, after: Env, end: int, hints: Hints) -> Bounce:
            run.recovered = recovered
            run.glance(pos + 2)
            return eerr((Reason(unexpected=found(run.text, pos, max(1, end - pos))), pos))

        def absent(failure: Failure) -> Bounce:
            run.recovered = recovered
            return eok(None, env, pos, None)

        return part(env, pos, frame, present, absent, present, absent)

    return step


def label(part: Step, name: str) -> Step:
    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        def passed(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
            return eok(value, env, pos, hints and (LABEL, pos, name, hints))

        def missed(failure: Failure) -> Bounce:
            return eerr((LABEL, pos, name, failure))

        return part(env, pos, frame, cok, cerr, passed, missed)

    return step


def context(part: Step, name: str) -> Step:
    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        return part(env, pos, frame, cok, MethodType(_in_context, (cerr, pos, name)), eok, eerr)

    return step


def _in_context(place: tuple[OnErr, int, str], failure: Failure) -> Bounce:
    """Bound to a tuple, as that is two objects for the collector to trace, and a closure five."""
    cerr, pos, name = place
    return cerr((CONTEXT, pos, name, failure))


def map_(part: Step, function: Callable[[Any], object]) -> Step:
    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        def consumed(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
            return cok(function(value), env, pos, hints)

        def empty(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
            return eok(function(value), env, pos, hints)

        return part(env, pos, frame, consumed, cerr, empty, eerr)

    return step


def _over_extent(part: Step, function: Callable[[Any, Run, int, int], object]) -> Step:
    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        start = pos

        def consumed(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
            end = int(env.layout) if type(env.layout) is TokenEnd else pos
            return cok(function(value, env.run, start, end), env, pos, hints)

        def empty(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
            return eok(function(value, env.run, start, pos), env, pos, hints)

        return part(env, pos, frame, consumed, cerr, empty, eerr)

    return step


def text(part: Step) -> Step:
    return _over_extent(part, lambda value, run, start, end: run.text[start:end])


def span_of(run: Run, start: int, end: int) -> Span:
    return Span(run.source.position(start), run.source.position(max(start, end)))


def spanned(part: Step) -> Step:
    return _over_extent(part, lambda value, run, start, end: (value, span_of(run, start, end)))


def convert(part: Step, function: Callable[[Any, Run, int, int], object]) -> Step:
    """`function` gets the value, the run, and the start and end of the match."""

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        start = pos

        def matched(value: Any, env: Env, pos: int, hints: Hints, moved: bool = True) -> Bounce:
            try:
                value = function(value, env.run, start, pos)
            except ValueError as error:
                return (cerr if moved else eerr)(refusal(error, start, pos))
            return (cok if moved else eok)(value, env, pos, hints)

        def passed(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
            return matched(value, env, pos, hints, False)

        return part(env, pos, frame, matched, cerr, passed, eerr)

    return step
