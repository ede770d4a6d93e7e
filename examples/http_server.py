"""An asyncio server on loopback that reads HTTP/1.1 after RFC 9112, and echoes what it parsed.

Usage: python examples/http_server.py [PORT]

It shows a parser on a socket. It is not meant to face the internet.
"""

import argparse
import asyncio
import json
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from parsec_cps import ParseError, Parser, char, pure, regex, seq, string, take

MAX_REQUEST = 10_000_000  # bytes
IDLE_SECONDS = 60

Fields: TypeAlias = list[tuple[bytes, bytes]]


class Head(NamedTuple):
    method: bytes
    target: bytes
    version: bytes
    fields: Fields  # with names in lower case
    length: int | None  # of the body, or None if that comes in chunks


class Request(NamedTuple):
    head: Head
    body: bytes
    trailers: Fields


def values_of(fields: Fields, name: bytes) -> list[bytes]:
    """A field may be repeated, and may hold a list."""
    joined = b",".join([value for each, value in fields if each == name])
    return [item.strip() for item in joined.lower().split(b",")]


def checked_head(parts: tuple[bytes, bytes, bytes, Fields]) -> Head:
    _, _, version, fields = parts
    names = [name for name, _ in fields]
    if names.count(b"host") != 1 and (version != b"1.0" or b"host" in names):
        raise ValueError("a request has one Host")
    if b"transfer-encoding" in names:
        if b"content-length" in names:
            raise ValueError("a request has Content-Length or Transfer-Encoding, not both")
        if values_of(fields, b"transfer-encoding") != [b"chunked"] or version == b"1.0":
            raise ValueError("the only Transfer-Encoding is chunked, from HTTP/1.1 on")
        return Head(*parts, None)
    if b"content-length" not in names:
        return Head(*parts, 0)
    length, *others = set(values_of(fields, b"content-length"))
    if others or not length.isdigit():
        raise ValueError("Content-Length is one number")
    return Head(*parts, checked_size(length))


def checked_size(digits: bytes, base: int = 10) -> int:
    if len(digits) > 20 or int(digits, base) > MAX_REQUEST:
        raise ValueError(f"a body has {MAX_REQUEST} bytes at most")
    return int(digits, base)


TOKEN = rb"[!#$%&'*+.^_`|~0-9A-Za-z-]+"
QUOTED = rb'"(?:[\t !#-\[\]-~\x80-\xff]|\\[\t -~\x80-\xff])*"'
crlf, blank = string(b"\r\n"), char(b" ")

method = regex(TOKEN).label("method")
target = regex(rb"[!-~]+").label("target")
version = string(b"HTTP/") >> regex(rb"1\.[0-9]").label("version 1.x")
name = regex(TOKEN).label("field name").map(bytes.lower)
value = regex(rb"[\t -~\x80-\xff]*").map(bytes.strip)
fields = seq(name << char(b":"), value << crlf).many() << crlf
head = seq(method << blank, target << blank, version << crlf, fields).convert(checked_head)

size = regex(rb"[0-9A-Fa-f]+").label("chunk size").convert(lambda digits: checked_size(digits, 16))
extension = regex(rb"[ \t]*;[ \t]*%b(?:[ \t]*=[ \t]*(?:%b|%b))?" % (TOKEN, TOKEN, QUOTED))
size_line = size << extension.label("extension").skip_many() << crlf
last_chunk = regex(rb"0+(?![0-9A-Fa-f])").label("chunk size") >> extension.label("").skip_many()
chunk = size_line.bind(take) << crlf
chunked = seq(chunk.many_till(last_chunk << crlf).map(b"".join), fields)


def with_body(head: Head) -> Parser[Request]:
    if head.length is None:
        return chunked.starmap(lambda body, trailers: Request(head, body, trailers))
    if head.length == 0:
        return pure(Request(head, b"", []))
    return take(head.length).map(lambda body: Request(head, body, []))


request = crlf.label("").skip_many() >> head.bind(with_body)


def loads(data: bytes) -> list[Request]:
    return request.many().parse(data)


def keeps_alive(head: Head) -> bool:
    options = values_of(head.fields, b"connection")
    return b"close" not in options and (head.version != b"1.0" or b"keep-alive" in options)


def echo(request: Request) -> dict[str, object]:
    """Bytes are shown as Latin-1."""

    def pairs(fields: Fields) -> list[list[str]]:
        return [[part.decode("latin-1") for part in field] for field in fields]

    head = request.head
    return {
        "method": head.method.decode(),
        "target": head.target.decode(),
        "version": head.version.decode(),
        "fields": pairs(head.fields),
        "body": request.body.decode("latin-1"),
        "trailers": pairs(request.trailers),
    }


def response(status: str, content: object, keep: bool, with_content: bool = True) -> bytes:
    body = json.dumps(content).encode() + b"\n"
    lines = [
        f"HTTP/1.1 {status}",
        "Content-Type: application/json",
        f"Content-Length: {len(body)}",
        f"Connection: {'keep-alive' if keep else 'close'}",
    ]
    return "\r\n".join([*lines, "", ""]).encode() + body * with_content


async def serve(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    with suppress(OSError):
        try:
            async with asyncio.timeout(IDLE_SECONDS) as deadline:
                async for each in request.aiter_parse(reader, max_record=MAX_REQUEST):
                    keep = keeps_alive(each.head)
                    writer.write(response("200 OK", echo(each), keep, each.head.method != b"HEAD"))
                    await writer.drain()
                    if not keep:
                        break
                    deadline.reschedule(asyncio.get_running_loop().time() + IDLE_SECONDS)
        except ParseError as error:
            writer.write(response("400 Bad Request", {"error": error.args[0]}, keep=False))
        # To close with input unread would reset the connection, and might lose the response.
        writer.write_eof()
        async with asyncio.timeout(1):
            while await reader.read(1 << 16):
                pass
    writer.close()


async def main(port: int) -> None:
    async with await asyncio.start_server(serve, "127.0.0.1", port) as server:
        print(f"listening on http://127.0.0.1:{server.sockets[0].getsockname()[1]}", flush=True)
        await server.serve_forever()


if __name__ == "__main__":
    options = argparse.ArgumentParser(description="Echo HTTP requests as JSON, on loopback.")
    options.add_argument("port", nargs="?", type=int, default=8080, help="0 for any free one")
    with suppress(KeyboardInterrupt):
        asyncio.run(main(options.parse_args().port))
