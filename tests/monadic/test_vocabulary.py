import re
from collections import deque

import pytest

import parsec_cps as pc
from parsec_cps import (
    State,
    any_char,
    char,
    choice,
    digit,
    do,
    eof,
    fix,
    letter,
    none_of,
    one_of,
    primitive,
    pure,
    regex,
    satisfy,
    seq,
    string,
    strings,
    take,
    take_while,
    take_while1,
    trampoline,
)
from tests.support import error_of


def four_replies(parser, source):
    def ok(kind):
        return lambda value, state, hints: (kind, value, state.offset)

    return trampoline(
        parser(State(source), ok("cok"), lambda _: "cerr", ok("eok"), lambda _: "eerr")
    )


@primitive
def vowel(state, cok, cerr, eok, eerr):
    c = state.peek()
    if c and c in "aeiou":
        return cok(c, state.advance(1), None)
    return eerr(state.expecting("vowel"))


def attempt(parser):
    return primitive(lambda state, cok, cerr, eok, eerr: parser(state, cok, eerr, eok, eerr))


@pytest.mark.parametrize(
    ("parser", "source", "expected"),
    [
        (string("ab"), "abc", ("cok", "ab", 2)),
        (string("ab"), "ax", "cerr"),
        (string("ab"), "x", "eerr"),
        (string(""), "x", ("eok", "", 0)),
        (strings("a", "abc"), "abx", ("cok", "a", 1)),
        (strings("ab"), "ax", "eerr"),
        (strings("ab", ""), "ax", ("eok", "", 0)),
        (regex("ab"), "ax", "eerr"),
        (regex("a*"), "x", ("eok", "", 0)),
        (regex(re.compile("a", re.I)), "A", ("cok", "A", 1)),
        (take(2), "a", "eerr"),
        (take(0), "a", ("eok", "", 0)),
        (take_while(str.isalpha), "1", ("eok", "", 0)),
        (take_while1(str.isalpha, "word"), "1", "eerr"),
        (take_while1(str.isalpha, "word"), "ab", ("cok", "ab", 2)),
        (digit, "٣", "eerr"),
        (pc.hex_digit.many().text(), "aF9g", ("cok", "aF9", 3)),
        (pc.oct_digit, "8", "eerr"),
        (pc.newline, "\r\n", ("cok", "\r\n", 2)),
        (pc.spaces, " \u2003x", ("cok", None, 2)),
        (digit.repeat(2, 3), "1x", "cerr"),
        (digit.repeat(2, 3), "1234", ("cok", ["1", "2", "3"], 3)),
        (digit.sep_end_by1(char(",")), "x", "eerr"),
        (digit.end_by1(char(";")), "1;2", "cerr"),
        (seq(), "x", ("eok", (), 0)),
        (vowel.many(), "aix", ("cok", ["a", "i"], 2)),
        (attempt(string("ab")) | string("ax"), "ax", ("cok", "ax", 2)),
    ],
)
def test_replies(parser, source, expected):
    assert four_replies(parser, source) == expected


def test_primitives_share_in_errors_and_state():
    assert error_of(vowel.many() >> digit, "aex").expected == ("digit", "vowel")
    reader = primitive(lambda state, cok, cerr, eok, eerr: eok(state.user_state, state, None))
    assert (pc.put_state(3) >> reader).parse("") == 3
    assert len(vowel.many().parse("a" * 20_000)) == 20_000
    with pytest.raises(AttributeError):
        State("a").offset = 1


def test_bytes():
    line = seq(none_of(b"=").many().text(), char(b"=") >> regex(rb"\d+").map(int), any_char)
    assert line.parse(b"k\xff=12;") == (b"k\xff", 12, b";")
    assert line.parse(bytearray(b"=1;")) == (b"", 1, b";")
    assert one_of(b"ab").many().parse(b"ab") == [b"a", b"b"]
    assert take_while(bytes.isdigit).spanned().parse(b"12")[1].end.offset == 2


@pytest.mark.parametrize("kind", [list, tuple, deque])
def test_tokens(kind):
    number = satisfy(lambda token: isinstance(token, int), "number")
    statement = seq(string("let"), one_of([["x"], None]), char("="), number.many().text().spanned())
    keyword, name, _, (numbers, span) = statement.parse(kind(["let", ["x"], "=", 1, 2]))
    assert (keyword, name, list(numbers)) == ("let", ["x"], [1, 2])
    assert (span.start.offset, span.end.offset) == (3, 5)
    assert number.many().parse(kind()) == []
    assert error_of(one_of("ab") | letter | digit, kind(["ab"])).unexpected == "'ab'"
    assert error_of(one_of("ab") | letter | digit, kind([[]])).unexpected == "[]"


def no_yield():
    return digit


def takes_one(n):
    yield take(n)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: digit.parse(b"1"), "digit reads str, but the input is bytes"),
        (lambda: (eof | (any_char >> char(b"a"))).parse(""), "reads bytes, but the input is str"),
        (lambda: pure(0).bind(lambda _: regex("a")).parse(b"a"), "reads str"),
        (lambda: regex("a").parse(["a"]), "use satisfy"),
        (lambda: one_of(["if", "do"]).parse("if"), r"use strings\("),
        (lambda: digit >> "a", r"must be a Parser, not str; write string\('a'\)"),
        (lambda: "a" | digit, "must be a Parser"),
        (lambda: "a" >> digit, "must be a Parser"),
        (lambda: digit.sep_by(","), "the separator must be a Parser"),
        (lambda: seq(digit, "a"), "must be a Parser"),
        (lambda: choice([digit, letter]), r"unpack it with \*"),
        (lambda: digit.bind(int).parse("1"), "must be a Parser, not int"),
        (lambda: do(lambda: (yield "a")).parse("a"), "must be a Parser"),
        (lambda: fix(lambda _: None), "must be a Parser"),
        (lambda: do(no_yield), "has no yield"),
        (lambda: do(lambda: digit).parse("1"), "must yield"),
        (lambda: do(takes_one), "no arguments"),
        (lambda: digit or letter, "no truth value"),
        (lambda: digit.map(digit), "takes a function"),
        (lambda: digit.label(1), "must be a str"),
        (lambda: digit.count("2"), "must be an int"),
        (lambda: digit.define(digit), "forward"),
        (lambda: digit.parse(None), "the input must be"),
        (lambda: digit.parse(iter("1")), "the input must be"),
        (lambda: digit.parse("1", max_depth="x"), "max_depth"),
        (lambda: strings("a", b"b"), "strings takes"),
        (lambda: one_of(digit), "one_of takes"),
        (lambda: primitive(lambda *_: None).parse(""), "must return the call"),
        (lambda: primitive(lambda s, cok, cerr, eok, eerr: eerr("no")).parse(""), "expecting"),
    ],
)
def test_type_errors(call, message):
    with pytest.raises(TypeError, match=message):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: char("ab"),
        lambda: digit.count(-1),
        lambda: digit.repeat(2, 1),
        lambda: take(-1),
        lambda: regex("("),
        lambda: strings(),
        lambda: digit.run("1", start=2),
        lambda: digit.run("1", max_depth=-1),
        lambda: State("a").advance(2),
    ],
)
def test_value_errors(call):
    with pytest.raises(ValueError) as caught:
        call()
    assert not isinstance(caught.value, pc.ParseError)


@pytest.mark.parametrize(
    "text",
    [
        "(char('a') | digit).many1().text().map(int)",
        "char('a') >> (digit | letter) << eof",
        "seq(try_(string('ab')), regex('x').optional()).starmap(max).label('pair')",
        "one_of('ab').sep_by(any_char.result(1)).count(2).bind(pure)",
    ],
)
def test_repr_reads_as_the_grammar(text):
    assert repr(eval(text, vars(pc).copy())) == text
