"""Case, groups, `take_until`, searching, `memo`, bits, `ParseError.at`, and buffers in place."""

import mmap
import pickle
import re
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given

import parsec_cps as cps
from parsec_cps import (
    GrammarError,
    ParseError,
    Tokens,
    any_char,
    char,
    digit,
    fix,
    get_state,
    letter,
    look_ahead,
    modify_state,
    put_state,
    regex,
    seq,
    string,
    strings,
    take,
    take_until,
    try_,
    typed,
)
from parsec_cps.binary import bits, length_prefixed, u8
from tests.monadic.test_compiled import assert_same
from tests.monadic.test_streams import assert_same_as_whole, cut
from tests.support import error_of, facts, reply
from tests.terms import build, random_term, rngs, word

LAYERS = pytest.mark.parametrize("layer", [cps, typed])


def parser_of(part):
    return part.compile() if isinstance(part, typed.Grammar) else part


@LAYERS
@given(rng=rngs)
def test_ignoring_case_is_the_plain_word_on_lower_case(layer, rng):
    texts = [word(rng, 0, 3, "abé") for _ in range(rng.randint(1, 3))]
    make = layer.strings if texts[1:] or rng.random() < 0.5 else layer.string
    loose, exact = parser_of(make(*texts, ignore_case=True)), parser_of(make(*texts))
    for text in (word(rng, 0, 4, "abé") for _ in range(3)):
        assert reply(loose, text, to_end=True) == reply(exact, text, to_end=True)
        mixed = "".join(rng.choice([c, c.upper()]) for c in text)
        one, other = loose.run(mixed), exact.run(text)
        assert one == other if other else (one.consumed, one.error.offset) == (other.consumed, 0)
        assert_same(loose.sep_by1(char(",")), f"{mixed},{text}", to_end=True)
        assert_same_as_whole(loose << char(","), cut(rng, f"{mixed},{text},"))


@LAYERS
def test_the_rule_for_case(layer):
    assert layer.string("ΟΔΟΣ", ignore_case=True).parse("οδος") == "ΟΔΟΣ"
    assert layer.strings(b"Get", b"PUT", ignore_case=True).parse(b"gEt") == b"Get"
    assert error_of(layer.string("sk", ignore_case=True), "s\u212a").expected == ("'sk'",)
    with pytest.raises(TypeError, match="True or False"):
        layer.string("a", ignore_case="yes")


def test_months_in_any_case_are_a_grammar_like_any_other():
    month = typed.strings("jan", "jun", "jul", ignore_case=True)
    assert month.check().first == typed.CharSet("jJ")
    assert repr(month) == "strings('jan', 'jun', 'jul', ignore_case=True)"
    assert [*month.parse_all("JUL"), month.backtracking().parse("Jun")] == ["jul", "jun"]
    assert (month | typed.string("June")).factored().many().parse("JANJune") == ["jan", "June"]
    assert typed.Lexer().token("month", month).many().parse("JANjul") == ["jan", "jul"]
    assert month.ebnf() == "start ::= 'jan'i | 'jun'i | 'jul'i"


def test_groups():
    pattern = r"(a)(?P<b>b)?(c*)"
    for group, value in [
        (0, "ac"),
        (1, "a"),
        ("b", ""),
        ((3, "b", 0), ("c", "", "ac")),
        ((1,), ("a",)),
    ]:
        parser = regex(pattern, group=group)
        assert parser.parse("ac") == value
        assert_same((digit | parser).many(), "ac1abcca!", to_end=True)
        assert_same(parser.many().text(), "acab")
        assert_same_as_whole(parser, ["a", "ca", "b"])
    assert regex(b"(x)?y", group=1).parse(b"y") == b""
    for group, kind in [(4, ValueError), (-1, ValueError), ("c", ValueError), ([1], TypeError)]:
        with pytest.raises(kind):
            regex(pattern, group=group)


@given(rngs)
def test_take_until_is_its_definition(rng):
    end = rng.choice([string(word(rng, 1, 3)), build(random_term(rng, 2))])
    plain = try_(any_char.many_till(look_ahead(try_(end))).text())
    for text in (word(rng, 0, 8) for _ in range(10)):
        wanted, got = reply(plain, text, plain=True), reply(take_until(end), text)
        if isinstance(wanted, tuple):
            assert (got[0], got[1][0]) == (False, len(text))
        elif wanted != "GrammarError":
            assert got == wanted
            assert_same_as_whole(take_until(end) << any_char, cut(rng, text))


def test_take_until():
    assert error_of(take_until(string("-->")), "a --").expected == ("'-->'",)
    assert take_until(b"\r\n").run(memoryview(b"a\rb\r\n")).value == b"a\rb"
    assert take_until(cps.one_of([0])).run([1, 2, 0]).value == [1, 2]
    assert take_until(cps.eof).parse("abc") == "abc"


@given(rngs)
def test_find_all_is_a_run_at_each_place(rng):
    while re.search("increment|get_state", str(term := random_term(rng, rng.randint(0, 3)))):
        pass
    parser = build(term)
    for text in (word(rng, 0, 10) for _ in range(10)):
        wanted, pos = [], 0
        try:
            while pos < len(text):
                result = parser.run(text, start=pos)
                end = result.offset if result else pos
                wanted += [(result.value, pos, end)] if end > pos else []
                pos = max(end, pos + 1)
        except GrammarError:
            continue
        found = [
            (value, span.start.offset, span.end.offset) for value, span in parser.find_all(text)
        ]
        assert found == wanted, (term, text)


def test_find_all_is_lazy_and_carries_the_state():
    calls = []
    found = digit.map(calls.append).find_all("a1\nb2")
    assert not calls and next(found)[1].start.column == 2 and calls == ["1"]
    assert next(found)[1].start.line == 2
    counter = char("#") >> modify_state(lambda n: n + 1) >> get_state.map(str)
    assert counter.sub("#. a #. b", user_state=0) == "1. a 2. b"
    assert [value for value, _ in cps.one_of([2]).find_all([1, 2, 2])] == [2, 2]


def test_sub():
    assert char(b"a").result(b"\\1").sub(bytearray(b"banana")) == b"b\\1n\\1n\\1"
    with pytest.raises(TypeError, match="must be str, not int"):
        digit.map(int).sub("a1")
    with pytest.raises(TypeError, match="reads str"):
        digit.find_all(b"1")


def sums(memo, calls):
    def body(value):
        term = (value.between(char("("), char(")")) | digit).map(lambda v: calls.append(v) or v)
        term = term.memo() if memo else term
        return try_(seq(term, char("+"), value)) | try_(seq(term, char("-"), value)) | term

    return fix(body)


@pytest.mark.parametrize("text", ["((1+2)-3)", "((1+)", "((1-2", "(((x"])
def test_memo_gives_the_same_replies(text):
    assert reply(sums(True, []), text, to_end=True) == reply(sums(False, []), text, to_end=True)
    assert_same(sums(True, []), text, to_end=True)
    assert_same_as_whole(sums(True, []), list(text))


def test_memo_is_linear():
    calls, text = [], "(" * 2000 + "1" + ")" * 2000
    assert sums(True, calls).parse(text) == "1" and len(calls) == 2001
    assert error_of(sums(True, []), text[:-2000]).offset == 2001

    def body(value):
        term = typed.fix(lambda _: value.between(typed.char("("), typed.char(")")) | typed.digit)
        return term << typed.char("+") | term << typed.char("-") | term

    assert typed.fix(body).backtracking(memo=True).parse(text) == "1"


def test_memo_keeps_states_and_recovered_errors_apart():
    state = (letter >> get_state).memo()
    assert (try_(put_state(1) >> state << digit) | put_state(True) >> state).parse("a") is True
    item = (letter >> digit).recover(char(";"), "?").memo()
    value, errors = (try_(item << char("!")) | item).parse_recovering("ab;")
    assert (value, len(errors)) == ("?", 1)


def test_bits():
    assert bits(1, 7, 64).parse(b"\x81" + b"\xff" * 8) == (1, 1, 2**64 - 1)
    assert list(bits(4, 12).iter_parse([b"\x12", b"\x34"])) == [(1, 0x234)]
    assert not bits(16).run(b"a").consumed and error_of(bits(16), b"a").expected == ("16 bits",)
    for widths in [(), (7,), (0, 8), (-8, 16)]:
        with pytest.raises(ValueError):
            bits(*widths)


def test_an_error_found_after_parsing():
    text = "a\n 名前 = 1\n"
    _, span = (take(3) >> letter.many1().spanned()).run(text).value
    error = ParseError.at(text, span, "unknown name", name="f")
    assert str(error) == "f:2:2: unknown name\n  |\n2 |  名前 = 1\n  |  ^^^^"
    assert facts(pickle.loads(pickle.dumps(error))) == facts(error)
    assert str(ParseError.at(text, span.start, "m")) == str(ParseError.at(text, 3, "m"))
    assert str(ParseError.at(b"abc", take(2).spanned().run(b"abc").value[1], "m")).endswith("^^ ^^")
    tokens = Tokens([0, 3], "ab cd ", lambda token: token)
    assert str(ParseError.at(tokens, take(2).spanned().parse(tokens)[1], "m")).endswith("| ^^^^^")
    for place, kind in [(99, ValueError), (-1, ValueError), ("1", TypeError)]:
        with pytest.raises(kind):
            ParseError.at(text, place, "m")


def mapped(data):
    buffer = mmap.mmap(-1, len(data))
    buffer.write(data)
    return buffer


@pytest.mark.parametrize("make", [bytearray, memoryview, mapped])
class TestBuffers:
    def test_they_give_what_bytes_give(self, make):
        @cps.primitive
        def peek(state, cok, cerr, eok, eerr):
            return eok(state.peek(2), state, None)

        parts = peek, any_char, regex(b"b+"), take(1), strings(b"d", b"de").text(), char(b"\n")
        parser = seq(*parts, length_prefixed(u8, any_char.many()), cps.take_while(bytes.isalpha))
        for data in (b"abbcde\n\x01xyz", b"abbcde\n\x01xyz!", b"abx"):
            for hot in (False, True):
                got = reply(parser, make(data), to_end=True, hot=hot)
                assert repr(got) == repr(reply(parser, data, to_end=True))
        assert error_of(parser, make(b"abbcde\n\x01xyz!")).line == 2

    def test_lines_are_right_in_any_order(self, make):
        data = b"\n\nab\nc\n\n" * 4
        positions = (cps.position << any_char).many()
        wanted = [(data.count(b"\n", 0, i) + 1, i - data.rfind(b"\n", 0, i)) for i in range(32)]
        for source, start in [(make(data), 0), (make(data), 1), (data, 0), (data.decode(), 0)]:
            for step in (1, -1):
                found = positions.run(source, start=start).value[::step]
                assert [(at.line, at.column) for at in found] == wanted[start:][::step]

    @pytest.mark.parametrize("start", [16_383, 16_384, 16_385, 65_536, 65_537])
    @pytest.mark.parametrize("line", [b"\n", b"abc\n", b"a" * 20_000 + b"\n"], ids=len)
    def test_lines_are_right_far_into_a_buffer(self, make, start, line):
        data = line * (90_000 // len(line))
        assert cps.position.run(make(data), start=start) == cps.position.run(data, start=start)

    @pytest.mark.parametrize(("start", "line"), [(65_536, 65_537), (65_537, 1)])
    def test_only_a_far_start_counts_its_lines_later(self, make, start, line):
        buffer = make(bytearray(b"\n" * 70_000))
        error = char(b"x").run(buffer, start=start).error
        buffer[:] = b"-" * 70_000  # which shows when the lines are counted
        assert (error.offset, error.line) == (start, line)

    def test_they_are_not_copied(self, make):
        buffer = make(b"ab" * 1_000_000)
        take(2).run(buffer), char(b"x").run(buffer)
        tracemalloc.start()
        assert take(2).run(buffer, start=1000).value == b"ab"
        assert "61 62" in str(char(b"x").run(buffer, start=1000).error)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 50_000


@pytest.mark.parametrize("make", [bytearray, lambda data: memoryview(bytearray(data)), mapped])
@pytest.mark.parametrize("hot", [False, True])
def test_positions_stay_right_when_a_buffer_changes(make, hot):
    def places(data):
        line = (regex(b"a+") << char(b"\n")).spanned().map(lambda pair: pair[1])
        lines = line.many()
        wrong = lines >> char(b"!").context("mark")
        for _ in range(200 * hot):
            lines.run(data), wrong.run(data)
        return [
            lines.run(data).value + lines.run(data, start=2).value,
            (lines << char(b"b")).parse(data),
            list(line.find_all(data)),
            wrong.run(data).error,
            error_of(wrong, data),
            wrong.recover(cps.eof, None).parse_recovering(data)[1],
            (take(2) >> length_prefixed(cps.pure(3), take(3) >> cps.position)).run(data).value,
        ]

    def shown(found):
        return repr(found), str(found[3]), str(found[4]), [*map(str, found[5])]

    data = b"a\naa\n" * 5 + b"b"
    buffer = make(data)
    found = places(buffer)
    buffer[:] = b"-" * len(data)
    assert shown(found) == shown(places(data))


def test_threads_can_ask_for_the_lines_of_one_parse():
    positions = (cps.position << take(50_000)).many().parse("a\n" * 1_000_000)
    with ThreadPoolExecutor(4) as pool:
        lines = list(pool.map(lambda position: position.line, positions))
    assert lines == list(range(1, 1_000_000, 25_000))


def test_an_error_outlives_its_buffer():
    buffer = bytearray(b"a\nb")
    error = error_of(take(2) >> char(b"c"), buffer)
    buffer.clear()
    assert error.line == 2 and "61 0a 62" in str(error)
    assert take(2).parse(memoryview(b"a-b-")[::2]) == b"ab"
