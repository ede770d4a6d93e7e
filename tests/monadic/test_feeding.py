"""Pushed input: `feeder` and `aiter_parse`, and how soon a record comes out."""

import asyncio
import gc
import io
import os
import socket
import subprocess
import sys
import tracemalloc

import json_monadic
import json_typed
import pytest
from hypothesis import given

from parsec_cps import (
    GrammarError,
    ParseError,
    any_char,
    char,
    digit,
    do,
    fail,
    letter,
    newline,
    none_of,
    primitive,
    regex,
    string,
    take,
    take_until,
    take_while,
    typed,
)
from parsec_cps._input import streams
from parsec_cps._machine import protocol
from parsec_cps.binary import length_prefixed, u32be
from tests.monadic.test_streams import cut
from tests.terms import build, random_term, rngs, word

line = digit.many1().text() << newline


def fed(parser, chunks, **options):
    feeder = parser.feeder(**options)
    return [record for chunk in chunks for record in feeder.feed(chunk)] + list(feeder.close())


def seen(compute, calls):
    calls.clear()
    try:
        return compute(), list(calls)
    except ParseError as error:  # what follows it, which the report shows, may not have come
        return (error.offset, error.line, error.column, error.expected, error.messages), list(calls)
    except GrammarError:
        return "GrammarError"


@given(rngs)
def test_the_cuts_change_nothing(rng):
    calls, options = [], {"user_state": 0, "max_depth": 60}
    while "primitive" in str(term := random_term(rng, rng.randint(1, 4), "abc \n", "all")):
        pass
    parser = build(term, calls=calls)
    parser._node.chars_read = rng.choice([0, 2**20 - 1])
    for text in (word(rng, 1, 9, "aabbc \n") for _ in range(10 * ("recover" not in str(term)))):
        whole = seen(lambda text=text: parser.many().parse(text, **options), calls)
        assert seen(lambda text=text: fed(parser, cut(rng, text), **options), calls) == whole


@pytest.mark.parametrize("size", [0, 1600, 3000, 5000, 100_000])
def test_a_record_comes_out_as_soon_as_it_is_whole(size):
    frame = size.to_bytes(4) + b"x" * size

    def chunks():
        yield from (frame[start : start + 1460] for start in range(0, len(frame), 1460))
        pytest.fail("it asked for more")

    assert len(next(length_prefixed(u32be).iter_parse(chunks()))) == size
    for value in (json_monadic.array, json_typed.array.compile()):
        feeder = (char("(") >> value << char(")")).feeder()
        assert list(feeder.feed(f'(["{"x" * size}", 1')) == []
        assert list(feeder.feed("])")) == [["x" * size, 1]]


def test_over_a_lexer_the_start_of_the_next_token_is_enough():
    lex = typed.Lexer(skip=typed.space)
    statement = lex.token("name", typed.letter.many1().text()) << lex.literal(";")
    for warm in ("", "a;" * 500):
        feeder = statement.compile().feeder()
        assert list(feeder.feed(warm + "ab; c"))[-1:] == ["ab"]
        assert list(feeder.feed("d;")) + list(feeder.close()) == ["cd"]


def test_an_error_waits_for_the_token_that_it_shows():
    lex = typed.Lexer(skip=typed.space)
    lex.token("counted", digit.map(int).bind(take))
    record = lex.literal("a").compile() << char(";")
    with pytest.raises(ParseError, match="unexpected '3xyz'"):
        fed(record, "a;a 3xyz")


def test_wrong_input_is_an_error_at_once_and_after_the_records():
    feeder = line.feeder(name="peer")
    records = feeder.feed("1\n2\n3x")
    assert (next(records), next(records)) == ("1", "2")
    with pytest.raises(ParseError, match="peer:3:2: unexpected 'x'"):
        next(records)
    with pytest.raises(ValueError, match="cannot feed after an error"):
        feeder.feed("4\n")
    with pytest.raises(ParseError, match="no more"):
        list((char("a") >> fail("no more")).feeder().feed("a"))


def test_incomplete_input_is_an_error_only_at_the_end():
    feeder = line.feeder()
    assert list(feeder.feed("1\n2")) == ["1"]
    with pytest.raises(ParseError, match="2:2: unexpected end of input"):
        list(feeder.close())
    feeder = line.feeder()
    assert list(feeder.close()) == []
    with pytest.raises(ValueError, match=r"after close\(\)"):
        feeder.feed("1")


def test_records_that_are_not_taken_wait():
    feeder, buffer = (take(1) << char(b";")).feeder(), bytearray(b"a;b;")
    feeder.feed(buffer)
    buffer[:] = b"c;upgrade"
    assert next(feeder.feed(buffer)) == b"a" and feeder.rest == b"b;c;upgrade"
    records = feeder.feed(b"")
    assert (next(records), next(records), feeder.rest) == (b"b", b"c", b"upgrade")
    with pytest.raises(TypeError, match="first chunk was bytes"):
        feeder.feed("text")


def test_blocks_and_primitives():
    @primitive
    def pair(state, cok, cerr, eok, eerr):
        text = state.peek(2)
        return cok(text, state.advance(2), None) if text[1:] else eerr(state.expecting("pair"))

    @do
    def counted():
        return (yield from pair.count((yield from digit.map(int))))

    assert fed(counted, "2abcd1ef") == [["ab", "cd"], ["ef"]]


def lexed():
    lex = typed.Lexer(skip=typed.space)
    text = lex.token("text", typed.char("x").many1().text())
    return (text.many().map("".join) << lex.literal(";")).compile()


@pytest.mark.parametrize(
    ("parser", "piece"),
    [
        (take(400_000) << char(";"), "x"),
        (none_of(";").many().text() << char(";"), "x"),
        ((letter | char("\\") >> any_char).many().text() << char(";"), "xx\\y"),
        (take_while(str.isalpha) << char(";"), "x"),
        (take_until(string(";")) << char(";"), "x"),
        (any_char.many_till(char(";")), "x"),
        (lexed(), "x"),
        (lexed(), "xxxxxxx "),
    ],
    ids=range(8),
)
def test_a_large_record_is_neither_copied_nor_scanned_for_each_chunk(parser, piece, monkeypatch):
    moves, scanned = [0], [0]
    extend, match = streams.Stream.extend, streams.Stream.match

    def extending(stream, chunk):
        # One reference is the stream's, one its source's, and one this call's.
        moves[0] += stream.size * (sys.getrefcount(stream.text) > 3)
        extend(stream, chunk)

    def matching(stream, pattern, pos):
        try:
            return match(stream, pattern, pos)
        except protocol.Starved:
            scanned[0] += stream.size - pos
            raise

    monkeypatch.setattr(streams.Stream, "extend", extending)
    monkeypatch.setattr(streams.Stream, "match", matching)
    (record,) = fed(parser, [piece * (1000 // len(piece))] * 400 + [";"])
    assert len(record) >= 350_000 and moves[0] + scanned[0] < 4_000_000


def test_the_limits_bound_what_is_held():
    for options, words in [({"max_record": 500}, "too long"), ({"max_depth": 50}, "too deeply")]:
        feeder = json_monadic.value.feeder(**options)
        with pytest.raises(ParseError, match=words):
            for _ in range(100):
                list(feeder.feed("[" * 10))


@pytest.mark.parametrize(("data", "count"), [("[1, 2]\n" * 600, 599), ('1 ["half', 1)], ids="ab")
def test_idle_feeders_are_small(data, count):
    list(json_monadic.value.feeder().feed("1 " * 999 + data))
    gc.collect()
    tracemalloc.start()
    feeders = [json_monadic.value.feeder() for _ in range(20)]
    assert all(len(list(feeder.feed(data))) == count for feeder in feeders)
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 20 * 5000


def test_a_non_blocking_file_is_refused():
    reading, writing = os.pipe()
    os.set_blocking(reading, False)
    with open(reading) as file, open(writing, "w"), pytest.raises(ValueError, match="feeder"):
        line.iter_parse(file)
    near, far = socket.socketpair()
    with near, far, near.makefile("rb") as file:
        near.setblocking(False)
        with pytest.raises(ValueError, match="feeder"):
            line.iter_parse(file)
        near.settimeout(5)
        far.sendall(b"ab")
        assert next(take(2).iter_parse(file)) == b"ab"


def test_a_text_pipe_gives_each_line_as_it_comes():
    reading, writing = os.pipe()
    with open(reading) as source, open(writing, "w") as sink:
        print(23, file=sink, flush=True)
        assert next(line.iter_parse(source)) == "23"


def test_asyncio():
    async def chunks():
        for chunk in ["1", "", "2\n3", "\n"]:
            yield chunk

    async def main():
        assert [record async for record in line.aiter_parse(chunks())] == ["12", "3"]
        reader = asyncio.StreamReader()
        with pytest.raises(TypeError, match="aiter_parse"):
            line.iter_parse(reader)
        records = (regex(b"[0-9]+") << char(b";")).aiter_parse(reader)
        reader.feed_data(b"23")
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(anext(records), 0.01)
        reader.feed_data(b"45;6")
        assert await anext(records) == b"2345" and not reader.at_eof()
        reader.feed_eof()
        with pytest.raises(ParseError, match="end of input"):
            await anext(records)
        assert await anext(records, None) is None

    asyncio.run(main())
    for source in (["1\n"], "1\n", io.StringIO()):
        with pytest.raises(TypeError, match="use iter_parse"):
            asyncio.run(anext_of(source))


def test_asyncio_does_not_take_a_cancelled_generator_for_the_end():
    async def chunks():
        yield "1"
        await asyncio.Event().wait()

    async def main():
        records = digit.many1().aiter_parse(chunks())
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(anext(records), 0.01)
        with pytest.raises(RuntimeError, match="ended early"):
            await anext(records)

    asyncio.run(main())


@pytest.mark.parametrize("arrival", [b"ab", b""])
def test_a_pending_read_does_not_undo_aclose(arrival):
    async def main():
        reader = asyncio.StreamReader()
        reader.feed_data(b"x")
        records = take(2).aiter_parse(reader)
        pending = asyncio.ensure_future(anext(records, None))
        await asyncio.sleep(0)
        await records.aclose()
        reader.feed_data(arrival)
        reader.feed_eof()
        assert await pending is None
        assert await anext(records, None) is None

    asyncio.run(main())


async def anext_of(source):
    return await anext(line.aiter_parse(source))


def test_asyncio_is_not_imported():
    code = "import sys; from parsec_cps import *; sys.exit('asyncio' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
