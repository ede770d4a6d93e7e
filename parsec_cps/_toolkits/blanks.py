"""A language's blanks, comments and gaps between lines, as trees that compile like any other."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial

from .._machine.layout import Indent, Level, Verdict
from .._machine.memo import memoized
from .._machine.protocol import Bounce, Env, Failure, Frame, Then
from .._machine.run import Run
from .._regex.opening import opening
from .._regex.pattern import Pattern, fixed
from .._regex.spelling import alternation, repeated
from .._tree.forms import (
    Blanks,
    Choice,
    Custom,
    Label,
    Loop,
    MatchedText,
    NextLine,
    Node,
    Pure,
    Regex,
    Seq,
    Strings,
    Try,
    WithLayout,
)
from .._tree.node import nodes_under
from .._tree.queries import is_undefined
from .._tree.reason import Reason
from .blocks import at_margin
from .lines import LINE_END, SPACES, before_indent, is_deeper

_UNCLOSED = Reason(message="unclosed comment")


class Skipper:
    """The value of a gap is the indent of the line where it stops; or False if that is this one."""

    def __init__(
        self, spaces: str | None, comments: list[Node], own: Node | None, skips_lines: bool
    ) -> None:
        self.skips_lines = skips_lines
        within_line = SPACES if spaces is None else re.escape(re.sub("[\r\n]", "", spaces))
        with_line_ends = rf"{SPACES}\r\n" if spaces is None else re.escape(spaces)
        blank = _any_of(with_line_ends if skips_lines else within_line)
        all_comments = comments if own is None else [own, *comments]
        if skips_lines:
            self.blanks = Blanks((blank, *all_comments))
            return
        if own is None:
            inline: Node = Seq((blank, _skip_many(Seq((Choice(tuple(comments)), blank)))))
            inline = inline if comments else blank
        else:
            # Each block that may end here reads the gap, but the user's callbacks must run once.
            inline = Blanks((blank, WithLayout(memoized(own), at_margin), *comments))
        line_end = _regex(LINE_END)
        before = _regex(before_indent(within_line)) if within_line else Pure()
        blank_lines = _skip_many(Try(Seq((inline, line_end))))
        self.first_gap = Seq((blank_lines, before, MatchedText(blank), inline), 2)
        """From the start of a line to its first token, or to that of a later line."""
        to_next_line: Node = Seq((line_end, self.first_gap), 1)
        if within_line and not (own and any(map(is_undefined, nodes_under(own)))):
            to_next_line = Choice((_plain_lines(within_line, comments, own), to_next_line))
        self.gap = Seq((inline, Choice((to_next_line, Pure(False)))), 1)
        """From after a token to the next one."""
        joined = NextLine(to_next_line, _if_joined)
        self.blanks = Blanks((blank, *all_comments, joined), joins_lines=True)


def _plain_lines(spaces: str, comments: list[Node], own: Node | None) -> Node:
    """The fast path to the next line: one regex, over lines that are empty or a line comment.

    It misses if a line has a rare blank, or if any other comment may start there.
    """
    indenting = "".join(re.findall(f"[{spaces}]", " \t"))
    indent = f"[{indenting}]*+" if indenting else ""
    no_comment = f"(?!{opening(own, 'str')})" if own else ""  # of those that are tried so far
    line_comment = ""
    for comment in comments:
        if isinstance(comment, Regex):  # as a block comment has parts
            pattern = comment.pattern.compiled("str").pattern
            line_comment = f"(?:(?![{spaces}]){no_comment}{pattern})?"
        no_comment += f"(?!{opening(comment, 'str')})"
    blank_lines = repeated(f"{indent}{line_comment}{no_comment}{LINE_END}")
    source = fixed(rf"{LINE_END}{blank_lines}({indent})(?![{spaces}\r\n]){no_comment}").source
    return Label(Regex(Pattern(source, group=1)), "")


def comments_of(
    line_openers: Sequence[str], blocks: Sequence[tuple[str, str]], nested: bool
) -> list[Node]:
    """The longest opener of a block wins, and beats that of a line."""
    comments = [
        _block_comment(opener, closer, nested)
        for opener, closer in sorted(blocks, key=lambda pair: -len(pair[0]))
    ]
    if line_openers:
        comments.append(_regex(rf"{alternation(line_openers)}[^\r\n]*+"))
    return comments


def _block_comment(opener: str, closer: str, nested: bool) -> Node:
    if nested:
        ends = fixed(rf"[\s\S]*?(?:({re.escape(closer)})|{re.escape(opener)})")
        rest: Node = Custom("blanks", _past_nested, (), (ends, len(opener)))
    else:
        source = fixed(rf"[\s\S]*?{re.escape(closer)}").source
        rest = Regex(Pattern(source, "comment", partial(_unclosed, len(opener))))
    return Seq((Strings((opener,)), rest), 0)


def _unclosed(back: int, run: Run, pos: int) -> Failure:
    return _UNCLOSED, pos - back


def _past_nested(
    node: Custom[tuple[Pattern, int]], env: Env, start: int, frame: Frame, then: Then
) -> Bounce:
    """By counting, so that depth costs nothing. The opener has been read."""
    (cok, cerr, _, _), (ends, back) = then, node.data

    def go_on(depth: int, pos: int) -> Bounce:
        if not depth:
            return cok, None, env, pos, None
        if not (found := env.run.match(ends, pos)):
            return cerr, _unclosed(back, env.run, start)
        return go_on, depth + (1 if found[1] is None else -1), found.end()

    return go_on, 1, start


def _regex(pattern: str) -> Node:
    return Regex(fixed(pattern))


def _any_of(class_body: str) -> Node:
    return _regex(f"[{class_body}]*+" if class_body else "")


def _skip_many(item: Node) -> Node:
    return Loop((item,), "skip_many", gives="none")


def _if_joined(level: Level, indent: Indent) -> Verdict:
    goes_on = level.joins == "all" or (isinstance(indent, str) and is_deeper(indent, level.indent))
    return level if goes_on else None
