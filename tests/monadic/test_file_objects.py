"""`iter_parse` on each kind of file object in the standard library."""

# The tests close what the tables open.
# ruff: noqa: SIM115

import bz2
import codecs
import fileinput
import gzip
import http.client
import io
import lzma
import mmap
import os
import socket
import tarfile
import tempfile
import urllib.request
import urllib.response
import zipfile
import zlib
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from parsec_cps import ParseError, regex

LINES = {str: regex(r"[^\n?]*\n"), bytes: regex(rb"[^\n?]*\n")}
# Longer than a chunk, and the fault is the last item of the first one.
TEXT = "abcd\n" * 13_107 + "?and the rest\n"
DATA = TEXT.encode()


class OnlyRead(io.BufferedIOBase):
    def __init__(self, data):
        self.read = io.BytesIO(data).read


class OnlyReadText(io.TextIOBase):
    def __init__(self, text):
        self.read = io.StringIO(text).read


class Files(ExitStack):
    """Makes files that hold DATA, and closes them."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder

    def path(self, data=DATA):
        (self.folder / "data").write_bytes(data)
        return self.folder / "data"

    def open(self, mode="rb", buffering=-1):
        return self.enter_context(self.path().open(mode, buffering))

    def filled(self, file, data):
        self.enter_context(file).write(data)
        file.seek(0)
        return file

    def zip_member(self):
        with zipfile.ZipFile(self.folder / "zip", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("data", DATA)
        return self.enter_context(zipfile.ZipFile(self.folder / "zip")).open("data")

    def tar_member(self, mode):
        with tarfile.open(str(self.folder / "tar"), mode.replace("r", "w")) as archive:
            archive.add(self.path(), "data")
        archive = self.enter_context(tarfile.open(str(self.folder / "tar"), mode))
        return archive.extractfile(archive.next())

    def sockets(self):
        near, far = map(self.enter_context, socket.socketpair())
        near.settimeout(5)  # so that a read that waits fails
        return near, far

    def wrapped(self, sock, wrap):
        """A decompressor does not close the file under it, so that is done here."""

        def makefile(*arguments):
            return self.enter_context(sock.makefile(*arguments))

        return wrap(SimpleNamespace(makefile=makefile))


@pytest.fixture
def files(tmp_path):
    with Files(tmp_path) as made:
        yield made


STORED = {
    "BytesIO": (bytes, lambda f: io.BytesIO(DATA)),
    "StringIO": (str, lambda f: io.StringIO(TEXT)),
    "FileIO": (bytes, lambda f: f.open("rb", 0)),
    "BufferedReader": (bytes, lambda f: f.open("rb")),
    "BufferedRandom": (bytes, lambda f: f.open("r+b")),
    "TextIOWrapper": (str, lambda f: f.open("r")),
    "gzip": (bytes, lambda f: gzip.open(f.path(gzip.compress(DATA)))),
    "gzip text": (str, lambda f: gzip.open(f.path(gzip.compress(DATA)), "rt")),
    "bz2": (bytes, lambda f: bz2.open(f.path(bz2.compress(DATA)))),
    "bz2 text": (str, lambda f: bz2.open(f.path(bz2.compress(DATA)), "rt")),
    "lzma": (bytes, lambda f: lzma.open(f.path(lzma.compress(DATA)))),
    "lzma text": (str, lambda f: lzma.open(f.path(lzma.compress(DATA)), "rt")),
    "zip": (bytes, lambda f: f.zip_member()),
    "zip text": (str, lambda f: io.TextIOWrapper(f.zip_member())),
    "tar": (bytes, lambda f: f.tar_member("r:")),
    "tar.gz": (bytes, lambda f: f.tar_member("r:gz")),
    "temporary": (bytes, lambda f: f.filled(tempfile.TemporaryFile(), DATA)),
    "named": (bytes, lambda f: f.filled(tempfile.NamedTemporaryFile(), DATA)),
    "named text": (str, lambda f: f.filled(tempfile.NamedTemporaryFile("w+"), TEXT)),
    "spooled": (bytes, lambda f: f.filled(tempfile.SpooledTemporaryFile(), DATA)),
    "spooled text": (str, lambda f: f.filled(tempfile.SpooledTemporaryFile(9, "w+"), TEXT)),
    "codecs": (str, lambda f: codecs.getreader("utf-8")(f.open())),
    "multibyte": (str, lambda f: codecs.getreader("shift_jis")(f.open())),
    "recoder": (bytes, lambda f: codecs.EncodedFile(f.open(), "utf-8")),
    "mmap": (bytes, lambda f: mmap.mmap(f.open("r+b").fileno(), 0)),
    "file URL": (bytes, lambda f: urllib.request.urlopen(f.path().as_uri())),
}
OTHERS = {
    "tar stream": (bytes, lambda f: f.tar_member("r|")),
    "tar.gz stream": (bytes, lambda f: f.tar_member("r|gz")),
    "codecs on tar": (str, lambda f: codecs.getreader("utf-8")(f.tar_member("r|"))),
    "hex": (bytes, lambda f: codecs.getreader("hex")(OnlyRead(DATA.hex().encode()))),
    "BufferedRWPair": (bytes, lambda f: io.BufferedRWPair(f.open("rb", 0), io.BytesIO())),
    "only read": (bytes, lambda f: OnlyRead(DATA)),
    "only read text": (str, lambda f: OnlyReadText(TEXT)),
    "fileinput": (str, lambda f: fileinput.FileInput(f.path())),
    "fileinput bytes": (bytes, lambda f: fileinput.FileInput(f.path(), mode="rb")),
}


@pytest.mark.parametrize("name", STORED | OTHERS)
def test_each_kind_gives_its_records_and_its_error(files, name):
    kind, make = (STORED | OTHERS)[name]
    whole, seen = TEXT if kind is str else DATA, []
    with make(files) as file, pytest.raises(ParseError) as caught:
        seen += LINES[kind].iter_parse(file, name="n")
    assert seen == whole.splitlines(keepends=True)[:-1]
    assert caught.value.offset == TEXT.index("?")
    if name in STORED:  # which are read on, to show what follows the fault
        assert "?and the" in str(caught.value)


def flushed_gzip(data):
    packer = zlib.compressobj(wbits=31)
    return packer.compress(data) + packer.flush(zlib.Z_SYNC_FLUSH)


def response(sock):
    made = http.client.HTTPResponse(sock)
    made.begin()
    return made


def with_length(data):
    return b"HTTP/1.1 200 OK\r\nContent-Length: 999\r\n\r\n" + data


def in_chunks(data):
    head = b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n"
    return head + b"%x\r\n%s\r\n" % (len(data), data)


def as_utf_16(data):
    return data.decode().encode("utf-16")


def reader_and_writer(sock):
    codec = codecs.lookup("utf-8")
    return codecs.StreamReaderWriter(sock.makefile("rwb"), codec.streamreader, codec.streamwriter)


LIVE = {
    "raw": (bytes, bytes, lambda s: s.makefile("rb", 0)),
    "rb": (bytes, bytes, lambda s: s.makefile("rb")),
    "rwb": (bytes, bytes, lambda s: s.makefile("rwb")),
    "r": (str, bytes, lambda s: s.makefile("r")),
    "rw": (str, bytes, lambda s: s.makefile("rw")),
    "gzip": (bytes, flushed_gzip, lambda s: gzip.open(s.makefile("rb", 0))),
    "gzip text": (str, flushed_gzip, lambda s: gzip.open(s.makefile("rb", 0), "rt")),
    "bz2": (bytes, bz2.compress, lambda s: bz2.open(s.makefile("rb", 0))),
    "bz2 text": (str, bz2.compress, lambda s: bz2.open(s.makefile("rb", 0), "rt")),
    "lzma": (bytes, lzma.compress, lambda s: lzma.open(s.makefile("rb", 0))),
    "lzma text": (str, lzma.compress, lambda s: lzma.open(s.makefile("rb", 0), "rt")),
    "codecs": (str, bytes, lambda s: codecs.getreader("utf-8")(s.makefile("rb"))),
    "codecs raw": (str, as_utf_16, lambda s: codecs.getreader("utf-16")(s.makefile("rb", 0))),
    "multibyte": (str, bytes, lambda s: codecs.getreader("shift_jis")(s.makefile("rb"))),
    "reader and writer": (str, bytes, reader_and_writer),
    "recoder": (bytes, bytes, lambda s: codecs.EncodedFile(s.makefile("rb"), "utf-8")),
    "addinfourl": (bytes, bytes, lambda s: urllib.response.addinfourl(s.makefile("rb"), {}, "")),
    "http": (bytes, with_length, response),
    "http chunked": (bytes, in_chunks, response),
    "http text": (str, in_chunks, lambda s: io.TextIOWrapper(response(s))),
}
HIDE_THEIR_SOCKET = ["rwb", "rw", "reader and writer"]


@pytest.mark.parametrize("name", LIVE)
def test_what_has_come_is_not_held_back(files, name):
    (kind, encode, wrap), (near, far) = LIVE[name], files.sockets()
    far.sendall(encode(b"one\n?\n"))
    with files.wrapped(near, wrap) as file:
        records = LINES[kind].iter_parse(file)
        assert next(records) in ("one\n", b"one\n")
        with pytest.raises(ParseError):
            next(records)


@pytest.mark.parametrize("name", [name for name in LIVE if name not in HIDE_THEIR_SOCKET])
def test_a_non_blocking_socket_is_refused_at_the_call(files, name):
    (kind, encode, wrap), (near, far) = LIVE[name], files.sockets()
    far.sendall(encode(b"one\n"))
    near.setblocking(False)
    with files.wrapped(near, wrap) as file, pytest.raises(ValueError, match="non-blocking"):
        LINES[kind].iter_parse(file)


@pytest.mark.parametrize("name", ["raw", "rb", "r", "rwb", "rw"])
def test_a_pause_is_told_from_the_end(files, name):
    (kind, _, wrap), (near, far) = LIVE[name], files.sockets()
    far.sendall(b"one\n")
    with files.wrapped(near, wrap) as file:
        records = LINES[kind].iter_parse(file)
        near.setblocking(False)
        assert next(records) in ("one\n", b"one\n")
        with pytest.raises(ValueError, match="non-blocking"):
            next(records)
        near.settimeout(5)
        far.sendall(b"two\n")
        far.close()
        assert list(LINES[kind].iter_parse(file)) in (["two\n"], [b"two\n"])


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a terminal")
@pytest.mark.parametrize(("mode", "kind"), [("r", str), ("rb", bytes)])
def test_a_terminal_ends_at_its_first_end_of_file(mode, kind):
    keyboard, terminal = os.openpty()
    with open(keyboard, "wb", 0) as keys, open(terminal, mode) as file:
        keys.write(b"one\n\x04two\n\x04\x04")
        assert list(LINES[kind].iter_parse(file)) in (["one\n"], [b"one\n"])
