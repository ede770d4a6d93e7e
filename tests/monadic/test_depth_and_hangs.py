import operator
import sys
import tracemalloc
from functools import reduce

import pytest

from parsec_cps import (
    Err,
    GrammarError,
    any_char,
    char,
    digit,
    do,
    eof,
    fix,
    forward,
    get_state,
    letter,
    look_ahead,
    modify_state,
    primitive,
    pure,
    put_state,
    regex,
    seq,
    try_,
)
from tests.support import depth_of, error_of

DEEP = 90_000
by_fix = fix(lambda nested: nested.many().between(char("["), char("]")))


@do
def by_do():
    yield char("[")
    items = yield from by_do.many()
    yield char("]")
    return items


def by_bind():
    return char("[").bind(lambda _: by_bind().many() << char("]"))


@primitive
def by_primitive(state, *continuations):
    return (char("[") >> by_primitive.many() << char("]"))(state, *continuations)


@pytest.mark.parametrize(
    "nested", [by_fix, by_do, by_bind(), by_primitive], ids=lambda p: repr(p)[:12]
)
def test_deep_nesting(nested):
    depth = DEEP if nested in (by_fix, by_do) else 10_000
    assert depth_of(nested.parse("[" * depth + "]" * depth)) == depth
    error = error_of(nested, "[" * depth + "]" * (depth - 1))
    assert (error.offset, error.expected) == (2 * depth - 1, ("'['", "']'"))


@pytest.mark.parametrize("wrap", [lambda p: p, try_, lambda p: p.context("c").label("l")])
def test_deep_unwinding(wrap):
    count = fix(lambda rest: wrap((char("a") >> rest.map(lambda n: n + 1)) | char(".").result(0)))
    assert count.parse("a" * 30_000 + ".") == 30_000
    assert len(str(error_of(count, "a" * 30_000 + "!"))) < 500


def test_nothing_swallows_the_depth_limit():
    result = (try_(by_fix) | any_char.many()).run("[" * 20_000_000)
    assert isinstance(result, Err)
    assert result.error.offset == 100_000
    assert result.error.messages == ("nested too deeply: the limit is max_depth=100000",)


def test_the_depth_limit_is_adjustable():
    assert by_do.parse("[[]]", max_depth=3) == [[]]
    assert "max_depth=2" in str(error_of(by_do, "[[]]", max_depth=2))
    assert depth_of(by_fix.parse("[" * 110_000 + "]" * 110_000, max_depth=None)) == 110_000


@pytest.mark.parametrize(
    ("parser", "source", "value"),
    [
        (lambda: reduce(operator.rshift, [char("a")] * 10_000), "a" * 10_000, "a"),
        (lambda: reduce(lambda p, q: q >> p, [char("a")] * 10_000), "a" * 10_000, "a"),
        (lambda: reduce(operator.or_, [char(chr(n)) for n in range(10_000)]), chr(9999), chr(9999)),
        (lambda: reduce(lambda p, q: q | p, [char(chr(n)) for n in range(10_000)]), "\0", "\0"),
        (lambda: reduce(lambda p, _: p.map(lambda n: n + 1), range(10_000), pure(0)), "", 10_000),
        (lambda: reduce(lambda p, _: p.bind(pure), range(10_000), char("a")), "a", "a"),
        (lambda: reduce(lambda p, _: p.optional().label("x"), range(10_000), char("a")), "a", "a"),
        (lambda: reduce(lambda p, _: p >> p, range(15), char("a")), "a" * 2**15, "a"),
        (lambda: reduce(lambda p, _: p | p, range(60), char("a")), "a", "a"),
        (lambda: reduce(lambda p, _: fix(lambda _: p), range(10_000), char("a")), "a", "a"),
    ],
)
def test_long_folds(parser, source, value):
    parser = parser()
    assert parser.parse(source) == value
    assert error_of(parser, source + "\U0010ffff").offset == len(source)
    assert 0 < len(repr(parser)) <= 200


def test_the_stack_stays_shallow():
    deepest = 0

    def probe(value):
        nonlocal deepest
        frame, depth = sys._getframe(), 0
        while frame.f_code.co_name != "parse":
            frame, depth = frame.f_back, depth + 1
        deepest = max(deepest, depth)
        return value

    def tall(rest):
        return reduce(lambda p, _: p.map(probe), range(40), (char("a") >> rest) | eof)

    fix(tall).parse("a" * 200)
    assert 0 < deepest < 250


def test_a_bind_loop_holds_no_memory():
    def loop(n):
        step = (char("a") << char(" ").many()).result(n - 1)
        return step.bind(loop) | pure("short") if n else pure("done")

    def countdown(n):
        return pure(n - 1).bind(countdown) if n else pure("done")

    assert countdown(1_000_000).parse("") == "done"
    for parser, source in [(countdown(20_000), ""), (loop(5_000), "a" * 5_000)]:
        tracemalloc.start()
        assert parser.parse(source) == "done"
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 1_000_000


def test_deep_binds_that_only_change_the_state_are_not_left_recursion():
    def step(n):
        return put_state(n - 1) >> counted.map(lambda m: m + 1) if n else pure(0)

    counted = get_state.bind(step)
    assert counted.parse("", user_state=20_000) == 20_000


maybe = char("a").optional()
adder = maybe.result(lambda left, right: left)


@pytest.mark.parametrize(
    "loop",
    [
        maybe.many(),
        maybe.many1(),
        maybe.skip_many(),
        maybe.repeat(1, None),
        regex("a*").many(),
        look_ahead(any_char).many(),
        modify_state(lambda _: 1).many(),
        maybe.many_till(char(";")),
        *(getattr(maybe, name)(maybe) for name in ["sep_by", "sep_by1", "end_by", "end_by1"]),
        *(getattr(maybe, name)(maybe) for name in ["sep_end_by", "sep_end_by1"]),
        maybe.chainl1(adder),
        maybe.chainr1(adder),
    ],
    ids=repr,
)
@pytest.mark.parametrize("source", ["x", "aax"])
def test_a_loop_that_does_not_consume_is_refused(loop, source):
    with pytest.raises(GrammarError, match=r"test_depth_and_hangs.py:\d+\) went round without"):
        loop.parse(source)


def test_empty_items_are_fine_where_the_loop_ends():
    field = letter.many().text()
    assert field.sep_by(char(",")).parse("x,,y") == ["x", "", "y"]
    assert field.sep_by(char(",")).parse(",") == ["", ""]
    assert field.end_by(char(";")).parse(";x;") == ["", "x"]
    assert maybe.count(3).parse("a") == ["a", None, None]


@pytest.mark.parametrize("max_depth", [100_000, None, 5])
@pytest.mark.parametrize("before", [pure(0), char("-").optional(), regex(" *")])
def test_left_recursion(before, max_depth):
    total, term = forward("total"), forward("term")
    total.define(seq(before, term, char("+")) | digit)
    term.define(total.map(str))
    with pytest.raises(GrammarError, match=r"left recursion: the rule 'total'.*'term'.*chainl1"):
        total.parse("1+", max_depth=max_depth)


def test_left_recursion_in_disguise():
    @do
    def total():
        yield total

    def made_anew():
        @do
        def total():
            yield made_anew()

        return total

    def counting(total):
        return modify_state(lambda n: n + 1) >> total

    lazily = pure(0).bind(lambda _: lazily << digit)
    for parser in (total, made_anew(), fix(counting), lazily):
        with pytest.raises(GrammarError, match="left recursion"):
            parser.parse("1", user_state=0, max_depth=5000)
    with pytest.raises(GrammarError, match="left recursion"):
        fix(counting).parse("1", user_state=0, max_depth=None)


def test_forward_is_defined_once():
    rule = forward("value")
    parser = char("a") | rule
    with pytest.raises(GrammarError, match=r"'value'.* is not defined"):
        parser.parse("1")
    rule.define(digit)
    assert parser.parse("1") == "1"
    with pytest.raises(GrammarError, match="already defined"):
        rule.define(digit)
