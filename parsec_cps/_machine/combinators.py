"""The plain definitions of choice, lookahead, and the forms that wrap one parser."""

from __future__ import annotations

from typing import Any, assert_never

from .._tree.forms import (
    Checked,
    Choice,
    Context,
    Convert,
    Label,
    LookAhead,
    Map,
    MatchedText,
    Node,
    NotFollowedBy,
    Spanned,
    Starmap,
    Transparent,
    Try,
)
from .._tree.input_kinds import check_input
from .._tree.reason import Reason
from .blanks import before_blanks, refused_blanks
from .failures import CONTEXT, LABEL, merge, refusal, unwanted
from .protocol import Bounce, Env, Failure, Frame, Hints, Then
from .run import Run


def transparent(node: Transparent, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    return frame.begin, node.part, env, pos, frame, then


def grammar(node: Checked, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """If a `bind` or a block has chosen it, it was not there to check when the run began."""
    check_input(node, env.run.kind)
    return transparent(node, env, pos, frame, then)


def choice(node: Choice, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """The first option that consumes or succeeds."""
    trial = _Trial()
    trial.call, trial.index, trial.missed = (node.parts, env, pos, frame, then), 0, None
    return trial.next_option(None if node.parts else (Reason(), pos))


class _Trial:
    __slots__ = ("call", "index", "missed")
    call: tuple[tuple[Node, ...], Env, int, Frame, Then]
    index: int
    missed: Hints

    def next_option(self, failure: Hints) -> Bounce:
        options, env, pos, frame, (cok, cerr, _, eerr) = self.call
        self.missed = merge(self.missed, failure)
        if self.index == len(options):
            return eerr, self.missed
        option, self.index = options[self.index], self.index + 1
        return frame.begin, option, env, pos, frame, (cok, cerr, self.passed, self.next_option)

    def passed(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        _, _, eok, _ = self.call[4]
        return eok, value, env, pos, merge(self.missed, hints)


def try_(node: Try, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    cok, _, eok, eerr = then
    recovered = env.run.recovered

    def backtrack(failure: Failure) -> Bounce:
        env.run.recovered = recovered
        return eerr, failure

    return frame.begin, node.part, env, pos, frame, (cok, backtrack, eok, eerr)


def look_ahead(node: LookAhead, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    _, cerr, eok, eerr = then
    recovered = env.run.recovered

    def rewind(value: Any, *_: object) -> Bounce:
        env.run.recovered = recovered
        return eok, value, env, pos, None

    return frame.begin, node.part, env, pos, frame, (rewind, cerr, rewind, eerr)


def not_followed_by(node: NotFollowedBy, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    _, _, eok, eerr = then
    recovered = env.run.recovered

    def present(value: Any, after: Env, end: int, hints: Hints) -> Bounce:
        env.run.recovered = recovered
        return eerr, (unwanted, pos, end)

    def absent(failure: Failure) -> Bounce:
        env.run.recovered = recovered
        return eok, None, env, pos, None

    return frame.begin, node.part, env, pos, frame, (present, absent, present, absent)


def label(node: Label, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    cok, cerr, eok, eerr = then

    def passed(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        return eok, value, env, pos, hints and (LABEL, pos, node.name, hints)

    def missed(failure: Failure) -> Bounce:
        return eerr, (LABEL, pos, node.name, failure)

    return frame.begin, node.part, env, pos, frame, (cok, cerr, passed, missed)


def context(node: Context, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    cok, cerr, eok, eerr = then

    def failed(failure: Failure) -> Bounce:
        return cerr, (CONTEXT, pos, node.name, failure)

    return frame.begin, node.part, env, pos, frame, (cok, failed, eok, eerr)


_Revaluing = Map | Starmap | Convert | MatchedText | Spanned


def revalued(node: _Revaluing, env: Env, start: int, frame: Frame, then: Then) -> Bounce:
    """The forms that make another value of their part's."""
    rest = _Revalued()
    rest.node, rest.start, rest.then = node, start, then
    return frame.begin, node.part, env, start, frame, (rest.got, then[1], rest.passed, then[3])


class _Revalued:
    __slots__ = ("node", "start", "then")
    node: _Revaluing
    start: int
    then: Then

    def got(self, value: Any, env: Env, pos: int, hints: Hints, consumed: bool = True) -> Bounce:
        ok, err = self.then[:2] if consumed else self.then[2:]
        try:
            return ok, _value(self.node, value, env.run, self.start, pos, hints), env, pos, hints
        except ValueError as error:
            if not isinstance(self.node, Convert):
                raise
            blanks = refused_blanks(self.node, hints, env.run, pos)
            return err, refusal(error, self.start, pos, blanks)

    def passed(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        return self.got(value, env, pos, hints, False)


def _value(node: _Revaluing, value: Any, run: Run, start: int, end: int, hints: Hints) -> Any:
    match node:
        case Map() | Convert():
            return node.function(value)
        case MatchedText():
            return run.slice(start, end)
        case Starmap():
            return node.function(*value)
        case Spanned():
            run.reach(end)  # an empty span of tokens is where the next one starts
            if node.is_trimmed:
                end = before_blanks(hints, run, end)
            return (value, run, start, end) if node.is_raw else (value, run.span(start, end))
    assert_never(node)
