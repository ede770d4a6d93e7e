"""Compiled code gives the replies, errors and callbacks of the plain definitions."""

import gc
import re
import weakref

import pytest
from hypothesis import given

from parsec_cps import (
    alpha_num,
    any_char,
    char,
    do,
    fix,
    letter,
    look_ahead,
    lower,
    none_of,
    not_followed_by,
    regex,
    space,
    string,
    strings,
    upper,
)
from tests.support import reply
from tests.terms import build, random_term, rngs, word


def assert_same(parser, source, calls=(), **options):
    runs = []
    # Cold parts change over to compiled code in mid-run.
    for way in [{"plain": True}, {"hot": False}, {}, {"deep": True}]:
        outcome = reply(parser, source, **way, **options)
        # Left recursion is looked for only now and then.
        runs.append((outcome, None if outcome == "GrammarError" else list(calls)))
        if calls:
            calls.clear()
        assert runs[0] == runs[-1], (parser, source, way)


@pytest.mark.parametrize(
    "alphabet", ["abc", "abc ", "abé😀", "(?!)", "[\\]^-", "a{1}|*", b"ab\xff"]
)
@given(rngs)
def test_random_parsers(alphabet, rng):
    encode = (lambda text: text.encode("latin-1")) if isinstance(alphabet, bytes) else str
    letters = alphabet.decode("latin-1") if isinstance(alphabet, bytes) else alphabet
    for _ in range(3):
        calls = []
        term = random_term(rng, rng.randint(1, 5), letters, "all")
        parser = build(term, calls=calls, encode=encode)
        for _ in range(12):
            source = encode(word(rng, 0, 7, letters))
            assert_same(parser, source, calls, to_end=rng.random() < 0.7, max_depth=60)


@pytest.mark.parametrize("limit", range(25))
def test_the_depth_limit_strikes_at_the_same_place(limit):
    nested = fix(lambda inner: inner.many().between(char("["), char("]")) | char("a"))

    @do
    def block():
        return (yield nested)

    for depth in range(max(0, limit - 3), limit + 2):
        for core in ("", "a"):
            assert_same(block, "[" * depth + core + "]" * depth, max_depth=limit)


@pytest.mark.parametrize(
    ("pattern", "flags", "source"),
    [
        ("k", re.I, "\u212a"),
        ("\u212a", re.I, "k"),
        (r"\d+", 0, "٣"),
        (r"\s", 0, "\x1c"),
        (r"\w", re.A, "é"),
        ("a # b (\n b # c", re.X, "ab"),
        (r"(?P<n>a)[(]\((b)", 0, "a((b"),
        (r"(?P<n>a)(?P=n)", 0, "aa"),
        (r"(a)?(?(1)b|c)", 0, "c"),
        (r"(?s).", 0, "\n"),
        (r"a*?", 0, "a"),
        (r"^a|\Bb", 0, "b"),
        (r"a{0}b", 0, "b"),
    ],
)
def test_regexes_keep_their_meaning_when_fused(pattern, flags, source):
    token = regex(pattern, flags)
    for parser in (
        token << char(";"),
        (char("x") | token).map(str.upper),
        token.optional() >> token,
    ):
        for text in (source, source + ";", source * 2):
            assert_same(parser, text, to_end=True)


@pytest.mark.parametrize(
    ("parser", "test"),
    [
        (letter, str.isalpha),
        (alpha_num, str.isalnum),
        (upper, str.isupper),
        (lower, str.islower),
        (space, str.isspace),
    ],
)
def test_unicode_classes_are_python_s_own(parser, test):
    everything = "".join(map(chr, range(0x110000)))
    assert parser.many().text().parse("".join(filter(test, everything)))
    skipping = regex(r"(?s).") << parser.skip_many()
    others = "".join(c for c in everything[:0x20000] if not test(c))
    assert len(skipping.many().parse(others)) == len(others)


ESCAPE = char("\\") >> any_char.map(str.upper)


@pytest.mark.parametrize(
    "body",
    [
        any_char.many_till(look_ahead(char("'"))),
        any_char.many_till(string("a;")),
        any_char.many_till(strings("a;")).text(),
        (not_followed_by(char("'")) >> any_char).many().text(),
        (ESCAPE | none_of("'")).many(),
        (none_of("'\\").many1().text() | ESCAPE).many(),
    ],
    ids=repr,
)
@given(rng=rngs)
def test_ways_to_write_a_string(body, rng):
    parser = body.between(char("'"), char("'")).sep_by(char(";"))
    texts = [f"'{word(rng, 0, 4, 'aab;' + chr(92))}'" for _ in range(3)]
    assert_same(parser, ";".join(texts), to_end=True)


def test_a_refusal_in_a_token_keeps_its_contexts():
    inner = (char("(") >> letter.convert(int)).context("inner")
    parser = (char("[") >> inner).context("outer") << char("]")
    assert_same(parser, "[(x]")
    assert str(parser.run("[(x]").error).endswith("in inner, from 1:2\n  in outer, from 1:1")


def test_a_block_may_build_ever_new_parsers_and_keeps_none_of_their_data():
    class Value:
        pass

    @do
    def echo():
        word = yield from alpha_num.many1().text() << char("=")
        return (yield from (string(word) << char(";")).result(Value()))

    values = echo.many().parse("".join(f"k{n}=k{n};" for n in range(1500)))
    references = list(map(weakref.ref, values))
    assert len(set(values)) == 1500
    del values
    gc.collect()
    assert not any(reference() for reference in references)
