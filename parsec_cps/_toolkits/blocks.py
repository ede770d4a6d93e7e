"""The rules by which a line opens, continues or ends a block. `NextLine` says what a rule gives.

An item stops before its line end, so a block that has ended leaves that to the block around it.
"""

from __future__ import annotations

from .._machine.layout import MARGIN, Indent, Level, Verdict
from .._machine.protocol import Failure
from .._machine.run import Run
from .._regex.pattern import Pattern, fixed
from .._tree.forms import Node, Regex
from .._tree.reason import Reason
from .lines import END_OF_LINE, INDENTED_BLOCK, blocks_closed, is_deeper, wrong_indent

_END_OF_LINE = Reason((END_OF_LINE,))


def opens_block(level: Level, indent: Indent) -> Verdict:
    if indent is False:
        return _END_OF_LINE
    if indent is not None and is_deeper(indent, level.indent):
        return level.inner(indent)
    return Reason((f"{INDENTED_BLOCK}, at column {len(level.indent) + 2} or later",))


def continues_block(level: Level, indent: Indent) -> Verdict:
    if indent == level.indent:
        return level
    if not isinstance(indent, str) or blocks_closed(level, indent) is not None:
        return None
    if level.in_brackets and not _is_within_a_block(level, indent):
        return None  # the brackets' own lines may have any indent
    return wrong_indent(level, indent)


def _is_within_a_block(level: Level, indent: str) -> bool:
    return any(each.outer is not None and indent.startswith(each.indent) for each in level)


def is_aligned(level: Level, indent: Indent) -> Verdict:
    if indent is False:
        return _END_OF_LINE
    return level if indent == level.indent else None


def ends_item(level: Level, indent: Indent) -> Verdict:
    """In brackets, the closing one may follow a block's last item on its line."""
    return _END_OF_LINE if indent is False and not level.in_brackets else level


def ends_input(level: Level, indent: Indent) -> Verdict:
    if indent is False:
        return _END_OF_LINE
    return level if indent is None else None


def at_line_end() -> Node:
    """What most items end at, which spares `ends_item` a look at the next line."""
    source = fixed(r"(?=\r?\n)").source
    return Regex(Pattern(source, END_OF_LINE, _no_line_end))


def _no_line_end(run: Run, pos: int) -> Failure:
    return Reason(), pos


# What `WithLayout` makes of the level.


def as_it_is(level: Level) -> Level:
    return level


def at_margin(level: Level) -> Level:
    return MARGIN


def in_brackets(level: Level) -> Level:
    return level if level.joins == "all" else level.joining("all")


def folded(level: Level) -> Level:
    return level.joining("deeper")


def with_newlines(level: Level) -> Level:
    if level.joins == "all":
        return Level(level.indent, None, in_brackets=True)
    return Level(level.indent, level.outer, in_brackets=level.in_brackets)
