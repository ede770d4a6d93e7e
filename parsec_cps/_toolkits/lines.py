"""What a line end and an indent are, and how indents compare: for `Layout` and `Lexer` alike."""

from __future__ import annotations

from .._diagnostics.render import alternatives, shown
from .._machine.layout import Level
from .._tree.reason import Reason

LINE_END = r"\r?\n"
SPACES = r"\t\v\f\x1c- \x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000"
"""The body of a class: what `str.isspace` takes, less the line ends."""

END_OF_LINE, INDENTED_BLOCK, END_OF_BLOCK = "end of line", "an indented block", "end of block"


def before_indent(spaces: str) -> str:
    """The pattern for what does not count at the start of a line: all up to its last form feed."""
    return rf"(?:[{spaces}]*(?=[{spaces}])\f)?"


def is_deeper(indent: str, than: str) -> bool:
    """Indents compare as text, so a tab is never taken for spaces."""
    return indent != than and indent.startswith(than)


def blocks_closed(level: Level, indent: str) -> int | None:
    """By a line with this indent; None if it belongs to no open block."""
    for count, each in enumerate(level):
        if each.indent == indent:
            return count
    return None


def wrong_indent(level: Level, indent: str) -> Reason:
    indents = [each.indent for each in level]
    alike = next((each for each in indents if len(each) == len(indent)), None)
    if alike is None:
        columns = alternatives([str(n) for n in sorted({len(each) + 1 for each in indents})])
        problem = f"column {len(indent) + 1}, but {columns} would do"
    else:
        problem = f"the line begins with {shown(indent)}, but its block with {shown(alike)}"
    if {" ", "\t"} <= set("".join([*indents, indent])):
        problem += " (tabs and spaces are mixed)"
    return Reason(message=f"wrong indentation: {problem}")
