"""The text of an error: lists, escapes, and the excerpt with its caret."""

import unicodedata
from collections.abc import Sequence

from .source import Source

BEFORE, AFTER = 60, 30  # code points of a long line that are shown around the caret
_LISTED = 12
_HEX_BEFORE, _HEX_AFTER = 8, 8


def shorten(text: str, limit: int = 60) -> str:
    return text if len(text) <= limit else text[: limit - 3] + "..."


def printable(text: str) -> str:
    """The text, with whatever could disturb a terminal written as an escape."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def alternatives(items: Sequence[str], conjunction: str = "or") -> str:
    if len(items) > _LISTED:
        items = [*items[: _LISTED - 2], f"{len(items) - _LISTED + 2} more"]
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}"


def found(data: Sequence[object], index: int, width: int) -> str:
    """What stands at an index, as an error names it."""
    if index >= len(data):
        return "end of input"
    if not isinstance(data, str | bytes):
        return shorten(repr(data[index]))
    if data[index] == "\ufeff":
        return "byte-order mark (U+FEFF)"
    if data[index : index + 2] == "\r\n":
        width = max(width, 2)
    return repr(data[index : index + min(width, 40)])


def excerpt(source: Source, index: int, line: int, column: int) -> list[str]:
    """The lines that show a place; none for tokens that have no text."""
    text, index = source.in_text(index)
    if isinstance(text, bytes):
        return _hex_window(text, index, source.origin[0])
    if not isinstance(text, str):
        return []
    reach = min(column - 1, BEFORE, index)
    before = text[index - reach : index]
    after, line_end, _ = text[index : index + AFTER + 2].partition("\n")
    if line_end and after:
        after = after.removesuffix("\r")
    elif line_end:
        before = before.removesuffix("\r")
    if len(after) > AFTER:
        after = after[:AFTER] + "..."
    left = ("..." if reach < column - 1 else "") + _visible(before)
    margin = " " * len(str(line))
    return [
        f"{margin} |",
        f"{line} | {left}{_visible(after)}".rstrip(" "),
        f"{margin} | {' ' * sum(map(_cells, left))}^",
    ]


def _visible(text: str) -> str:
    return printable(text.replace("\t", "    "))


def _cells(char: str) -> int:
    """How many columns a terminal gives to a character."""
    if unicodedata.category(char) in ("Mn", "Me") or "\u1160" <= char <= "\u11ff":
        return 0
    return 2 if unicodedata.east_asian_width(char) in ("W", "F") else 1


def _hex_window(data: bytes, index: int, base: int) -> list[str]:
    start = max(0, index - _HEX_BEFORE)
    window = data[start : index + _HEX_AFTER]
    letters = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in window)
    address = f"{base + start:08x}"
    margin = " " * len(address)
    return [
        f"{margin} |",
        f"{address} | {window.hex(' ')}    {letters}".rstrip(" "),
        f"{margin} | {'   ' * (index - start)}^^",
    ]
