"""HTTP requests, one to a chunk. Both parsers check the framing and Host, and give each field."""

import random

import h11
import http_parser

from .measure import Case

BROWSER = (
    b"Host: example.org\r\nUser-Agent: Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Firefox/128.0\r\n"
    b"Accept: text/html,*/*;q=0.8\r\nAccept-Language: en-GB,en;q=0.5\r\n"
    b"Accept-Encoding: gzip, deflate\r\nCookie: session=%x\r\nConnection: keep-alive\r\n"
)
TOOL = b"Host: 127.0.0.1:8080\r\nUser-Agent: curl/7.88.1\r\nAccept: */*\r\n"


def generate(count=3000):
    rng = random.Random(0)

    def request():
        body, kind = rng.randbytes(rng.randrange(1, 300)).hex().encode(), rng.random()
        if kind < 0.7:
            fields = BROWSER % rng.getrandbits(128) if kind < 0.5 else TOOL
            return b"GET /items/%d?page=2 HTTP/1.1\r\n%b\r\n" % (rng.randrange(10**6), fields)
        if kind < 0.9:
            return b"POST /items HTTP/1.1\r\n%bContent-Length: %d\r\n\r\n%b" % (
                TOOL,
                len(body),
                body,
            )
        chunks = b"%x\r\n%b\r\n" % (len(body), body) * 3
        return b"PUT /log HTTP/1.1\r\n%bTransfer-Encoding: chunked\r\n\r\n%b0\r\n\r\n" % (
            TOOL,
            chunks,
        )

    return [request() for _ in range(count)]


def ours(requests):
    feeder = http_parser.request.feeder()
    return [(*each.head[:4], each.body) for data in requests for each in feeder.feed(data)]


def with_h11(requests):
    """A new connection for each, which costs less than the response that the old one would need."""
    found = []
    for data in requests:
        connection, body = h11.Connection(h11.SERVER), []
        connection.receive_data(data)
        head = connection.next_event()
        while type(event := connection.next_event()) is h11.Data:
            body.append(event.data)
        fields = head.method, head.target, head.http_version, list(head.headers)
        found.append((*fields, b"".join(body)))
    return found


def cases(texts):
    yield Case("HTTP requests", generate(), {"monadic": ours, "h11": with_h11})
