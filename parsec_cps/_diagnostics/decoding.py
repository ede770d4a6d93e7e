"""Files as people save them: their text, or why it cannot be had."""

import os
import re
from itertools import islice

from .errors import ParseError
from .source import Position, Source

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    "\ufeff".encode(encoding): encoding
    for encoding in ["utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be"]
}
_SNIFFED = 4096


def contents(
    path: str | os.PathLike[str], name: str, encoding: str | None, newline: str | None, binary: bool
) -> str | bytes:
    if binary and (encoding, newline) != (None, None):
        raise ValueError("binary=True takes no encoding or newline")
    if newline not in (None, "", "\n", "\r", "\r\n"):
        raise ValueError(f'newline is None to translate line ends, or "" not to; not {newline!r}')
    try:
        "".encode(_codec(encoding))
    except LookupError:
        raise ValueError(f"{encoding!r} is not a text encoding") from None
    with open(os.fspath(path), "rb") as file:
        data = file.read()
    return data if binary else decoded(data, name, encoding, newline is None)


def decoded(data: bytes, name: str, encoding: str | None, translate: bool) -> str:
    def lines(text: str) -> str:
        return _translated(text) if translate else text

    mark = next((mark for mark in _MARKS if data.startswith(mark)), b"")
    if not mark and encoding is None and (wide := _wide_encoding(data[:_SNIFFED])):
        message = (
            f"the file looks like {wide[:6].upper()} without a byte-order mark;"
            f' if it is, pass encoding="{wide}", and if not, encoding="utf-8"'
        )
        shown = lines(data[:_SNIFFED].decode(wide, "replace"))
        raise ParseError(Source(shown, name), 0, messages=[message])
    used, data = _MARKS.get(mark) or _codec(encoding), data[len(mark) :]
    try:
        return lines(data.decode(used))
    except UnicodeDecodeError as error:
        good = lines(data[: error.start].decode(used, "replace"))
        rest = lines(data[: error.start + 200].decode(used, "replace"))[len(good) :]
        bad = f"byte 0x{error.object[error.start]:02x}"
    if mark:
        cure = "its byte-order mark says so and overrides encoding=, so the file is damaged"
    elif encoding is not None:
        cure = "it needs another encoding="
    elif b"\0" in data:
        cure = 'it may be binary, or UTF-16 without a mark, which needs encoding="utf-16-le"'
    else:
        cure = 'pass its encoding=, such as encoding="cp1252" for a Western Windows code page'
    message = f"the file is not valid {used.upper()}, at {bad}; {cure}"
    raise ParseError(Source(good + rest, name), len(good), unexpected=bad, messages=[message])


def _translated(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _codec(encoding: str | None) -> str:
    if encoding == "locale":  # which `open` takes, though no codec has that name
        import locale

        return locale.getencoding()
    return "utf-8" if encoding is None else encoding


def _wide_encoding(data: bytes) -> str | None:
    """In these, the high bytes of most alphabets are zero, or control codes that text lacks."""

    def controls(start: int, width: int) -> float:
        column = data[start::width]
        return sum(byte < 9 for byte in column) / len(column) if column else 0

    for order, low, high, top in [("le", 0, 1, 3), ("be", 3, 0, 0)]:
        if controls(top, 4) == 1 and controls(top ^ 1, 4) == 1 and controls(low, 4) < 0.5:
            return f"utf-32-{order}"
        many = controls(high, 2) > 0.5 or data[high::2].count(0) >= 8
        if many and controls(high ^ 1, 2) < controls(high, 2) / 5:
            return f"utf-16-{order}"
    return None


def realigned(source: Source, start: Position, end: Position) -> tuple[Source, int, int]:
    """A source to show, and the indexes in it of positions that may be from another reading.

    `parse_file` finds the b of "a\\r\\nb" at offset 2 and at 2:1. In that text, 2:1 is at index 3.
    """
    if _agrees(source, start) and _agrees(source, end):
        return source, start.offset, end.offset
    text = source.data.removeprefix("\ufeff")
    origin = len(source.data) - len(text), 1, 1  # a mark has an offset, but takes no column
    as_parsed = Source(_translated(text))
    if _agrees(as_parsed, start) and _agrees(as_parsed, end):
        text = re.sub("\r(?!\n)", "\n", text)  # a lone CR has been counted as a line end
    first, last = _index_of(text, start), _index_of(text, end)
    if first is None or last is None:  # the text has no such place, so only the offsets are left
        return source, start.offset, end.offset
    return Source(text, source.name, None, origin), first, last


def _agrees(source: Source, position: Position) -> bool:
    if not 0 <= position.offset <= len(source.data):
        return False
    return source.line_and_column(position.offset) == (position.line, position.column)


def _index_of(text: str, position: Position) -> int | None:
    if position.line < 1 or position.column < 1:
        return None
    lines = re.finditer("(?m)^.*", text)
    line = next(islice(lines, position.line - 1, None), None)
    if line is None or position.column - 1 > len(line[0]):
        return None
    return line.start() + position.column - 1
