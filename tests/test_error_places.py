"""`error.span` and `error.contexts`, however the error arose."""

import copy
import io
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import parsec_cps as cps
from parsec_cps import ParseError, Position, Span, Tokens, typed
from parsec_cps.binary import length_prefixed, u8
from parsec_cps.language import Language
from tests.support import error_of, reply

layers = pytest.mark.parametrize("layer", [cps, typed], ids=["monadic", "typed"])


def places(error):
    assert error.span.start == Position(error.offset, error.line, error.column)
    contexts = [(name, start.offset) for name, start in error.contexts]
    return error.span.start.offset, error.span.end.offset, contexts


def refuse(_):
    raise ValueError("no")


def error_of_all(grammar, source):
    with pytest.raises(ParseError) as caught:
        grammar.parse_all(source)
    return caught.value


def lists(layer):
    atom = layer.digit | layer.string("nil") | layer.one_of("ab\n").many1().convert(refuse)
    opener, closer, comma = map(layer.char, "[],")
    return layer.fix(lambda item: atom | item.sep_by(comma).between(opener, closer).context("list"))


CASES = [
    ("?", (0, 1, [])),
    ("", (0, 0, [])),
    ("[1,[2", (5, 5, [("list", 3), ("list", 0)])),
    ("[[1]?", (4, 5, [("list", 0)])),
    ("[1\r\n", (2, 4, [("list", 0)])),
    ("[nix]", (1, 4, [("list", 0)])),
    ("[ni", (1, 3, [("list", 0)])),
    ("[[ab\nb]]", (2, 6, [("list", 1), ("list", 0)])),
    ("[" + "a\n" * 99 + "]", (1, 199, [("list", 0)])),
    ("[" * 9, (9, 9, [("list", start) for start in range(8, -1, -1)])),
]


@layers
@pytest.mark.parametrize(("source", "wanted"), CASES)
def test_cold_compiled_and_copied(layer, source, wanted):
    error = error_of(lists(layer), source)
    assert places(error) == wanted
    for twin in (pickle.loads(pickle.dumps(error)), copy.copy(error), copy.deepcopy(error)):
        assert (twin.span, twin.contexts, str(twin)) == (error.span, error.contexts, str(error))
    parser = lists(layer) if layer is cps else lists(layer).compile()
    assert reply(parser, source, to_end=True) == reply(parser, source, to_end=True, plain=True)


@pytest.mark.parametrize(("source", "wanted"), CASES)
def test_parse_all_and_factored(source, wanted):
    assert places(error_of_all(lists(typed), source)) == wanted
    assert places(error_of(lists(typed).factored(), source)) == wanted


@pytest.mark.parametrize("source", [source for source, _ in CASES if source])
def test_streams_and_files(source, tmp_path):
    source = "[1]" * 50 + source
    whole = error_of(lists(cps).many(), source)
    (path := tmp_path / "lists").write_bytes(source.encode())
    for read in (
        lambda: list(lists(cps).iter_parse(iter(source))),
        lambda: list(lists(cps).iter_parse(io.StringIO(source, newline=""))),
        lambda: lists(cps).many().parse_file(path, newline=""),
    ):
        with pytest.raises(ParseError) as caught:
            read()
        assert (caught.value.span, caught.value.contexts) == (whole.span, whole.contexts)


def calls():
    lex = typed.Lexer(skip=typed.space)
    name = lex.token("name", typed.letter.many1().text())
    bad = lex.literal("!") >> (
        name.count(2).convert(refuse) | lex.literal("!") >> typed.fail("never")
    )
    return typed.fix(
        lambda call: (
            name >> call.many().between(lex.literal("("), lex.literal(")")).context("call") | bad
        )
    )


@pytest.mark.parametrize(
    ("source", "wanted"),
    [
        ("f  long  ", (3, 7, [])),
        ("f " + "x" * 200, (2, 202, [])),
        ("f ( g ( ! ab cd  ) )", (10, 15, [("call", 6), ("call", 2)])),
        ("f ( ! ! word )", (8, 12, [("call", 2)])),
        ("f ( ?? )", (4, 5, [("call", 2)])),
        ("f (  ", (5, 5, [("call", 2)])),
    ],
)
def test_over_a_lexer_it_is_whole_tokens(source, wanted):
    assert places(error_of(calls(), source)) == wanted
    assert places(error_of_all(calls(), source)) == wanted
    parser = calls().compile()
    assert reply(parser, source) == reply(parser, source, plain=True)
    with pytest.raises(ParseError) as caught:
        list(parser.iter_parse(iter(source)))
    assert places(caught.value) == wanted


def test_with_a_language_it_is_the_whole_word():
    c = Language(keywords=["while"])
    assert places(error_of(c.identifier, "while x")) == (0, 5, [])
    assert places(error_of(c.integer, "x" * 99 + " y")) == (0, 99, [])
    assert places(error_of(c.integer, "12abc")) == (2, 5, [])
    assert places(error_of(cps.not_followed_by(c.identifier), "abc  d")) == (0, 3, [])


@pytest.mark.parametrize("comment", ["#", ()])
def test_a_refusal_leaves_out_the_blanks_of_a_language(comment):
    c = Language(line_comment=comment)
    source = "ab  cd " + " # why\n" * len(comment) + " ;"
    words = c.identifier.many1()
    for part in (words.convert(refuse), cps.pure(0).bind(lambda _: words.convert(refuse))):
        parser = (part << c.symbol(";")).many()
        assert places(error_of(parser, source)) == (0, 6, [])
        assert reply(parser, source) == reply(parser, source, plain=True)


def test_bytes_and_fields():
    assert places(error_of((u8 >> cps.take(3).convert(refuse)).context("r"), b"abcde")) == (
        (1, 4, [("r", 0)])
    )
    assert places(error_of(length_prefixed(u8, cps.take(2).convert(refuse)), b"\2abc"))[1] == 3
    assert places(error_of(length_prefixed(u8, u8 >> u8), b"\1abc")) == (2, 2, [])


def test_a_buffer_may_change_afterwards():
    data = bytearray(b"x" * 100_000 + b"\na\nb")
    error = (u8 >> cps.take(3).convert(refuse).context("r")).run(data, start=100_000).error
    data.clear()
    assert (error.span.end.line, error.contexts[0][1].line) == (3, 2)


def test_lists_of_tokens():
    pair = (cps.any_char >> cps.satisfy(lambda token: False, "nothing")).context("pair")
    assert places(error_of(pair, [10, 20, 30])) == (1, 2, [("pair", 0)])
    assert places(error_of(pair, [10])) == (1, 1, [("pair", 0)])
    span = error_of(pair, Tokens([0, 3], "ab\ncde", int)).span
    assert span == Span(Position(1, 2, 1), Position(2, 2, 4))


def test_errors_made_later_or_recovered_from():
    span = Span(Position(1, 1, 2), Position(4, 2, 2))
    error = ParseError.at("ab\ncd", span, "no")
    assert (error.span, error.contexts) == (span, ())
    assert places(ParseError.at("abc", 1, "no")) == (1, 1, [])
    line = (lists(cps) << cps.char(";")).recover(cps.char(";"), None)
    _, errors = line.many().parse_recovering("[ab];[1?;")
    assert list(map(places, errors)) == [(1, 3, [("list", 0)]), (7, 8, [("list", 5)])]


def test_parse_all_keeps_the_contexts_that_all_readings_share():
    a, b, c = map(typed.char, "abc")
    long = typed.fix(lambda more: a >> more | b)
    either = ((a >> long >> c).context("one") | (a >> a >> b >> b).context("two")).context("both")
    assert places(error_of_all(either, "aab?"))[2] == [("both", 0)]
    assert places(error_of_all(either, "aaab?"))[2] == [("one", 0), ("both", 0)]
    sums = typed.fix(lambda sums: (sums >> a >> sums).context("sum") | b).context("all")
    assert places(error_of_all(sums, "ba?"))[2] == [("sum", 0), ("all", 0)]
    assert len(error_of_all(lists(typed), "[" * 5000).contexts) == 5000


@given(st.text("[],1a?", max_size=8))
def test_parse_all_has_the_places_of_parse(source):
    result = (lists(typed) << typed.eof).compile().run(source)
    if not result and not result.error.messages:  # `parse_all` refuses only what it can read
        assert places(error_of_all(lists(typed), source)) == places(result.error)
