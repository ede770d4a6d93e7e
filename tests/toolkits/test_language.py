import ast
import pickle

import cloudpickle
import pytest
from hypothesis import given

from parsec_cps import any_char, choice, eof, regex, seq, strings
from parsec_cps.indent import Layout
from parsec_cps.language import Language
from parsec_cps.typed import Lexer
from tests.monadic.test_compiled import assert_same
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


ESCAPES = [*"0123789abfnqrtvxNuU'\"\\ ", "\\", "\\", "\\", "x4", "u00e", "U0010FFF", "U0011000"]


@given(rngs)
def test_escapes_are_python_s_or_an_error(rng):
    for _ in range(20):
        literal = f'"{"".join(rng.choices(ESCAPES, k=rng.randint(1, 5)))}"'
        try:  # an escape that Python only tolerates is a warning, and so an error here
            wanted = ast.literal_eval(literal)
        except SyntaxError:
            wanted = None
        result = (c.string << eof).run(literal)
        if '"' not in literal[1:-1].replace("\\\\", "").replace('\\"', ""):
            assert (result.value if result else None) == wanted, literal


def test_octal_escapes():
    assert c.string.parse(r'"\033[0m\101\08\377"') == "\033[0mA\x008\xff"
    assert error_of(c.string, r'"\400"').messages == (r"invalid escape \400",)


@pytest.mark.parametrize("count", [0, 11, 12, 13, 400])
def test_all_keywords_are_reserved_however_many(count):
    words = ["INTEGER", "IN", "into", "in-out", "ΟΔΟΣ", *(f"inK{n}" for n in range(count))]
    sql = Language(keywords=words, case_sensitive=False)
    for word in words:
        for text in (word, word.lower(), word.upper(), word.casefold()):
            assert not sql.identifier.run(text) and sql.keyword(word).parse(text) == word
    assert not sql.identifier.run("in-outer")
    assert sql.identifier.many().parse("int intos İn ın") == ["int", "intos", "İn", "ın"]


@pytest.mark.parametrize(
    ("word", "text", "same"),
    [
        ("select", "ſelect", False),
        ("ſ", "s", False),
        ("k", "\u212a", False),
        ("ΟΔΟΣ", "οδος", True),
        ("ß", "ẞ", False),
        ("ǆ", "ǅ", True),
        ("µ", "Μ", True),
    ],
)
def test_one_rule_for_case(word, text, same):
    language = Language(keywords=[word], operators=[word], case_sensitive=False)
    literal = Lexer().literal(word, ignore_case=True).compile()
    for parser in (language.keyword(word), language.operator(word), literal):
        assert bool(parser.run(text)) is same
    assert bool(language.identifier.run(text)) is not same


def test_an_operator_that_ends_like_a_name():
    sql = Language(operators=["mod", "is", "is not", "-", "-x"], case_sensitive=False)
    token = choice(*map(sql.operator, ["mod", "is", "is not", "-", "-x"]), sql.identifier)
    assert token.many().parse("model MOD is nothing IS NOT-xy-x") == [
        *["model", "mod", "is", "nothing", "is not", "-", "xy", "-x"]
    ]


def test_names_are_those_of_isidentifier():
    some = [*map(chr, range(0x3100)), *map(chr, range(0x3100, 0x110000, 97))]
    for text in ["नाम", "cafe\u0301", *some, *(f"a{each}" for each in some)]:
        result = c.identifier.run(text + "!")
        assert (bool(result) and result.value == text) == text.isidentifier(), ascii(text)
    assert c.keyword("if").run("if½") and not c.keyword("if").run("if\u0301")


def test_the_suffix_of_a_number_is_blamed():
    for source, offset in [("10px", 2), ("1.5px", 3), ("1e5px", 3), ("0x1Fpx", 4)]:
        error = error_of(c.integer | c.floating, source)
        assert (error.offset, error.unexpected) == (offset, "'px'")
    assert error_of(c.integer, "1.5").unexpected == "'1.5'"


def test_several_block_comments():
    pascal = Language(block_comment=[("{", "}"), ("(*", "*)"), ("{-", "-}")], nested_comments=True)
    source = "a { *) {} } b (* } (**) *) c {- } -} d"
    assert pascal.identifier.many().parse(source) == ["a", "b", "c", "d"]
    with pytest.raises(ValueError, match="two block comments open with"):
        Language(block_comment=[("{", "}"), ("{", "]")])


def test_a_parser_as_a_comment():
    long = regex(r"--\[=*\[").bind(lambda start: any_char.many_till(strings(f"]{start[3:-1]}]")))
    lua = Language(line_comment="--", comment=long)
    assert lua.identifier.many().parse("a --[=[ ]]\n ]=] b --[ c\nd") == ["a", "b", "d"]
    assert error_of(lua.identifier.many(), "a --[[1]").expected == ("']]'", "any character")
    assert error_of(lua.identifier, "a --[[]] !").expected == ("end of input",)
    layout = Layout(Language(comment=long, skip_newlines=False))
    lines = layout.lines(layout.language.identifier)
    assert lines.parse("a --[[\n]]\n   --[[ ]]\nb") == ["a", "b"]
