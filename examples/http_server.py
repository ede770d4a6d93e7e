"""An asyncio server on loopback that reads HTTP/1.1 with http_parser.py, and echoes what it parsed.

Usage: python examples/http_server.py [PORT]

It shows a parser on a socket. It is not meant to face the internet.
"""

import argparse
import asyncio
import json
from contextlib import closing, suppress
from email.utils import formatdate

import http_parser
from http_parser import Fields, Head, Request, values_of

from parsec_cps import ParseError

MAX_REQUEST = http_parser.MAX_BODY + 100_000  # bytes, with room for the head
IDLE_SECONDS = 60  # how long a client may send nothing, or take to read one block
LINGER_SECONDS = 1  # how long it may go on sending after the last response
BLOCK = 65_536  # bytes read or written at a time

STATUS_OF_MESSAGE = {
    http_parser.LARGE_BODY: "413 Content Too Large",
    http_parser.LONG_TARGET: "414 URI Too Long",
    http_parser.OTHER_CODING: "501 Not Implemented",
}


def status_of(error: ParseError) -> str:
    for message, status in STATUS_OF_MESSAGE.items():
        if message in error.messages:
            return status
    return "400 Bad Request"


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


def response(method: bytes, status: str, content: object, keep: bool = False) -> bytes:
    lines = [
        f"HTTP/1.1 {status}",
        f"Date: {formatdate(usegmt=True)}",
        f"Connection: {'keep-alive' if keep else 'close'}",
        "Content-Type: application/json",
    ]
    if method == b"HEAD":
        body = b""  # and no length, which would have to be that of the answer to GET
    else:
        body = json.dumps(content).encode() + b"\n"
        lines.append(f"Content-Length: {len(body)}")
    return "\r\n".join([*lines, "", ""]).encode() + body


async def receive(reader: asyncio.StreamReader) -> bytes:
    async with asyncio.timeout(IDLE_SECONDS):
        return await reader.read(BLOCK)


async def send(writer: asyncio.StreamWriter, data: bytes) -> None:
    for start in range(0, len(data), BLOCK):
        writer.write(data[start : start + BLOCK])
        async with asyncio.timeout(IDLE_SECONDS):
            await writer.drain()


async def answer_requests(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    def send_continue() -> None:
        writer.write(b"HTTP/1.1 100 Continue\r\n\r\n")

    feeder = http_parser.request.feeder(user_state=send_continue, max_record=MAX_REQUEST)
    try:
        while data := await receive(reader):
            for request in feeder.feed(data):
                method, keep = request.head.method, keeps_alive(request.head)
                if method == b"CONNECT":  # a 200 would say that a tunnel is open
                    refusal = {"error": "this is not a proxy"}
                    await send(writer, response(method, "501 Not Implemented", refusal))
                    return
                await send(writer, response(method, "200 OK", echo(request), keep))
                if not keep:
                    return
        if feeder.rest and feeder.rest.strip(b"\r\n"):  # empty lines are not a request
            list(feeder.close())  # raises, to say what the last one lacks
    except ParseError as error:
        # There is no Head to ask, but the rest begins with the request that was refused.
        method, _, _ = feeder.rest.lstrip(b"\r\n").partition(b" ")
        await send(writer, response(method, status_of(error), {"error": error.args[0]}))


async def serve(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
    writer.transport.set_write_buffer_limits(0)  # so `drain` leaves nothing for `abort` to drop
    # A timeout is an OSError. Ctrl-C cancels this task, which asyncio would log as a fault.
    try:
        with suppress(OSError, asyncio.CancelledError):
            await answer_requests(reader, writer)
            # To close with input unread would reset the connection, and might lose the response.
            writer.write_eof()
            async with asyncio.timeout(LINGER_SECONDS):
                while await reader.read(BLOCK):
                    pass
    finally:
        writer.transport.abort()  # `close` would wait for ever on a client that does not read


async def main(port: int) -> None:
    # From Python 3.12, `async with` and `serve_forever` do not end until every client has left.
    with closing(await asyncio.start_server(serve, "127.0.0.1", port)) as server:
        print(f"listening on http://127.0.0.1:{server.sockets[0].getsockname()[1]}", flush=True)
        await asyncio.Event().wait()


if __name__ == "__main__":
    options = argparse.ArgumentParser(description="Echo HTTP requests as JSON, on loopback.")
    options.add_argument("port", nargs="?", type=int, default=8080, help="0 for any free one")
    with suppress(KeyboardInterrupt):
        asyncio.run(main(options.parse_args().port))
