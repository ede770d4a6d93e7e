"""`factored(prefer_first=True)`, held to the first reading of `parse_all`."""

import io
import pickle
import random
import re

import pytest
from hypothesis import given, settings

import parsec_cps as cps
from parsec_cps import GrammarError, typed
from parsec_cps.typed import (
    Lexer,
    alpha_num,
    char,
    choice,
    digit,
    fix,
    forward,
    letter,
    one_of,
    seq,
    space,
    string,
)
from tests.monadic.test_compiled import assert_same
from tests.monadic.test_streams import assert_same_as_whole, cut
from tests.support import error_of
from tests.terms import build, random_term, rngs, word
from tests.test_growth import Trial, assert_linear
from tests.typed.grammars import all_words, is_ll1
from tests.typed.test_factoring import clashing_term, conflicts_of

TEXTS = [*all_words("abc", 3), *all_words("ab", 5)[15:]]


def first_of(grammar, text):
    try:
        return [next(grammar.parse_all(text))]
    except cps.ParseError:
        return []


def assert_first(grammar, texts):
    parser = grammar.factored(prefer_first=True).compile() << cps.eof
    for text in texts:
        result = parser.run(text)
        assert ([result.value] if result else []) == first_of(grammar, text), text


def can_list_readings(grammar):
    """Not if a greedy part has a conflict."""
    try:
        grammar.count_parses("")
    except GrammarError:
        return False
    return True


def term_without(rng, names, depth):
    while re.search(names, str(term := random_term(rng, depth, "abc", monadic=False))):
        pass
    return term


@given(rngs)
def test_any_grammar_without_recursion(rng):
    parts = [term_without(rng, "fix|convert", rng.randint(1, 3)) for _ in range(2)]
    term = rng.choice([parts[0], ["seq", *parts], ["or", *parts], ["many", ["or", *parts]]])
    grammar = build(term, typed, calls := [])
    if not can_list_readings(grammar) or re.search("greedy.*strings", str(term)):
        return
    assert_first(grammar, TEXTS)
    parser = grammar.factored(prefer_first=True).compile()
    text = word(rng, 0, 8)
    calls.clear()
    assert_same(parser, text, calls, to_end=True)
    assert_same_as_whole(parser << cps.char(";"), cut(rng, text + ";"), calls)


@given(rngs)
def test_whatever_else_passes(rng):
    """With recursion, and with values that are refused."""
    parts = [clashing_term(rng), term_without(rng, "greedy|eof", rng.randint(1, 3))]
    nested = ["fix", ["or", ["seq", ["char", "c"], ["self"], ["char", "b"]], ["char", "a"]]]
    parts += [nested, term_without(rng, "greedy|eof|fix", 1)]
    term = [rng.choice(["seq", "or", "sep_by1"]), *rng.sample(parts, 2)]
    grammar = build(term, typed)
    if is_ll1(grammar.factored(prefer_first=True)):
        assert_first(grammar, TEXTS)


def tail_recursive_term(rng):
    def sign():
        return ["string", word(rng, 1, 2)]

    def option():
        start, tail = [sign(), ["self"]], ["seq", sign(), rng.choice([["self"], sign()])]
        parts = rng.choice([start, start, [*start, tail], [*start, ["optional", tail]], [sign()]])
        name = rng.choice(["map", "spanned", "context", "result"])
        return [name, ["seq", *parts], "x"][: 2 if name == "spanned" else 3]

    options = [option() for _ in range(rng.randint(1, 3))]
    if rng.random() < 0.3:
        start = [sign(), ["self"]]
        options = [["seq", *start], ["seq", *start, sign(), ["self"]], *options[1:]]
        rng.shuffle(options)
    return ["fix", ["or", *options, sign()]]


@settings(max_examples=settings().max_examples // 4)
@given(rngs)
def test_rules_that_end_in_themselves(rng):
    grammar = build(tail_recursive_term(rng), typed)
    if is_ll1(factored := grammar.factored(prefer_first=True)):
        samples = [grammar.sample(rng)[:30] for _ in range(20)]
        assert_first(grammar, [*TEXTS, *samples])
        assert_same(factored.compile(), samples[0], to_end=True)


def test_many_such_rules_pass():
    grammars = [build(tail_recursive_term(random.Random(seed)), typed) for seed in range(20)]
    assert sum(is_ll1(g.factored(prefer_first=True)) and not is_ll1(g) for g in grammars) > 3


def host():
    octet = digit.repeat(1, 3).text().map(int)
    address = seq(octet, (char(".") >> octet).count(3))
    return address | (alpha_num | char(".")).many().text()


def test_an_address_is_also_a_name():
    parser = host().factored(prefer_first=True)
    assert parser.parse("1.2.3.4") == (1, [2, 3, 4])
    assert parser.parse("1.2.3.4.com") == "1.2.3.4.com"
    assert pickle.loads(pickle.dumps(parser)).parse("1.2.3.44") == (1, [2, 3, 44])
    assert not is_ll1(host().factored())


def test_the_flag_is_checked():
    with pytest.raises(TypeError, match="prefer_first"):
        digit.factored(prefer_first="yes")


def small(text):
    if int(text) > 255:
        raise ValueError("too large")
    return int(text)


def test_a_refused_reading_gives_way_to_the_next():
    number = digit.many1().text().convert(small)
    either = (number | alpha_num.many1().text()).factored(prefer_first=True)
    assert (either.parse("255"), either.parse("256")) == (255, "256")
    error = error_of((char("=") >> (number | number.map(str))).factored(prefer_first=True), "=256")
    assert (error.offset, error.messages, type(error.__cause__)) == (1, ("too large",), ValueError)


def test_endless_refusals_end():
    def refuse(_):
        raise ValueError("never")

    bits = (digit.result(0) | digit.result(1)).many()
    grammar = seq(bits.convert(refuse), digit.many()).factored(prefer_first=True)
    assert error_of(grammar, "1" * 60).messages == ("never",)


def test_only_the_callbacks_of_the_first_reading_run_and_none_under_text():
    calls = []
    one, two = (letter.many1().text().map(lambda _, n=n: calls.append(n)) for n in (1, 2))
    (one | two).factored(prefer_first=True).parse("ab")
    assert calls == [1]
    assert (one | two).text().factored(prefer_first=True).parse("ab") == "ab"
    assert calls == [1]


def test_a_text_is_read_by_regexes():
    source = host().text().factored(prefer_first=True).source()
    assert "while" not in source and source.count("match_") <= 2


def test_a_text_whose_automaton_is_no_loop():
    ab = one_of("ab")
    grammar = seq(ab.many(), char("a"), ab.count(3), char("c").many(), ab.many())
    assert_first(grammar, all_words("abc", 6))
    assert grammar.text().factored(prefer_first=True).parse("ab" * 100_000) == "ab" * 100_000


def test_the_bounds():
    ab = one_of("ab")
    assert seq(ab.many(), char("a"), ab.count(8)).factored(prefer_first=True).parse("b" + "a" * 9)
    with pytest.raises(GrammarError, match=r"too large to factor.* over 20,000 states"):
        seq(ab.many(), char("a"), ab.count(40)).factored(prefer_first=True)
    with pytest.raises(GrammarError, match="over 20,000 characters"):
        seq(ab.repeat(0, 10**9), ab.many()).factored(prefer_first=True)


def test_recursion_that_is_just_a_loop():
    letters = fix(lambda rest: letter | seq(letter, rest))
    labels = fix(lambda before: letters | seq(before, char("."), letters))
    assert_first(seq(labels, letters.optional()) | letters.text(), all_words("a.", 6))


def comments():
    comment = fix(lambda inner: (letter | inner).many().between(char("("), char(")")))
    blanks = (char(" ") | comment).many()
    return seq(blanks, letter.many().text(), blanks)


def test_a_nested_part_within_an_ambiguous_one():
    assert_first(comments(), all_words("a ()", 5))
    deep = "(" * 3000 + ")" * 3000
    assert comments().text().factored(prefer_first=True).parse(deep) == deep


@pytest.mark.parametrize(
    ("grammar", "text"),
    [
        (letter.many1().many(), lambda n: "a" * n),
        (letter.many().sep_by(letter), lambda n: "a" * n),
        (letter.many1().map(len).chainr1(letter.result(max)), lambda n: "a" * n),
        (letter.map(str).chainr1((char("+") | char("+")).result(max)), lambda n: "a+" * n + "a"),
        (seq(letter.many(), letter.many(), digit.optional()).many(), lambda n: "ab1" * n),
        (comments(), lambda n: "(a) " * n),
    ],
    ids=range(6),
)
def test_time_is_linear(grammar, text):
    assert_linear(Trial(grammar.factored(prefer_first=True), text))


def test_over_tokens_with_spans_and_on_a_stream():
    lex = Lexer(skip=space)
    name = lex.token("name", letter.many1().text().map(str.upper))
    number = lex.token("number", cps.regex("[0-9]+").bind(lambda text: cps.pure(int(text))))
    either = name.optional().spanned()
    grammar = seq((name | number).many().text(), either, number.many(), lex.literal(";"))
    texts = [" a b 1 2 ;", ";", "a;", "1 a", " 1 ;"]
    assert_first(grammar, texts)
    parser = grammar.factored(prefer_first=True).compile()
    assert len(list(parser.iter_parse(io.StringIO("a b; 1;")))) == 2


def test_bytes():
    grammar = seq(one_of(b"ab").many().text(), string(b"ab").optional(), typed.any_char.optional())
    assert_first(grammar, [text.encode() for text in all_words("abc", 4)])


class Statements:
    def __init__(self):
        self.lex = lex = Lexer(skip=space)
        self.statement = forward("statement")
        self.name = lex.token("name", letter.many1().text())
        self.head = seq(lex.literal("if") >> self.name, self.statement)
        self.tail = lex.literal("else") >> self.statement

    def of(self, *options):
        self.statement.define(choice(*options, self.name))
        return self.statement


IFS = ["if a x", "if a if b x else y", "if a if b x else y else z", "if a x else if b y else z"]


def test_the_dangling_else_goes_to_the_nearest_if():
    s = Statements()
    assert_first(s.of(s.head, seq(s.head, s.tail)), [*IFS, "if a x else y else z"])
    assert s.statement.factored(prefer_first=True).parse(IFS[1]) == ("a", (("b", "x"), "y"))
    assert not is_ll1(s.statement.factored())
    s = Statements()
    loop = s.lex.literal("do") >> s.statement
    grammar = s.of(seq(s.head, s.tail.optional().map(str)), loop).many()
    assert_first(grammar, [*IFS, "if a do if b x else y x"])
    copy = pickle.loads(pickle.dumps(grammar.factored(prefer_first=True)))
    assert copy.parse(IFS[2]) == next(grammar.parse_all(IFS[2]))


def test_an_else_stays_a_conflict_where_the_nearest_is_not_the_first_or_would_lose_texts():
    s = Statements()
    assert conflicts_of(s.of(seq(s.head, s.tail), s.head).factored(prefer_first=True))
    s = Statements()
    needs_else = seq(s.lex.literal("try"), s.statement, s.tail)
    grammar = s.of(seq(s.head, s.tail.optional()), needs_else)
    assert conflicts_of(grammar.factored(prefer_first=True))
    s = Statements()
    other = seq(s.lex.literal("try"), s.statement, (s.lex.literal("else") >> s.name).optional())
    assert conflicts_of(s.of(seq(s.head, s.tail.optional()), other).factored(prefer_first=True))


def just_one(values):
    if len(values) != 1:
        raise ValueError("there must be one")
    return values


a, b, c = map(char, "abc")
run_of_a = a.many1().text()


@pytest.mark.parametrize(
    "grammar",
    [
        run_of_a.many().convert(just_one),
        run_of_a.many1().map(tuple).convert(just_one).end_by(b),
        a.many().text().sep_by(b).convert(just_one).map(len),
        a.repeat(1, 2).text().many().convert(just_one),
        seq(run_of_a.many().convert(just_one), b) | seq(run_of_a.many(), c),
        fix(lambda nested: nested.between(b, c) | run_of_a.many1().convert(just_one)),
    ],
)
def test_a_convert_around_an_ambiguous_part_chooses_its_reading(grammar):
    assert_first(grammar, TEXTS)


@pytest.mark.parametrize(
    "body",
    [
        lambda rule: seq(rule, b.optional()) | a,
        lambda rule: seq(rule, b.many()).label("more") | a,
        lambda rule: rule.map(lambda value: [value]) | a,
        lambda rule: seq(b.optional(), rule) | a,
    ],
)
def test_no_rule_contains_itself_over_the_same_text(body):
    assert_first(fix(body), TEXTS)


@pytest.mark.parametrize(
    "grammar",
    [
        seq(a | string("ab"), b.optional()),
        (string("aaa") | string("aa")).many(),
        seq(string("ab") | string("ac"), a.many(), a.many()),
    ],
)
def test_it_takes_what_plain_factoring_has_left(grammar):
    for whole in (lambda part: part, lambda part: seq(part, c)):
        parser = whole(grammar.factored()).factored(prefer_first=True).compile() << cps.eof
        for text in TEXTS:
            result = parser.run(text)
            assert ([result.value] if result else []) == first_of(whole(grammar), text), text


def test_a_way_that_ends_in_fail_is_not_taken_for_the_value():
    part = b.sep_end_by(a >> typed.fail("no")).optional()
    assert_first(seq(part, a.many()), TEXTS)
    assert error_of(part.factored(prefer_first=True), "ba").offset == 2
