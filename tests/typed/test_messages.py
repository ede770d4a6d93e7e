"""What a conflict says: its names, its example, and remedies that have been tried."""

import ast
import pickle
import re
import subprocess
import sys

import pytest
from hypothesis import given, settings

import parsec_cps as cps
from parsec_cps import typed
from parsec_cps.typed import (
    ConflictError,
    Grammar,
    Lexer,
    alpha_num,
    char,
    choice,
    digit,
    eof,
    fix,
    forward,
    letter,
    one_of,
    seq,
    space,
    string,
)
from parsec_cps.typed._check.checker import causes
from parsec_cps.typed._check.types import Typing
from parsec_cps.typed._explain.changes import changes_for
from parsec_cps.typed._explain.copies import edited
from tests.support import ROOT
from tests.terms import build, random_term, rngs
from tests.typed.grammars import all_words, is_ll1

a, b, c = char("a"), char("b"), char("c")
word = letter.many1()


def conflicts(grammar):
    with pytest.raises(ConflictError) as caught:
        grammar.check()
    return caught.value.conflicts


def only(grammar):
    (conflict,) = conflicts(grammar)
    return conflict


def readings(conflict):
    shown = re.search(r"which can be read as\n    (.*)\n    (.*)\n", str(conflict))
    return list(shown.groups()) if shown else []


def rule(name, body):
    made = forward(name)
    made.define(body)
    return made


def uri():
    """As a loader builds it: all its rules on one line, and all their bodies on another."""
    o, dot = "dec-octet", char(".")
    rules = {name: forward(name) for name in ["URI", "host", "IPv4address", "reg-name", o]}
    table = {
        "URI": (seq, [string("//"), "host", char("/")]),
        "host": (choice, ["IPv4address", "reg-name"]),
        "IPv4address": (seq, [o, dot, o, dot, o, dot, o]),
        "reg-name": (seq, [(alpha_num | dot).many()]),
        o: (seq, [digit.repeat(1, 3)]),
    }
    for name, (join, parts) in table.items():
        rules[name].define(join(*(rules[x] if isinstance(x, str) else x for x in parts)))
    return rules["URI"]


def dangling_else():
    return fix(lambda s: char("x") | seq(string("if "), s, (string(" else ") >> s).optional()))


# Names


@pytest.mark.parametrize("prepare", [lambda grammar: grammar, Grammar.factored])
def test_rules_are_named_without_the_line_of_their_loader(prepare):
    conflict = only(prepare(uri()))
    assert str(conflict).splitlines()[:-1] == [
        "same start: two alternatives can start with [0-9]",
        "    IPv4address",
        "    reg-name",
        "  in: host",
        "  input: '//0.0.0.0/', which can be read as",
        "    '//' [IPv4address: '0.0.0.0'] '/'",
        "    '//' [reg-name: '0.0.0.0'] '/'",
    ]
    assert all(part.file == __file__ for part in conflict.parts)


def test_labels_and_contexts_are_names_too():
    first = seq(a, b).label("pair").map(str)
    second = seq(a, c).context("call")
    conflict = only((first | second).context("item"))
    assert [part.text for part in conflict.parts] == ["pair", "call"]
    assert "  in: item" in str(conflict) and f"pair  ({__file__}:" in str(conflict)


def test_a_part_within_rules_says_which():
    primary = rule("primary", char("(") | digit)
    statement = rule("statement", rule("expression", primary | a) | rule("block", string("()")))
    texts = [part.text for part in only(statement).parts]
    assert texts == ["char('('), in primary, in expression", "block"]
    texts = [part.text for part in only(seq(rule("name", a >> word), rule("unit", b))).parts]
    assert texts == ["letter.many1(), in name", "unit"]


def test_parts_with_one_name_are_spelled_out():
    first, second = only(seq(a, b).label("x") | seq(a, c).label("x")).parts
    assert first.text != second.text


# Examples


@pytest.mark.parametrize(
    ("grammar", "example", "shown"),
    [
        (
            dangling_else(),
            "if if x else x",
            ["'if ' [s: 'if x else x']", "'if ' [s: 'if x'] ' else x'"],
        ),
        (
            fix(lambda e: seq(e, char("+"), e) | digit),
            "0+0+0",
            ["[e: '0+0'] '+0'", "'0+' [e: '0+0']"],
        ),
        (
            word.many(),
            "aa",
            ["[letter.many1(): 'aa']", "[letter.many1(): 'a'] [letter.many1(): 'a']"],
        ),
        (b >> (a | a), "ba", ["'b' [alternative 1: 'a']", "'b' [alternative 2: 'a']"]),
        (a.many().sep_by(b) << eof, "", ["[an item: '']", "[no item: '']"]),
        (char(b"a") | one_of(b"ab"), b"a", ["[char(b'a'): b'a']", "[one_of(b'ab'): b'a']"]),
    ],
)
def test_an_ambiguity_is_shown_in_a_whole_text(grammar, example, shown):
    conflict = conflicts(grammar)[0]
    assert (conflict.example, readings(conflict)) == (example, shown)
    assert grammar.count_parses(example) == 2


def test_an_ambiguity_that_only_a_longer_way_has():
    either = a | string("ab")
    assert only(seq(c, either, c) | seq(string("bbb"), either, b.optional())).example == "bbbab"


def test_an_ambiguity_belongs_to_its_own_conflict():
    plain, ambiguous = conflicts(seq(string("ab") | string("ac"), digit.map(int) | digit))
    assert not readings(plain) and ambiguous.example == "ab0"


def test_a_greedy_part_has_one_reading():
    grammar = seq(seq(a | string("ab")).greedy(), b.optional())
    assert not any(map(readings, conflicts(grammar)))


def test_otherwise_the_example_runs_to_where_they_part():
    nested = fix(lambda e: digit | e.between(char("("), char(")")))
    conflict = only(seq(char("["), nested, a) | seq(char("["), nested, b))
    assert "  input: '[0'; then one takes 'a', and the other 'b'" in str(conflict)
    sizeof = only(fix(lambda u: string("ax") | char("s") >> u | string("sat")))
    assert sizeof.example == "sa" and "both" not in sizeof.remedy


@pytest.mark.parametrize(
    ("skip", "name", "example"),
    [
        (space, word, "a a aa else aa"),
        (char("_"), word, "a_a_aa_else_aa"),
        (space, cps.regex("x+"), "a a x else x"),
    ],
)
def test_an_ambiguity_over_tokens_is_cut_as_it_is_meant(skip, name, example):
    lex = Lexer(skip=skip)
    name, start, other = lex.token("name", name), lex.literal("a"), lex.literal("else")
    grammar = fix(lambda s: name | seq(start, s, (other >> s).optional()))
    conflict = only(grammar)
    assert conflict.example == example and len(readings(conflict)) == 2
    assert grammar.count_parses(example) == 2


def test_no_callback_runs():
    def never(*values):
        raise AssertionError

    lex = Lexer(skip=space, comment=cps.satisfy(never, "comment"))
    number = lex.token("number", digit.convert(never) | digit.map(never))
    other = lex.token("other", cps.letter.bind(never))
    grammar = seq(number.convert(never).many1().many(), other.map(never) | other)
    assert [bool(readings(each)) for each in conflicts(grammar)] == [True] * 3


# Remedies


def test_a_remedy_that_loses_sentences_says_so_and_comes_last():
    conflict = only(seq(seq(word, char("@")).optional(), alpha_num.many1()))
    assert conflict.remedy.startswith("call .factored() on the grammar")
    assert conflict.remedy.endswith(".optional(), but then the grammar refuses 'a'")


def test_a_remedy_fits_its_conflict():
    assert only(dangling_else()).remedy.count("add .greedy() to (string(' else ') >> s)") == 1
    assert "refuses" not in only(dangling_else()).remedy
    both = fix(lambda s: a | seq(b, s) | seq(b, s, c, s))
    assert not any("keyword" in each.remedy for each in conflicts(both))
    assert "strings('ab', 'ac')" in only(string("ab") | string("ac") | b).remedy
    assert "strings" not in only(seq(string("ab"), b) | seq(string("ac"), c)).remedy
    assert "many1" not in only(digit.many().many()).remedy
    assert "use many1 for many" in only(digit.many() | letter.many()).remedy.split(";")[0]


def test_prefer_first_is_offered_just_where_it_works():
    assert only(uri()).remedy.startswith("call .factored(prefer_first=True) on the grammar")
    sums = typed.fix(lambda e: typed.seq(e << a, e) | typed.digit).factored()
    assert "prefer_first" not in only(sums).remedy


def test_a_conflict_that_waits_for_another_is_told_to_factor():
    word, either = typed.letter.many1(), typed.digit.many1() | typed.alpha_num.many1()
    with pytest.raises(ConflictError) as caught:
        typed.seq(typed.seq(word, typed.char("@")).optional(), either).check()
    remedies = {conflict.kind: conflict.remedy for conflict in caught.value.conflicts}
    assert remedies["optional start"].startswith("call .factored() on the grammar (other")


def test_nothing_is_tried_until_the_error_is_read():
    program = """if True:
        import sys
        from parsec_cps.typed import *
        Lexer(skip=space).token("word", letter.many1()).parse("a")
        try:
            (digit | digit).check()
        except ConflictError:
            print([name for name in sys.modules if "._explain" in name or "._factor" in name])
    """
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT).strip() == b"[]"


def test_an_error_survives_pickling():
    with pytest.raises(ConflictError) as caught:
        uri().check()
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_effort_and_depth_are_bounded():
    palindromes = fix(lambda p: choice(*(seq(x, p, x) for x in (a, b, c)), typed.pure(0)))
    assert not any(map(readings, conflicts(palindromes)))
    deep = a | a
    for _ in range(3000):
        deep = deep.map(str).label("deep")
    assert only(deep).example == "a"
    assert only(seq(*(a.optional() for _ in range(60)))).example == "a"


def suits_parse_all(grammar):
    try:
        grammar.count_parses("")
    except cps.GrammarError:
        return False
    return True


@settings(max_examples=settings().max_examples // 2)
@given(rngs)
def test_every_ambiguity_is_real_and_every_remedy_works(rng):
    calls = []
    for _ in range(50):
        term = random_term(rng, 3, monadic=False)
        grammar = build(term, typed, calls)
        if "convert" not in str(term) and not is_ll1(grammar) and suits_parse_all(grammar):
            break
    else:
        return
    found, groups = conflicts(grammar), causes(Typing(grammar._node))
    assert not calls
    for conflict, group in zip(found, groups, strict=True):
        if shown := readings(conflict):
            assert grammar.count_parses(conflict.example) > 1 and shown[0] != shown[1], term
        for remedy in conflict.remedy.split("; or "):
            if remedy.startswith("call .factored(") and "remain" not in remedy:
                assert is_ll1(grammar.factored(prefer_first="prefer_first" in remedy)), term
            elif re.match(r"add \.greedy|write them|use \w+1 for|drop the", remedy):
                words, _, lost = remedy.partition(", but then the grammar refuses ")
                changes = [each for each in changes_for(group, False) if each.words == words]
                changed = [Grammar(edited(grammar._node, each.edit)) for each in changes]
                assert any(cures(grammar, each, len(found), lost) for each in changed), term


def cures(grammar, changed, conflicts_before, lost):
    if conflicts_before > 1:
        return len(causes(Typing(changed._node))) < conflicts_before
    if not is_ll1(changed):
        return False
    parser = changed.compile() << cps.eof
    texts = [ast.literal_eval(lost)] if lost else all_words("abc", 3)
    refused = [text for text in texts if isinstance(parser.run(text), cps.Err)]
    return any(map(grammar.count_parses, refused)) == bool(lost)
