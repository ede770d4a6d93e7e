"""Line ends, indents and context in a lexer, and a source as its tokens."""

import pickle
import random
import re

import cloudpickle
import pytest
from hypothesis import given, settings

import parsec_cps as cps
from parsec_cps import GrammarError, ParseError, typed
from parsec_cps.typed import Lexer, char, digit, fix, letter, seq, space, string
from parsec_cps.typed._lexer.cutting import Cutter
from tests.monadic.test_compiled import assert_same
from tests.monadic.test_streams import assert_same_as_whole, cut
from tests.support import error_of, facts
from tests.terms import build, rngs, word
from tests.test_growth import Trial, assert_linear
from tests.typed.grammars import checked_grammar


class Outline:
    def __init__(self, **options):
        skip = space | string("\\\n")
        self.lex = lex = Lexer(
            skip=skip, comment=cps.regex("#.*"), brackets=[("(", ")")], **options
        )
        self.name = name = lex.token("name", letter.many1().text())
        self.word = name | name.many().between(lex.literal("("), lex.literal(")"))
        self.tree = typed.forward("tree")
        self.block = self.tree.many1().between(lex.indent, lex.dedent)
        self.tree.define(seq(self.word << lex.newline, self.block.optional([])))
        self.trees = self.tree.many()


outline = Outline()
BOTH = pytest.mark.parametrize(
    "outline", [outline, Outline(contextual=True)], ids=["plain", "context"]
)


@BOTH
@given(rngs)
def test_any_tree_is_read_back_however_it_is_laid_out(outline, rng):
    def trees(depth):
        return [
            (rng.choice(["x", ["a", "b"]]), trees(depth - 1)) for _ in range(rng.randint(0, depth))
        ]

    def lines(forest, indent):
        for label, children in forest:
            yield from rng.choices(["", "  ", "      # note", "\f"], k=rng.randint(0, 2))
            text = (
                label if label == "x" else rng.choice(["(a b)", "(a\nb\n        )", "( # c\n a b)"])
            )
            yield rng.choice(["", "", " \f"]) + indent + text + rng.choice(["", "  ", " # note"])
            yield from lines(children, indent + rng.choice([" ", "    ", "\t"]))

    forest, end = trees(3), rng.choice(["\n", "\r\n"])
    text = end.join(lines(forest, "")) + rng.choice(["", end, end + " "])
    assert outline.trees.parse(text) == forest
    assert list(outline.trees.parse_all(text)) == [forest]
    assert "".join(token.text for token in outline.trees.tokens(text)) == text
    if forest:
        assert list(outline.tree.compile().iter_parse(cut(rng, text))) == forest


@BOTH
@given(rngs)
def test_any_text_has_one_reply_however_it_is_parsed(outline, rng):
    text = "".join(rng.choices(["a", "a", " ", "\n", "\n", "\n ", "(", ")", "#", "\\\n", "?"], k=9))
    assert_same(outline.trees.compile(), text, to_end=True)
    assert_same_as_whole(outline.tree.compile(), cut(rng, "a" + text), [])
    try:
        assert [outline.trees.parse(text)] == list(outline.trees.parse_all(text))
    except ParseError as error:
        with pytest.raises(ParseError) as caught:
            outline.trees.parse_all(text)
        assert facts(caught.value) == facts(error)


@pytest.mark.parametrize("contextual", [False, True])
@given(rngs)
def test_the_shortcuts_cut_as_the_scanner_does(contextual, rng):
    lex = Lexer(skip=space, comment=cps.regex("#.*"), brackets=[("(", ")")], contextual=contextual)
    kinds = [
        lex.token("name", cps.regex(rng.choice(["[a-z]+", "[a-z]", r"i\w*", "(?i)[a-z ]+"]))),
        lex.token("string", cps.regex(rng.choice(['i?"[^"]*"', r'(["i])f*\1', " ?f+"]))),
        *(lex.literal(text) for text in ["(", ")", *rng.sample(["i", "fi", "i f", "f-i"], 2)]),
        lex.literal("if", ignore_case=rng.random() < 0.5),
        *rng.sample([lex.newline, lex.indent, lex.dedent], rng.randint(0, 3)),
    ]
    some = [typed.choice(*rng.sample(kinds, rng.randint(3, len(kinds)))) for _ in range(2)]
    parser = seq(*(each.spanned() for each in some)).many().compile()
    pieces = ["i", "f", "if", "If", "i f", "-", '"', " ", " ", "\n", "\r\n", "\n ", "(", ")", "#"]
    for text in ("".join(rng.choices(pieces, k=rng.randint(1, 8))) for _ in range(8)):
        quick = parser.run(text)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Cutter, "_is_plain", lambda self: False)
            plain = parser.run(text)
        assert repr(quick) == repr(plain), text


@given(rngs)
def test_lines_with_just_a_comment_are_cut_as_the_scanner_does(rng):
    comment = cps.regex(rng.choice(["#.*", "#a*", r"#[^;]*;", r"#\n?"]))
    lex = Lexer(skip=space, comment=comment, brackets=[("(", ")")])
    literals = map(lex.literal, ["a", "(", ")", *rng.sample(["#a", "#;", ";"], rng.randint(0, 1))])
    parser = typed.choice(*literals, lex.newline, lex.indent, lex.dedent).spanned().many().compile()
    pieces = ["a", "a", "#", "#", "#a", ";", " ", "\r", "(", ")"]
    for _ in range(8):
        lines = [
            " " * rng.randrange(3) + "".join(rng.sample(pieces, rng.randint(1, 2)))
            for _ in range(6)
        ]
        text = "\n".join(lines)
        quick = parser.run(text)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Cutter, "_is_plain", lambda self: False)
            plain = parser.run(text)
        assert repr(quick) == repr(plain), text


def test_a_sample_has_a_token_that_looks_ahead_for_a_blank():
    lex = Lexer(skip=space)
    pair = lex.token("key", cps.regex("[a-z]+:(?= )")) >> lex.token("value", digit)
    assert pair.parse(pair.sample(random.Random(0))).isdigit()


def test_a_wrong_indent_is_the_whole_message():
    assert error_of(outline.trees, "a\n    b\n  c").expected == ()


@pytest.mark.parametrize(
    ("source", "summary"),
    [
        ("a b", "1:3: unexpected 'b', expected end of line"),
        (" a", "1:2: unexpected indented block, expected '(', end of input or name"),
        ("a\n    b\n  c", "3:3: wrong indentation: column 3, but 1 or 5 would do"),
        (
            "a\n \tb\n\t c",
            "3:3: wrong indentation: the line begins with '\\t ', but its block with",
        ),
        ("(a\n", "2:1: unexpected end of input, expected ')' or name"),
        ("a\n)", "2:1: unexpected ')', expected '(', an indented block, end of input or name"),
    ],
)
def test_errors(source, summary):
    assert str(error_of(outline.trees, source)).startswith(summary)


def test_what_is_left_at_the_end_is_an_error_though_it_has_no_text():
    two = seq(outline.name << outline.lex.newline, outline.name)
    assert error_of(two, "a\nb").unexpected == error_of(two, "a\nb\n").unexpected == "end of line"


def test_a_block_s_span_ends_with_its_last_real_token():
    tree = seq(outline.name << outline.lex.newline, outline.block.text()).spanned()
    (_, text), span = (tree << outline.tree).parse("a\n  b\n    c  # note\n\nd")
    assert (text, str(span.end)) == ("b\n    c", "3:6")


def test_a_grammar_without_line_ends_skips_them():
    assert outline.word.many().parse("a\n  b\n") == ["a", "b"]


def test_line_ends_are_read_whatever_is_skipped():
    for skip in (None, typed.spaces, space.many1().text()):
        lex = Lexer(skip=skip)
        blank = "" if skip is None else " "
        assert lex.literal("a").end_by(lex.newline).parse(f"a{blank}\n\r\na") == ["a", "a"]


def test_lines_of_bytes():
    lex = Lexer(skip=char(b" "))
    line = lex.literal(b"a") << lex.newline
    assert seq(line, line.between(lex.indent, lex.dedent)).parse(b"a \r\n\ta") == (b"a", b"a")


def test_factored_lines_and_their_views():
    lex = Lexer(skip=space)
    name, colon = lex.token("name", cps.regex(r"[a-z]\w*")), lex.literal(":")
    text = lex.token("text", cps.regex(r"""(['"])[a-z]*\1"""))
    block = fix(
        lambda block: (
            seq(name, colon, lex.newline, lex.indent, block, lex.dedent)
            | seq(name, text, lex.newline)
        ).many1()
    )
    with pytest.raises(typed.ConflictError):
        block.check()
    factored, rng = block.factored(), random.Random(0)
    samples = [factored.sample(rng, size=30) for _ in range(20)]
    assert any("\n    " in each for each in samples) and any("'" in each for each in samples)
    assert all([factored.parse(each)] == list(block.parse_all(each)) for each in samples)
    assert "<end of line> <an indented block>" in block.ebnf() and "<svg" in block.diagram()


@BOTH
def test_time_is_linear(outline):
    assert_linear(Trial(outline.trees, lambda n: "a\n" + "\n # c\n" * n + " b\n" * n))
    assert_linear(Trial(outline.trees, lambda n: "".join(" " * i + "a\n" for i in range(n))))


@BOTH
def test_pickles(outline):
    assert pickle.loads(cloudpickle.dumps(outline.trees.compile())).parse("a\n b") == [
        ("a", [("b", [])])
    ]


@pytest.mark.parametrize(
    "brackets", ["()", ["()"], [("(",)], [("(", 1)], [("|", "|")], [("", ")")]]
)
def test_wrong_brackets(brackets):
    with pytest.raises((TypeError, ValueError)):
        Lexer(brackets=brackets)


def test_tokens():
    tokens = outline.trees.tokens("a  # c\n\n  (b\n)")
    assert [(token.kind, token.text) for token in tokens] == [
        *[("name", "a"), ("blank", "  "), ("comment", "# c"), ("newline", "\n"), ("blank", "\n  ")],
        *[("indent", ""), ("literal", "("), ("name", "b"), ("blank", "\n"), ("literal", ")")],
        *[("newline", ""), ("dedent", "")],
    ]
    assert str(tokens[6].span.start) == "3:3"
    assert [token.kind for token in outline.name.tokens(") a")] == ["literal", "blank", "name"]
    with pytest.raises(ParseError, match="1:3: unexpected '\\?'"):
        outline.name.tokens("a ?")
    with pytest.raises(GrammarError, match="has no tokens"):
        digit.tokens("1")


# Context

SPELLINGS = {"a": "x", "b": "xy", "c": "y", "d": "xyx"}


class OverLiterals:
    """The typed layer, with a literal of a contextual lexer where a term has a character."""

    def __init__(self):
        lex = Lexer(contextual=True)
        self.tokens = {c: lex.literal(text).result(c) for c, text in SPELLINGS.items()}

    def __getattr__(self, name):
        return getattr(typed, name)

    def char(self, c):
        return self.tokens[c]

    def one_of(self, cs):
        return typed.choice(*map(self.char, sorted(set(cs))))


@settings(max_examples=settings().max_examples // 4)
@given(rngs)
def test_just_the_tokens_that_an_error_would_list_compete(rng):
    unwanted = ["string", "strings", "none_of", "any_char", "label", "convert", "eof", "fail"]
    term, over_letters = checked_grammar(rng, without=unwanted)
    if not re.search("char|one_of", str(term)):
        return
    grammar = build(term, OverLiterals())
    for text in (word(rng, 0, 6, "xy") for _ in range(10)):
        letters, rest = "", text
        while rest:
            expected = error_of(over_letters, letters + "?").expected
            able = [c for c in SPELLINGS if repr(c) in expected and rest.startswith(SPELLINGS[c])]
            if not able:
                break
            letters += (best := max(able, key=lambda c: len(SPELLINGS[c])))
            rest = rest.removeprefix(SPELLINGS[best])
        cut_texts = [token.text for token in grammar.tokens(text)]
        assert cut_texts[: len(letters)] == [SPELLINGS[c] for c in letters]
        parses = not rest and bool((over_letters.compile() << cps.eof).run(letters))
        assert (
            bool((grammar.compile() << cps.eof).run(text))
            == parses
            == (grammar.count_parses(text) > 0)
        )


def test_a_keyword_is_a_name_elsewhere_and_never_takes_the_front_of_one():
    lex = Lexer(skip=space, contextual=True)
    name = lex.token("name", letter.many1().text())
    let = lex.literal("let") >> seq(name << lex.literal("="), name)
    assert let.parse("let let = let") == ("let", "let")
    assert str(error_of(let, "letter = x")).startswith("1:1: unexpected 'letter', expected 'let'")
    assert list(let.parse_all("let let=let")) == [("let", "let")]


def test_classes_may_overlap_unless_they_are_wanted_at_one_place():
    lex = Lexer(skip=space, contextual=True)
    key, value = (
        lex.token("key", letter.many1().text()),
        lex.token("value", typed.alpha_num.many1().text()),
    )
    equals = lex.literal("=")
    assert seq(key << equals, value).many().parse("a=b c=d1") == [("a", "b"), ("c", "d1")]
    for grammar in (key | value, seq(key.many(), value), seq(equals >> key.optional(), value)):
        for use in (grammar.check, lambda grammar=grammar: grammar.parse_all("")):
            with pytest.raises(GrammarError, match="can come next at one place"):
                use()
    with pytest.raises(GrammarError, match="backtracking does not"):
        key.backtracking()


def test_context_in_a_grammar_with_left_recursion():
    lex = Lexer(skip=space, contextual=True)
    slash = lex.literal("/")
    atom = lex.token("name", letter) | lex.token("regex", seq(char("/"), letter, char("/")).text())
    quotient = fix(lambda e: seq(e << slash, atom) | atom)
    wanted = (("a", "b"), "/c/")
    assert [quotient.factored().parse("a/b//c/")] == list(quotient.parse_all("a/b//c/")) == [wanted]
