"""The HTTP example, as a parser and as a server on loopback."""

import asyncio
import json
import signal
import socket
import subprocess
import sys
from email.utils import parsedate_to_datetime
from http.client import HTTPConnection
from unittest.mock import AsyncMock, Mock

import http_parser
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
    POST + b"Content-Length: 1,\r\n\r\n",
    POST + b"Transfer-Encoding: gzip\r\n\r\n",
    POST + b"Transfer-Encoding: chunked, chunked\r\n\r\n",
    POST + b"Transfer-Encoding: ,\r\n\r\n",
    b"POST / HTTP/1.0\r\nTransfer-Encoding: chunked\r\n\r\n",
    CHUNKED + b"0x1\r\n",
    CHUNKED + b"1\r\nab\r\n",
]


def start_server(**options):
    command = [sys.executable, ROOT / "examples/http_server.py", "0"]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options)
    return server, int(server.stdout.readline().rpartition(":")[2])


@pytest.fixture(scope="module")
def port():
    server, port = start_server()
    with server:
        yield port
        server.terminate()


def connect(port):
    return socket.create_connection(("127.0.0.1", port), timeout=10)


def head(start=b"GET /", host=b"h"):
    return b"%b HTTP/1.1\r\nHost: %b\r\n\r\n" % (start, host)


def statuses(answers):
    return [int(line.split()[1]) for line in answers.splitlines() if line.startswith(b"HTTP/")]


def exchange(port, data, then_close=False):
    """All that comes back, until the server closes."""
    with connect(port) as connection:
        connection.sendall(data)
        if then_close:
            connection.shutdown(socket.SHUT_WR)
        with connection.makefile("rb") as file:
            return file.read()


def test_byte_by_byte():
    data = CHUNKED + b'2;a=b;c="d\\""\r\nab\r\n01\r\nc\r\n00;e\r\nSum:  3 \r\n\r\n'
    data += b"\r\n" + POST + b"Content-Length: 2, 2\r\n\r\nde"
    first, second = fed(http_parser.request, [bytes([byte]) for byte in data])
    assert (first.body, first.trailers, second.body) == (b"abc", [(b"sum", b"3")], b"de")
    assert [first, second] == http_parser.loads(data)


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
        http_parser.loads(data)
    assert exchange(port, data).startswith(b"HTTP/1.1 400 ")


@pytest.mark.parametrize(
    "host", [b"a b/c@", b"u@h", b"h/", b"h:x", b"h:1:2", b"%4", b"\xe9", b"::1", b"[::1", b"[1:2]"]
)
def test_a_wrong_host(host):
    with pytest.raises(ParseError):
        http_parser.loads(head(host=host))


@pytest.mark.parametrize(
    "host", [b"", b"h:", b"a-b.c_d:80", b"%41", b"[::1]:80", b"[::ffff:1.2.3.4]", b"[v1.a:b]"]
)
def test_a_right_host(host):
    (request,) = http_parser.loads(head(host=host))
    assert request.head.fields == [(b"host", host)]


@pytest.mark.parametrize(
    "start",
    [
        *(b"GET a", b"GET *", b"GET h:80", b"GET /a#b"),
        *(b"GET http:///a", b"GET http://:80/", b"GET http://u@h/"),
        *(b"CONNECT /", b"CONNECT h", b"CONNECT h:", b"CONNECT :80"),
    ],
)
def test_a_wrong_target(start):
    with pytest.raises(ParseError):
        http_parser.loads(head(start))


@pytest.mark.parametrize(
    "start",
    [b"GET /?a[]=1", b"GET http://h", b"GET http://[::1]:80/a?b", b"OPTIONS *", b"CONNECT h:80"],
)
def test_a_right_target(start):
    (request,) = http_parser.loads(head(start))
    assert list(request.head[:2]) == start.split()


@pytest.mark.parametrize(
    "data",
    [
        POST + b"Transfer-Encoding: , Chunked,\r\n\r\n1\r\na\r\n0\r\n\r\n",
        POST + b"Content-Length: " + b"0" * 30 + b"1\r\n\r\na",
        CHUNKED + b"0" * 30 + b"1\r\na\r\n0\r\n\r\n",
        POST + b"Content-Length: 1\r\n\r\na\r\n",
    ],
    ids=["empty list items", "zeros in a length", "zeros in a chunk size", "empty last line"],
)
def test_odd_but_right_framing(data):
    assert [request.body for request in http_parser.loads(data)] == [b"a"]


@pytest.mark.parametrize(
    ("data", "status"),
    [
        (POST + b"Content-Length: 10000001\r\nExpect: 100-continue\r\n\r\n", 413),
        (POST + b"Content-Length: " + b"9" * 5000 + b"\r\n\r\n", 413),
        (CHUNKED + b"FFFFFFFF\r\n", 413),
        (head(b"GET /" + b"a" * 8000), 414),
        (POST + b"Transfer-Encoding: gzip, chunked\r\n\r\n", 501),
        (head(b"CONNECT h:80") + head(), 501),
    ],
    ids=["length", "digits", "chunk", "target", "coding", "connect"],
)
def test_a_refusal_with_a_status_of_its_own(port, data, status):
    assert statuses(exchange(port, data)) == [status]


def test_the_largest_body_is_taken(port):
    data = POST + b"Content-Length: 10000000\r\n\r\n" + b"x" * 10_000_000
    answer = exchange(port, data, then_close=True)
    assert statuses(answer) == [200] and answer.endswith(b'"trailers": []}\n')


@pytest.mark.parametrize(
    ("framing", "body"),
    [(b"Content-Length: 2", b"ab"), (b"Transfer-Encoding: chunked", b"2\r\nab\r\n0\r\n\r\n")],
)
def test_a_client_that_waits_is_told_to_continue(port, framing, body):
    with connect(port) as connection, connection.makefile("rb") as file:
        for _ in range(20):  # enough for the parser to be compiled on the way
            connection.sendall(POST + framing + b"\r\nExpect: 100-Continue\r\n\r\n")
            assert file.readline() + file.readline() == b"HTTP/1.1 100 Continue\r\n\r\n"
            connection.sendall(body)
            assert file.readline() == b"HTTP/1.1 200 OK\r\n"
            while file.readline().strip():
                pass
            assert json.loads(file.readline())["body"] == "ab"


def test_continue_comes_in_its_turn_and_not_for_http_1_0(port):
    rest = b"Expect: 100-continue\r\nContent-Length: 1\r\n\r\na"
    data = head() + POST + rest + b"POST / HTTP/1.0\r\n" + rest
    assert statuses(exchange(port, data)) == [200, 100, 200, 200]


@pytest.mark.parametrize(
    ("data", "expected"),
    [(b"", []), (b"\r\n", []), (head() + b"\r\n\r\n", [200]), (head() + b"\r\nGET", [200, 400])],
)
def test_what_is_left_when_the_client_closes(port, data, expected):
    assert statuses(exchange(port, data, then_close=True)) == expected


@pytest.mark.parametrize(
    ("data", "status"),
    [
        (head(b"HEAD /"), 200),
        (b"HEAD  /", 400),
        (b"HEAD / HTTP/1.1\r\n", 400),
        (b"\r\nHEAD / HTTP/1.1\r\n\r\n", 400),
        (CHUNKED.replace(b"POST", b"HEAD") + b"x", 400),
    ],
)
def test_an_answer_to_head_has_no_body_and_no_length(port, data, status):
    answers = exchange(port, head() + data, then_close=True)
    last = answers[answers.rindex(b"HTTP/1.1 ") :]
    assert statuses(answers) == [200, status]
    assert last.endswith(b"\r\n\r\n") and b"Content-Length" not in last


def test_a_refusal_after_head_has_its_body(port):
    answers = exchange(port, head(b"HEAD /") + head(host=b"a b"))
    assert "a host is a name" in json.loads(answers.splitlines()[-1])["error"]


def test_an_answer_has_a_date(port):
    lines = exchange(port, head(), then_close=True).decode().splitlines()
    (date,) = [line.removeprefix("Date: ") for line in lines if line.startswith("Date: ")]
    assert parsedate_to_datetime(date).tzname() == "UTC"


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_ends_it_quietly_while_a_client_idles():
    def heed_ctrl_c():  # a shell's background jobs ignore it
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    server, port = start_server(stderr=subprocess.PIPE, preexec_fn=heed_ctrl_c)
    with server, connect(port) as connection:
        try:
            connection.sendall(head())
            connection.recv(1)
            server.send_signal(signal.SIGINT)
            _, errors = server.communicate(timeout=10)
        finally:
            server.kill()
    assert (server.returncode, errors) == (0, "")


def serve_slow_client(chunks, read_pause=0, drain_pause=0):
    """The mock writer, once a connection has been served. The pauses are on a made-up clock."""
    now, chunks = 0, iter(chunks)

    async def pause(seconds):
        nonlocal now
        now += seconds
        for _ in range(3):  # turns of the loop, for a timeout that is due to strike
            await asyncio.sleep(0)

    async def read(size):
        await pause(read_pause)
        return next(chunks, b"")

    async def drain():
        await pause(drain_pause)

    writer = Mock(drain=AsyncMock(side_effect=drain))
    with asyncio.Runner() as runner:
        runner.get_loop().time = lambda: now
        runner.run(http_server.serve(Mock(spec=["read"], read=read), writer))
    return writer


def written(writer):
    return b"".join(call.args[0] for call in writer.write.call_args_list)


@pytest.mark.parametrize(("pause", "expected"), [(59, [200]), (61, [])])
def test_only_silence_times_a_request_out(pause, expected):
    writer = serve_slow_client(head().splitlines(keepends=True), read_pause=pause)
    assert statuses(written(writer)) == expected


@pytest.mark.parametrize(("pause", "whole"), [(59, True), (61, False)])
def test_a_slow_reader_is_served_and_a_stuck_one_dropped(pause, whole):
    data = POST + b"Content-Length: 200000\r\n\r\n" + b"x" * 200_000
    writer = serve_slow_client([data], drain_pause=pause)
    assert written(writer).endswith(b"}\n") == whole
    writer.transport.abort.assert_called_once()
