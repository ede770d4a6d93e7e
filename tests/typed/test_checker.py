import pickle
import re

import pytest
from hypothesis import given, settings

import parsec_cps as cps
from parsec_cps import typed
from parsec_cps.typed import (
    CharSet,
    ConflictError,
    GrammarType,
    char,
    choice,
    digit,
    eof,
    fail,
    fix,
    forward,
    letter,
    look_ahead,
    newline,
    pure,
    seq,
    spaces,
    string,
    strings,
)
from tests.terms import build, random_term, rngs
from tests.typed.grammars import all_words, checked_grammar, is_ll1, language

a, b, c = char("a"), char("b"), char("c")


@pytest.mark.parametrize(
    ("grammar", "nullable", "first", "follow"),
    [
        (pure(0), True, "", ""),
        (fail("no"), False, "", ""),
        (string("ab"), False, "a", ""),
        (a | b.many(), True, "ab", "b"),
        (seq(a.optional(), b), False, "ab", ""),
        (seq(a.many1(), b.optional()), False, "a", "ab"),
        (seq(pure(0), b.optional()), True, "b", ""),
        (a.many1().greedy(), False, "a", ""),
        (strings("a", "ab", "acd", "b"), False, "ab", "bc"),
        (a.sep_by(b), True, "a", "b"),
        (a.sep_end_by1(b), False, "a", "ab"),
        (a.count(3), False, "a", ""),
        (a.repeat(0, 1), True, "a", ""),
        (a.repeat(0, 5), True, "a", "a"),
        (a << (b | eof), False, "a", ""),
        (fix(lambda rest: seq(a, rest).optional()), True, "a", "a"),
    ],
    ids=repr,
)
def test_types(grammar, nullable, first, follow):
    assert grammar.check() == GrammarType(nullable, CharSet(first), CharSet(follow))


OR_FIRST_READING = (
    "; or call .factored(prefer_first=True) on the grammar, to take the first reading"
)


def test_mutual_recursion():
    even, odd = forward(), forward()
    even.define((a >> odd) | pure(True))
    odd.define((b >> even) | c.many1())
    assert even.check() == GrammarType(True, CharSet("a"), CharSet("ac"))


def conflicts(grammar):
    with pytest.raises(ConflictError) as caught:
        grammar.check()
    return caught.value.conflicts


def report(grammar):
    """The one conflict, with this file's places written as HERE."""
    [conflict] = conflicts(grammar)
    return re.sub(re.escape(__file__) + r":\d+", "HERE", str(conflict)).splitlines()


def test_same_start():
    assert report(char("(") >> (string("for") | string("fun"))) == [
        "same start: two alternatives can start with 'f'",
        "    string('for')  (HERE)",
        "    string('fun')  (HERE)",
        "  input: '(f'; then one takes 'o', and the other 'u'",
        "  remedy: call .factored() on the grammar; or write them as one strings('for', 'fun'); or"
        " read what they share once: write (a >> b) | (a >> c) as a >> (b | c)",
    ]


def test_both_empty():
    assert report(a.many().optional()) == [
        "both empty: two alternatives can both match nothing",
        "    char('a').many()  (HERE)",
        "    pure(None)  (HERE)",
        "  input: '', which can be read as",
        "    [char('a').many(): '']",
        "    [pure(None): '']",
        "  remedy: drop the .optional() of char('a').many().optional(); or let only one of them"
        " match nothing" + OR_FIRST_READING,
    ]
    first, *_, last = report(b >> a.many().sep_by(c))
    assert [first, last] == [
        "both empty: sep_by cannot tell a part that matches nothing from one that is absent",
        "  remedy: use sep_by1 for sep_by in char('a').many().sep_by(char('c')); or make the part"
        " read something" + OR_FIRST_READING,
    ]


def test_optional_start():
    assert report(seq(b, c) >> seq(a.optional(), string("ab")).text()) == [
        "optional start: 'a' could start a part that may be absent, or the part after it",
        "    char('a').optional()  (HERE)",
        "    string('ab')  (HERE)",
        "  input: 'bca'; then one takes 'a', and the other 'b'",
        "  remedy: call .factored() on the grammar; or put something between them, or read what"
        " they share once and choose after it; or add .greedy() to char('a').optional(), but then"
        " the grammar refuses 'bcab'",
    ]


def test_unclear_end():
    word = digit.many1().text()
    assert report(char("(") >> (word << char(" ").many()).many()) == [
        "unclear end: [0-9] could continue one part, or start the next",
        "    digit.many1()  (HERE)",
        "    digit.many1().text() << char(' ').many()  (HERE)",
        "  input: '(00', which can be read as",
        "    '(' [digit.many1(): '00']",
        "    '(' [digit.many1(): '0'] [digit.many1(): '0']",
        "  remedy: add .greedy() to digit.many1(); or mark where the first ends, with a separator"
        " or a closer" + OR_FIRST_READING,
    ]


def test_dangling_else():
    def statement(inner, settle=lambda grammar: grammar):
        return char("x") | settle(seq(string("if "), inner, (string(" else ") >> inner).optional()))

    [conflict] = conflicts(fix(statement))
    assert (conflict.kind, conflict.example) == ("unclear end", "if if x else x")
    assert "add .greedy() to" in conflict.remedy
    settled = fix(lambda inner: statement(inner, typed.Grammar.greedy))
    assert settled.parse("if if x else x") == ("if ", ("if ", "x", "x"), None)


def test_empty_loop():
    assert report(a >> spaces.many()) == [
        "empty loop: many could go round for ever, as a turn can read nothing",
        "    space.skip_many().many()  (HERE)",
        "    space.skip_many()  (HERE)",
        "  input: 'a'",
        "  remedy: make each turn read something" + OR_FIRST_READING,
    ]
    assert "at the end of the input" in report((a.many() << (newline | eof)).many())[0]
    assert (a.many1() << (newline | eof)).many().parse("a\na") == [["a"], ["a"]]


def test_look_ahead():
    assert report(look_ahead(a)) == [
        "look_ahead: only the next character may decide, and this reads on",
        "    look_ahead(char('a'))  (HERE)",
        "  at the start of the input",
        "  remedy: leave it out, or parse with .backtracking(); a token of a Lexer"
        " can look ahead if it is a regex(...)",
    ]


@pytest.mark.parametrize("before", [pure(0), b.optional(), eof])
def test_left_recursion_comes_first(before):
    total = forward("total")
    term = forward("term")
    total.define(seq(before, term, char("+")) | digit)
    term.define(total.map(str))
    first = conflicts(total)[0]
    message = str(first).removesuffix(OR_FIRST_READING)
    assert re.sub(re.escape(__file__) + r":\d+", "HERE", message).splitlines() == [
        "left recursion: a rule reaches itself without reading anything: total -> term -> total",
        "    total  (HERE)",
        "    term  (HERE)",
        "  at the start of the input",
        "  remedy: write the rule as a loop: `a = a op b | b` is b.chainl1(op); or parse with"
        " .parse_all()",
    ]
    assert first.parts[1].line == first.parts[0].line + 1


def test_all_conflicts_come_at_once():
    grammar = seq(letter | a, digit.many(), digit, pure(0) | pure(1))
    found = conflicts(grammar)
    assert {each.kind for each in found} == {"same start", "unclear end", "both empty"}
    assert all(part.file == __file__ for each in found for part in each.parts)
    assert pickle.loads(pickle.dumps(ConflictError(found))).conflicts == found
    (one,) = conflicts(choice(*(string(f"k{n}") for n in range(5000))))
    assert len(one.parts) == 5000 and "and 4994 more" in str(one)
    many = conflicts(seq(*(a.map(str) | a for _ in range(25))))
    assert len(many) == 25 and str(ConflictError(many)).endswith("5 more, in .conflicts")


def test_an_example_too_long_to_spell():
    grammar = a
    for _ in range(50):
        grammar = seq(grammar, grammar)
    assert conflicts(grammar >> (b | b))[0].example == "..." + "a" * 59 + "b"


def test_wrong_arguments():
    with pytest.raises(TypeError, match=r"must be a Grammar, not Parser; build it"):
        a | cps.digit
    with pytest.raises(TypeError, match=r"must be a Parser, not Grammar; call its .compile"):
        cps.digit | a
    with pytest.raises(TypeError, match=r"write string\('b'\)"):
        a >> "b"
    with pytest.raises(cps.GrammarError, match=r"'x'.* is not defined"):
        (a | forward("x")).check()


@settings(max_examples=settings().max_examples // 2)
@given(rngs)
def test_an_accepted_grammar_parses_exactly_its_language(rng):
    term, grammar = checked_grammar(rng, "abc", without=["greedy", "convert", "eof"])
    if term != ["eof"]:
        sentences = language(term, "abc", 4)
        parser = grammar.compile() << cps.eof
        for text in all_words("abc", 4):
            assert isinstance(parser.run(text), cps.Ok) == (text in sentences), (term, text)


def shuffled(rng, term):
    parts = [shuffled(rng, part) if isinstance(part, list) else part for part in term[1:]]
    return [term[0], *(rng.sample(parts, len(parts)) if term[0] == "or" else parts)]


@settings(max_examples=settings().max_examples // 2)
@given(rngs)
def test_the_order_of_alternatives_does_not_matter(rng):
    for _ in range(5):
        term = random_term(rng, 3, monadic=False)
        assert is_ll1(build(term, typed)) == is_ll1(build(shuffled(rng, term), typed)), term
    term, grammar = checked_grammar(rng, "abc", without=["convert", "eof"])
    parsers = grammar.compile(), build(shuffled(rng, term), typed).compile()
    for text in all_words("abc", 3):
        one, other = (parser.run(text) for parser in parsers)
        assert one == other if isinstance(one, cps.Ok) else str(one.error) == str(other.error)


@settings(max_examples=settings().max_examples // 2)
@given(rngs)
def test_an_example_is_the_start_of_a_sentence(rng):
    term = random_term(rng, 3, monadic=False)
    grammar = build(term, typed)
    if not re.search("fail|eof|none_of|any_char|fix", str(term)) and not is_ll1(grammar):
        sentences = language(term, "abc", 7)
        for conflict in conflicts(grammar):
            assert conflict.example is not None
            starts = [text for text in sentences if text.startswith(conflict.example)]
            assert starts or min(map(len, sentences), default=9) + len(conflict.example) > 3
