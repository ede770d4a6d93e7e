"""Reading an open file in chunks, without waiting for more than has come.

A file object cannot say whether a read will wait: a `GzipFile` calls itself seekable even over a
socket. So we look at what it wraps. `gzip.open(sock.makefile("rb", 0), "rt")` has the layers

    TextIOWrapper, GzipFile, SocketIO, socket

The last tells that a read may wait, and the first that `readline` is then the way to read.
"""

import codecs
import io
import os
import stat
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from inspect import iscoroutinefunction
from operator import length_hint
from typing import Any

from .._diagnostics.source import is_buffer

CHUNK = 1 << 16
_NON_BLOCKING = (
    "iter_parse cannot read a non-blocking file, as a pause would look like its end; make a"
    " p.feeder(), and feed it what arrives"
)
# Where each wrapper of the standard library keeps its file. They go by name, so that none has to
# be imported. The proxies only hand each call on.
_PROXIES = {
    "codecs.StreamReaderWriter": "reader",
    "codecs.StreamRecoder": "reader",
    "os._wrap_close": "_stream",
    "tempfile.SpooledTemporaryFile": "_file",
    "tempfile._TemporaryFileWrapper": "file",
}
_WRAPPERS = {
    **_PROXIES,
    "_io.BufferedRandom": "raw",
    "_io.BufferedReader": "raw",
    "_io.TextIOWrapper": "buffer",
    "bz2.BZ2File": "_fp",
    "codecs.StreamReader": "stream",
    "compression.zstd._zstdfile.ZstdFile": "_fp",
    "gzip.GzipFile": "fileobj",
    "http.client.HTTPResponse": "fp",
    "lzma.LZMAFile": "_fp",
    "socket.SocketIO": "_sock",
    "tarfile._FileInFile": "fileobj",
    "zipfile.ZipExtFile": "_fileobj",
    "zipfile._SharedFile": "_file",
}


def chunks_of(source: Any) -> tuple[Iterator[Any], bool]:
    """The chunks, and whether all of them are there already, so that reading on never waits."""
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
        return iter(source), length_hint(source) > 0
    last_layer = _unwrapped(source, _WRAPPERS)
    if _is_non_blocking(last_layer):
        raise ValueError(_NON_BLOCKING)
    never_waits = _is_all_there(last_layer)
    return _until_empty(_reader(source, never_waits)), never_waits


def _unwrapped(file: Any, wrappers: dict[str, str]) -> Any:
    """The first layer that is none of these wrappers."""
    for kind in type(file).__mro__:
        attribute = wrappers.get(f"{kind.__module__}.{kind.__name__}")
        if attribute and (inner := getattr(file, attribute, None)) is not None:
            return _unwrapped(inner, wrappers)
    return file


def _is_non_blocking(layer: Any) -> bool:
    if hasattr(layer, "gettimeout"):  # a socket with a timeout waits, whatever its flags say
        return bool(layer.gettimeout() == 0)
    is_pipe = isinstance(layer, io.FileIO) and not layer.seekable() and hasattr(os, "get_blocking")
    return is_pipe and not os.get_blocking(layer.fileno())


def _is_all_there(layer: Any) -> bool:
    """False for a kind that we do not know, since to take it for one that waits does no harm."""
    if isinstance(layer, io.FileIO):
        return stat.S_ISREG(os.fstat(layer.fileno()).st_mode)
    if isinstance(layer, io.BytesIO | io.StringIO):
        return layer.seekable()  # which refuses a closed one
    return is_buffer(layer)


def _reader(source: Any, never_waits: bool) -> Callable[[], Any]:
    """What gives the next chunk. Most files' own `read` waits for all that it is asked for."""
    file = _unwrapped(source, _PROXIES)
    if isinstance(file, io.BufferedIOBase):
        return partial(_read_bytes, source, _hides_pauses(file))
    if isinstance(file, io.TextIOWrapper) and not never_waits:
        return partial(_read_line, source, _hides_pauses(file.buffer))
    if _is_text_decoder(file) and not never_waits:
        return partial(_read_line_by_characters, source)
    return partial(source.read, CHUNK)


def _is_text_decoder(file: Any) -> bool:
    """A codec from bytes to bytes, such as hex, is none: it cannot take a byte at a time."""
    return isinstance(file, codecs.StreamReader) and getattr(file, "charbuffertype", str) is str


def _hides_pauses(buffer: Any) -> bool:
    """Whether its `read1` gives b"" for a pause as for the end, so that `read` must be asked too.

    That is the only way to find a non-blocking socket in a `BufferedRWPair`, which hides what it
    wraps. A terminal is not asked, as it tells of its end only once.
    """
    if isinstance(buffer, io.BufferedReader):
        return isinstance(buffer.raw, io.RawIOBase) and not buffer.isatty()
    return isinstance(buffer, io.BufferedRWPair) and not buffer.isatty()


def _read_bytes(file: Any, hides_pauses: bool) -> Any:
    try:
        chunk = file.read1(CHUNK)
    except io.UnsupportedOperation:  # a subclass need not have read1
        return file.read(CHUNK)
    return file.read(1) if hides_pauses and not chunk else chunk


def _read_line(file: Any, hides_pauses: bool) -> Any:
    line = file.readline(CHUNK)
    if hides_pauses and not line and file.buffer.read(1) != b"":
        raise ValueError(_NON_BLOCKING)
    return line


def _read_line_by_characters(reader: Any) -> Any:
    """For a reader of `codecs`, whose own `readline` waits for text beyond the line's end."""
    line = last = reader.read(1)
    newline = "\n" if isinstance(line, str) else b"\n"
    while last and newline not in last and len(line) < CHUNK:
        last = reader.read(1)
        line += last
    return line


def _until_empty(read: Callable[[], Any]) -> Iterator[Any]:
    while True:
        chunk = read()
        if chunk is None:
            raise ValueError(_NON_BLOCKING)
        if len(chunk) == 0:
            return
        yield chunk
