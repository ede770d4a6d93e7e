"""`parse_all` and `count_parses`, against brute force and the compiled parser."""

import os
import subprocess
import sys
from collections import Counter
from functools import reduce
from itertools import product
from random import Random
from types import SimpleNamespace
from unittest import mock

import pytest
from hypothesis import given

from parsec_cps import GrammarError, Ok, ParseError, typed
from parsec_cps.typed import (
    ConflictError,
    char,
    choice,
    digit,
    eof,
    fix,
    forward,
    letter,
    look_ahead,
    pure,
    seq,
    spaces,
    string,
    strings,
)
from parsec_cps.typed._earley import parsing
from tests.support import depth_of
from tests.terms import LISTS as LIST_NAMES
from tests.terms import build, random_term, rngs, word
from tests.typed.grammars import all_words, checked_grammar, is_ll1, language, near_sentences

ONES = fix(
    lambda e: seq(e, e, e).starmap(lambda a, b, c: a + b + c) | char("1").result(1) | pure(0)
)


def failure(grammar, source):
    with pytest.raises(ParseError) as caught:
        grammar.parse_all(source)
    return caught.value


def test_ridge_s_grammar():
    assert [len(list(ONES.parse_all("1" * n))) for n in range(6)] == [1, 1, 3, 19, 150, 1326]
    assert ONES.count_parses("1" * 19) == 441152315040444150
    assert next(ONES.parse_all("1" * 50)) == 50
    assert list(ONES.parse_all("1" * 100, distinct=True)) == [100]


def test_distinct_values_need_no_hash():
    lists = fix(lambda e: seq(e, e).starmap(list.__add__) | char("1").map(lambda c: [{c: 1}]))
    assert list(lists.parse_all("1" * 30, distinct=True)) == [[{"1": 1}] * 30]
    pieces = (char("a") | string("aa")).result(0).many()
    assert sorted(map(len, pieces.parse_all("a" * 60, distinct=True))) == list(range(30, 61))


def test_both_groupings():
    e = fix(lambda e: seq(e, typed.one_of("+-"), e).map("({0[0]}{0[1]}{0[2]})".format) | digit)
    assert list(e.parse_all("1+2-3")) == ["((1+2)-3)", "(1+(2-3))"]


def good_trees(rules, symbols, text, above):
    """The trees of a row of symbols; `above` has the rules open over all of this text."""
    if not symbols:
        return [] if text else [()]
    first, *rest = symbols
    found = []
    for cut in range(len(text) + 1) if rest else [len(text)]:
        head, tail = text[:cut], text[cut:]
        opened = set() if tail else above
        if isinstance(first, str):
            trees = [first] * (head == first)
        elif first in opened:
            trees = []
        else:
            trees = [
                (first, index, parts)
                for index, row in enumerate(rules[first])
                for parts in good_trees(rules, row, head, opened | {first})
            ]
        tails = trees and good_trees(rules, rest, tail, set() if head else above)
        found += [(tree, *more) for tree, more in product(trees, tails)]
    return found


@given(rngs)
def test_random_rules_give_just_the_good_trees(rng):
    symbols = [*range(size := rng.randint(1, 3)), "a", "a", "b"]
    rules = [
        [rng.choices(symbols, k=rng.choice([0, 1, 1, 2, 2, 3])) for _ in range(rng.randint(1, 3))]
        for _ in range(size)
    ]
    named = {"a": char("a"), "b": char("b")} | {n: forward() for n in range(size)}
    for n, rows in enumerate(rules):
        ways = [
            seq(*map(named.get, row)).map(lambda v, k=(n, i): (*k, v)) for i, row in enumerate(rows)
        ]
        named[n].define(choice(*ways))
    for text in all_words("ab", 3):
        if (count := named[0].count_parses(text)) > 200:
            break
        wanted = Counter(tree for (tree,) in good_trees(rules, [0], text, set()))
        assert count == wanted.total()
        if wanted:
            assert Counter(named[0].parse_all(text)) == wanted
            assert Counter(named[0].parse_all(text, distinct=True)) == wanted


@given(rngs)
def test_random_grammars_have_their_language(rng):
    term = random_term(rng, rng.randint(1, 3), "ab", monadic=False)
    if not any(name in str(term) for name in ["greedy", "eof", "convert"]):
        grammar, sentences = build(term, typed), language(term, "ab", 4)
        for text in all_words("ab", 4):
            count = grammar.count_parses(text)
            assert bool(count) == (text in sentences), (term, text)
            assert not 0 < count < 50 or len(list(grammar.parse_all(text))) == count


@given(rngs)
def test_an_ll1_grammar_has_the_compiled_parser_s_one_value(rng):
    term, grammar = checked_grammar(rng)
    for text in near_sentences(rng, grammar.compile().run, "abcd", 10):
        result = grammar.compile().run(text)
        if isinstance(result, Ok) and result.offset == len(text):
            assert list(grammar.parse_all(text)) == [result.value], (term, text)
        elif "convert" not in str(term):
            assert grammar.count_parses(text) == 0, (term, text)
            assert failure(grammar, text).offset <= len(text)


@pytest.mark.parametrize(
    ("grammar", "text", "value"),
    [
        (eof.repeat(2, 3), "", [None] * 3),
        ((char("a") | eof).repeat(0, 3), "a", ["a", None, None]),
        ((char("a") | eof).repeat(0, 3) << char("b").result(0), "ab", ["a"]),
        (eof.optional(1), "", None),
        ((typed.newline | eof.result("end")).optional(), "", "end"),
        (pure(1) | eof, "", None),
        (eof.sep_by(char(",")), "", [None]),
        ((digit | eof).sep_end_by(char(",")), "1,", ["1", None]),
        (digit.sep_end_by(char(",") | eof), "1", ["1"]),
        (eof.result("x").convert(int).optional(1), "", 1),
    ],
)
def test_eof_wins_over_stopping(grammar, text, value):
    assert list(grammar.parse_all(text)) == [grammar.parse(text)] == [value]
    assert (grammar | grammar).count_parses(text) == 2


def test_eof_takes_no_sentence_from_a_cycle():
    assert list(fix(lambda e: seq(e, eof) | pure(0)).parse_all("")) == [0]


def term_with_eof(rng, depth):
    if depth <= 0:
        return rng.choice([["eof"], ["eof"], ["pure", "v"], *(["char", c] for c in "abc")])
    p, q = (term_with_eof(rng, depth - rng.randint(1, 2)) for _ in "pq")
    return rng.choice(
        [
            *([name, p, q] for name in ["or", "or", "or", "seq", "seq", "chainl1", "chainr1"]),
            *([name, p, q] for name in rng.sample(LIST_NAMES, 3)),
            *([name, p] for name in ["optional", "optional", "many", "text", "spanned", "greedy"]),
            ["repeat", p, *rng.choice([(0, 1), (0, 3), (1, 2), (2, 3), (2, 2)])],
            ["repeat", ["or", p, ["eof"]], rng.randint(0, 2), 3],
            ["convert", ["result", p, rng.choice("ab")], "x"],
            ["fix", ["or", ["seq", ["char", "c"], ["self"]], p]],
        ]
    )


@pytest.mark.parametrize("over_tokens", [False, True])
def test_with_eof_an_ll1_grammar_has_just_the_value_of_parse(over_tokens):
    rng, tried = Random(1), 0
    while tried < 400:
        term, lexer = term_with_eof(rng, rng.randint(1, 4)), typed.Lexer(skip=char(" "))
        layer = SimpleNamespace(**vars(typed) | {"char": lexer.literal}) if over_tokens else typed
        if "eof" not in str(term) or not is_ll1(grammar := build(term, layer)):
            continue
        tried += 1
        for letters in all_words("abc", 3):
            text = "".join(c + " " * over_tokens for c in letters)
            try:
                value = grammar.parse(text)
            except ParseError:
                assert grammar.count_parses(text) == 0, (term, text)
            else:
                assert list(grammar.parse_all(text)) == [value], (term, text)
                assert grammar.count_parses(text) == 1, (term, text)


@given(rngs)
def test_deterministic_parts_change_no_reading(rng):
    term = random_term(rng, rng.randint(1, 4), "abc", monadic=False)
    if "greedy" in str(term):
        return
    usual, plain = build(term, typed), build(term, typed)
    with mock.patch.object(parsing, "deterministic_parts", lambda typing: set()):
        plain.count_parses("")
    for text in (word(rng, 0, 5) for _ in range(25)):
        count = usual.count_parses(text)
        assert count == plain.count_parses(text)
        if 0 < count < 50:
            assert sorted(map(repr, usual.parse_all(text))) == sorted(
                map(repr, plain.parse_all(text))
            )
        elif not count and "convert" not in str(term):
            assert failure(usual, text).offset == failure(plain, text).offset, (term, text)


LISTS = {
    "left": fix(lambda e: (e << char("a")).map(lambda n: n + 1) | pure(0)),
    "right": fix(lambda e: (char("a") >> e).map(lambda n: n + 1) | pure(0)),
    "blanks": fix(lambda e: (char("a") >> e << spaces).map(lambda n: n + 1) | pure(0)),
    "Leo": fix(lambda e: (char("a") >> e << pure(1)).map(lambda n: n + 1) | pure(1)) << char("a"),
    "many": fix(lambda _: char("a")).many().map(len),
    "chainr1": fix(lambda _: char("a")).result(1).chainr1(pure(int.__add__)),
}


@pytest.mark.parametrize("name", LISTS)
def test_long_lists_take_linear_room(name):
    size = 100_000 if name == "right" else 5000
    parse = parsing.Parse(LISTS[name]._node, "a" * size)
    assert list(parse.values(False)) == [size]
    assert sum(map(len, parse.chart._ways.values())) < 12 * size


def test_deep_inputs_and_grammars():
    nested = fix(lambda inner: inner.many().between(char("["), char("]")))
    assert depth_of(next(nested.parse_all(text := "[" * 5000 + "]" * 5000))) == 5000
    assert nested.count_parses(text) == 1
    assert list(reduce(lambda p, _: p.map(str), range(5000), digit).parse_all("1")) == ["1"]
    assert list(digit.repeat(2, 10**9).parse_all("123")) == [["1", "2", "3"]]


def test_repetition_has_no_needless_empty_item():
    item = char("a").optional()
    assert list(item.many().parse_all("aa")) == [["a", "a"]]
    assert [list(item.many1().parse_all(text)) for text in ("", "a")] == [[[None]], [["a"]]]
    assert list(item.sep_by1(char(",")).parse_all("a,,a")) == [["a", None, "a"]]


def test_errors():
    e = fix(lambda e: seq(e, strings("+", "**"), e) | digit.many1().label("number"))
    error = failure(e, "1+2x")
    assert (error.offset, error.expected) == (3, ("'**'", "'+'", "digit", "end of input"))
    assert failure(e, "1+").expected == failure(e, "").expected == ("number",)
    quoted = (char('"') >> letter.many() << char('"')).greedy()
    assert str(failure(char("a") >> quoted, 'a"b1')).startswith(
        "1:4: unexpected '1', expected '\"'"
    )
    assert failure(digit.many1().greedy() << char(";"), "12x").expected == ("';'", "digit")
    with pytest.raises(GrammarError, match="backtracking"):
        look_ahead(digit).parse_all("1")
    with pytest.raises(ConflictError):
        (string("ab") | string("ac")).greedy().parse_all("ab")
    with pytest.raises(TypeError, match="reads str"):
        digit.parse_all(b"1")


def test_a_refusal_drops_one_reading():
    def divide(pair):
        if pair[1] == 0:
            raise ValueError("division by zero")
        return pair[0] // pair[1]

    e = fix(lambda e: seq(e << char("/"), e).convert(divide) | digit.map(int))
    assert (list(e.parse_all("8/2/4")), e.count_parses("8/2/4")) == ([1], 1)
    assert e.count_parses("/".join("1" * 21)) == 6564120420
    assert failure(e, "1/0").messages == ("division by zero",)
    assert failure(ONES << letter.convert(int), "1" * 30 + "x").offset == 30


def test_counting_runs_only_the_callbacks_under_a_convert():
    calls = []
    e = fix(lambda e: seq(e << char("+"), e) | digit.map(calls.append))
    grammar = e << char(";") << typed.any_char.convert(int)
    assert [grammar.count_parses(text) for text in ("1+2+3;4", "1+2+3;x")] == [2, 0]
    assert calls == []


def test_greedy_is_one_terminal():
    word = letter.many1().text()
    assert (word << spaces).many().count_parses("abc d") == 4
    assert list((word.greedy() << spaces).many().parse_all("abc d")) == [["abc", "d"]]


def test_the_order_does_not_depend_on_the_hash_seed():
    code = (
        "from parsec_cps.typed import *;"
        "print(*fix(lambda e: seq(e, e) | strings('a', 'aa') | e | pure('')).parse_all('aaa'))"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": n}
        )
        for n in "123"
    }
    assert len(outputs) == 1
