"""The HTTP example, as a parser and as a server on loopback."""

import json
import socket
import subprocess
import sys
from http.client import HTTPConnection

import http_server
import pytest

from parsec_cps import ParseError
from tests.monadic.test_feeding import fed
from tests.support import ROOT

POST = b"POST / HTTP/1.1\r\nHost: h\r\n"
CHUNKED = POST + b"Transfer-Encoding: chunked\r\n\r\n"
BAD = [
    b"GET /\r\n\r\n",
    b"GET  / HTTP/1.1\r\n",
    b"GET / HTTP/1.1\r\n\r\n",
    b"GET / HTTP/1.1\nHost: h\n\n",
    POST + b"Host: h\r\n\r\n",
    POST + b"Name : value\r\n",
    POST + b"Name: value\r\n folded\r\n",
    POST + b"Name: a\0b\r\n",
    POST + b"Content-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n",
    POST + b"Content-Length: 1\r\nContent-Length: 2\r\n\r\n",
    POST + b"Content-Length: +1\r\n\r\n",
    POST + b"Content-Length: 10000001\r\n\r\n",
    POST + b"Transfer-Encoding: gzip\r\n\r\n",
    CHUNKED + b"0x1\r\n",
    CHUNKED + b"1\r\nab\r\n",
]


@pytest.fixture(scope="module")
def port():
    command = [sys.executable, ROOT / "examples/http_server.py", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield int(server.stdout.readline().rpartition(":")[2])
        server.terminate()


def exchange(port, data):
    """All that comes back, until the server closes."""
    with socket.create_connection(("127.0.0.1", port), timeout=10) as connection:
        connection.sendall(data)
        with connection.makefile("rb") as file:
            return file.read()


def test_byte_by_byte():
    data = CHUNKED + b'2;a=b;c="d\\""\r\nab\r\n01\r\nc\r\n00;e\r\nSum:  3 \r\n\r\n'
    data += b"\r\n" + POST + b"Content-Length: 2, 2\r\n\r\nde"
    first, second = fed(http_server.request, [bytes([byte]) for byte in data])
    assert (first.body, first.trailers, second.body) == (b"abc", [(b"sum", b"3")], b"de")
    assert [first, second] == http_server.loads(data)


def test_bodies_on_one_connection(port):
    client = HTTPConnection("127.0.0.1", port, timeout=10)
    sockets = set()
    for method, body, echoed in [
        ("GET", None, ""),
        ("POST", b"x" * 200_000, "x" * 200_000),
        ("PUT", iter([b"ab", b"\xe9"]), "abé"),
    ]:
        client.request(method, "/a?b", body, {"X-Note": "hi"})
        sockets.add(client.sock)
        echo = json.load(client.getresponse())
        assert (echo["method"], echo["target"], echo["body"]) == (method, "/a?b", echoed)
        assert ["x-note", "hi"] in echo["fields"]
    client.request("HEAD", "/")
    assert client.getresponse().read() == b"" and len(sockets) == 1
    client.close()


def test_pipelining(port):
    answers = exchange(port, b"GET /1 HTTP/1.1\r\nHost: h\r\n\r\nGET /2 HTTP/1.0\r\n\r\n")
    assert answers.count(b" 200 OK") == 2 and answers.index(b'"/1"') < answers.index(b'"/2"')


@pytest.mark.parametrize("data", BAD, ids=range(len(BAD)))
def test_a_malformed_request_gets_a_400_at_once(port, data):
    with pytest.raises(ParseError):
        http_server.loads(data)
    assert exchange(port, data).startswith(b"HTTP/1.1 400 ")
