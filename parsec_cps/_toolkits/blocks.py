"""The steps that open, continue and close a block of lines.

An item begins at the start of its line and stops before its line end, so a block that has
ended leaves that line end to the block around it.
"""

from collections.abc import Callable, Iterator

from .._diagnostics.render import alternatives
from .._machine.failures import merge
from .._machine.protocol import Bounce, Env, Failure, Frame, Hints, Then
from .._regex.pattern import fixed
from .._tree.forms import Custom, Node
from .._tree.reason import Reason
from .blanks import MARGIN, BadComment, Level, Line, Skipper, is_deeper

_END_OF_LINE = Reason(("end of line",))
_REST_OF_LINE = fixed(r"[^\n]*?(?=\r?\n|\Z)")

Outcome = tuple[Level | None, int] | Reason | None
"""The new level and position; or why the line will not do; or None if it is not for this step."""
LineRule = Callable[[Level, Line], Outcome]


def _levels(level: Level | None) -> Iterator[Level]:
    while level:
        yield level
        level = level.outer


def line_end(
    node: Custom[tuple[Skipper, LineRule]], env: Env, pos: int, frame: Frame, then: Then
) -> Bounce:
    blanks, rule = node.data
    return _next_line(blanks, rule, env, pos, then)


def _next_line(blanks: Skipper, rule: LineRule, env: Env, pos: int, then: Then) -> Bounce:
    """Look at the next line, and let the rule say what to do. A failure consumes nothing."""
    cok, cerr, eok, eerr = then
    try:
        line = blanks.next_line(env.run, pos, at_start=rule in (open_lines, _begin))
    except BadComment as bad:
        return cerr, bad.failure
    outcome = rule(env.layout or MARGIN, line) if line else _END_OF_LINE
    if outcome is None or isinstance(outcome, Reason):
        return eerr, (outcome or Reason(), line.token if line and outcome else pos)
    level, end = outcome
    return cok if end > pos else eok, None, env.at(level), end, None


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


def within(node: Node, env: Env, start: int, frame: Frame, then: Then) -> Bounce:
    """The second part, at the level that the first sets."""
    (opener, body), (cok, cerr, eok, eerr), outer = node.parts, then, env.layout

    def closed(value: object, env: Env, pos: int, hints: Hints) -> Bounce:
        return cok if pos > start else eok, value, env.at(outer), pos, hints

    def opened(value: object, env: Env, pos: int, hints: Hints) -> Bounce:
        missed = cerr if pos > start else eerr
        return frame.begin, body, env, pos, frame, (closed, cerr, closed, missed)

    return frame.begin, opener, env, start, frame, (opened, cerr, opened, eerr)


def item_line(node: Custom[Skipper], env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """Check the indent, run the item, and check that its line ends. Any failure has consumed."""
    blanks, (cok, cerr, eok, _) = node.data, then

    def begun(value: object, env: Env, pos: int, hints: Hints) -> Bounce:
        return frame.begin, node.parts[0], env, pos, frame, (matched, cerr, matched, cerr)

    def matched(value: object, env: Env, end: int, hints: Hints) -> Bounce:
        def unfinished(failure: Failure) -> Bounce:
            return cerr, merge(hints, failure)

        def ended(*_: object) -> Bounce:
            return cok if end > pos else eok, value, env, end, hints

        return _next_line(blanks, _any_line, env, end, (ended, cerr, ended, unfinished))

    return _next_line(blanks, _begin, env, pos, (begun, cerr, begun, cerr))


def _any_line(level: Level, line: Line) -> Outcome:
    return level, line.start


def _begin(level: Level, line: Line) -> Outcome:
    if line.indent == level.indent:
        return level, line.token
    indents = [each.indent for each in _levels(level)]
    columns = alternatives([str(n) for n in sorted({len(indent) + 1 for indent in indents})])
    problem = f"wrong indentation: column {len(line.indent or '') + 1}, but {columns} would do"
    if len(set("".join([*indents, line.indent or ""]))) > 1:
        problem += " (tabs and spaces are mixed)"
    return Reason(message=problem)


def rest_of_item(node: Custom[Skipper], env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """Skip the rest of this line, and the deeper lines after it. Never fails."""
    (cok, _, eok, _), run, end = then, env.run, pos
    while rest := run.match(_REST_OF_LINE, end):
        end = rest.end()
        try:
            line = node.data.next_line(run, end)
        except BadComment:
            break
        if not line or not is_deeper(line.indent, env.layout.indent):
            break
        end = line.token
    return cok if end > pos else eok, None, env, end, None


def on_next_line(node: Custom[Skipper], env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """The part, at the start of the next line of this block. If it misses, nothing is consumed."""
    cok, cerr, _, eerr = then

    def moved(value: object, env: Env, pos: int, hints: Hints) -> Bounce:
        return frame.begin, node.parts[0], env, pos, frame, (cok, cerr, cok, eerr)

    return _next_line(node.data, aligned, env, pos, (moved, cerr, moved, eerr))
