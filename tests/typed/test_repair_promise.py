"""For a checked grammar with a sentence, every text has a repair."""

import re
from random import Random

import pytest
from hypothesis import given

import parsec_cps as cps
from parsec_cps import typed
from parsec_cps.expr import expression, infix_left, infix_none, infix_right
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


def operator_tables(sign, operand):
    def infix(make, text):
        return make(sign(text).result(max))

    less, plus, power = infix(infix_none, "<"), infix(infix_left, "+"), infix(infix_right, "^")
    tables = [[[less]], [[plus], [less]], [[plus, power, less]]]
    return [expression(operand, table).end_by(sign(";")) for table in tables]


def tables_over_tokens(**options):
    lex = Lexer(skip=space, **options)
    return operator_tables(lex.literal, lex.token("digit", digit))


TABLES = operator_tables(char, digit) + tables_over_tokens() + tables_over_tokens(contextual=True)


@pytest.mark.parametrize("grammar", TABLES)
def test_operators_that_do_not_associate(grammar):
    rng = Random(0)
    for _ in range(40):
        source = "".join(rng.choices(["1<", "1<", "1+", "1^", "1;", "<", "1"], k=6))
        repaired = assert_sound(grammar, source)
        assert repaired.complete, source
        assert_as_parse_would_say(grammar, source, repaired.errors)
    errors = grammar.repair("1<2<3;4<5<6;").errors
    words = ("this operator is non-associative: add parentheses",)
    assert [(error.offset, error.messages) for error in errors] == [(3, words), (9, words)]
    assert errors[1].span.end.offset == 10


def queries():
    lex = Lexer(skip=space, comment=cps.string("/*") >> cps.take_until("*/") << cps.string("*/"))
    word, name = lex.literal, lex.token("name", letter.many1().text())
    text = lex.token("string", typed.none_of('"\n').many().text().between(char('"'), char('"')))
    column = name | text | lex.token("number", digit.many1().text())
    query = seq(word("select") >> column.sep_by1(word(",")), word("from") >> name)
    return seq(query, (word("where") >> seq(name, word("="), column)).optional()).end_by(word(";"))


@pytest.mark.parametrize(
    ("source", "wanted"),
    [
        ("sel$ect a from t;", "select a from t;"),
        ("select a fr$om t;", "select a from t;"),
        ("select a from ta$ble;", "select a from table;"),
        ("select a$b from t;", "select a,b from t;"),
        ("select 1 t;", "select 1 from t;"),
        ("select 1;", "select 1 from x;"),
        ("select a b from t;", "select a, b from t;"),
        ("select a from t where a 1;", "select a from t where a = 1;"),
    ],
)
def test_one_mistake_among_words(source, wanted):
    repaired = assert_sound(queries(), source)
    assert (repaired.text, len(repaired.errors)) == (wanted, 1)


def test_errors_are_in_order_after_a_token_that_has_no_end():
    grammar, rng = queries(), Random(0)
    pieces = ["select ", "a ", "from t", ";\n", '"', "/*", "$", "1", ","]
    for _ in range(150):
        source = "".join(rng.choices(pieces, k=8))
        repaired = assert_sound(grammar, source)
        offsets = [error.offset for error in repaired.errors]
        assert offsets == sorted(offsets), source
        assert repaired.complete


@pytest.mark.parametrize("indent", ["  ", "\t", " " * 7])
def test_a_block_s_first_line_takes_the_indent_of_the_rest(indent):
    lex = Lexer(skip=space)
    sign, name = lex.literal, lex.token("name", letter.many1().text())
    statement = typed.forward("statement")
    block = sign(":") >> lex.newline >> statement.many1().between(lex.indent, lex.dedent)
    statement.define(seq(sign("if") >> name, block) | seq(name, sign("="), name) << lex.newline)
    rest = "b = c\n_if c:\n__d = e\n_e = f\n".replace("_", indent)
    repaired = assert_sound(statement.many(), "if a:\n" + rest)
    assert (repaired.text, len(repaired.errors)) == ("if a:\n" + indent + rest, 1)


@pytest.mark.parametrize(
    ("source", "offsets"),
    [("[6,6", [4, 0]), ("[6,,6]", [3, 0]), ("[6,6][1]", [0, 5]), ("[6,6]?", [0, 5])],
)
def test_a_refusal_comes_after_the_errors_within_its_value(source, offsets):
    def small(numbers):
        if sum(numbers) > 9:
            raise ValueError("too large")

    row = digit.map(int).sep_by(char(",")).between(char("["), char("]")).convert(small)
    assert [error.offset for error in assert_sound(row.sep_by(char(";")), source).errors] == offsets


def test_tokens_and_comments_get_the_user_s_state():
    count = cps.modify_state(lambda n: n + 1)
    lex = Lexer(skip=space, comment=cps.regex("#.*") >> count)
    row = lex.token("digit", cps.digit >> count >> cps.get_state).sep_by1(lex.literal(","))
    assert assert_sound(row, "1 # c\n, 2", user_state=10).value == [11, 13]
    assert assert_sound(row, "1 # c\n 2", user_state=10).value == [11, 13]
    assert assert_sound(row, "# c", user_state=10).complete


def test_a_later_error_within_strings_lists_what_could_have_come_there():
    lines = digit.many1().end_by(typed.newline)
    _, error = lines.repair("?1\n22\r").errors
    assert error.expected == error_of(lines, "1\n22\r").expected == ("digit", "newline")
