"""A grammar over a lexer as a step of the machine, and its failures as those of the source."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..._compiler.entry import begin, expect_input
from ..._diagnostics.render import shorten
from ..._machine.failures import CONTEXT, merge, rebuilt, summarize
from ..._machine.leaves import END_OF_INPUT
from ..._machine.lexed import BROKEN, DEDENT, INDENT, NEWLINE
from ..._machine.protocol import Bounce, Env, Failure, Frame, Hints, Then, reply_of
from ..._machine.replay import muted
from ..._machine.run import Run
from ..._toolkits.lines import END_OF_BLOCK, END_OF_LINE
from ..._tree.forms import Custom
from ..._tree.reason import Reason
from .._check.compiling import valueless_part
from .cutting import Cutter
from .scanner import Memory, Piece

_LOOKAHEAD_ALLOWED = 64  # characters past the end of a match that do not count as waste
_LONGEST_SHOWN = 60
LAYOUT_NAMES = {NEWLINE: END_OF_LINE, INDENT: "indented block", DEDENT: END_OF_BLOCK}

MakeCutter = Callable[[Env, int, int], Cutter]
"""Given the state, the start, and how many more rules may open."""


def around(node: Custom[MakeCutter], env: Env, start: int, frame: Frame, then: Then) -> Bounce:
    """A whole grammar. The blanks before it count as consumed only if it succeeds."""
    cok, cerr, eok, eerr = then
    run, (part,) = env.run, node.parts
    # `repair` leaves its tokens there, as it parses one text twice.
    tokens = (start == 0 and run.cache.get(node.data)) or node.data(env, start, frame.rules_left)

    def note_lookahead(used: int) -> None:
        """A monadic parser may try the grammar at each place, and so scan one stretch again."""
        waste = max(tokens.furthest, tokens.pos) - used - _LOOKAHEAD_ALLOWED
        if waste > 0:
            tokens.memory.note_waste(run, waste)

    def matched(value: Any, _: Env, pos: int, hints: Hints) -> Bounce:
        end = tokens.start(pos)
        if tokens.reads_lines and not run.has(end) and tokens.has(pos):
            # What is left has no text, so whatever follows the grammar would not see it.
            return failed, merge(hints, (END_OF_INPUT, pos))
        note_lookahead(end)
        hints = in_source, end, tokens, merge(hints, (Reason(), pos))
        after = tokens.env_at(pos)
        after = env if after is env else Env(run, after.user_state, env.layout)
        return cok if end > start else eok, value, after, end, hints

    def failed(failure: Failure) -> Bounce:
        return cerr, (in_source, start, tokens, failure)

    def missed(failure: Failure) -> Bounce:
        note_lookahead(start)
        return eerr, (in_source, start, tokens, failure)

    if start == 0 and frame.begin is begin:
        expect_input(part, tokens, len(run.text))
    # Positions start again at 0, so the rules that are open outside are no left recursion.
    frame = frame.inner(None, None, -1, 0)
    return frame.begin, part, Env(tokens), 0, frame, (matched, failed, matched, missed)


def in_source(run: Run, _: int, tokens: Cutter, failure: Hints) -> Hints:
    """A failure among the tokens, with its places in the source."""
    summary = summarize(failure, tokens)
    if summary is None:
        return None
    pos = tokens.start(summary.pos)
    length = None
    if summary.length is not None:  # which counts tokens
        length = tokens.extent(summary.pos, summary.pos + summary.length)[1] - pos
    reason = Reason(tuple(summary.expected), unexpected=summary.unexpected, length=length)
    expected: Hints = reason, pos
    if tokens.broken and tokens.broken.is_wrong_indent and summary.pos == len(tokens.starts) - 1:
        expected = tokens.broken.failure
    elif summary.expected or not any(summary.messages):
        wanted_end = summary.expected >= set(END_OF_INPUT.expected)
        expected = merge(expected, _what_stands(run, tokens, summary.pos, wanted_end))
        expected = merge(expected, _unfinished(run, tokens, pos))
    elif length is None and _code_at(run, tokens, summary.pos) != BROKEN:
        expected = merge(expected, (Reason(length=tokens.end(summary.pos) - pos), pos))
    assert expected is not None
    return rebuilt(summary, expected, tokens.start)


def _code_at(run: Run, tokens: Cutter, index: int) -> int:
    # Once a stream has moved on, `run` is a copy of it as it was, and no more can be cut.
    return tokens.code(index) if index < len(tokens.starts) or run is tokens.outer else BROKEN


def _what_stands(run: Run, tokens: Cutter, index: int, wanted_end: bool) -> Hints:
    """A failure that names a token, or says why there is none."""
    pos, code = tokens.start(index), _code_at(run, tokens, index)
    if code in LAYOUT_NAMES:
        is_named = run.has(pos) or wanted_end  # or else it is as well called the end of the input
        name = LAYOUT_NAMES[code] if is_named else ""
        return Reason(unexpected=name, length=tokens.end(index) - pos), pos
    if code != BROKEN:
        return text_at(run, pos, tokens.end(index))
    if tokens.broken:
        return why_broken(run, pos, tokens.broken)
    if not run.has(pos):
        return None
    piece = tokens.scanners.scanner(None).scan(Env(run), pos, Memory(), run.max_depth)
    return why_broken(run, pos, piece) if piece.code == BROKEN else text_at(run, pos, piece.end)


def text_at(run: Run, start: int, end: int) -> Failure:
    text = run.slice(start, min(end, start + _LONGEST_SHOWN))
    return Reason(unexpected=shorten(repr(text)) if text else "", length=end - start), start


def why_broken(run: Run, pos: int, piece: Piece) -> Hints:
    candidate = piece.culprit
    if candidate is None:
        return piece.failure
    if piece.failure:
        summary, cause = summarize(piece.failure, run), None
        if summary and summary.pos == pos and not any(summary.messages):
            cause = Reason(message=f"this is taken for the start of a {candidate.name}"), pos
        return merge(piece.failure, cause)
    if not run.has(piece.reach):
        return Reason(message=f"unfinished {candidate.name}"), pos
    failure = reply_of(valueless_part(candidate.node), Env(run), pos, Frame(muted))[4]
    return CONTEXT, pos, candidate.name, failure


def _unfinished(run: Run, tokens: Cutter, pos: int) -> Hints:
    """The error may be that a longer candidate, which had read this far, did not end."""
    for start, piece in tokens.overreads:
        is_within = start <= pos < piece.reach or pos == piece.reach == len(run.text)
        if is_within and piece.culprit:
            where = f", from {run.source.position(start)}" if start < pos else ""
            return Reason(message=f"unfinished {piece.culprit.name}{where}"), pos
    return None
