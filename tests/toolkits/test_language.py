import pickle

import cloudpickle
import pytest
from hypothesis import given

from parsec_cps import choice, seq
from parsec_cps.language import Language
from tests.monadic.test_shortcuts import assert_same
from tests.support import error_of
from tests.terms import rngs

c = Language(
    line_comment=["//", "#"],
    block_comment=("/*", "*/"),
    keywords=["if", "in", "int"],
    operators=["<", "<=", "<<", "-", "/", "*"],
    quotes="\"'",
)
ml = Language(
    block_comment=("(*", "*)"), nested_comments=True, keywords=["If"], case_sensitive=False
)


def test_names_and_keywords():
    assert (c.keyword("if") | c.identifier).many().parse("iffy if é_1 i") == [
        "iffy",
        "if",
        "é_1",
        "i",
    ]
    assert str(error_of(c.identifier, "if")).startswith(
        "1:1: 'if' is a reserved word; unexpected 'if', expected identifier"
    )
    assert error_of(c.keyword("in"), "into").unexpected == "'into'"
    assert error_of(ml.identifier, "IF").messages == ("'IF' is a reserved word",)
    assert ml.keyword("If").parse("iF") == "If"


def test_operators():
    assert (c.operator("<") | c.operator("<=") | c.operator("-")).many().parse("<=<-< <") == [
        "<=",
        "<",
        "-",
        "<",
        "<",
    ]
    with pytest.raises(ValueError, match="add '>' to the Language's operators"):
        c.operator(">")


def test_numbers():
    numbers = (c.integer | c.floating).many().parse("1 007 0x1F 0o17 0b11 1.5 1e3 2.5E-1")
    assert repr(numbers) == "[1, 7, 31, 15, 3, 1.5, 1000.0, 0.25]"
    assert seq(c.integer, c.symbol(".."), c.integer).parse("1..2") == (1, "..", 2)
    assert "digits" in error_of(c.integer, "1" * 5000).messages[0]


def test_strings():
    assert c.string.many().parse(r""" "a\n\"\x41\u00e9\U0001F600" 'b"\\' """[1:]) == [
        'a\n"Aé😀',
        'b"\\',
    ]
    error = error_of(c.identifier >> c.string, 'x "abc\n"')
    assert (error.column, error.messages) == (3, ("unclosed string",))
    error = error_of(c.string, r'"ab\q"')
    assert (error.column, error.messages) == (4, ("invalid escape \\q",))


@pytest.mark.parametrize(
    ("token", "source"),
    [
        (c.integer, "12ab"),
        (c.integer, "1.5"),
        (c.floating, "1.x"),
        (c.string, '"ab'),
        (c.string, '"a\\x"'),
        (c.symbol("->"), "-x"),
        (c.keyword("int"), "in"),
        (c.operator("<"), "<<"),
    ],
)
def test_a_token_that_fails_consumes_nothing(token, source):
    result = token.run(source)
    assert not result.consumed and result.error


def test_comments():
    assert c.identifier.many().parse("a /* /* */ b // c\r\n# d\ne /**/") == ["a", "b", "e"]
    assert ml.identifier.many().parse("a (* (* b *) (*) *) *) c") == ["a", "c"]
    assert ml.blanks.parse("(*" * 100_000 + "*)" * 100_000) is None
    for language, source in [(c, "a\n /* b"), (ml, "a\n (* (* b *)")]:
        error = error_of(language.identifier.many(), source)
        assert (error.line, error.column, error.messages) == (2, 2, ("unclosed comment",))


def test_blanks_are_never_expected():
    assert error_of(c.parens(c.comma_list(c.integer)), "(1 /* */ ;").expected == ("')'", "','")


def test_spans_leave_out_trailing_blanks():
    call = seq(c.identifier, c.parens(c.comma_list(c.string)).optional())
    for source, end in [("f", 1), ("f  # x", 1), ('f(" # " ) /* */ ', 9), ("f()", 3)]:
        for _ in range(20):
            assert c.spanned(call).parse(source)[1].end.offset == end


def test_it_pickles():
    assert pickle.loads(cloudpickle.dumps(c.identifier)).parse("a # b") == "a"


def test_wrong_arguments():
    for options in [{"keywords": "if"}, {"block_comment": "/*"}, {"line_comment": [1]}]:
        with pytest.raises(TypeError):
            Language(**options)
    for options in [{"nested_comments": True}, {"line_comment": ""}, {"name_rest": "["}]:
        with pytest.raises(ValueError):
            Language(**options)


PIECES = ["a", "if", "1", "1.5", '"', "\\", " ", "\n", "(*", "*)", "(", ")", ",", "/*", "*/", "#"]


@given(rngs)
def test_fused_tokens_agree_with_plain_ones(rng):
    for language in (c, ml):
        word = choice(language.identifier, language.integer, language.floating, language.string)
        parser = language.spanned(word | language.parens(language.comma_list(word))).many()
        assert_same(parser, "".join(rng.choices(PIECES, k=rng.randint(0, 8))), to_end=True)
