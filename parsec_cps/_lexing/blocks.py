"""The steps that open, continue and close a block of lines.

An item begins at the start of its line and stops before its line end, so a block that has
ended leaves that line end to the block around it.
"""

import re
from collections.abc import Callable, Iterator

from .._cps.machine import Bounce, Env, Failure, Frame, Hints, OnErr, OnOk, Step
from .._diagnostics.render import alternatives
from .._tree.node import Reason
from .blanks import MARGIN, BadComment, Blanks, Level, Line, is_deeper

_END_OF_LINE = Reason(("end of line",))
_REST_OF_LINE = re.compile(r"[^\n]*?(?=\r?\n|\Z)")

Outcome = tuple[Level | None, int] | Reason | None
"""The new level and position; or why the line will not do; or None if it is not for this step."""
Rule = Callable[[Level, Line], Outcome]


def _levels(level: Level | None) -> Iterator[Level]:
    while level:
        yield level
        level = level.outer


def at_line_end(blanks: Blanks, rule: Rule, at_start: bool = False) -> Step:
    """Look at the next line, and let the rule say what to do. A failure consumes nothing."""

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        try:
            line = blanks.next_line(env.run, pos, at_start)
        except BadComment as bad:
            return cerr(bad.failure)
        outcome = rule(env.layout or MARGIN, line) if line else _END_OF_LINE
        if outcome is None or isinstance(outcome, Reason):
            return eerr((outcome or Reason(), line.token if line and outcome else pos))
        level, end = outcome
        return (cok if end > pos else eok)(None, env.at(level), end, None)

    return step


def open_block(level: Level, line: Line) -> Outcome:
    if line.indent is not None and is_deeper(line.indent, level.indent):
        return Level(line.indent, level), line.start
    return Reason((f"an indented block, at column {len(level.indent) + 2} or later",))


def open_lines(level: Level, line: Line) -> Outcome:
    return Level("", None), line.start


def continues(level: Level, line: Line) -> Outcome:
    """Any line but a dedent is the block's: if its indent is wrong, `begin` will say so."""
    if line.indent is None or (
        line.indent != level.indent
        and any(line.indent == outer.indent for outer in _levels(level.outer))
    ):
        return None
    return level, line.start


def aligned(level: Level, line: Line) -> Outcome:
    return (level, line.token) if line.indent == level.indent else None


def at_the_end(level: Level, line: Line) -> Outcome:
    return (level, line.token) if line.indent is None else None


def within(opener: Step, body: Step) -> Step:
    """The body, at the level that the opener sets."""

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        outer, start = env.layout, pos

        def closed(value: object, env: Env, pos: int, hints: Hints) -> Bounce:
            return (cok if pos > start else eok)(value, env.at(outer), pos, hints)

        def opened(value: object, env: Env, pos: int, hints: Hints) -> Bounce:
            return body, env, pos, frame, closed, cerr, closed, cerr if pos > start else eerr

        return opener(env, pos, frame, opened, cerr, opened, eerr)

    return step


def item_line(blanks: Blanks, item: Step) -> Step:
    """Check the indent, run the item, and check that its line ends. Any failure has consumed."""
    begin = at_line_end(blanks, _begin, at_start=True)
    ending = at_line_end(blanks, lambda level, line: (level, line.start))  # only looked at

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        def begun(value: object, env: Env, pos: int, hints: Hints) -> Bounce:
            return item, env, pos, frame, matched, cerr, matched, cerr

        def matched(value: object, env: Env, end: int, hints: Hints) -> Bounce:
            def unfinished(failure: Failure) -> Bounce:
                return cerr(failure if hints is None else (hints, failure))

            def ended(*_: object) -> Bounce:
                return (cok if end > pos else eok)(value, env, end, hints)

            return ending(env, end, frame, ended, cerr, ended, unfinished)

        return begin(env, pos, frame, begun, cerr, begun, cerr)

    return step


def _begin(level: Level, line: Line) -> Outcome:
    if line.indent == level.indent:
        return level, line.token
    indents = [each.indent for each in _levels(level)]
    columns = alternatives([str(n) for n in sorted({len(indent) + 1 for indent in indents})])
    problem = f"wrong indentation: column {len(line.indent or '') + 1}, but {columns} would do"
    if len(set("".join([*indents, line.indent or ""]))) > 1:
        problem += " (tabs and spaces are mixed)"
    return Reason(message=problem)


def rest_of_item(blanks: Blanks) -> Step:
    """Skip the rest of this line, and the deeper lines after it. Never fails."""

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        run, end = env.run, pos
        while rest := run.match(_REST_OF_LINE, end):
            end = rest.end()
            try:
                line = blanks.next_line(run, end)
            except BadComment:
                break
            if not line or not is_deeper(line.indent, env.layout.indent):
                break
            end = line.token
        return (cok if end > pos else eok)(None, env, end, None)

    return step


def on_next_line(blanks: Blanks, part: Step) -> Step:
    """The part, at the start of the next line of this block. If it misses, nothing is consumed."""
    move = at_line_end(blanks, aligned)

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        def moved(value: object, env: Env, pos: int, hints: Hints) -> Bounce:
            return part, env, pos, frame, cok, cerr, cok, eerr

        return move(env, pos, frame, moved, cerr, moved, eerr)

    return step
