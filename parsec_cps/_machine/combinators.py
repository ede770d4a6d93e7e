"""The plain definitions of choice, lookahead, and the forms that wrap one parser."""

from typing import Any

from .._diagnostics.source import Span
from .._tree.input_kinds import check_input
from .._tree.node import RAW, Node, Reason
from .blanks import before_blanks
from .failures import CONTEXT, LABEL, merge, refusal, unwanted
from .protocol import Bounce, Env, Failure, Frame, Hints, Run, Then, TokenEnd


def transparent(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    return frame.begin, node.parts[0], env, pos, frame, then


def grammar(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """If a `bind` or a block has chosen it, it was not there to check when the run began."""
    check_input(node, env.run.mode)
    return transparent(node, env, pos, frame, then)


def choice(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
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


def try_(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    cok, _, eok, eerr = then
    recovered = env.run.recovered

    def backtrack(failure: Failure) -> Bounce:
        env.run.recovered = recovered
        return eerr, failure

    return frame.begin, node.parts[0], env, pos, frame, (cok, backtrack, eok, eerr)


def look_ahead(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    _, cerr, eok, eerr = then
    recovered = env.run.recovered

    def rewind(value: Any, *_: object) -> Bounce:
        env.run.recovered = recovered
        return eok, value, env, pos, None

    return frame.begin, node.parts[0], env, pos, frame, (rewind, cerr, rewind, eerr)


def not_followed_by(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    _, _, eok, eerr = then
    recovered = env.run.recovered

    def present(value: Any, after: Env, end: int, hints: Hints) -> Bounce:
        env.run.recovered = recovered
        return eerr, (unwanted, pos, end)

    def absent(failure: Failure) -> Bounce:
        env.run.recovered = recovered
        return eok, None, env, pos, None

    return frame.begin, node.parts[0], env, pos, frame, (present, absent, present, absent)


def label(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    cok, cerr, eok, eerr = then

    def passed(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        return eok, value, env, pos, hints and (LABEL, pos, node.arg, hints)

    def missed(failure: Failure) -> Bounce:
        return eerr, (LABEL, pos, node.arg, failure)

    return frame.begin, node.parts[0], env, pos, frame, (cok, cerr, passed, missed)


def context(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    cok, cerr, eok, eerr = then

    def failed(failure: Failure) -> Bounce:
        return cerr, (CONTEXT, pos, node.arg, failure)

    return frame.begin, node.parts[0], env, pos, frame, (cok, failed, eok, eerr)


def revalued(node: Node, env: Env, start: int, frame: Frame, then: Then) -> Bounce:
    """The forms that make another value of their part's."""
    rest = _Revalued()
    rest.node, rest.start, rest.then = node, start, then
    return frame.begin, node.parts[0], env, start, frame, (rest.got, then[1], rest.passed, then[3])


class _Revalued:
    __slots__ = ("node", "start", "then")
    node: Node
    start: int
    then: Then

    def got(self, value: Any, env: Env, pos: int, hints: Hints, consumed: bool = True) -> Bounce:
        ok, err = self.then[:2] if consumed else self.then[2:]
        try:
            return ok, _value(self.node, value, env, self.start, pos, hints), env, pos, hints
        except ValueError as error:
            if self.node.op != "convert":
                raise
            return err, refusal(error, self.start, pos)

    def passed(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        return self.got(value, env, pos, hints, False)


def _value(node: Node, value: Any, env: Env, start: int, end: int, hints: Hints) -> Any:
    if node.op in ("map", "convert"):
        return node.arg(value)
    if node.op == "starmap":
        return node.arg(*value)
    if type(env.layout) is TokenEnd:
        end = env.layout.end
    if node.op == "text":
        return env.run.slice(start, end)
    if node.arg == RAW:
        return value, env.run, start, end
    return value, span_of(env.run, start, before_blanks(hints, env.run, end) if node.arg else end)


def span_of(run: Run, start: int, end: int) -> Span:
    position = run.source.position
    return tuple.__new__(Span, (position(start), position(end if end > start else start)))
