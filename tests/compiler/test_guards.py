"""With guards, the machine gives the replies, errors and callbacks of the plain definitions."""

import ast
import runpy
from functools import cache
from unittest import mock

import pytest
from hypothesis import given, settings

from parsec_cps import char, choice, fix, string, try_
from parsec_cps._compiler import entry, policy
from tests.support import ROOT, error_of, reply
from tests.terms import build, random_term, rngs, word

PYTHON = """\
@cache
def f(a, *b, c=[1, 2]):  # why
    if a is not None and -b[0] < 2 ** c:
        return {k: v for k, v in a.items()}, "text"
    else:
        x += (a |
              b)
"""


def only_count(node, *_):
    node.chars_read += 1
    return False


def assert_same(parser, source, calls=(), **options):
    runs = []
    # A part gets its guard at its second use.
    for way in [{"plain": True}, {"guards": True}, {"guards": True}]:
        with mock.patch.object(entry, "should_compile", only_count):
            outcome = reply(parser, source, hot=False, **way, **options)
        runs.append((outcome, None if outcome == "GrammarError" else list(calls)))
        if calls:
            calls.clear()
        assert runs[0] == runs[-1], (parser, source)


@pytest.mark.parametrize("alphabet", ["abc", "abc ", "abé😀", b"ab\xff"])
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


@cache
def uncompiled_python(path):
    return runpy.run_path(str(ROOT / path))["module"].map(ast.dump)


@pytest.mark.parametrize("path", ["examples/python_typed.py", "tests/benchmarks/python_monadic.py"])
@settings(max_examples=settings().max_examples // 4)
@given(rngs)
def test_errors_among_tokens_and_lines(path, rng):
    start = rng.randrange(len(PYTHON))
    source = PYTHON[:start] + rng.choice("$(: \n") + PYTHON[start + rng.randrange(4) :]
    assert_same(uncompiled_python(path), source, to_end=True)


@pytest.mark.parametrize("limit", range(6))
def test_the_depth_limit_strikes_in_a_part_that_would_miss(limit):
    nested = fix(lambda inner: inner.many().between(char("["), char("]")))
    for depth in range(1, 6):
        assert_same(nested, "[" * depth + "]" * depth, max_depth=limit)


def test_a_long_input_is_read_with_guards_until_it_pays_for_the_grammar():
    rare = choice(*(char("x") >> string(str(number)) for number in range(100)))
    parser, source = (rare | string("a" * 64)).many(), "a" * policy.CHARS_FOR_GUARDS
    with mock.patch.object(entry, "passed_over", wraps=entry.passed_over) as passed_over:
        assert "'x'" in error_of(parser, source + "?").expected
    assert passed_over.called and not parser._node.functions
    assert parser.parse(source * 4) and parser._node.functions


def test_a_wide_choice_that_guards_cannot_narrow_is_soon_compiled():
    words = [f"k{number:03}" for number in range(300)]
    keyword = choice(*(try_(string(word)) << char(" ") for word in words))
    assert len(keyword.many().parse("k299 " * 1000)) == 1000
    assert keyword._node.functions
