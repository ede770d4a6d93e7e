"""Skipping blanks and comments, and finding the next line that has more than those."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from .._machine.plain import plain
from .._machine.protocol import Bounce, Env, Failure, Frame, OnOk, Then, reply_of
from .._machine.run import Run
from .._regex.pattern import fixed
from .._regex.spelling import alternation
from .._tree.charset import CharSet
from .._tree.first_sets import Start
from .._tree.forms import Blanks, Custom, Node, Regex
from .._tree.reason import Reason


class Level(NamedTuple):
    """What `Env.layout` holds."""

    indent: str
    outer: "Level | None" = None
    joins: str = ""  # which later lines continue this one: "deeper", "all" or none


MARGIN = Level("")
_UNCLOSED = Reason(message="unclosed comment")
# What `str.isspace` takes, less the line ends. Spelled out, it compiles to a quicker test.
_SPACE = r"\t\v\f\x1c- \x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000"
_LINE_END, _INDENT = fixed(r"\r?\n"), fixed(f"[{_SPACE}]*+")
_REPLIES_KEPT = 4096


class BadComment(Exception):
    def __init__(self, failure: Failure) -> None:
        self.failure = failure


class Line(NamedTuple):
    """The next line with a token on it. At the end of the input, `indent` is None."""

    start: int
    indent: str | None
    token: int


class Skipper:
    def __init__(
        self,
        line_comments: Sequence[str],
        blocks: Sequence[tuple[str, str]],
        nested: bool,
        lines: bool,
        own: Node | None,
    ) -> None:
        self.skips_lines, self._own = lines, own
        self._space = fixed(rf"[{_SPACE}\r\n]*+") if lines else _INDENT
        openers = alternation(dict(blocks))
        self._opener = fixed(openers)
        self._line_comment = fixed(
            f"(?!{openers})" * bool(blocks) + rf"{alternation(line_comments)}[^\r\n]*+"
        )
        self._ends = {
            opener: fixed(
                rf"[\s\S]*?(?:({re.escape(closer)})|{re.escape(opener) if nested else '(?!)'})"
            )
            for opener, closer in blocks
        }
        parts: list[Node] = [Regex(self._space)]
        if own:
            parts.append(own)
        if line_comments:
            parts.append(Regex(self._line_comment))
        if blocks:
            start = Start(CharSet("".join(opener[0] for opener, _ in blocks)))
            parts.append(Custom("blanks", self._block_comment, (), None, start=start))
        if not lines:
            parts.append(Custom("blanks", self._join, (), None, start=Start(CharSet("\r\n"))))
        self.node = Blanks(tuple(parts))

    def _block_comment(self, node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
        cok, cerr, _, eerr = then
        try:
            end = self._past_block(env.run, pos)
        except BadComment as bad:
            return cerr, bad.failure
        return (cok, None, env, end, None) if end > pos else (eerr, (Reason(), pos))

    def _join(self, node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
        """A line end, if the next line goes on with this one."""
        (cok, cerr, _, eerr), level = then, env.layout
        try:
            line = self.next_line(env.run, pos) if level and level.joins else None
        except BadComment as bad:
            return cerr, bad.failure
        if (
            line
            and line.token > pos
            and (level.joins == "all" or is_deeper(line.indent, level.indent))
        ):
            return cok, None, env, line.token, None
        return eerr, (Reason(), pos)

    def _past_block(self, run: Run, start: int) -> int:
        if not self._ends or not (opener := run.match(self._opener, start)):
            return start
        depth, pos = 1, opener.end()
        while depth:
            if not (found := run.match(self._ends[opener[0]], pos)):
                raise BadComment((_UNCLOSED, start))
            depth, pos = depth + (1 if found[1] is None else -1), found.end()
        return pos

    def _past_comment(self, run: Run, start: int) -> int:
        if own := self._own:
            known = run.cache.setdefault(self, {})
            if len(known) > _REPLIES_KEPT:
                known.clear()
            if start not in known:  # several steps look at one line
                consumed, _, env, end, failure = reply_of(own, Env(run), start, Frame(plain))
                known[start] = end if env else failure if consumed else start
            if type(outcome := known[start]) is not int:
                raise BadComment(outcome)
            if outcome > start:
                return outcome
        found = run.match(self._line_comment, start)
        return found.end() if found else self._past_block(run, start)

    def next_line(self, run: Run, pos: int, at_start: bool = False) -> Line | None:
        """None if this line has more tokens."""
        start = pos
        while spaces := run.match(self._space, pos):
            if (pos := self._past_comment(run, spaces.end())) > spaces.end():
                continue
            if not (end := run.match(_LINE_END, pos)):
                break
            start, pos, at_start = end.end(), end.end(), True
        if pos == len(run.text):
            return Line(pos, None, pos)
        indent = run.match(_INDENT, start)
        return Line(start, indent[0], pos) if at_start and indent else None


def is_deeper(indent: str | None, than: str) -> bool:
    return indent is not None and indent != than and indent.startswith(than)


def joining(node: Custom[str], env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """Run the part with its blanks allowed to cross into the lines that the data names."""
    (cok, cerr, eok, eerr), outer = then, env.layout
    level = outer or MARGIN
    inner = level if level.joins == "all" else level._replace(joins=node.data)

    def restoring(ok: OnOk) -> OnOk:
        return lambda value, env, pos, hints: (ok, value, env.at(outer), pos, hints)

    then = restoring(cok), cerr, restoring(eok), eerr
    return frame.begin, node.parts[0], env.at(inner), pos, frame, then
