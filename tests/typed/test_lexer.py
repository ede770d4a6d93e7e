"""Grammars over tokens, against a plain tokeniser and against their own reference."""

import pickle
import re
from operator import add, lt

import cloudpickle
import pytest
from hypothesis import given, settings

import parsec_cps as cps
from parsec_cps import GrammarError, Ok, typed
from parsec_cps.expr import expression, infix_left, infix_none
from parsec_cps.typed import (
    ConflictError,
    Lexer,
    char,
    digit,
    eof,
    fix,
    letter,
    look_ahead,
    none_of,
    one_of,
    seq,
    space,
    spaces,
    string,
)
from tests.monadic.test_compiled import assert_same
from tests.monadic.test_streams import assert_same_as_whole, cut
from tests.support import depth_of, error_of, facts
from tests.terms import build, rngs, word
from tests.typed.grammars import checked_grammar


class Toy:
    def __init__(self):
        stars = none_of("*").many() >> char("*").many1()
        block = string("/*") >> stars >> (none_of("*/") >> stars).many() >> char("/")
        line = string("//") >> none_of("\n").many()
        self.lex = lex = Lexer(skip=(space | line | block).many())
        self.name = lex.token("name", letter.many1().text())
        self.int = lex.token("integer", digit.many1().text().convert(int))
        self.float = lex.token(
            "float", seq(digit.many1(), char("."), digit.many1()).text().map(float)
        )
        self.string = lex.token(
            "string", none_of('"\n').many().text().between(char('"'), char('"'))
        )
        self.signs = {
            text: lex.literal(text)
            for text in ["while", "<", "<=", "/", "*", ".", "..", "(", ")", "+"]
        }
        self.end = lex.literal("end", ignore_case=True)
        self.any = typed.choice(
            self.name, self.int, self.float, self.string, self.end, *self.signs.values()
        )

    def __getitem__(self, text):
        return self.signs[text]


toy = Toy()


def test_the_longest_match_wins():
    source = ' while whiled<=< 1..2.5 /* c */ "s"/ * EnD ends// x'
    assert toy.any.many().parse(source) == [
        *["while", "whiled", "<=", "<", 1, "..", 2.5, "s", "/", "*", "end", "ends"]
    ]
    lex = Lexer()
    number = lex.token("number", seq(digit.many1(), (char(".") >> digit.many1()).optional()).text())
    assert (number | lex.literal("..")).many().parse("1..2.5") == ["1", "..", "2.5"]


def test_spans_leave_out_blanks():
    for parse in [
        lambda grammar: grammar.parse,
        lambda grammar: grammar.backtracking().parse,
        lambda grammar: lambda source: next(grammar.parse_all(source)),
    ]:
        assert parse(toy.name.many().text())(" a /**/ b // c") == "a /**/ b"
        _, span = parse(toy.int >> toy.name.many().spanned())("1\n ab  ")
        assert (str(span.start), str(span.end)) == ("2:2", "2:4")
        assert parse(toy.int >> toy.name.many().text())("1  ") == ""


@pytest.mark.parametrize(
    ("source", "summary"),
    [
        ("while\n  while", "2:3: unexpected 'while', expected name"),
        ("while x 12.5", "1:9: unexpected '12.5', expected end of input or string"),
        ("while ?", "1:7: unexpected '?', expected name"),
        ("  ", "1:3: unexpected end of input, expected 'while'"),
        (
            'while x "abc',
            "1:9: unfinished string; unexpected '\"', expected end of input or string",
        ),
        ('while x "ab\n"', "1:12: unexpected '\\n', expected '\"' or anything but '\"' or '\\n'"),
        ("while /* and so on, for ever", "1:7: unfinished comment; unexpected '/', expected name"),
    ],
)
def test_errors_speak_of_tokens(source, summary):
    loop = toy["while"] >> toy.name << toy.string.optional()
    assert str(error_of(loop, source)).splitlines()[0] == summary
    with pytest.raises(cps.ParseError) as caught:
        loop.parse_all(source)
    assert facts(caught.value) == facts(error_of(loop, source))


def test_conflicts_speak_of_tokens():
    with pytest.raises(ConflictError) as caught:
        (toy["while"] >> (toy.name >> toy["<"] | toy.name >> toy["("])).check()
    (conflict,) = caught.value.conflicts
    assert (conflict.problem, conflict.example) == (
        "two alternatives can start with name",
        "while a",
    )
    assert conflict.parts[0].file == __file__


palindrome = fix(lambda inner: seq(char("a"), inner.optional(), char("a")))


def two_classes(first, second, skip=None):
    lex = Lexer(skip=skip)
    return lex.token("a", first) | lex.token("b", second)


@pytest.mark.parametrize(
    ("grammar", "words"),
    [
        (two_classes(letter.many1(), typed.hex_digit.count(2)), "overlap: both match 'aa'"),
        (two_classes(letter, space, skip=spaces), "and what is skipped"),
        (two_classes(letter.many(), digit), "the token a can be empty"),
        (two_classes(toy.name, digit), "must be made of characters"),
        (two_classes(palindrome, digit), "in: inner, in the token a"),
        (two_classes(typed.strings("a", "aba").greedy() >> char("b"), digit), "could step back"),
        (toy.name >> Lexer().literal("x"), "from two lexers"),
        (toy.name >> char(";"), r"char\(';'\) .* reads characters"),
    ],
    ids=range(8),
)
def test_what_is_refused(grammar, words):
    for use in [grammar.check, grammar.backtracking, lambda: grammar.parse_all("")]:
        with pytest.raises(GrammarError, match=words):
            use()


def test_wrong_arguments():
    toy.name.check()
    with pytest.raises(GrammarError, match="Make all tokens before"):
        toy.lex.literal("until")
    assert toy.lex.literal("while").parse("while") == "while"
    for make in [
        lambda: toy.lex.literal("END"),
        lambda: toy.lex.literal(""),
        lambda: toy.lex.token("name", digit),
    ]:
        with pytest.raises(ValueError):
            make()
    with pytest.raises(TypeError, match="must be a Grammar"):
        Lexer(skip=cps.space)
    with pytest.raises(TypeError, match="reads str"):
        toy.name.parse(b"a")


def test_values_of_tokens():
    lex = Lexer(skip=char(b" "))
    digits = one_of(b"0123456789x").many1().text()
    pair = lex.token("pair", seq(digits.convert(int) << char(b":"), digits.spanned()))
    number, (text, span) = pair.parse(b"  12:3")
    assert (number, text, span.start.offset) == (12, b"3", 5)
    error = error_of(pair, b" 1x:3")
    assert error.offset == 1 and error.messages[0].startswith("invalid literal")
    with pytest.raises(ValueError, match="invalid literal") as caught:
        Lexer().token("t", char("#") >> letter.map(int)).parse("#x")
    assert not isinstance(caught.value, cps.ParseError)


def test_an_unclosed_token_is_an_error_at_its_start():
    assert error_of(toy.any.many(), '"' + "x" * 300_000).offset == 0


def test_the_other_interpreters():
    table = [[infix_left(toy["+"].result(add))], [infix_none(toy["<"].result(lt))]]
    value = fix(lambda e: expression(toy.int | e.between(toy["("], toy[")"]), table))
    assert value.parse(" (1 + 2) + 3 < 7 ") is True
    assert "non-associative" in error_of(value, "1 < 2 < 3").messages[0]
    assert fix(lambda e: seq(e, toy["+"], e) | toy.int).count_parses(" 1 + 2 + 3 ") == 2
    assert (toy.name << look_ahead(toy["("]) | toy.name.result(0)).backtracking().parse(" f ") == 0
    assert (toy.end >> toy.name).ebnf().splitlines()[:2] == [
        "start ::= 'end'i name",
        "name ::= <letter>+",
    ]
    assert "/" in toy.end.symbols() and "<svg" in value.diagram()
    either = toy.name.compile() | value.compile()
    assert (cps.char("$") >> either << cps.char("?")).many().parse("$ a ?$ 1+1?") == ["a", 2]
    assert pickle.loads(cloudpickle.dumps(value.compile())).parse("1+1") == 2
    nested = fix(lambda inner: inner.many().between(toy["("], toy[")"]))
    assert depth_of(nested.parse("( " * 20_000 + ")" * 20_000)) == 20_000


def test_a_literal_in_any_case_beats_a_class_that_knows_only_some():
    lex = Lexer()
    name = lex.token("name", (one_of("fix").many1() | one_of("FI").count(2)).text())
    grammar = (name | lex.literal("if", ignore_case=True)).many()
    assert [grammar.parse(text) for text in ("ifx", "IFx", "iFx")] == [["ifx"], *[["if", "x"]] * 2]


class OverTokens:
    """The typed layer, with a token where a term has a character."""

    def __init__(self):
        self.tokens = {"a": toy["while"], "b": toy.name, "c": toy["<"], "d": toy["<="]}

    def __getattr__(self, name):
        return getattr(typed, name)

    def char(self, c):
        return self.tokens[c].result(c)

    def one_of(self, cs):
        return typed.choice(*map(self.char, sorted(set(cs))))


@settings(max_examples=settings().max_examples // 4)
@given(rngs)
def test_random_grammars_equal_tokenising_first(rng):
    calls, spelling = [], {"a": "while", "b": "whilst", "c": "<", "d": "<="}
    term, over_letters = checked_grammar(rng, without=["string", "strings", "none_of", "any_char"])
    grammar = build(term, OverTokens(), calls)
    parser = grammar.compile()
    for _ in range(15 * bool(re.search("char|one_of", str(term)))):
        letters = word(rng, 0, 5, "abcd")
        gaps = [rng.choice([" ", "\n ", "/* c */"]) for _ in letters]
        text = rng.choice(["", " "]) + "".join(map(add, map(spelling.get, letters), gaps))
        calls.clear()
        assert_same(parser, text + rng.choice(["", "", "?", '"']), calls, to_end=rng.random() < 0.5)
        assert_same_as_whole(parser, cut(rng, text), calls)
        if not re.search("text|spanned", str(term)):
            plain, fused = (
                (over_letters.compile() << cps.eof).run(letters),
                (parser << cps.eof).run(text),
            )
            assert type(plain) is type(fused)
            assert not isinstance(plain, Ok) or plain.value == fused.value


def test_a_comment_may_end_with_the_input():
    lex = Lexer(skip=char("#") >> none_of("\n").many() >> (char("\n") | eof))
    assert lex.literal("a").many().parse("a#x\na#y") == ["a", "a"]


def test_recursive_tokens():
    lex, depth = Lexer(skip=space), typed.forward()
    token = lex.token("nest", depth)
    depth.define(depth.optional(0).between(char("("), char(")")).map(lambda n: n + 1))
    assert (token | lex.literal("(")).many().parse("(()) ( ()") == [2, "(", 1]
    nest = fix(lambda inner: inner.many().between(char("("), char(")")))
    with pytest.raises(GrammarError, match="nest alike"):
        two_classes(nest << char("a"), nest << char("b")).check()


LONG = cps.regex(r"\[(=*)\[[\s\S]*?\]\1\]")


def any_token(lex, *classes, literals=()):
    return typed.choice(*classes, *map(lex.literal, literals)).many()


def test_a_monadic_comment_whose_opener_commits():
    opener = cps.regex(r"--\[=*\[")
    comment = opener.bind(lambda text: cps.any_char.many_till(cps.strings(f"]{text[3:-1]}]")))
    lex = Lexer(skip=space, comment=comment)
    tokens = any_token(lex, lex.token("name", letter.many1().text()), literals="-[]")
    source = "a --[=[ ]] ]=] - -[b] --[[]]"
    assert tokens.parse(source) == list("a--[b]")
    assert_same_as_whole(lex.literal("-").compile(), list("- --[[ x ]]- -"), [])
    error = error_of(tokens, "a --[[b]")
    assert (error.offset, error.expected) == (8, ("']]'", "any character"))


def test_an_opener_that_commits_too_early_is_named():
    minus = Lexer(comment=cps.string("--")).literal("-")
    assert error_of(minus, "-").messages == ("this is taken for the start of a comment",)


def test_monadic_tokens_compete_by_length_then_by_order():
    lex, calls = Lexer(skip=space), []
    word = lex.token(
        "word", cps.regex("[a-z]+").map(lambda text: calls.append(text) or text.upper())
    )
    hexadecimal = lex.token("hex", cps.regex("[0-9a-f]+").map(lambda text: int(text, 16)))
    long = lex.token("long", LONG.map(len))
    tokens = any_token(lex, word, hexadecimal, long, literals=["if", "[", "ab-"])
    assert tokens.parse("ab ab1 if iffy [ [=[]]]=] ab-") == [
        "AB",
        0xAB1,
        "if",
        "IFFY",
        "[",
        8,
        "ab-",
    ]
    assert calls == ["ab", "iffy"]
    assert "<word>" in tokens.ebnf() and list(word.parse_all("x")) == ["X"]


def test_a_monadic_token_s_callbacks_run_once():
    calls, lex = [], Lexer(skip=space)
    count = cps.digit.map(lambda d: calls.append(d) or int(d)) << cps.char(":")
    tokens = any_token(lex, lex.token("counted", count.bind(cps.take)))
    assert tokens.parse("2:a  1:b") == ["a ", "b"]
    assert error_of(tokens, "3:abc 4;").expected == ("':'",)
    assert calls == list("2134")


@pytest.mark.parametrize("count", [3, 4, 30, 400])
def test_a_choice_among_many_literals(count):
    lex = Lexer(skip=space)
    words = [lex.literal(f"k{n}") for n in range(2 * count)][::2]
    options = [each.result(n) if n % 2 else each for n, each in enumerate(words)]
    parser = (typed.choice(*options) | lex.token("n", digit)).many().compile()
    assert parser.parse("k0 k2 7 k4") == ["k0", 1, "7", "k4"]
    assert_same(parser, f"k{2 * count - 2} k2 k1", to_end=True)


def triple_quoted():
    quote, other = char('"'), none_of('"')
    inside = (other | seq(quote, other) | seq(quote, quote, other)).many()
    return seq(string('"""'), inside, string('"""')).text()


def conflicts_of(grammar):
    with pytest.raises(ConflictError) as caught:
        grammar.check()
    return caught.value.conflicts


def numbers():
    whole = digit.many1().text()
    return whole.map(int) | seq(whole, char("."), whole).text().map(float)


def test_factoring_a_grammar_factors_its_tokens_and_blanks():
    lex = Lexer(skip=space | char("#") >> (string("ab") | string("ac")))
    marks = fix(lambda e: (e << char("!")).map(lambda n: n + 1) | char("?").result(0))
    tokens = [lex.token("block", triple_quoted()), lex.token("number", numbers())]
    grammar = typed.choice(*tokens, lex.token("marks", marks.spanned().map(with_offset))).many()
    source, values = '1 #ac 2.5 """a"b""" ?!!', [1, 2.5, '"""a"b"""', (2, 20)]
    factored = grammar.factored()
    assert factored.parse(source) == values
    assert factored.parse(source * 50)[2::4] == values[2:3] * 50
    assert factored.factored() is factored and repr(factored) == repr(grammar)
    assert factored.ebnf() == grammar.ebnf()
    assert (factored << eof).parse(source) == values
    assert cloudpickle.loads(cloudpickle.dumps(factored)).parse(source) == values
    assert list(grammar.parse_all(source)) == [grammar.backtracking().parse(source)] == [values]
    for use in [grammar.check, grammar.compile, grammar.source]:
        with pytest.raises(ConflictError, match=r"call \.factored\(\) on the grammar; "):
            use()


def with_offset(pair):
    return pair[0], pair[1].start.offset


def test_a_grammar_over_good_tokens_comes_back_as_it_is():
    assert toy.any.factored(prefer_first=True) is toy.any


def test_every_bad_token_is_reported_with_the_grammar_s_own_conflicts():
    lex = Lexer(skip=char("#") >> (char("a") | char("a")))
    number, mirror = lex.token("number", numbers()), lex.token("mirror", palindrome)
    grammar = seq(number, mirror) | seq(number, number)

    def places(grammar):
        lines = [re.search("  in: (.*)", str(each)) for each in conflicts_of(grammar)]
        return [line and line[1].rpartition(", in ")[2] for line in lines]

    bad = ["the token mirror", "what a lexer skips"]
    assert list(dict.fromkeys(places(grammar))) == ["the token number", *bad, None]
    assert list(dict.fromkeys(places(grammar.factored()))) == bad


def test_an_ambiguous_token_needs_prefer_first():
    definition = digit.many1().text().map(int) | typed.alpha_num.many1().text()
    grammar = Lexer(skip=space).token("word", definition).many()
    assert conflicts_of(grammar.factored())[0].example == "0"
    first = grammar.factored(prefer_first=True)
    assert first.parse("12 1a") == first.factored().parse("12 1a") == [12, "1a"]


def test_a_keyword_that_is_also_a_name():
    lex = Lexer(skip=space)
    keywords = [lex.literal(text) for text in ["message", "enum", "service", "import", "option"]]
    name = typed.choice(lex.token("name", letter.many1().text()), *keywords).label("identifier")
    with pytest.raises(ConflictError) as caught:
        (seq(keywords[0], name) | seq(name, name)).factored().check()
    (conflict,) = caught.value.conflicts
    assert "leave it out of the names" in conflict.remedy
    assert conflict.parts[1].text == "seq(<identifier>, <identifier>)"
