"""`factored`, held to `parse_all` on the grammar as it was written."""

import ipaddress
import pickle
import random
import re
from functools import reduce
from operator import or_, sub
from string import ascii_letters

import pytest
from hypothesis import given

import parsec_cps as cps
from parsec_cps import typed
from parsec_cps.typed import (
    CharSet,
    ConflictError,
    Lexer,
    any_char,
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
from tests.support import error_of
from tests.terms import build, random_term, rngs
from tests.typed.grammars import all_words, is_ll1

number = digit.many1().text().map(int)


def conflicts_of(grammar):
    with pytest.raises(ConflictError) as caught:
        grammar.check()
    return caught.value.conflicts


def clashing_term(rng):
    """One with common starts or left recursion, and mostly without ambiguity."""

    def part(depth=1):
        while re.search("greedy|eof|fix", str(term := random_term(rng, depth, "abc", False))):
            pass
        return term

    def wrapped(term):
        name = rng.choice(["map", "map", "convert", "label", "context", "text", "spanned", None])
        return [name, term, "x"][: 2 if name in ("text", "spanned") else 3] if name else term

    shared, sign = part(rng.randint(0, 2)), ["char", rng.choice("abc")]
    match rng.randrange(6):
        case 0:
            return ["or", *(wrapped(["seq", shared, part()]) for _ in range(rng.randint(2, 3)))]
        case 1:
            steps = [wrapped(["seq", ["self"], part(0), part()]) for _ in range(rng.randint(1, 2))]
            return ["fix", ["or", *steps, part()]]
        case 2:
            return ["fix", ["or", ["starmap", ["skip", ["self"], sign], shared, "s"], shared]]
        case 4:
            return ["fix", ["or", shared, wrapped(["seq", shared, sign, ["self"]])]]
        case 3:
            return ["seq", wrapped(["sep_by1", shared, sign]), ["optional", ["seq", sign, part(0)]]]
    return part(rng.randint(2, 3))


def hold_to_parse_all(rng):
    calls, term = [], clashing_term(rng)
    if rng.random() < 0.3:
        term = [rng.choice(["seq", "or", "sep_by1"]), term, clashing_term(rng)]
    grammar = build(term, typed, calls)
    factored = grammar.factored()
    if not is_ll1(factored) or factored is grammar:
        return
    parser = factored.compile()
    for text in [*all_words("abc", 4), "abcab", "aaaaaa"]:
        try:
            values = list(grammar.parse_all(text))
        except cps.ParseError:
            values = []
        calls.clear()
        result = (parser << cps.eof).run(text)
        assert values == ([result.value] if result else []), (term, text)
        if result and not re.search("text|then|skip|between|result|end|sep|chain", str(term)):
            # Each callback has left its tag in the value.
            assert len(calls) == len(re.findall(r"\['[xyzs]?', ", repr(result.value))), (term, text)
    calls.clear()
    assert_same(parser, text, calls, to_end=True)


@given(rngs)
def test_random_grammars(rng):
    hold_to_parse_all(rng)


def test_most_random_grammars_are_cured():
    grammars = [build(clashing_term(random.Random(seed)), typed) for seed in range(150)]
    assert sum(is_ll1(each.factored()) and not is_ll1(each) for each in grammars) > 40


def test_left_recursion_on_very_many_operands():
    e = fix(lambda e: seq(e << char("-"), number).starmap(sub) | number)
    assert e.factored().parse("-".join("1" * 300_000)) == 2 - 300_000
    power = fix(lambda e: seq(number << char("-"), e).starmap(sub) | number)
    assert power.factored().parse("-".join("1" * 150_001)) == 1
    counted = fix(lambda e: (e << char("!")).map(lambda n: n + 1) | number)
    assert counted.factored().parse("0" + "!" * 150_000) == 150_000


def test_mutual_left_recursion():
    var, call, prefix = forward("var"), forward("call"), forward("prefix")
    var.define(letter | seq(prefix << char("."), letter).starmap("dot({},{})".format))
    call.define((prefix << string("()")).map("call({})".format))
    prefix.define(var | call)
    statement = (seq(var << char("="), digit) | call).factored()
    assert statement.parse("a.b().c=1") == ("dot(call(dot(a,b)),c)", "1")
    assert statement.parse("a()()") == "call(call(a))"
    assert error_of(statement, "a()=1").offset == 3
    assert error_of(statement, "a.b").expected == ("'()'", "'.'", "'='")


def test_common_starts():
    decimal = seq(digit.many1(), char("."), digit.many1()).text().map(float)
    either = (number.label("integer") | decimal.label("decimal")).factored()
    assert [either.parse(text) for text in ("12", "1.5")] == [12, 1.5]
    assert error_of(either, "x").expected == ("decimal", "integer")
    months = reduce(or_, (string(m).result(n) for n, m in enumerate(["jan", "jun", "jul"])))
    assert months.factored().many().parse("juljanjun") == [2, 0, 1]
    assert error_of(months.factored(), "x").expected == ("'jan'", "'jul'", "'jun'")


def test_equal_rules_that_are_two_objects():
    def nested(leaf):
        return fix(lambda inner: char("(") >> inner.many() << char(")") | char(leaf))

    grammar = nested("x") << char("a") | nested("x") << char("b")
    assert grammar.factored().parse("((x))b") == [["x"]]
    assert not is_ll1((nested("x") << char("a") | nested("y") << char("b")).factored())


def test_sets_that_overlap_in_part():
    def among(first, last):
        return one_of(CharSet.range(first, last))

    octet = choice(
        digit,
        seq(among("1", "9"), digit),
        seq(char("1"), digit.count(2)),
        seq(char("2"), among("0", "4"), digit),
        seq(string("25"), among("0", "5")),
    )
    parser = (octet.text().factored().compile() << cps.eof).result(True).optional()
    texts = all_words("0123456789", 3)
    assert [t for t in texts if t and (result := parser.run(t)) and result.value] == list(
        map(str, range(256))
    )


@pytest.mark.parametrize("size", [1, 3, 120_000])
def test_a_list_followed_by_its_own_separator(size):
    names, text = letter.sep_by1(char(",")), ",".join("a" * size)
    parameters = seq(names, (char(",") >> string("...")).optional()).factored()
    assert parameters.parse(text + ",...") == (["a"] * size, "...")
    fields = (seq(letter, (char(",") >> letter).many()) << char(",").optional()).factored()
    assert fields.parse(text + ",") == fields.parse(text) == ("a", ["a"] * (size - 1))


def assert_as_written(grammar, texts):
    parser = grammar.factored().compile()
    for text in [*texts, *texts]:  # a path has its own function the second time
        assert [parser.parse(text)] == list(grammar.parse_all(text))
        for each in (text, text[:-1], text + "?"):
            assert_same(parser, each)


@pytest.mark.parametrize("length", [1, 5, 6, 7, 8, 9, 10, 11])
@pytest.mark.parametrize("width", [2, 23, 24, 25, 40])
def test_loops_of_many_states_and_of_wide_ones(length, width):
    start, signs = list(map(char, "0123456789+"[:length])), ascii_letters[:width]
    chain = forward("chain")
    chain.define(choice(char("."), *(seq(chain, *start, char(sign)) for sign in signs)))
    turns = ["0123456789+"[:length] + sign for sign in (signs[0], signs[-1])]
    assert_as_written(chain, [".", *("." + turn for turn in turns), "." + "".join(turns * 2)])


@pytest.mark.parametrize("length", [3, 8, 9, 10, 11])
def test_states_that_several_paths_share(length):
    start = [char("a") | char("b")] + [char("c") | char("d")] * (length - 2)
    grammar = choice(*(seq(*start, char(sign)).map(list) for sign in "xy"), string("ae"))
    assert_as_written(grammar, ["ae", *(a + "c" * (length - 2) + z for a in "ab" for z in "xy")])


def test_only_the_callbacks_of_the_reading_run():
    calls = []

    def noting(tag):
        return letter.many1().text().map(lambda text: calls.append(tag) or text)

    grammar = (seq(noting("left"), char("="), noting("right")) | noting("alone")).factored()
    assert (grammar.parse("ab=c"), grammar.parse("ab")) == (("ab", "=", "c"), "ab")
    assert sorted(calls[:2]) + calls[2:] == ["left", "right", "alone"]


def test_refusals_and_contexts_keep_their_places():
    def small(n):
        if n > 99:
            raise ValueError("too large")
        return n

    total = fix(
        lambda e: seq(e << char("+"), number).map(sum).convert(small).context("sum") | number
    )
    grammar = (char("=") >> total).factored()
    error = error_of(grammar, "=50+50+1")
    assert (error.offset, error.messages, type(error.__cause__)) == (1, ("too large",), ValueError)
    assert str(error_of(grammar, "=1+2+x")).endswith("in sum, from 1:2")
    with pytest.raises(ValueError, match="too large") as caught:
        (number.map(small) << char("a") | number.convert(small)).factored().parse("100a")
    assert not isinstance(caught.value, cps.ParseError)


def test_spans_over_tokens():
    lex = Lexer(skip=space)
    name, dot = lex.token("name", letter.many1().text()), lex.literal(".")
    path = fix(lambda path: seq(path.text(), dot, name.spanned()) | name).factored()
    text, _, (_, span) = path.parse(" a . b .  cd ")
    assert (text, span.start.offset, span.end.offset) == ("a . b", 10, 12)


def test_a_factored_token():
    lex = Lexer(skip=space)
    decimal = seq(digit.many1(), char("."), digit.many1()).text().map(float)
    token = lex.token("number", (number | decimal).factored())
    assert token.many().parse(" 1 2.5 33") == [1, 2.5, 33]
    marks = fix(lambda e: (e << char("!")).map(lambda n: n + 1) | number)
    assert Lexer().token("marks", marks.factored()).parse("1!!") == 3


def test_a_grammar_that_needs_nothing_comes_back():
    grammar = number.sep_by(char(","))
    assert grammar.factored() is grammar


@pytest.mark.parametrize(
    ("make", "kind"),
    [
        (lambda: fix(lambda e: seq(e, char("+"), e) | digit), "unclear end"),
        (lambda: digit.map(int) | digit.map(str), "same start"),
        (lambda: fix(lambda a: a | digit), "left recursion"),
        (lambda: fix(lambda p: seq(char("a"), p, char("a")) | typed.pure(0)), "unclear end"),
    ],
)
def test_what_cannot_be_cured_is_refused_in_the_user_s_terms(make, kind):
    grammar = make()
    conflict = conflicts_of(grammar.factored())[0]
    assert conflict.kind == kind and ".factored()" not in conflict.remedy
    assert all(p.file == __file__ and "by_" not in p.text for p in conflict.parts)


@pytest.mark.parametrize("depth", [0, 1, 2, 12, 100_000])
def test_a_rule_that_ends_in_itself(depth):
    def plus(n):
        return n + 1

    unary = fix(
        lambda u: string("ax").result(0) | char("s") >> u.map(plus) | string("sat").map(len)
    )
    factored = unary.factored()
    assert factored.parse("s" * depth + "ax") == depth
    assert factored.parse("s" * depth + "sat") == depth + 3
    within = (seq(unary, char("!")) | string("s?")).factored()
    assert within.parse("s" * depth + "sat!") == (depth + 3, "!")


def test_only_the_causes_are_reported():
    word, either = letter.many1(), digit.many1() | typed.alpha_num.many1()
    (conflict,) = conflicts_of(seq(seq(word, char("@")).optional(), either).factored())
    assert conflict.kind == "same start"
    twice = digit.map(int) | digit.map(str)
    (conflict,) = conflicts_of(choice(string("ab"), string("ac"), twice).factored())
    assert conflict.symbols == CharSet("0123456789")
    row = seq(char("a").optional(), string("ab"), digit.many(), digit.many())
    (conflict,) = conflicts_of(row.factored())
    assert conflict.symbols == CharSet("0123456789")


def test_a_cause_around_another_is_reported_too():
    inner = digit.map(int) | digit.map(str)
    assert len(conflicts_of(seq(digit.many(), inner.many()).factored())) == 2


def test_growth_is_bounded():
    ab = one_of("ab")
    exponential = seq(ab.many(), char("a"), ab.count(40))
    assert exponential.factored() is exponential


def test_the_remedy_says_where_it_is_a_cure():
    grammar = seq(string("ab") | string("ac"), digit.map(int) | digit.map(str))
    cured, ambiguous = conflicts_of(grammar)
    assert ".factored()" in cured.remedy and ".factored()" not in ambiguous.remedy


def test_conflicts_with_one_cause_are_one():
    (conflict,) = conflicts_of(string("jan") | string("jun") | string("jul"))
    assert len(conflict.parts) == 3
    assert len(conflicts_of(fix(lambda e: (e << char("!")) | (e << char("?")) | digit))) == 1


def test_conflicts_show_where_parts_differ():
    start = string("a long start that the two of them share, and that fills a line")
    (conflict,) = conflicts_of(start >> char("x") | start >> char("y"))
    assert [part.text[-9:] for part in conflict.parts] == ["char('x')", "char('y')"]


def test_blanks_are_advised_on_only_if_they_are_at_stake():
    for part, advised in [(space, True), (digit, False)]:
        assert ("blanks" in conflicts_of(seq(part.optional(), part))[0].remedy) == advised


def test_greedy_on_a_part_that_can_be_empty():
    grammar = seq(char("z") >> space.many().greedy(), any_char)
    assert grammar.parse("z  x") == next(grammar.parse_all("z  x")) == ([" ", " "], "x")
    assert error_of(grammar, "z ").offset == 2


@pytest.mark.parametrize("inside", [True, False])
def test_greedy_on_a_left_recursive_rule(inside):
    call, group = forward("call"), letter.between(char("("), char(")"))
    body = seq(call, group) | letter | group
    call.define(body.greedy() if inside else body)
    assert (call if inside else call.greedy()).many().factored().parse("f(a)(b)g") == [
        (("f", "a"), "b"),
        "g",
    ]


def test_the_other_interpreters_and_pickle():
    e = fix(lambda e: seq(e << char("-"), number).starmap(sub) | (e << char("!")) | number)
    factored = e.factored()
    assert list(factored.parse_all("9-2!-3")) == [factored.backtracking().parse("9-2!-3")] == [4]
    assert pickle.loads(pickle.dumps(factored)).parse("9-2!") == 7
    assert e.count_parses(factored.sample(random.Random(1))) == 1 and "'!'" in factored.ebnf()


def uri_grammar():
    """RFC 3986, but that an IPv4 address is left to reg-name, which also matches it."""
    alpha, colon, slash = one_of(ascii_letters), char(":"), char("/")
    unreserved, delimiter = alpha | digit | one_of("-._~"), one_of("!$&'()*+,;=")
    plain = unreserved | seq(char("%"), typed.hex_digit, typed.hex_digit) | delimiter
    pchar = plain | one_of(":@")
    octet = choice(
        digit,
        seq(one_of("123456789"), digit),
        seq(char("1"), digit.count(2)),
        seq(char("2"), one_of("01234"), digit),
        seq(string("25"), one_of("012345")),
    )
    h16 = typed.hex_digit.repeat(1, 4)
    ls32, piece = seq(h16, colon, h16) | seq(octet, (char(".") >> octet).count(3)), h16 << colon
    tails = [*(seq(piece.count(n), ls32) for n in (4, 3, 2, 1, 0)), h16, seq()]
    ipv6 = choice(
        seq(piece.count(6), ls32),
        seq(string("::"), piece.count(5), ls32),
        *(
            seq(seq(piece.repeat(0, n), h16).optional(), string("::"), tail)
            for n, tail in enumerate(tails)
        ),
    )
    host = (ipv6.between(char("["), char("]")) | plain.many()).text()
    user = ((plain | colon).many().text() << char("@")).optional()
    authority = seq(user, host, (colon >> digit.many().text()).optional())
    segments = (slash >> pchar.many()).many()
    rootless = seq(pchar.many1(), segments)
    path = (slash >> rootless.optional() | rootless | seq()).text()
    hierarchy = seq(string("//") >> authority, segments.text()) | seq(typed.pure(None), path)
    scheme = seq(alpha, (alpha | digit | one_of("+-.")).many()).text()
    query = (pchar | one_of("/?")).many().text()
    rest = (char("?") >> query).optional(), (char("#") >> query).optional()
    return seq(scheme << colon, hierarchy, *rest)


def test_rfc_3986():
    uri = uri_grammar().factored()
    assert uri.parse("ftp://me:pw@h.org:21/a/b?q#f") == (
        *("ftp", (("me:pw", "h.org", "21"), "/a/b"), "q", "f"),
    )
    assert uri.parse("a://me:21")[1] == ((None, "me", "21"), "")
    rng = random.Random(0)
    for _ in range(2000):
        pieces = ["", "12345", "1.2.3.255", *["", "1", "ab", "1", "fff0"] * 3]
        address = ":".join(rng.choices(pieces, k=rng.randint(3, 9)))
        try:
            valid = ipaddress.IPv6Address(address) is not None
        except ValueError:
            valid = False
        assert bool((uri.compile() << cps.eof).run(f"a://[{address}]")) == valid, address


def grammars_with_empty_spans():
    a, b, x, y = map(Lexer(skip=space).literal, "abxy")
    gap = b.optional().spanned()
    return {
        "between": (seq(a, gap, x) | seq(a, y), "a\n\n  x"),
        "last": (seq(a, gap) | seq(a, y), "a\n\n  "),
        "before the rest": (seq(seq(a, gap) | seq(a, y), x), "a\n\n  x"),
        "first": (seq(x, seq(gap, a, x) | seq(a, y)), "x  a  x"),
        "shared": (seq(a, gap, x, x) | seq(a, gap, x, y), "a  x  y"),
        "twice": (seq(a, seq(gap, y.many().spanned()).spanned(), x) | seq(a, a), "a  x"),
        "in a loop": (seq(seq(a, gap).many(), x) | seq(a.many(), y), "a  a b  a  x"),
        "left recursion": (fix(lambda e: seq(e, gap, x) | a.spanned()), "a  x  b x  x"),
        "at the end": (seq(a, typed.eof.spanned()) | seq(a, y), "a  "),
    }


@pytest.mark.parametrize("name", grammars_with_empty_spans())
def test_an_empty_span_is_at_the_next_token(name):
    grammar, text = grammars_with_empty_spans()[name]
    assert [grammar.factored().parse(text)] == list(grammar.parse_all(text))


def test_an_empty_match_is_refused_at_the_next_token():
    a, b, x, y = map(Lexer(skip=space).literal, "abxy")
    first = seq(a, b.optional("").convert(int), x)
    assert error_of((first | seq(a, y)).factored(), "a\n\n  x").offset == 5
    assert error_of(first, "a\n\n  x").offset == 5


@pytest.mark.parametrize(
    "grammar",
    [
        string("if") | string("in"),
        typed.strings("if", "of") | string("in"),
        seq(any_char, char("x")) | seq(char("i"), char("y")),
        seq(typed.none_of("a"), char("x")) | seq(char("i"), char("y")),
        (string("if") | string("in")).factored() | seq(char("i"), char("y")),
    ],
    ids=range(5),
)
def test_what_was_cut_into_characters_refuses_a_list_of_tokens(grammar):
    parser = grammar.factored().compile()
    for each in (parser, cps.pure(None).bind(lambda _: parser), pickle.loads(pickle.dumps(parser))):
        with pytest.raises(TypeError, match="cannot read a sequence of tokens"):
            each.parse(["in"])


def test_a_list_of_tokens_is_read_where_no_word_was_cut():
    grammar = seq(string("if"), string("on")) | seq(string("if"), string("at"))
    assert grammar.factored().parse(["if", "at"]) == ("if", "at")
    assert (string("if") | string("in")).backtracking().parse(["in"]) == "in"


def test_a_loop_does_not_become_a_recursion():
    grammar = seq(char("a"), char("b").optional(), one_of("ab")).many1().factored()
    assert len(grammar.parse("aba" * 300, max_depth=10)) == 300
    assert grammar.parse(grammar.sample(random.Random(1)))
    assert grammar.repair("abbb").complete


def test_an_eof_that_leads_nowhere_takes_no_sentence_away():
    grammar = seq(char("a").sep_end_by(seq(char("b"), typed.eof)), char("b"))
    assert [grammar.factored().parse("ab")] == list(grammar.parse_all("ab")) == [(["a"], "b")]
