"""Skipping blanks and comments, and finding the next line that has more than those."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from .._cps.combinators import span_of
from .._cps.machine import Bounce, Env, Failure, Frame, Hints, OnErr, OnOk, Run, Step
from .._cps.running import reply_at
from .._tree.node import Node, Reason
from .._tree.regular import alternation


class Level(NamedTuple):
    """What `Env.layout` holds."""

    indent: str
    outer: "Level | None" = None
    joins: str = ""  # which later lines continue this one: "deeper", "all" or none


MARGIN = Level("")
_UNCLOSED = Reason(message="unclosed comment")
_LINE_END = re.compile(r"\r?\n")
_REST_OF_LINE = re.compile(r"([^\r\n]*+)")
_INDENT = re.compile(r"[^\S\r\n]*")


class BadComment(Exception):
    def __init__(self, failure: Failure) -> None:
        self.failure = failure


class Line(NamedTuple):
    """The next line with a token on it. At the end of the input, `indent` is None."""

    start: int
    indent: str | None
    token: int


class Blanks:
    def __init__(
        self,
        line_comments: Sequence[str],
        blocks: Sequence[tuple[str, str]],
        nested: bool,
        lines: bool,
        own: Node | None,
    ) -> None:
        self.skips_lines, self._own = lines, own
        space = r"\s" if lines else r"[^\S\r\n]"
        self._space = re.compile(f"{space}*+")
        self._opener = re.compile(f"{alternation(dict(blocks))}|{alternation(line_comments)}")
        self._ends = {
            opener: re.compile(
                rf"[\s\S]*?(?:({re.escape(closer)})|{re.escape(opener) if nested else '(?!)'})"
            )
            for opener, closer in blocks
        }
        # Where this matches there is no comment, and no line end to decide on.
        unsure = "(?!)" if own else f"(?!{self._opener.pattern})"
        self.pattern = f"{space}*+{unsure}" + ("" if lines else r"(?![\r\n])")

    def skip(self, run: Run, pos: int) -> int:
        while True:
            found = run.match(self._space, pos)
            assert found
            pos = found.end()
            if (end := self._past_comment(run, pos)) == pos:
                return pos
            pos = end

    def _past_comment(self, run: Run, start: int) -> int:
        if self._own:
            consumed, _, env, end, failure = reply_at(self._own, run, start, run.mode)
            if env is None and consumed and failure:
                raise BadComment(failure)
            if env and end > start:
                return end
        if not (opener := run.match(self._opener, start)):
            return start
        depth, pos = 1, opener.end()
        while depth:
            found = run.match(self._ends.get(opener[0], _REST_OF_LINE), pos)
            if not found:
                raise BadComment((_UNCLOSED, start))
            depth, pos = depth + (1 if found[1] is None else -1), found.end()
        return pos

    def next_line(self, run: Run, pos: int, at_start: bool = False) -> Line | None:
        """None if this line has more tokens."""
        start = pos
        while True:
            pos = self.skip(run, pos)
            if end := run.match(_LINE_END, pos):
                start, pos, at_start = end.end(), end.end(), True
            elif pos == len(run.text):
                return Line(pos, None, pos)
            else:
                indent = _INDENT.match(run.text, start)
                return Line(start, indent[0], pos) if at_start and indent else None

    def step(
        self, env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        run, level = env.run, env.layout
        try:
            end = self.skip(run, pos)
            line = self.next_line(run, end) if level and level.joins else None
            if line and (level.joins == "all" or is_deeper(line.indent, level.indent)):
                end = line.token
        except BadComment as bad:
            return cerr(bad.failure)
        return cok(None, env, end, (_skipped, pos)) if end > pos else eok(None, env, pos, None)


def is_deeper(indent: str | None, than: str) -> bool:
    return indent is not None and indent != than and indent.startswith(than)


def _skipped(run: Run, pos: int) -> None:
    """Hints that expect nothing, and say that blanks began at `pos`."""


def _before_blanks(hints: Hints, run: Run, end: int) -> int:
    """The oldest hint is from whatever consumed last."""
    while hints is not None:
        tag = hints[0]
        if tag is _skipped:
            return int(hints[1])
        hints = tag(run, *hints[1:]) if callable(tag) else tag if type(tag) is tuple else None
    return end


def spanned(part: Step) -> Step:
    """`.spanned()`, less the blanks at the end."""

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        start = pos

        def consumed(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
            end = max(start, _before_blanks(hints, env.run, pos))
            return cok((value, span_of(env.run, start, end)), env, pos, hints)

        def empty(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
            return eok((value, span_of(env.run, pos, pos)), env, pos, hints)

        return part(env, pos, frame, consumed, cerr, empty, eerr)

    return step


def joining(part: Step, lines: str) -> Step:
    """Run the part with its blanks allowed to cross into these lines."""

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        outer = env.layout
        level = outer or MARGIN
        inner = level if level.joins == "all" else level._replace(joins=lines)

        def restoring(ok: OnOk) -> OnOk:
            return lambda value, env, pos, hints: ok(value, env.at(outer), pos, hints)

        return part(env.at(inner), pos, frame, restoring(cok), cerr, restoring(eok), eerr)

    return step
