"""Files as people save them: their text, or why it cannot be had."""

import io
import os
from collections.abc import Iterable, Iterator
from functools import partial
from inspect import iscoroutinefunction
from itertools import takewhile
from operator import length_hint
from typing import Any

from .._diagnostics.errors import ParseError
from .._diagnostics.source import Source

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = {
    "\ufeff".encode(encoding): encoding
    for encoding in ["utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be"]
}
_SNIFFED, CHUNK = 4096, 1 << 16
_NON_BLOCKING = (
    "iter_parse cannot read a non-blocking file, as a pause would look like its end; make a"
    " p.feeder(), and feed it what arrives"
)


def contents(
    path: str | os.PathLike[str], name: str, encoding: str | None, newline: str | None, binary: bool
) -> str | bytes:
    if binary and (encoding, newline) != (None, None):
        raise ValueError("binary=True takes no encoding or newline")
    if newline not in (None, "", "\n", "\r", "\r\n"):
        raise ValueError(f'newline is None to translate line ends, or "" not to; not {newline!r}')
    try:
        "".encode("utf-8" if encoding is None else encoding)
    except LookupError:
        raise ValueError(f"{encoding!r} is not a text encoding") from None
    with open(os.fspath(path), "rb") as file:
        data = file.read()
    return data if binary else decoded(data, name, encoding, newline is None)


def decoded(data: bytes, name: str, encoding: str | None, translate: bool) -> str:
    def lines(text: str) -> str:
        return text.replace("\r\n", "\n").replace("\r", "\n") if translate else text

    mark = next((mark for mark in _MARKS if data.startswith(mark)), b"")
    if not mark and encoding is None and (wide := _wide_encoding(data[:_SNIFFED])):
        message = (
            f"the file looks like {wide[:6].upper()} without a byte-order mark;"
            f' if it is, pass encoding="{wide}", and if not, encoding="utf-8"'
        )
        shown = lines(data[:_SNIFFED].decode(wide, "replace"))
        raise ParseError(Source(shown, name), 0, messages=[message])
    used, data = _MARKS.get(mark) or encoding or "utf-8", data[len(mark) :]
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


def chunks_of(source: Any) -> Iterator[Any]:
    if isinstance(source, str | bytes | bytearray | memoryview | os.PathLike):
        raise TypeError(
            f"iter_parse takes an open file or an iterable of chunks, not {type(source).__name__}:"
            " write open(path, encoding=...) for a file, or [text] for one chunk"
        )
    read = getattr(source, "read", None)
    if iscoroutinefunction(read) or (
        hasattr(source, "__aiter__") and not hasattr(source, "__iter__")
    ):
        raise TypeError(f"{type(source).__name__} is asynchronous: read it with aiter_parse")
    if read is None:
        if not isinstance(source, Iterable):
            raise TypeError(f"iter_parse takes a file or chunks, not {type(source).__name__}")
        return iter(source)
    if _is_non_blocking(source):
        raise ValueError(_NON_BLOCKING)
    # `read` waits for all that it is asked for. A codec's reader has a read1 that does not decode.
    if isinstance(source, io.BufferedIOBase):
        read = source.read1
    elif isinstance(source, io.TextIOWrapper) and not source.seekable():
        read = source.readline
    return takewhile(_goes_on, iter(partial(read, CHUNK), object()))


def _goes_on(chunk: Any) -> bool:
    if chunk is None:
        raise ValueError(_NON_BLOCKING)
    return len(chunk) > 0


def _is_non_blocking(file: Any) -> bool:
    file = getattr(file, "buffer", file)
    file = getattr(file, "raw", file)
    if sock := getattr(file, "_sock", None):  # one with a timeout waits, whatever its flags say
        return bool(sock.gettimeout() == 0)
    is_pipe = isinstance(file, io.FileIO) and not file.seekable() and hasattr(os, "get_blocking")
    return is_pipe and not os.get_blocking(file.fileno())


def never_waits(source: Any) -> bool:
    """Whether all of it is there already, so that reading on cannot block."""
    seekable = getattr(source, "seekable", None)
    return bool(seekable()) if seekable else length_hint(source) > 0
