"""The text of an error: lists, escapes, and the excerpt with its caret."""

import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

from .source import Position, Source, is_buffer

BEFORE, AFTER = 60, 30  # code points of a long line that are shown around the caret
_LISTED = 12
_HEX_BEFORE, _HEX_AFTER = 8, 8


def shorten(text: str, limit: int = 60) -> str:
    return text if len(text) <= limit else text[: limit - 3] + "..."


def shown(value: object, limit: int = 60) -> str:
    """`repr`, cut to a length. It never raises: what `repr` refuses is written part by part."""
    text, stack = "", {0: iter([("", value)])}  # by the id of each open value, to see a cycle
    ends = [""]
    while stack and len(text) <= limit:
        if (entry := next(stack[next(reversed(stack))], None)) is None:
            stack.popitem()
            text += ends.pop()
            continue
        lead, value = entry
        try:
            text += lead + ("..." if id(value) in stack else repr(value))
        except Exception:
            start, stack[id(value)], end = _opened(value, limit)
            text += lead + start
            ends.append(end)
    return shorten(text, limit)


def _opened(value: Any, limit: int) -> tuple[str, Iterator[tuple[str, object]], str]:
    """The text before a value's parts, each part with the text before it, and the text after."""
    kind, start, end = type(value), "{", "}"
    fields = getattr(kind, "__dataclass_fields__", None) or getattr(kind, "_fields", None)
    if isinstance(fields, dict | tuple):
        start, end = f"{kind.__name__}(", ")"
        rows: Any = ([(f"{name}=", getattr(value, name, ...))] for name in fields)
    elif isinstance(value, dict):
        rows = ([("", key), (": ", item)] for key, item in value.items())
    elif isinstance(value, list | tuple | set | frozenset):
        rows = ([("", item)] for item in value)
        if isinstance(value, list | tuple):
            start, end = ("[", "]") if isinstance(value, list) else ("(", ",)"[len(value) != 1 :])
    else:
        whole = _digits(value, limit) if isinstance(value, int) else f"<{kind.__name__} object>"
        return whole, iter(()), ""
    parts = (
        (", " * (index > 0 and not place) + lead, part)
        for index, row in enumerate(rows)
        for place, (lead, part) in enumerate(row)
    )
    return start, parts, end


def _digits(number: int, limit: int) -> str:
    """More than `limit` of the first digits, or all, in pieces that are below Python's bound."""
    rest, pieces = abs(number) // 10 ** max(0, int(number.bit_length() * 0.301) - limit - 2), []
    while rest:
        rest, piece = divmod(rest, 10**600)
        pieces.append(f"{piece:0600}")
    return "-" * (number < 0) + ("".join(reversed(pieces)).lstrip("0") or "0")


def printable(text: str) -> str:
    """The text, with whatever could disturb a terminal written as an escape."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def alternatives(items: Sequence[str], conjunction: str = "or") -> str:
    if len(items) > _LISTED:
        # Labels and signs say more than one keyword among many.
        kept = set(sorted(items, key=_is_quoted_word)[: _LISTED - 2])
        items = [*filter(kept.__contains__, items), f"{len(items) - _LISTED + 2} more"]
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {conjunction} {items[-1]}"


def _is_quoted_word(text: str) -> bool:
    return text.removeprefix("b")[:1] == "'" and text[-2:-1].isalnum()


def found(data: Sequence[object], index: int, width: int) -> str:
    """What stands at an index, as an error names it."""
    if index >= len(data):
        return "end of input"
    if not isinstance(data, str | bytes):
        return shown(data[index])
    if data[index] == "\ufeff":
        return "byte-order mark (U+FEFF)"
    if data[index : index + 2] == "\r\n":
        width = max(width, 2)
    return repr(data[index : index + min(width, 40)])


def excerpt(source: Source, place: Position, width: int) -> list[str]:
    """The lines that show so many items from a place; none for tokens that have no text."""
    start = place.offset - source.origin[0]
    text, index = source.in_text(start)
    if isinstance(text, bytes) or is_buffer(text):
        return _hex_window(text, index, source.origin[0], width)
    if not isinstance(text, str):
        return []
    line, column = place.line, place.column
    if source.tokens and width > 1:
        width = len(text[index : source.in_text(start + width)[1]].rstrip())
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
    carets = "^" * max(1, sum(map(_cells, _visible(after[:width]))) * (width > 1))
    return [
        f"{margin} |",
        f"{line} | {left}{_visible(after)}".rstrip(" "),
        f"{margin} | {' ' * sum(map(_cells, left))}{carets}",
    ]


def _visible(text: str) -> str:
    return printable(text.replace("\t", "    "))


def _cells(char: str) -> int:
    """How many columns a terminal gives to a character."""
    if unicodedata.category(char) in ("Mn", "Me") or "\u1160" <= char <= "\u11ff":
        return 0
    return 2 if unicodedata.east_asian_width(char) in ("W", "F") else 1


def _hex_window(data: Any, index: int, base: int, width: int) -> list[str]:
    start = max(0, index - _HEX_BEFORE)
    window = bytes(data[start : index + _HEX_AFTER])
    letters = "".join(chr(byte) if 32 <= byte < 127 else "." for byte in window)
    address = f"{base + start:08x}"
    margin, carets = " " * len(address), " ".join(["^^"] * max(1, min(width, _HEX_AFTER)))
    return [
        f"{margin} |",
        f"{address} | {window.hex(' ')}    {letters}".rstrip(" "),
        f"{margin} | {'   ' * (index - start)}{carets}",
    ]
