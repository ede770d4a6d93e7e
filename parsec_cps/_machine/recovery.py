"""Going on after an error."""

from __future__ import annotations

from typing import Any

from .._diagnostics.errors import ParseError
from .._tree.forms import Convert, Custom, Node, Pure, Seq
from .._tree.walk import postorder
from .failures import error_from, summarize
from .protocol import Bounce, Env, Failure, Frame, Hints, OnOk, Then
from .run import Run


def recorded(run: Run) -> list[ParseError]:
    errors, link = [], run.recovered
    while link:
        error, link = link
        errors.append(error)
    return errors[::-1]


def ends_in_convert(node: Node) -> bool:
    """Whether a `.convert` may be the last thing that the node does."""

    def last_parts(node: Node) -> tuple[Node, ...]:
        reading = [part for part in node.parts if not isinstance(part, Pure)]
        return tuple(reading[-1:]) if isinstance(node, Seq) else node.parts

    return any(isinstance(each, Convert) for each in postorder(node, last_parts))


def recover(node: Custom[object], env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    cok, _, eok, eerr = then

    def failed(failure: Failure) -> Bounce:
        run = env.run
        summary = summarize(failure, run)
        assert summary is not None
        run.recovered = error_from(summary, run), run.recovered
        end = summary.pos + (summary.refusal.width if summary.refusal else 0)
        # A refused record may have read its own terminator. The next one must not be lost.
        whole = end > summary.pos and ends_in_convert(node.parts[0])
        return _Search(node, env, pos, frame, cok, end).attempt, summary.pos if whole else end

    return frame.begin, node.parts[0], env, pos, frame, (cok, failed, eok, eerr)


class _Search:
    """Tries `sync` at each position. It ends past `start`, so a loop around it moves on."""

    def __init__(
        self, node: Custom[object], env: Env, start: int, frame: Frame, cok: OnOk, end: int
    ) -> None:
        self.sync, self.fallback, self.cok = node.parts[1], node.data, cok
        self.env, self.start, self.frame = env, start, frame
        self.pos, self.recovered = start, env.run.recovered
        self.refused_end = end  # a match of `sync` that begins before this must end just here

    def attempt(self, pos: int) -> Bounce:
        run, self.pos = self.env.run, pos
        run.recovered = self.recovered
        if not run.has(pos):
            return self.cok, self.fallback, self.env, len(run.text), None
        then = self.found, self.onward, self.found, self.onward
        return self.frame.begin, self.sync, self.env, pos, self.frame, then

    def found(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        if pos <= self.start or (self.pos < self.refused_end != pos):
            return self.attempt, self.pos + 1
        return self.cok, self.fallback, env, pos, hints

    def onward(self, failure: Failure) -> Bounce:
        return self.attempt, self.pos + 1
