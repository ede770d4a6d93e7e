"""What compiled code must not cost: turns, memory, leaks and stack. None of these is timed."""

import gc
import multiprocessing
import re
import sys
import tracemalloc
import weakref
from concurrent.futures import ProcessPoolExecutor
from functools import reduce
from operator import add, neg, rshift

import pytest

import parsec_cps as cps
from parsec_cps import (
    any_char,
    char,
    digit,
    do,
    fix,
    forward,
    letter,
    pure,
    regex,
    string,
    strings,
    typed,
)
from parsec_cps._compiler import policy
from parsec_cps._regex import syntax
from parsec_cps._regex.regular import regular
from parsec_cps.expr import expression, infix_left, prefix
from parsec_cps.language import Language
from tests.monadic.test_compiled import assert_same


def memory(action):
    """Bytes at the peak, and bytes that are still held."""
    gc.collect()
    tracemalloc.start()
    action()
    gc.collect()
    held, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak, held


def is_compiled(parser):
    return bool(parser._node.functions)


def test_a_parser_compiles_once_the_input_pays_for_it():
    price = policy.BASE_COST + 2 * policy.COST_PER_NODE
    for size in (price // 2, price):
        parser = cps.seq(cps.take(size))
        assert parser.parse("x" * size)
        assert is_compiled(parser) == (size == price)
    parser = digit.many()
    for _ in range(100):
        parser.parse("123")
    assert is_compiled(parser)


@pytest.mark.parametrize("layer", [cps, typed])
def test_a_bound_costs_nothing_until_it_is_reached(layer):
    item = layer.none_of('"\\') | layer.char("\\") >> layer.any_char
    body = item.repeat(0, 65535).text()
    # `re` keeps a record of each turn, even of an empty one.
    pattern = re.compile(regular(body._node, "str").pattern)
    assert memory(lambda: pattern.match('ab"'))[0] < 10_000
    parser = body if layer is cps else body.compile()
    assert [parser.run("a" * size).offset for size in (65535, 65536)] == [65535, 65535]


@pytest.mark.parametrize(
    ("parser", "text"),
    [
        (letter.many().text(), "ж" * 10**6),
        (typed.letter.many().text(), "ж" * 10**6),
        (any_char.many_till(strings("*/")).text(), "ж*" * 10**5 + "/"),
        ((string("ab") | string("cd")).skip_many(), "abcd" * 10**5),
        (Language().identifier, "жa" * 10**5),
    ],
    ids=["letters", "typed", "many_till", "groups", "identifier"],
)
def test_a_loop_keeps_nothing_for_each_turn(parser, text):
    parser.parse(text)
    assert memory(lambda: parser.parse(text))[0] < 2 * len(text) + 200_000


def test_parsers_folded_in_an_order_that_the_input_chooses_are_not_kept():
    parts = {c: char(c) for c in "abcd"}

    @do
    def record():
        order = yield from letter.many1().text() << char(":")
        return (yield from reduce(rshift, map(parts.get, order)) << char(";"))

    def parse(first):
        words = [
            "".join("abcd"[int(d) % 4] for d in f"{n * 7919:012}")
            for n in range(first, first + 1500)
        ]
        record.many().parse("".join(f"{word}:{word};" for word in words))

    parse(0)
    assert memory(lambda: parse(10**6))[1] < 50_000


def test_large_tags_are_not_kept():
    parser = (regex("[a-z0-9]+") << char(" ")).bind(string)

    def parse(first):
        for n in range(first, first + 100):
            parser.parse(" ".join([f"{'x' * 20_000}{n}"] * 2))

    parse(0)
    assert memory(lambda: parse(100))[1] < 50_000


def test_a_closure_s_data_dies_with_the_parse():
    class Data:
        pass

    references = []

    def twice(_):
        references.append(weakref.ref(data := Data()))
        part = digit.map(lambda _: data and 1)
        return part >> part >> part.many()

    char("x").bind(twice).many().parse("x123456789" * 300)
    gc.collect()
    assert len(references) == 300 and not any(reference() for reference in references)


def test_levels_that_share_their_parts_are_set_up_in_linear_time():
    def levels(_):
        term = digit
        for sign in range(0x100, 0x140):  # 2 ** 64 ways through
            term = term << (char(chr(sign)) >> term).many()
        return term

    assert len(char("x").bind(levels).many().parse("x1\u01102" * 100)) == 100


def ten_levels(layer):
    value = layer.forward()
    atom = layer.digit.map(int) | value.between(layer.char("("), layer.char(")")).context("group")
    signs = [[infix_left(layer.char(sign).result(add))] for sign in "+*/%&|^<>="]
    value.define(expression(atom, [[prefix(layer.char("-").result(neg))], *signs]))
    return value, "(1+-" * 300 + "1" + ")" * 300


def nested_forms(layer):
    parser = layer.digit
    for _ in range(300):
        parser = (layer.char("[") >> parser.map(str).many().label("x") << layer.char("]")).map(len)
    return parser, "[" * 300 + "1" + "]" * 300


def nested_regexes(layer):
    parser = layer.digit
    for _ in range(60):
        parser = (layer.char("[") >> parser.many() << layer.char("]")).optional("").text()
        parser = layer.char("a") >> parser << layer.char("b")
    return parser, "a[" * 60 + "1" + "]b" * 60


def through_blocks(layer):
    @do
    def group():
        return (yield from char("(") >> cps.permutation(group | digit) << char(")"))

    return group.map(len), "(" * 300 + "1" + ")" * 300


@pytest.mark.parametrize("layer", [cps, typed])
@pytest.mark.parametrize("make", [ten_levels, nested_forms, nested_regexes, through_blocks])
def test_a_parse_needs_fewer_than_200_frames(make, layer):
    parser, text = make(layer)
    frame, depth = sys._getframe(), 0
    while frame:
        frame, depth = frame.f_back, depth + 1

    def from_depth(more):
        return from_depth(more - 1) if more else [parser.parse(text) for _ in range(30)]

    assert len(set(from_depth(sys.getrecursionlimit() - 200 - depth))) == 1


def peak_of_nesting_through_bind():
    def nested(_):
        return (char("(").bind(nested) << char(")")).map(lambda n: n + 1) | pure(0)

    parser, text = pure(None).bind(nested), "(" * 10_000 + ")" * 10_000
    assert parser.parse(text, max_depth=10) == 10_000
    return memory(lambda: parser.parse(text))[0]


def test_nesting_through_bind_is_cheap_and_not_counted():
    """In a new process, as CPython sizes an object by the attributes that its class has seen."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(peak_of_nesting_through_bind).result() < 2_500 * 10_000


@pytest.mark.parametrize("known", [True, False])
def test_nodes_of_a_later_re(known, monkeypatch):
    parsed, sre = syntax.parse_tree, syntax.sre
    unknown = type(sre.IN)(999, "NOVELTY")

    def later(pattern):
        tree = parsed(pattern)
        for op, arg in tree:
            if op is sre.MAX_REPEAT and arg[2][0] == (sre.IN, [(sre.CATEGORY, sre.CATEGORY_DIGIT)]):
                arg[2][0] = (sre.CATEGORY, sre.CATEGORY_DIGIT) if known else (unknown, None)
        return tree

    monkeypatch.setattr(syntax, "parse_tree", later)
    assert (syntax.start(re.compile(r"\d+"), "str").symbols is not None) == known
    record = (letter | regex(r"\d+")) << char(";")
    assert_same(record.many(), "12;a;3;!", to_end=True)
    assert list(record.iter_parse(["1", "2;a", ";3;"])) == ["12", "a", "3"]


@pytest.mark.parametrize("count", [4, 5, 24, 25, 120])
@pytest.mark.parametrize("case_sensitive", [True, False])
def test_many_keywords(count, case_sensitive):
    words = [f"k{n:o}".translate(str.maketrans("01234567", "abcdefgh")) for n in range(count)]
    language = Language(keywords=words, case_sensitive=case_sensitive)
    parser = cps.choice(*map(language.keyword, words), language.identifier.map(len)).many()
    assert_same(
        parser, " ".join([*words, words[-1].upper(), "kz", "k\u212a", "k", "!"]), to_end=True
    )


def test_a_rule_may_be_defined_after_its_user_has_compiled():
    rule = forward("late")
    parser = (digit | char("(") >> rule).many()
    assert parser.parse("1" * 1000) and is_compiled(parser)
    rule.define(fix(lambda _: letter))
    assert parser.parse("1(a") == ["1", "a"]


def test_blanks_are_those_of_isspace():
    blanks = Language().blanks
    everything = map(chr, range(0x3100))
    assert all(bool(blanks.run(c).offset) == c.isspace() for c in everything)
