"""HTTP/1.1 requests after RFC 9112, for http_server.py.

A client may wait for leave to send its body. To hear of that, pass a function of no arguments as
`user_state`: it is called between the head and the body of each such request.
"""

import re
from collections.abc import Callable
from functools import lru_cache
from ipaddress import IPv6Address
from typing import NamedTuple, TypeAlias

from parsec_cps import Parser, char, get_state, pure, regex, seq, string, take

MAX_TARGET = 8000  # bytes; the least that RFC 9112 recommends
MAX_BODY = 10_000_000

# These messages have names, as a server answers each with a status of its own.
LONG_TARGET = f"a target has {MAX_TARGET} bytes at most"
LARGE_BODY = f"a body has {MAX_BODY} bytes at most"
OTHER_CODING = "the only Transfer-Encoding is chunked"

# A name or an address, and perhaps a port, as in RFC 3986.
AUTHORITY = re.compile(
    rb"(?:(?:[\w.~!$&'()*+,;=-]++|%[0-9A-Fa-f]{2})*+"
    rb"|\[(?:(?P<ipv6>[0-9A-Fa-f:.]+)|[Vv][0-9A-Fa-f]+\.[\w.~!$&'()*+,;=:-]+)\])"
    rb"(?::(?P<port>[0-9]*))?"
)
URL = re.compile(rb"[A-Za-z][A-Za-z0-9+.-]*://(?P<authority>[^:/?][^/?]*)")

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
    items = []
    for each, value in fields:
        if each == name:
            for item in value.lower().split(b","):
                items.append(item.strip())
    return items


@lru_cache(maxsize=8)  # a server goes by few names, and every request has one
def checked_authority(text: bytes) -> re.Match[bytes]:
    found = AUTHORITY.fullmatch(text)
    if not found:
        raise ValueError("a host is a name or an address, and perhaps a port")
    if found["ipv6"]:
        IPv6Address(found["ipv6"].decode())  # raises ValueError
    return found


def check_target(method: bytes, target: bytes) -> None:
    if len(target) > MAX_TARGET:
        raise ValueError(LONG_TARGET)
    if method == b"CONNECT":
        if target.startswith(b":") or not checked_authority(target)["port"]:
            raise ValueError("the target of CONNECT is a host and a port")
    elif target.startswith(b"/") or (method, target) == (b"OPTIONS", b"*"):
        return
    elif url := URL.match(target):
        checked_authority(url["authority"])
    else:
        raise ValueError("a target is a path or a URL, or * for OPTIONS")


def checked_size(digits: bytes, base: int = 10) -> int:
    digits = digits.lstrip(b"0") or b"0"
    if len(digits) > 20 or (size := int(digits, base)) > MAX_BODY:  # `int` has a limit on digits
        raise ValueError(LARGE_BODY)
    return size


def check_codings(fields: Fields, version: bytes) -> None:
    codings = [coding for coding in values_of(fields, b"transfer-encoding") if coding]
    if version == b"1.0":
        raise ValueError("HTTP/1.0 has no Transfer-Encoding")
    if codings[-1:] != [b"chunked"] or b"chunked" in codings[:-1]:
        raise ValueError("Transfer-Encoding has chunked once, at its end")
    if len(codings) > 1:
        raise ValueError(OTHER_CODING)


def checked_head(parts: tuple[bytes, bytes, bytes, Fields]) -> Head:
    method, target, version, fields = parts
    check_target(method, target)
    names = [name for name, _ in fields]
    if names.count(b"host") == 1:
        _, host = fields[names.index(b"host")]
        checked_authority(host)
    elif version != b"1.0" or b"host" in names:
        raise ValueError("a request has one Host")
    if b"transfer-encoding" in names:
        if b"content-length" in names:
            raise ValueError("a request has Content-Length or Transfer-Encoding, not both")
        check_codings(fields, version)
        return Head(method, target, version, fields, None)
    if b"content-length" not in names:
        return Head(method, target, version, fields, 0)
    length, *others = set(values_of(fields, b"content-length"))
    if others or not length.isdigit():
        raise ValueError("Content-Length is one number")
    return Head(method, target, version, fields, checked_size(length))


TOKEN = rb"[!#$%&'*+.^_`|~0-9A-Za-z-]+"
QUOTED = rb'"(?:[\t !#-\[\]-~\x80-\xff]|\\[\t -~\x80-\xff])*"'
crlf, blank = string(b"\r\n"), char(b" ")

method = regex(TOKEN).label("method")
target = regex(rb'[!"$-~]+').label("target")  # no "#": a fragment stays with the client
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


def invite_body(send_continue: Callable[[], None] | None) -> None:
    if send_continue:
        send_continue()


def with_body(head: Head) -> Parser[Request]:
    if head.length == 0:
        return pure(Request(head, b"", []))
    if head.length is None:
        rest = chunked.starmap(lambda body, trailers: Request(head, body, trailers))
    else:
        rest = take(head.length).map(lambda body: Request(head, body, []))
    if head.version != b"1.0" and b"100-continue" in values_of(head.fields, b"expect"):
        return get_state.map(invite_body) >> rest
    return rest


# They come before a request, as after one they would hold it back until the next began.
empty_lines = crlf.label("").skip_many()
request = empty_lines >> head.bind(with_body)


def loads(data: bytes) -> list[Request]:
    return (empty_lines >> (request << empty_lines).many()).parse(data)
