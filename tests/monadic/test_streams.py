"""`iter_parse` against `many().parse`, however the input is cut."""

import io
import re
import tracemalloc
from itertools import chain, pairwise, repeat

import json_monadic
import json_typed
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parsec_cps import (
    GrammarError,
    ParseError,
    char,
    digit,
    get_state,
    letter,
    modify_state,
    newline,
    position,
    regex,
    seq,
    string,
    try_,
)
from parsec_cps._regex.partial import partial_pattern
from parsec_cps.indent import Layout
from parsec_cps.language import Language
from tests.support import error_of, facts
from tests.terms import build, random_term, rngs, word
from tests.typed.grammars import checked_grammar, near_sentences

JSON = pytest.mark.parametrize("value", [json_monadic.value, json_typed.value.compile()], ids="mt")


def cut(rng, text):
    cuts = sorted(rng.choices(range(len(text) + 1), k=rng.choice([0, 1, 3, 2 * len(text)])))
    return [text[start:end] for start, end in pairwise([0, *cuts, len(text)])]


def outcome(compute, calls):
    try:
        result = compute()
    except ParseError as error:
        result = facts(error)
    except GrammarError:
        result = "GrammarError"
    called = list(calls)
    calls.clear()
    return result, called


def assert_same_as_whole(parser, chunks, calls=()):
    calls, options = calls if isinstance(calls, list) else [], {"user_state": 0, "max_depth": 60}
    calls.clear()
    whole = outcome(lambda: parser.many().parse(chunks[0][:0].join(chunks), **options), calls)
    assert outcome(lambda: list(parser.iter_parse(chunks, **options)), calls) == whole, chunks


@given(rngs, st.sampled_from([str, str.encode]))
def test_random_parsers(rng, encode):
    calls = []
    parser = build(random_term(rng, rng.randint(1, 4), "abc\n"), calls=calls, encode=encode)
    for _ in range(12):
        assert_same_as_whole(parser, cut(rng, encode(word(rng, 0, 9, "aabbc\n"))), calls)


@given(rngs, st.sampled_from([str, str.encode]))
def test_random_grammars(rng, encode):
    calls = []
    parser = checked_grammar(rng, calls=calls, encode=encode)[1].compile()
    for text in near_sentences(rng, lambda text: parser.run(encode(text)), "abcd", 10):
        assert_same_as_whole(parser, cut(rng, encode(text * rng.randint(1, 2))), calls)


def random_pattern(rng, depth=3):
    if not depth:
        return rng.choice(
            [
                *"aab.$",
                "[ab]",
                r"\b",
                r"\Z",
                "\n",
                "(?<=a)",
                "(?<!b)",
                r"(a|bb)\1",
                "a?",
                "[ab]{1,3}",
                "a*?",
                "b{,2}?",
                "(?m:^)",
                r"(?<=a\b)",
            ]
        )
    shapes = "{}{} {}{} (?:{}|{}) (?:{})* (?:{})+? (?:{}){{2,3}} (?>{}) (?={}) (?!{}) ({})? a*+{}"
    shapes += " (a)?(?(1){}|{}) (?:{}(?!)|{})"
    return rng.choice(shapes.split()).format(*(random_pattern(rng, depth - 1) for _ in "12"))


@given(rngs)
def test_a_partial_regex_never_decides_too_early(rng):
    try:
        pattern = re.compile(random_pattern(rng, rng.randint(0, 3)))
        quick, marked = partial_pattern(pattern), partial_pattern(pattern, marked=True)
    except (re.error, GrammarError):
        return
    for _ in range(20):
        text = word(rng, 0, 7, "aab\n")
        wanted = (found := pattern.match(text)) and found.end()
        for start in (text[:n] for n in range(len(text) + 1)):
            if not (found := quick.match(start)) or found.end() < len(start):
                assert (found and found.end()) == wanted
            if not (found := marked.match(start)) or found[marked.groups] is None:
                assert (found and found.end()) == wanted


@JSON
@given(rng=rngs)
def test_errors_far_into_a_stream(value, rng):
    lines = [
        f'[{n}, "é", {{"a": null}}]\r\n' if n % 3 else f"{n}" + " " * (n % 2) for n in range(1, 400)
    ]
    text = "".join(lines)
    place = rng.randrange(len(text))
    text = text[:place] + rng.choice(["?", ",", ""]) + text[place + 1 :]
    size = rng.choice([7, 100, 5000])
    assert_same_as_whole(value, [text[n : n + size] for n in range(0, len(text), size)])


def test_hints_survive_the_dropping_of_their_text():
    record = (
        letter.many1() << try_(seq(char("-"), digit).context("tag")).optional() << char(";").many()
    )
    for tail in ["?", "-?", ";?"]:
        assert_same_as_whole(record, ["a;", "b" * 9000, tail])


@given(rngs)
def test_the_toolkits(rng):
    c = Language(
        line_comment="//", block_comment=("/*", "*/"), nested_comments=True, keywords=["if"]
    )
    pieces = ["if", "iffy", " ", "1", ".5", "/*", "*/", "//", "\r\n", '"', "\\"]
    token = c.spanned(c.keyword("if") | c.identifier | c.floating | c.integer | c.string)
    assert_same_as_whole(token, cut(rng, "".join(rng.choices(pieces, k=8))))
    layout = Layout()
    entry = seq(letter, layout.block(digit).optional()) << newline
    assert_same_as_whole(entry, cut(rng, "".join(rng.choices(["a", "\r\n", "\n 1", "\n"], k=8))))


def test_a_record_comes_out_as_soon_as_it_is_whole():
    def chunks():
        yield "ab\n"
        raise AssertionError("read too far")

    typed_line = (json_typed.digit.optional() >> json_typed.string("ab\n")).map(str).compile()
    for line in [regex(r"[^\n]*\n"), (letter.many() << newline).text(), typed_line]:
        assert next(line.iter_parse(chunks())) == "ab\n"


def test_records_before_an_error_are_given():
    def failing():
        yield "1;" * 1000
        raise OSError("disk")

    for chunks, kind in [(["1;" * 1000 + "x"], ParseError), (failing(), OSError)]:
        seen = []
        with pytest.raises(kind):
            seen += (digit << char(";")).iter_parse(chunks)
        assert seen == ["1"] * 1000


def test_files_state_and_positions(tmp_path):
    (path := tmp_path / "lines").write_text("x\n" * 50_000 + "?")
    line = string("x\n") >> modify_state(lambda n: n + 1) >> seq(get_state, position)
    with path.open() as file, pytest.raises(ParseError, match=r"lines:50001:1: unexpected '\?'"):
        for count, place in line.iter_parse(file, user_state=0):
            assert (place.offset, place.line) == (2 * count, count + 1)
    assert list(char(b"x").iter_parse(io.BytesIO(b"xx"))) == [b"x", b"x"]
    assert list(char(b"x").iter_parse([])) == []


@JSON
def test_memory_is_bounded(value):
    chunks = repeat(('"' + "x" * 2000 + '"\n') * 10, 1000)
    assert list(value.iter_parse(['"x"'])) == ["x"]
    tracemalloc.start()
    places = [place for _, place in seq(value, position).iter_parse(chunks)]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(places) == 10_000 and peak < 5_000_000


@JSON
def test_the_size_limit(value):
    for chunks in [chain(["1\n["], repeat("1,")), ["1\n[" + "1," * 5000 + "1]"]]:
        with pytest.raises(ParseError, match=r"2:1: this record is too long.*max_record=5000"):
            list(value.iter_parse(chunks, max_record=5000))


def test_limits_of_regex():
    assert (
        list(
            (regex(r"(?<![a]{1000})a") | char("a").result(0)).iter_parse("a" for _ in range(9000))
        )[999:]
        == ["a"] + [0] * 8000
    )
    for pattern in [r"(?<=a{1024})b", r"(a+)b\1"]:
        with pytest.raises(GrammarError, match="cannot read a stream"):
            list(regex(pattern).iter_parse(["aba"]))


def test_wrong_arguments():
    for source in ["a path", b"bytes", 5]:
        with pytest.raises(TypeError, match="iter_parse takes"):
            digit.iter_parse(source)
    with pytest.raises(ValueError, match="max_record"):
        digit.iter_parse([], max_record=-1)
    for chunks, words in [([1], "a chunk"), (["1", b"1"], "later one"), ([b"1"], "reads str")]:
        with pytest.raises(TypeError, match=words):
            list(digit.iter_parse(chunks))
    with pytest.raises(GrammarError, match="iter_parse would never end"):
        list(digit.many().iter_parse(["1x"]))
    assert error_of(digit, "\ufeff1").unexpected == "byte-order mark (U+FEFF)"
