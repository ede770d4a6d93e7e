"""The compiled parser against the plain monadic one, and at its limits."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import reduce

import cloudpickle
import json_typed
import pytest
from hypothesis import given, settings

import parsec_cps as cps
from parsec_cps.typed import (
    CharSet,
    any_char,
    char,
    choice,
    digit,
    eof,
    fix,
    letter,
    none_of,
    one_of,
    pure,
    seq,
    string,
    strings,
)
from tests.monadic.test_compiled import assert_same
from tests.support import depth_of, error_of, reply
from tests.terms import rngs
from tests.typed.grammars import checked_grammar, near_sentences


def check_against_reference(rng, alphabet):
    binary = isinstance(alphabet, bytes)
    letters = alphabet.decode("latin-1") if binary else alphabet
    encode = (lambda text: text.encode("latin-1")) if binary else str
    calls = []
    _, grammar = checked_grammar(rng, letters, calls=calls, encode=encode)
    parser = grammar.compile()
    hinted = (parser >> cps.fail("after")) | cps.pure("nothing consumed")
    for text in near_sentences(rng, lambda text: parser.run(encode(text)), letters, 25):
        calls.clear()
        assert_same(parser, encode(text), calls, to_end=rng.random() < 0.5)
        assert_same(hinted, encode(text), calls, max_depth=rng.choice([9, 12, 20, 1000]))


@pytest.mark.parametrize("alphabet", ["abcd", "ab]😀\ud800", b"ab\x00\xff"])
@settings(max_examples=settings().max_examples // 2)
@given(rngs)
def test_random_grammars(alphabet, rng):
    check_against_reference(rng, alphabet)


def test_the_reference_puts_the_empty_alternative_last():
    assert (pure("none") | digit).parse("1") == "1"
    assert fix(lambda more: pure(0) | (digit >> more.map(lambda n: n + 1))).parse("123") == 3


@pytest.mark.parametrize(
    ("grammar", "source", "offset"),
    [
        (string("ab").many().text(), "aba", 2),
        (seq(digit.many1(), (char(".") >> digit.many1()).optional()).text(), "1.x", 2),
        ((char("a") >> char("b")).repeat(0, 2).text(), "aba", 3),
    ],
)
def test_a_regex_does_not_step_back_from_half_a_match(grammar, source, offset):
    result = grammar.compile().run(source)
    assert (result.consumed, result.error.offset) == (True, offset)


def test_it_is_an_ordinary_parser():
    pair = seq(letter, digit.map(int)).compile()
    assert (cps.try_(pair) | cps.letter).many().parse("a1bc2") == [("a", 1), "b", ("c", 2)]
    assert error_of(pair | cps.letter, "b!").expected == ("digit",)
    assert error_of(digit.many().compile() >> pair, "1!").expected == ("digit", "letter")
    assert len(json_typed.value.compile().many().parse("[1] " * 50_000)) == 50_000
    assert pair.parse(["a", "1"]) == ("a", 1)


def test_depth():
    nested = fix(lambda inner: inner.many().between(char("["), char("]")))
    assert depth_of(nested.parse("[" * 90_000 + "]" * 90_000)) == 90_000
    assert error_of(nested, "[" * 5000 + "]" * 4999).offset == 9999
    assert error_of(nested, "[" * 20_000_000).offset == 100_000
    for limit in [*range(14), 100, 300]:
        for depth in range(max(0, limit - 2), limit + 2):
            assert_same(nested.compile(), "[" * depth + "]" * depth, max_depth=limit)


@pytest.mark.parametrize("depth", [1, 500])
@pytest.mark.parametrize("kind", [StopIteration, IndexError, RuntimeError, ValueError])
def test_a_callback_s_exception_reaches_the_caller(kind, depth):
    raised = kind("mine")

    def explode(_):
        raise raised

    nested = fix(lambda inner: inner.between(char("("), char(")")) | digit.map(explode))
    with pytest.raises(kind) as caught:
        nested.parse("(" * depth + "1" + ")" * depth)
    assert caught.value is raised and raised.__context__ is None


def test_threads_and_pickles():
    sources = [f'[{n}, {{"a": [[]]}}]' for n in range(200)]
    fresh = pickle.loads(cloudpickle.dumps(json_typed.document))
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(fresh.parse, sources)) == [[n, {"a": [[]]}] for n in range(200)]
    parser = pickle.loads(cloudpickle.dumps(json_typed.document.compile()))
    assert reply(parser, "[1,x") == reply(json_typed.document.compile(), "[1,x")
    assert fresh.compile() is fresh.compile()


def wide(n):
    return chr(0x100 + 2 * n)


def nested_loops(depth):
    grammar, source = char("x"), "x"
    for n in range(depth):
        grammar, source = char(wide(n)) >> grammar.many() << char(";"), f"{wide(n)}{source};"
    return grammar, source


def shared(levels):
    grammar, source = char("x").map(str), "x"
    for n in range(levels):
        grammar, source = (char("a") >> grammar) | (char(wide(n)) >> grammar), "a" + source
    return grammar, source


@pytest.mark.parametrize(
    "make",
    [
        lambda: (choice(*(char(wide(n)).result(n) for n in range(5000))).many(), wide(4999) * 2),
        lambda: (reduce(lambda p, n: p | char(wide(n)).map(ord), range(5000), char("a")), wide(7)),
        lambda: (seq(*[digit.map(int)] * 5000), "1" * 5000),
        lambda: (seq(*(char(wide(n)).optional() for n in range(5000))), wide(9) + wide(4000)),
        lambda: (reduce(lambda p, _: char("a") >> p, range(5000), digit), "a" * 5000 + "1"),
        lambda: (reduce(lambda p, _: p.map(str), range(10_000), digit), "1"),
        lambda: (reduce(lambda p, _: fix(lambda _: p), range(3000), digit), "1"),
        lambda: (strings(*(f"k{n}" for n in range(5000))).sep_by(char(",")), "k4999,k4"),
        lambda: (digit.map(int).count(10**9).optional() >> char("a"), "a"),
        lambda: nested_loops(100),
        lambda: shared(50),
    ],
)
def test_large_grammars(make):
    grammar, source = make()
    parser = grammar.compile()
    assert parser.run(source).offset == len(source)
    assert_same(parser, source)
    assert_same(parser, source[:-1] + "!", to_end=True)


def test_many_arms_with_texts_and_the_end():
    options = [char(c).result(n) for n, c in enumerate("bcdefghijklm")]
    parser = seq(choice(*options, strings("aa", "ab"), eof, pure("-")), char("!").many()).compile()
    for source in ["b", "m!", "aa", "ab!", "a", "ax", "", "!", "z"]:
        assert_same(parser, source, to_end=True)


@pytest.mark.parametrize("text", ["'", '"', "\\", "]", "^", "-", "\0", "\udc80", "\n", "'''\n#{}"])
def test_user_text_stays_text(text):
    rule = cps.typed.forward(text)
    item = string(text).label(text).context(text).convert(str)
    rule.define(seq(item, one_of(text).many().text(), char("a") >> rule.optional(), none_of(text)))
    source = text * 2 + "a" + text + "axx"
    assert rule.parse(source) == (text, text, (text, "", None, "x"), "x")
    assert error_of(rule, "z").expected == (text,)


def test_bytes():
    record = seq(one_of(CharSet.range(b"0", b"9")).many1().text(), char(b":") >> any_char)
    assert record.many().parse(b"12:\xff3::") == [(b"12", b"\xff"), (b"3", b":")]
    with pytest.raises(TypeError, match="reads bytes, but the input is str"):
        record.parse("1:a")
    with pytest.raises(cps.GrammarError, match=r"reads str, but char\(b'a'\) .* reads bytes"):
        (char(b"a") >> digit).check()


def test_importing_costs_little():
    code = (
        "import sys, parsec_cps; assert 'parsec_cps.typed' not in sys.modules;"
        "from parsec_cps.typed import letter; assert letter._node.accepted._chars is None"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
