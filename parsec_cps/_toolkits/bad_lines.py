"""Going on after a bad line of a `Layout`, with no second error for the same mistake.

What is left out is the whole item, read as tokens from its start: its brackets, strings and
comments, however many lines they take, and the deeper lines after it.
"""

from __future__ import annotations

import re
from functools import partial

from .._machine.failures import error_from, summarize
from .._machine.plain import plain
from .._machine.protocol import Bounce, Env, Failure, Frame, Hints, Then, reply_of
from .._machine.run import Run
from .._regex.pattern import Pattern, fixed
from .._regex.regular import regular
from .._tree.charset import CharSet
from .._tree.first_sets import start_of
from .._tree.forms import (
    Callback,
    Custom,
    MatchedText,
    Node,
    Regex,
    Rule,
    Seq,
    Spanned,
    Transparent,
)
from .._tree.node import Key, nodes_under
from .._tree.queries import contains
from .._tree.rewrite import without_values
from .blanks import Skipper
from .lines import is_deeper

_LINES_TO_CLOSE = 200  # within which a bracket must close, or else it is taken to be unclosed
_OPENERS, _CLOSERS = "([{", ")]}"


class BadLines:
    def __init__(self, skipper: Skipper, strings: list[Pattern], keywords: Pattern) -> None:
        self.skipper, self.strings, self.keywords = skipper, strings, keywords

    def tolerant(self, line_start: Node, item: Node) -> Node:
        """The two in turn, giving the item's value in a tuple; or an empty one for a bad line."""
        return Custom("line", _line, (line_start, item), self)

    def tokens_in(self, item: Node) -> list[Pattern]:
        """The regexes of the item's own tokens. They tell where a long string ends."""
        kept = _TOKENS.get(item)
        if kept is None:
            lexemes = [
                node.parts[0]
                for node in nodes_under(item)
                if isinstance(node, Seq) and node.parts[1:2] == (self.skipper.blanks,)
            ]
            kept = _TOKENS.keep(item, [*self.strings, *filter(None, map(_pattern_of, lexemes))])
        return kept


_TOKENS: Key[list[Pattern]] = Key()


def _pattern_of(token: Node) -> Pattern | None:
    """Only for one that starts with a quote or a bracket, as others may take any text."""
    while isinstance(token, (Callback, Transparent, MatchedText, Spanned)):
        token = token.part
    first = start_of(token, "ascii").symbols
    if first is None or not first & CharSet("\"'`[<") or " " in first or contains(token, Rule):
        return None
    if isinstance(token, Regex):
        return token.pattern
    whole = regular(without_values(token), "str")
    return whole and fixed(whole.pattern)


def _line(node: Custom[BadLines], env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    (cok, _, _, eerr), (line_start, item), run = then, node.parts, env.run

    def leave_out(env: Env, start: int | None, failure: Failure, missed: bool) -> Bounce:
        summary = summarize(failure, run)
        assert summary is not None
        start = summary.pos if start is None else start
        end = _end_of_item(node, env, start, summary.pos, frame)
        # A keyword that begins no item, just after a bad one, is the rest of that: an `else`, say.
        follows_bad_line = run.cache.get(node.data) == pos
        if not (missed and follows_bad_line and run.match(node.data.keywords, start)):
            run.recovered = error_from(summary, run), run.recovered
        run.cache[node.data] = end
        return cok, (), env, end, None

    def started(_: object, env: Env, start: int, hints: Hints) -> Bounce:
        def matched(value: object, env: Env, end: int, hints: Hints) -> Bounce:
            return cok, (value,), env, end, hints

        failed = partial(leave_out, env, start, missed=False)
        missed = partial(leave_out, env, start, missed=True)
        return frame.begin, item, env, start, frame, (matched, failed, matched, missed)

    misplaced = partial(leave_out, env, None, missed=False)
    return frame.begin, line_start, env, pos, frame, (started, misplaced, started, eerr)


def _end_of_item(node: Custom[BadLines], env: Env, pos: int, error: int, frame: Frame) -> int:
    """Just after its last token, which is not before the error."""
    run, level, gap = env.run, env.layout, node.data.skipper.gap
    tokens = node.data.tokens_in(node.parts[1])
    depth = lines_in_doubt = 0
    end_if_unclosed = None
    while True:
        _, indent, after, next_token, _ = reply_of(gap, env, pos, Frame(plain, frame.rules_left))
        if after is None:  # an unclosed comment, in which nothing can be read
            return _end_of_input(run) if end_if_unclosed is None else end_if_unclosed
        at_end = not run.has(next_token)
        is_outside = indent is not False and not is_deeper(indent, level.indent)
        if at_end or (is_outside and pos >= error):
            if depth == 0:
                return pos
            end_if_unclosed = pos if end_if_unclosed is None else end_if_unclosed
            lines_in_doubt += 1
            if at_end or lines_in_doubt > _LINES_TO_CLOSE:
                return end_if_unclosed
        first = run.slice(next_token, next_token + 1)
        if first in _CLOSERS and depth == 0 and level.in_brackets and next_token >= error:
            return pos  # it closes the brackets that the block is in
        pos = _end_of_token(run, next_token, tokens)
        if pos == next_token + 1 and first in _OPENERS + _CLOSERS:
            depth = depth + 1 if first in _OPENERS else max(0, depth - 1)
            end_if_unclosed = end_if_unclosed if depth else None


def _end_of_token(run: Run, pos: int, tokens: list[Pattern]) -> int:
    matches = filter(None, (run.match(pattern, pos) for pattern in tokens))
    return max([pos + 1, *(found.end() for found in matches)])


def _end_of_input(run: Run) -> int:
    run.reach(len(run.text) + 1)
    return len(run.text)


def long_strings(quotes: str) -> Pattern:
    """Between tripled quotes. A `@do` block hides its tokens, so the commonest kind is built in."""
    triples = [re.escape(quote * 3) for quote in quotes]
    return fixed("|".join(rf"{each}[\s\S]*?{each}" for each in triples))
