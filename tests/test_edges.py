"""Arguments and values of unusual kinds, in both layers."""

import re
from enum import Enum, IntEnum, StrEnum
from types import SimpleNamespace

import pytest

import parsec_cps as cps
from parsec_cps import char, do, look_ahead, none_of, regex, typed
from parsec_cps.language import Language
from tests.support import error_of

LAYERS = pytest.mark.parametrize("layer", [cps, typed], ids=["monadic", "typed"])
Word, Mixed = StrEnum("Word", {"A": "a", "IF": "if"}), Enum("Mixed", {"A": "a"}, type=str)
Raw, Size = Enum("Raw", {"A": b"a"}, type=bytes), IntEnum("Size", {"TWO": 2})


@LAYERS
@pytest.mark.parametrize("member", [Word.A, Mixed.A, Raw.A], ids=repr)
@pytest.mark.parametrize("name", ["char", "string", "strings", "one_of"])
def test_text_arguments_become_exact(layer, name, member):
    parser, text = getattr(layer, name)(member), member.value
    assert {type(value) for value in parser.many().parse(text * 5000)} == {type(text)}
    assert error_of(parser, text[:0]).expected == (repr(text),)
    assert type(parser.text().parse(member)) is type(text)


def test_text_arguments_of_the_toolkits_become_exact():
    c = Language(keywords=[Word.IF], operators=[Word.IF], line_comment=Mixed.A)

    @do
    def block():
        return (yield cps.string(Word.IF))

    for token in (c.keyword, c.operator, c.symbol, typed.Lexer().literal, regex, lambda _: block):
        assert type(token(Word.IF).parse("if")) is str
    assert cps.one_of([Mixed.A]).parse("a") == regex(re.compile(Mixed.A)).parse("a") == "a"
    error = error_of(typed.digit.count(Size.TWO).label(Mixed.A).context(Word.IF), "")
    assert [type(each) for each in error.expected] == [str]


def refuse_commas(text):
    if "," in text:
        raise ValueError("no commas")
    return text


def test_recovery_skips_from_the_end_of_a_refused_match():
    cell = regex(r'"[^"]*"|[0-9]+').convert(refuse_commas)
    cells = cell.recover(look_ahead(char(",")), None).sep_by(char(","))
    values, errors = cells.parse_recovering('1,"ab,cd",2')
    assert (values, [error.offset for error in errors]) == (["1", None, "2"], [2])
    ended = (regex(r"(?:\\,|[^,])+").convert(refuse_commas) << char(",")).recover(char(","), None)
    assert ended.many().parse_recovering("a\\,,b,")[0] == [None, "b"]


def test_a_refused_record_that_has_read_its_terminator_loses_no_other():
    line = regex(r"[^;]*;").convert(refuse_commas).recover(char(";"), None)
    assert line.many().parse_recovering("a;b,c;d;")[0] == ["a;", None, "d;"]


@LAYERS
def test_the_exception_of_a_convert_is_the_cause(layer):
    inner = layer.any_char.many().text().convert(cps.digit.many().parse)
    error = error_of(layer.char("a") >> inner, "a12\nx")
    assert error.messages == ("unexpected '\\n', expected digit or end of input",)
    assert (error.offset, error.__cause__.offset) == (1, 2)
    assert error_of(layer.digit, "x").__cause__ is None


def test_a_refusal_has_its_cause_by_every_way():
    lex = typed.Lexer()
    token = lex.token("t", typed.char("#") >> typed.letter.convert(int))
    for parse in (token.parse, token.parse_all, lambda s: list(token.compile().iter_parse([s]))):
        with pytest.raises(cps.ParseError) as caught:
            parse("#x")
        assert type(caught.value.__cause__) is ValueError


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        (lambda: none_of([0]).parse(b"a"), r"bytes\(\[\.\.\.\]\)"),
        (lambda: none_of(["if"]).parse("a"), "not_followed_by"),
        (lambda: regex(SimpleNamespace(pattern="a")), r"another package: pass its \.pattern"),
    ],
)
def test_advice_fits_the_slip(slip, advice):
    with pytest.raises(TypeError, match=advice):
        slip()


def test_huge_integers_in_messages():
    huge = 10**5000
    assert error_of(cps.one_of([huge]), [1]).offset == error_of(cps.take(huge), "a").offset == 0
    assert error_of(typed.digit.count(huge), "1").offset == 1
    assert typed.digit.repeat(1, huge).ebnf().startswith("start ::= [0-9]{1,")
    with pytest.raises(ValueError, match="must not be negative"):
        cps.digit.count(-huge)
