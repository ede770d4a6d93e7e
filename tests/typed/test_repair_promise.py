"""For a checked grammar with a sentence, every text has a repair."""

import re

import pytest
from hypothesis import given

import parsec_cps as cps
from parsec_cps import typed
from parsec_cps.typed import ConflictError, Lexer, char, digit, fix, letter, seq, space, string
from tests.support import error_of
from tests.terms import build, rngs, word
from tests.test_repair import assert_sound, outlines, with_fixes
from tests.typed.grammars import all_words, checked_grammar
from tests.typed.test_lines import Outline


def has_sentence(grammar, texts):
    parser = grammar.compile() << cps.eof
    return any(parser.run(text) for text in texts)


def assert_as_parse_would_say(grammar, source, errors):
    """Each error is the one that is raised once those before it are fixed."""
    for count, error in enumerate(errors):
        text = with_fixes(source, errors[:count])
        real, shift = error_of(grammar, text), len(text) - len(source)
        if error.offset >= max((edit.end for e in errors[:count] for edit in e.fix), default=0):
            assert (real.offset - shift, real.expected) == (error.offset, error.expected), text
            assert [name for name, _ in real.contexts] == [name for name, _ in error.contexts]


@given(rngs)
def test_random_grammars_on_random_texts(rng):
    term, grammar = checked_grammar(rng, without=["convert"], calls=(calls := []))
    is_productive = has_sentence(grammar, all_words("abcd", 4))
    for source in (word(rng, 0, 12, "abcd?") for _ in range(4)):
        repaired = assert_sound(grammar, source, has_places="spanned" in str(term))
        assert repaired.complete or not is_productive, (term, source)
        if not repaired.complete:
            continue
        calls.clear()
        grammar.repair(source)
        during, calls[:] = len(calls), []
        grammar.parse(repaired.text)
        assert during == len(calls)
        offsets = [error.offset for error in repaired.errors]
        assert offsets == sorted(offsets)
        if not re.search("strings|eof", str(term)):
            assert_as_parse_would_say(grammar, source, repaired.errors)


class OverTokens:
    """Stands for the module `typed`, with a token for each letter."""

    def __init__(self, rng):
        options = {"skip": rng.choice([space, space, None]), "contextual": rng.random() < 0.3}
        lex = Lexer(brackets=rng.choice([[], [("(", "=")]]), **options)
        layout = [lex.newline, lex.indent, lex.dedent, lex.literal("==")]
        tokens = [lex.token("name", letter.many1().text()), lex.literal("("), lex.literal("=")]
        self.tokens = dict(zip("abcd", [*tokens, rng.choice(layout)], strict=True))

    def __getattr__(self, name):
        return getattr(typed, name)

    def char(self, c):
        return self.tokens[c]

    def one_of(self, cs):
        return typed.choice(*map(self.char, sorted(set(cs))))


@given(rngs)
def test_random_grammars_over_tokens(rng):
    unwanted = ["string", "strings", "none_of", "any_char", "convert", "eof"]
    term, _ = checked_grammar(rng, without=unwanted)
    if not re.search("char|one_of", str(term)):
        return
    grammar = build(term, OverTokens(rng))
    is_productive = has_sentence(grammar, all_words("x(= \n", 4))
    for source in (word(rng, 0, 12, "xx(== \n\n?") for _ in range(4)):
        repaired = assert_sound(grammar, source, has_places=True)
        assert repaired.complete or not is_productive, (term, source)


@pytest.mark.parametrize(
    "grammar", [outlines()[0], Outline().trees, Outline(contextual=True).trees]
)
@given(rngs)
def test_any_text_of_lines(grammar, rng):
    pieces = ["a", "a", "b:\n ", " ", "\n", "\n ", "\n   ", "\r\n\t", "(", ")", ",", "# c", "?"]
    source = "".join(rng.choices(pieces, k=rng.randint(0, 14)))
    repaired = assert_sound(grammar, source)
    assert repaired.complete
    if repaired.errors and repaired.errors[0].fix[0][:2] != (0, len(source)):
        assert_as_parse_would_say(grammar, source, repaired.errors)


def test_a_grammar_with_a_conflict_is_refused():
    with pytest.raises(ConflictError):
        (digit | digit).repair("1")


def test_a_grammar_with_no_sentence_leaves_it_incomplete():
    for grammar in (typed.fail("no"), fix(lambda more: char("a") >> more)):
        repaired = assert_sound(grammar, "aa")
        assert (repaired.complete, repaired.text, len(repaired.errors)) == (False, "aa", 1)


def test_a_refusal_stands_among_the_errors_with_no_fix():
    grammar = letter.many1().text().convert(lambda text: int(text, 16)).sep_by(char(","))
    repaired = assert_sound(grammar, "a,,b,xyz,c,,d")
    assert [(error.offset, bool(error.fix)) for error in repaired.errors] == [
        (2, True),
        (5, False),
        (11, True),
    ]
    assert not repaired.complete and isinstance(repaired.errors[1].__cause__, ValueError)
    assert not assert_sound(grammar, "xyz,,a").complete


def test_a_way_round_a_greedy_part():
    name = letter.many1().text().greedy()
    assert assert_sound(seq(name, typed.spaces, name, char(";")), "ab").value[2]


def test_what_leads_nowhere_is_taken_back():
    grammar = string("old") >> digit.many() >> typed.fail("gone") | string("new")
    assert assert_sound(grammar, "old" + "1" * 2000).text == "new"


def test_a_text_that_is_too_deep_for_parse():
    nested = fix(lambda inner: inner.optional().between(char("("), char(")")).result(0))
    assert assert_sound(nested, "(" * 90_000).text.endswith(")" * 90_000)
    assert assert_sound(nested, "(" * 110_000).complete


def test_an_inserted_token_does_not_run_into_its_neighbour():
    lex = Lexer(skip=space)
    name, sign = lex.token("name", letter.many1().text()), lex.literal
    for text in ("--", "-", "in", ";"):
        sign(text)
    assert assert_sound(seq(name, sign("in"), name, sign(";")), "a$b;").text == "a in b;"
    assert assert_sound(seq(sign("-"), sign("-"), name), "-a").text.split() == ["-", "-a"]
    assert assert_sound(seq(name, name), "a$b").value == ("a", "b")


def test_a_contextual_keyword():
    lex = Lexer(skip=space, contextual=True)
    name = lex.token("name", letter.many1().text())
    let = lex.literal("let") >> seq(name << lex.literal("="), name) << lex.literal(";")
    repaired = assert_sound(let.many(), "let let let; let a = let let b = c;")
    assert repaired.value == [("let", "let"), ("a", "let"), ("b", "c")]


def test_an_unfinished_comment_is_one_error():
    comment = string("/*") >> typed.none_of("*").many() >> string("*/")
    lex = Lexer(skip=space | comment)
    product = lex.token("name", letter).sep_by(lex.literal("*") | lex.literal("/"))
    repaired = assert_sound(product, "a / b /* why so\n / c")
    assert (repaired.text, len(repaired.errors)) == ("a / b /* why so*/\n / c", 1)


def test_a_token_that_cannot_be_spelled_is_not_put_in():
    lex = Lexer(skip=space)
    odd = lex.token("odd", cps.satisfy("é".__eq__, "accent"))
    assert assert_sound(odd | lex.literal("a") >> lex.literal("b"), "").text == "a b"
    assert not assert_sound(odd, "").complete


def test_a_factored_grammar():
    total = fix(lambda e: seq(e << char("+"), digit.map(int)).map(sum) | digit.map(int))
    assert assert_sound(total.factored(), "1++2+3+").value == 6
    assert assert_sound(letter.many1().many().factored(prefer_first=True), "a?b").complete
