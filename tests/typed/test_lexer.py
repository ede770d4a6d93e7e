"""Grammars over tokens, against a plain tokeniser and against their own reference."""

import pickle
import random
import re
from functools import partial
from operator import add, lt

import cloudpickle
import dot_parser
import pytest
from hypothesis import given, settings

import parsec_cps as cps
from parsec_cps import GrammarError, Ok, typed
from parsec_cps._machine.run import Run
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
from parsec_cps.typed._lexer.scanner import BROKEN, END
from tests.monadic.test_compiled import assert_same
from tests.monadic.test_streams import assert_same_as_whole, cut
from tests.support import depth_of, error_of, facts
from tests.terms import build, random_term, rngs, word
from tests.typed.grammars import checked_grammar, is_ll1, language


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
        (two_classes(string("ab") | string("ac"), digit), "same start"),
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


@pytest.mark.parametrize("opener", ["/* ", '"'])
def test_an_unclosed_token_is_read_once(opener):
    source = opener * 100_000 if opener[0] == "/" else opener + "x" * 300_000
    assert error_of(toy.any.many(), source).offset == 0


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


@given(rngs)
def test_random_lexers_take_the_longest_match(rng):
    """The fused regex and the plain scanner, against a search through each language."""
    terms = []
    while len(terms) < 3:
        term = random_term(rng, rng.randint(0, 2), "abc", monadic=False)
        if not re.search("greedy|eof|convert", str(term)) and is_ll1(build(term, typed)):
            terms += [term] * ("" not in language(term, "abc", 0))
    skip = terms.pop() if rng.random() < 0.5 else ["fail", ""]
    lex = Lexer(skip=build(skip, typed).text())  # as one piece, not by its alternatives
    literals = {word(rng, 1, 3) for _ in range(rng.randint(0, 3))}
    named = [(repr(text), {text}) for text in sorted(literals)]
    tokens = [lex.literal(text) for text in sorted(literals)]
    for n, term in enumerate(terms[: rng.randint(1, 3)]):
        tokens.append(lex.token(f"t{n}", build(term, typed)))
        named.append((f"t{n}", language(term, "abc", 6)))
    named.append((None, language(skip, "abc", 6)))
    classes = [texts for _, texts in named[len(literals) :]]
    overlap = sum(map(len, classes)) > len(set().union(*classes))
    try:
        alphabet = lex._lexicon.alphabet
    except GrammarError as error:
        assert overlap or not re.search("both match '[abc]{1,6}'", str(error))
        return
    assert not overlap
    for text in (word(rng, 0, 6) for _ in range(60)):
        start, name = 0, None
        while name is None and start < len(text):
            ends = range(len(text), start, -1)
            matches = ((n, end) for end in ends for n, texts in named if text[start:end] in texts)
            name, end = next(matches, (BROKEN, start))
            start = end if name is None else start
        wanted = (END, start, start) if name is None else (name, start, end)
        scanner = alphabet.scanner
        for way in (scanner.next, scanner.plainly, partial(scanner.plainly, quick=True)):
            code, token = way(Run(text, None, None), 0)
            kind = alphabet.kinds.get(code)
            assert (kind.name if kind else code, token.end(END), token.end()) == wanted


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


def test_no_token_is_scanned_plainly_in_ordinary_text(monkeypatch):
    scanner = dot_parser.lex._lexicon.alphabet.scanner
    monkeypatch.setattr(scanner, "plainly", None)
    assert dot_parser.loads('/**/ DiGraph { nodes -> -1.5 [a="b"] // c\n node [] }')


def test_a_failed_token_gives_way_only_within_sixteen_characters():
    assert toy.any.many().parse("/*" + " " * 14 + "a") == ["/", "*", "a"]
    assert error_of(toy.any.many(), "/*" + " " * 15 + "a").messages == ("unfinished comment",)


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


@given(rngs)
def test_random_monadic_lexers_agree_with_the_plain_scanner(rng):
    def parser():
        return build(random_term(rng, rng.randint(0, 2), "abc"))

    lex = Lexer(
        skip=char("c") if rng.random() < 0.3 else None, comment=rng.choice([None, parser()])
    )
    for text in sorted({word(rng, 1, 3) for _ in range(rng.randint(0, 4))}):
        lex.literal(text, ignore_case=rng.random() < 0.3)
    for n in range(rng.randint(1, 2)):
        lex.token(
            f"t{n}",
            rng.choice([parser(), cps.regex(rng.choice(["a+", "[ab]+", "a|ab", "aab?", "abb*c"]))]),
        )
    lex.token("grammar", char("a") >> char("b").many())
    scanner = lex._lexicon.alphabet.scanner
    for text in (word(rng, 0, 6, "aaabbbccA") for _ in range(30)):
        try:
            plain = scanner.plainly(Run(text, None, None), 0)
        except (GrammarError, TypeError):  # an endless loop, or no user state
            continue
        seen = [
            (code, x.end(END), x.end())
            for code, x in (plain, scanner.next(Run(text, None, None), 0))
        ]
        assert seen[0] == seen[1], text


def plain_scans(monkeypatch, lex, method="plainly"):
    scanner, calls = lex._lexicon.alphabet.scanner, []
    owner = scanner if method == "plainly" else scanner.stepper
    original = getattr(owner, method)
    monkeypatch.setattr(owner, method, lambda *a, **k: calls.append(1) or original(*a, **k))
    return calls


def test_hard_tokens_leave_the_easy_ones_to_the_regex(monkeypatch):
    nested = fix(lambda inner: char("{") >> (inner | none_of("{}")).many() << char("}"))
    lex = Lexer(skip=space | nested, comment=cps.regex("--").bind(lambda _: LONG))
    words = [f"k{n:o}".translate(str.maketrans("01234567", "abcdefgh")) for n in range(2000)]
    classes = lex.token("name", letter.many1().text()), lex.token("long", LONG)
    tokens = any_token(lex, *classes, literals=[*words, "-", "[", "]"])
    calls = plain_scans(monkeypatch, lex)
    assert tokens.parse("kb {a {b}} kbz - [x] kdhbh") == ["kb", "kbz", *"-[x]", "kdhbh"]
    assert not calls and len(lex._lexicon.alphabet.scanner.regex.compiled().pattern) < 10_000
    assert tokens.parse(f"a {'{' * 50}{'}' * 50} [[x]] --[[]]") == ["a", "[[x]]"]


@pytest.mark.parametrize("piece", [" ", "#", "{a}<1 ", "#x\n"])
@pytest.mark.parametrize("end", ["", ">"])
def test_trying_a_grammar_at_each_place_is_linear(piece, end, monkeypatch):
    lex = Lexer(skip=space | char("#") >> none_of("\n").many())
    lex.token("angled", char("<") >> none_of(">").many() << char(">"))
    hole = lex.token("name", letter.many1().text()).between(lex.literal("{"), lex.literal("}"))
    template, steps = (hole.compile() | cps.any_char).many(), plain_scans(monkeypatch, lex, "step")
    text = piece * 1000 + end
    assert "".join(template.parse(text)).replace(" ", "") == re.sub("[{} ]", "", text)
    assert len(steps) < 60 * len(text)


def nested_by_states():
    """`(* *)`, LL(1), with a rule for what has just been read."""
    body, star, paren = typed.forward(), typed.forward(), typed.forward()
    others = char("*") >> star | char("(") >> paren
    body.define(none_of("(*") >> body | others)
    star.define(char(")") | none_of("()*") >> body | others)
    paren.define(char("*") >> body >> body | char("(") >> paren | none_of("(*") >> body)
    return {"skip": char(" ") | string("(*") >> body}


def nested_monadically():
    def body(inner):
        return cps.strings("(*") >> (inner | cps.any_char).many_till(cps.strings("*)"))

    return {"skip": char(" "), "comment": cps.fix(body)}


@pytest.mark.parametrize("blanks", [nested_by_states, nested_monadically])
def test_nested_comments_are_in_the_regex_while_they_are_shallow(blanks, monkeypatch):
    lex, rng = Lexer(**blanks()), random.Random(0)
    tokens, scanner = any_token(lex, literals="a(*)"), lex._lexicon.alphabet.scanner
    for _ in range(1500):
        text = "".join(
            rng.choices(["(*", "(*", "*)", "*)", "a", "*", "(", ")"], k=rng.randint(1, 12))
        )
        found = [way(Run(text, None, None), 0) for way in (scanner.next, scanner.plainly)]
        assert len({(code, each.end(END), each.end()) for code, each in found}) == 1, text
    assert tokens.parse("(* " * 9 + "*)" * 9 + "a") == ["a"]
    calls = plain_scans(monkeypatch, lex)
    assert tokens.parse("a (* a long (* inner * one *) and more **) (a)") == list("a(a)")
    assert not calls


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


def test_a_factored_token_is_in_the_regex(monkeypatch):
    lex = Lexer(skip=space)
    plain = lex.token("string", none_of('"').many().between(char('"'), char('"')).text())
    digits = seq(digit.sep_by1(char("_")), string("_x").optional()).text()
    classes = lex.token("block", triple_quoted().factored()), lex.token("n", digits.factored())
    tokens, calls = any_token(lex, plain, *classes), plain_scans(monkeypatch, lex)
    texts = ['"""a "b" "" c"""', '""', "1_2", "1_2_x", '"d"']
    assert tokens.parse(" ".join(texts)) == texts and not calls
    assert error_of(tokens, "1_2_").offset == 3


@pytest.mark.parametrize(
    "short", [cps.regex('"[^"]*"'), char('"') << none_of('"').many() << char('"')]
)
def test_a_regex_whose_opener_outruns_another_class_is_in_the_regex(short, monkeypatch):
    lex = Lexer(skip=space)
    classes = lex.token("short", short).result(1), lex.token("long", cps.regex('"""[^"]*"""'))
    tokens, calls = any_token(lex, *classes), plain_scans(monkeypatch, lex)
    assert tokens.parse('"" """a""" "b"') == [1, '"""a"""', 1] and not calls


def test_a_conflict_in_a_token_says_to_factor_that():
    with pytest.raises(ConflictError, match=r"\.factored\(\) on the grammar of the token block"):
        Lexer().token("block", triple_quoted()).factored()


def test_a_keyword_that_is_also_a_name():
    lex = Lexer(skip=space)
    keywords = [lex.literal(text) for text in ["message", "enum", "service", "import", "option"]]
    name = typed.choice(lex.token("name", letter.many1().text()), *keywords).label("identifier")
    with pytest.raises(ConflictError) as caught:
        (seq(keywords[0], name) | seq(name, name)).factored().check()
    (conflict,) = caught.value.conflicts
    assert "leave it out of the names" in conflict.remedy
    assert conflict.parts[1].text == "seq(<identifier>, <identifier>)"
