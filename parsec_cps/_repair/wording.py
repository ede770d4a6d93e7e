"""A fix in words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .._diagnostics.edits import Edit
from .._diagnostics.errors import ParseError
from .._diagnostics.render import shorten
from .._diagnostics.source import Source
from .closers import as_str

_LONGEST_SHOWN = 40
_MOST_EDITS_SHOWN = 4
_FURTHEST_ADJACENT = 200  # characters of blanks between an error and an edit that is "at" it


def in_words(edits: Sequence[Edit], error: ParseError, source: Source) -> str:
    """Each edit that is not at the error says where it is."""
    clauses = []
    for edit in edits[:_MOST_EDITS_SHOWN]:
        place = f"at {error._place(source.position(edit.start))}, "
        is_there = _is_adjacent(edit, error.offset, source.data)
        clauses.append(("" if is_there else place) + _change(edit, source.data))
    if len(edits) > _MOST_EDITS_SHOWN:
        clauses.append(f"and {len(edits) - _MOST_EDITS_SHOWN} more")
    return "; ".join(clauses)


def _is_adjacent(edit: Edit, offset: int, data: Any) -> bool:
    first, last = (edit.end, offset) if edit.start < offset else (offset, edit.start)
    if last - first > _FURTHEST_ADJACENT:
        return False
    return not as_str(data[first:last]).strip(" \t")


def _change(edit: Edit, data: Any) -> str:
    old, new = data[edit.start : edit.end], edit.text
    if old.strip() or new.strip():
        old, new = old if _blanks_matter(old, new) else old.strip(), new.strip()
    elif isinstance(old, str) and (layout := _layout_change(old, new, edit.start, data)):
        return layout
    if not old:
        return f"insert {_quoted(new)}"
    return f"replace {_quoted(old)} with {_quoted(new)}" if new else f"delete {_quoted(old)}"


def _blanks_matter(old: Any, new: Any) -> bool:
    """They do if they are all that goes, or if a line end does."""
    joins_lines = as_str(old).count("\n") > as_str(new).count("\n")
    return joins_lines or (not old.strip() and old not in new)


def _layout_change(old: str, new: str, start: int, text: str) -> str:
    if ("\n" in old) != ("\n" in new):
        return "join the lines" if "\n" in old else "start a new line"
    if "\n" not in new and text[start - 1 : start] not in ("", "\n"):
        return ""
    indent = new.rpartition("\n")[2]
    if not indent:
        return "remove the indent"
    if indent.strip(" "):
        return f"indent by {indent!r}"
    return "indent by 1 space" if len(indent) == 1 else f"indent by {len(indent)} spaces"


def _quoted(text: Any) -> str:
    if len(text) <= _LONGEST_SHOWN:
        return repr(text)
    return shorten(repr(text[: _LONGEST_SHOWN + 1]), _LONGEST_SHOWN)
