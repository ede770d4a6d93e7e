"""How a lexer cuts text: the longest match, exactly and in linear time."""

import random
import re

import dot_parser
import pytest
from hypothesis import given

import parsec_cps as cps
from parsec_cps import GrammarError, typed
from parsec_cps._machine.lexed import BROKEN, END
from parsec_cps._machine.protocol import Env
from parsec_cps._machine.run import Run
from parsec_cps.typed import Lexer, char, digit, eof, letter, none_of, seq, space, spaces, string
from parsec_cps.typed._lexer.scanner import Scanner
from tests.monadic.test_streams import assert_same_as_whole, cut
from tests.support import error_of
from tests.terms import build, random_term, rngs, word
from tests.test_growth import Trial, assert_linear
from tests.typed.grammars import is_ll1, language
from tests.typed.test_lexer import LONG, any_token, toy, triple_quoted


def all_cuts(lex, text):
    """By the shortcuts, by the scanner alone, and by the scanner once it remembers."""
    alphabet = lex._lexicon.alphabet
    for way in ("shortcuts", "scanner", "careful"):
        tokens = alphabet.cutter(frozenset(), Env(Run(text, None, None), 0), 0, 1000, None)
        if way == "scanner":
            tokens.skipped = []
        elif way == "careful":
            tokens.memory.note_waste(tokens.outer, 10**9)
        found = []
        while not found or found[-1][0] not in (END, BROKEN):
            kind = alphabet.kinds.get(code := tokens.code(index := len(found)))
            found.append((kind.name if kind else code, tokens.start(index), tokens.end(index)))
        yield found


def naive_cut(named, text):
    """`named` has each name, or None for a blank, with the texts that it matches."""
    found, start = [], 0
    while start < len(text):
        ends = range(len(text), start, -1)
        matches = ((n, end) for end in ends for n, texts in named if text[start:end] in texts)
        name, end = next(matches, (BROKEN, start))
        if name is not None:
            found.append((name, start, end))
        if name == BROKEN:
            return found
        start = end
    return [*found, (END, start, start)]


@given(rngs)
def test_random_lexers_take_the_longest_match(rng):
    terms = []
    while len(terms) < 3:
        term = random_term(rng, rng.randint(0, 2), "abc", monadic=False)
        usable = not re.search("greedy|eof|convert", str(term)) and is_ll1(build(term, typed))
        if usable and "" not in language(term, "abc", 0):
            terms.append(term)
    skip = terms.pop() if rng.random() < 0.5 else ["fail", ""]
    lex = Lexer(skip=build(skip, typed).text())  # as one piece, not by its alternatives
    literals = sorted({word(rng, 1, 3) for _ in range(rng.randint(0, 3))})
    named = [(repr(text), {text}) for text in literals]
    for text in literals:
        lex.literal(text)
    for n, term in enumerate(terms[: rng.randint(1, 3)]):
        lex.token(f"t{n}", build(term, typed))
        named.append((f"t{n}", language(term, "abc", 6)))
    named.append((None, language(skip, "abc", 6)))
    classes = [texts for _, texts in named[len(literals) :]]
    overlap = sum(map(len, classes)) > len(set().union(*classes))
    try:
        lex.newline.check()
    except GrammarError as error:
        assert overlap or not re.search("both match '[abc]{1,6}'", str(error))
        return
    assert not overlap
    for text in (word(rng, 0, 6) for _ in range(40)):
        assert list(all_cuts(lex, text)) == [naive_cut(named, text)] * 3


REGEXES = ["a+", "[ab]+", "a|ab", "aab?", "abb*c", r"(.)\1", "(?m)^b+", "(?i)a", r"b\b", "c*", "c$"]


@given(rngs)
def test_random_monadic_lexers_agree_with_running_each_parser(rng):
    def parser():
        is_regex = rng.random() < 0.6
        return cps.regex(rng.choice(REGEXES)) if is_regex else build(random_term(rng, 1, "abc"))

    comment = rng.choice([None, parser()])
    lex = Lexer(skip=char(" "), comment=comment)
    rivals = []
    for text in sorted({word(rng, 1, 3) for _ in range(rng.randint(0, 4))}):
        lex.literal(text, ignore_case=(ignore_case := rng.random() < 0.3))
        rivals.append((repr(text), cps.strings(text, ignore_case=ignore_case)))
    for n in range(rng.randint(1, 2)):
        lex.token(f"t{n}", each := parser())
        rivals.append((f"t{n}", each))
    rivals += [(None, each) for each in (comment, cps.char(" ")) if each is not None]

    def naive(text):
        found, start = [], 0
        while start < len(text):
            results = [(name, p.run(text, start=start, user_state=0)) for name, p in rivals]
            matches = [(name, result.offset) for name, result in results if result]
            name, end = max([(BROKEN, start), *matches], key=lambda match: match[1])
            if name == BROKEN or any(not result and result.consumed for _, result in results):
                return [*found, (BROKEN, start, start)]
            found += [] if name is None else [(name, start, end)]
            start = end
        return [*found, (END, start, start)]

    for text in (word(rng, 0, 6, "aaabbbccA ") for _ in range(20)):
        try:
            wanted = naive(text)
            lex.newline.check()
        except GrammarError:  # an endless loop, or a token that reads nothing
            continue
        if "state" not in str(rivals):
            assert list(all_cuts(lex, text)) == [wanted] * 3, (rivals, text)


def test_a_regex_sees_what_stands_before_it():
    lex = Lexer(skip=space)
    rule, name = lex.token("rule", cps.regex(r"(?m)^={2,}")), lex.token("name", letter)
    tokens = any_token(lex, rule.result("rule"), name, literals=["=", "=="])
    assert tokens.parse("a == b\n===\n==") == ["a", "==", "b", "rule", "=="]


@pytest.mark.parametrize("blanks", [0, 16, 17, 5000])
def test_a_longer_candidate_that_fails_gives_way_however_far_it_has_read(blanks):
    lex = Lexer(skip=space)
    anon = lex.token("anon", seq(char("["), spaces, char("]")).text())
    tokens = any_token(lex, anon, lex.token("name", letter), literals="[")
    assert tokens.parse("[" + " " * blanks + "x[]") == ["[", "x", "[]"]


def test_less_than_beside_an_iri():
    lex = Lexer(skip=space)
    iri = lex.token("IRI", seq(char("<"), none_of("<> ").many(), char(">")).text())
    variable = lex.token("variable", seq(char("?"), letter.many1()).text())
    tokens = any_token(lex, iri, variable, literals=["FILTER", *"(<)"])
    assert tokens.parse("FILTER(?price<?maximumAllowedPrice)") == [
        *["FILTER", "(", "?price", "<", "?maximumAllowedPrice", ")"]
    ]


def test_an_error_within_what_a_longer_candidate_read_names_that():
    product = toy.name.sep_by(toy["/"] | toy["*"])
    error = error_of(product, "a /* and so on, for ever")
    assert (error.offset, error.messages) == (3, ("unfinished comment, from 1:3",))
    assert error_of(product, "a / b c").messages == ()


def test_a_literal_of_several_words_ends_where_a_word_does():
    lex = Lexer(skip=space)
    lex.literal("order by", ignore_case=True)
    name = lex.token("name", letter.many1().text())
    tokens = typed.choice(name, *map(lex.literal, ["is", "is not", "("])).many()
    assert tokens.parse("is nothing is not(x is not") == [
        "is",
        "nothing",
        "is not",
        "(",
        "x",
        "is not",
    ]
    assert tokens.parse("Order bytes") == ["Order", "bytes"]
    assert_same_as_whole(lex.literal("is not").compile(), list("is not is nothing"), [])


def noted(parser):
    return parser.bind(lambda text: cps.modify_state(lambda seen: (*seen, text)).result(text))


@pytest.mark.parametrize("count", [1, 500], ids=["cold", "compiled"])
def test_monadic_tokens_and_comments_share_the_user_s_state(count):
    lex = Lexer(skip=space, comment=noted(cps.regex("#.*")))
    lex.token("loser", noted(cps.regex("[a-z]")) << cps.not_followed_by(cps.eof) >> cps.pure(0))
    name = lex.token("name", noted(cps.regex("[a-z]{2,}")))
    size = lex.token("size", cps.char("?") >> cps.get_state.map(len))
    parser = seq(name.many(), size).compile()
    result = parser.run("#1\nab #2\n" * count + "? #3\ncd #4", user_state=())
    assert result.value == (["ab"] * count, 3 * count)
    assert result.user_state == ("#1", "ab", "#2") * count + ("#3",)


def test_monadic_tokens_keep_to_max_depth():
    nest = cps.fix(lambda inner: cps.char("(") >> inner.optional() << cps.char(")"))
    token = Lexer().token("nest", nest)
    assert token.parse("((()))", max_depth=5) is None
    assert "max_depth=2" in error_of(token, "((()))", max_depth=2).messages[0]


def test_eof_within_a_token_is_the_end_of_the_input():
    lex = Lexer(skip=space)
    last = lex.token("a", char("a") >> eof.result("last").optional("not last"))
    assert last.many().parse("a a") == ["not last", "last"]


@pytest.mark.parametrize(
    "parser",
    [cps.regex("(?=a)"), cps.look_ahead(cps.letter), cps.eof, cps.pure(1).map(str)],
    ids=repr,
)
def test_a_monadic_token_that_never_reads_is_refused(parser):
    with pytest.raises(GrammarError, match="can be empty"):
        Lexer().token("x", parser).check()
    assert Lexer().token("x", cps.regex("a*")).parse("aa") == "aa"


def test_a_repeated_blank_competes_as_one():
    lex = Lexer(skip=space.many1())
    assert any_token(lex, literals=["a", "  "]).parse("a   a") == ["a", "  ", "a"]


def nested_by_states():
    """`(* *)`, LL(1), with a rule for what has just been read."""
    body, star, paren = typed.forward(), typed.forward(), typed.forward()
    others = char("*") >> star | char("(") >> paren
    body.define(none_of("(*") >> body | others)
    star.define(char(")") | none_of("()*") >> body | others)
    paren.define(char("*") >> body >> body | char("(") >> paren | none_of("(*") >> body)
    return Lexer(skip=char(" ") | string("(*") >> body)


def test_nested_comments():
    lex, rng = nested_by_states(), random.Random(0)
    tokens = any_token(lex, literals="a(*)")
    assert tokens.parse("a (* a long (* inner * one *) and more **) (a)") == list("a(a)")
    for _ in range(500):
        text = "".join(
            rng.choices(["(*", "(*", "*)", "*)", "a", "*", "(", ")"], k=rng.randint(1, 12))
        )
        first, *others = all_cuts(lex, text)
        assert others == [first, first], text


def test_what_is_read_again_adds_up_to_linear_time():
    nested = any_token(nested_by_states(), literals="a(*)")
    assert_linear(Trial(toy.any.many(), lambda n: "/* " * n))
    assert_linear(Trial(nested, lambda n: "(* " * n))
    assert_linear(Trial(nested, lambda n: "(* " * 2 * n + "*) " * n))


@pytest.mark.parametrize("piece", [" ", "#", "{a}<1 ", "#x\n"])
@pytest.mark.parametrize("end", ["", ">"])
def test_trying_a_grammar_at_each_place_is_linear(piece, end):
    lex = Lexer(skip=space | char("#") >> none_of("\n").many())
    lex.token("angled", char("<") >> none_of(">").many() << char(">"))
    hole = lex.token("name", letter.many1().text()).between(lex.literal("{"), lex.literal("}"))
    template = (hole.compile() | cps.any_char).many()
    text = piece * 1000 + end
    assert "".join(template.parse(text)).replace(" ", "") == re.sub("[{} ]", "", text)
    assert_linear(Trial(template, lambda n: piece * n + end, ()))


def test_ordinary_tokens_need_only_the_shortcuts(monkeypatch):
    lex = Lexer(skip=space, comment=cps.regex("--").bind(lambda _: LONG))
    words = [f"k{n:o}".translate(str.maketrans("01234567", "abcdefgh")) for n in range(2000)]
    classes = lex.token("name", letter.many1().text()), lex.token("long", LONG)
    tokens = any_token(lex, *classes, literals=[*words, "-", "[", "]"])
    assert tokens.parse("a [[x]] --[[]]") == ["a", "[[x]]"]
    monkeypatch.setattr(Scanner, "scan", None)
    assert tokens.parse("kbz - [x] kdhbh") == ["kbz", *"-[x]", "kdhbh"]
    assert dot_parser.loads('/**/ DiGraph { nodes -> -1.5 [a="b"] // c\n node [] }')


def test_factored_tokens():
    lex = Lexer(skip=space)
    plain = lex.token("string", none_of('"').many().between(char('"'), char('"')).text())
    digits = seq(digit.sep_by1(char("_")), string("_x").optional()).text()
    classes = lex.token("block", triple_quoted().factored()), lex.token("n", digits.factored())
    tokens, texts = (
        any_token(lex, plain, *classes),
        ['"""a "b" "" c"""', '""', "1_2", "1_2_x", '"d"'],
    )
    assert tokens.parse(" ".join(texts)) == texts
    assert error_of(tokens, "1_2_").offset == 3
    assert_same_as_whole(
        typed.choice(plain, *classes).compile(), cut(random.Random(0), " ".join(texts)), []
    )
