"""`repair` in both layers: which fix it picks, and what holds of any repair."""

import copy
import pickle
import random
from itertools import pairwise

import json_monadic
import json_typed
import lua_monadic
import lua_typed
import pytest
from hypothesis import given, settings

import parsec_cps as cps
from parsec_cps import Edit, ParseError, typed
from parsec_cps._repair import reparser
from parsec_cps.indent import Layout
from parsec_cps.language import Language
from tests.support import error_of, facts
from tests.terms import build, random_term, rngs, word
from tests.test_growth import lines_run


def with_fixes(source, errors):
    edits = [edit for error in errors for edit in error.fix]
    assert all(a.start <= a.end <= b.start for a, b in pairwise(edits))
    for start, end, text in reversed(edits):
        source = source[:start] + text + source[end:]
    return source


def assert_sound(parser, source, has_places=False, **options):
    """What any repair promises."""
    repaired = parser.repair(source, **options)
    assert with_fixes(source, repaired.errors) == repaired.text
    try:
        parser.parse(source, **options)
    except ParseError as error:
        first = copy.copy(repaired.errors[0])
        first._fix_in_words = ""
        assert facts(first) == facts(error)
    else:
        assert repaired.errors == ()
    if repaired.complete:
        value = parser.parse(repaired.text, **options)
        assert has_places or repr(value) == repr(repaired.value)
        assert all(error.fix for error in repaired.errors)
    else:
        with pytest.raises(ParseError):
            parser.parse(repaired.text, **options)
        with pytest.raises(ParseError) as caught:
            _ = repaired.value
        assert caught.value in repaired.errors
    return repaired


def json_over_tokens():
    lex = typed.Lexer(skip=typed.space)
    sign, quote = lex.literal, typed.char('"')
    text = lex.token("string", typed.none_of('"\n').many().text().between(quote, quote))
    number = lex.token("number", typed.digit.many1().text().map(int))
    value = typed.forward("value")
    array = value.sep_by(sign(",")).between(sign("["), sign("]"))
    members = typed.seq(text << sign(":"), value).sep_by(sign(",")).between(sign("{"), sign("}"))
    words = sign("true").result(True) | sign("null").result(None)
    options = text | number | words | array.context("array") | members.map(dict).context("object")
    value.define(options.label("value"))
    return value


JSONS = pytest.mark.parametrize(
    "json",
    [json_typed.document, json_over_tokens(), json_monadic.document],
    ids=["characters", "tokens", "monadic"],
)
LUAS = pytest.mark.parametrize(
    "lua", [lua_typed.grammar, lua_monadic.chunk], ids=["typed", "monadic"]
)


def words_of(repaired):
    return [str(error).splitlines()[-1].removeprefix("  fix: ") for error in repaired.errors]


@JSONS
@pytest.mark.parametrize(
    ("source", "text", "words"),
    [
        ("[1, 2]", "[1, 2]", []),
        ('{"a": [1 2, 3}', '{"a": [1, 2, 3]}', ["insert ','", "insert ']'"]),
        ("[1 2]", "[1, 2]", ["insert ','"]),
        ("[1,,2]", "[1,2]", ["delete ','"]),
        ("[1,2,]", "[1,2]", ["delete ','"]),
        ("[1,2}", "[1,2]", ["replace '}' with ']'"]),
        ("[[[1", "[[[1]]]", ["insert ']]]'"]),
        ('{"a": [{"b": [1', '{"a": [{"b": [1]}]}', ["insert ']}]}'"]),
        ("[1, @2]", "[1, 2]", ["delete '@'"]),
        ('{"a" 1}', '{"a": 1}', ["insert ':'"]),
        ('{"a": "b}', '{"a": "b"}', ["at 1:9, insert '\"'"]),
        ('["😀" 1]', '["😀", 1]', ["insert ','"]),
    ],
)
def test_the_fix(json, source, text, words):
    repaired = assert_sound(json, source)
    assert (repaired.text, words_of(repaired), repaired.complete) == (text, words, True)


@JSONS
def test_later_errors_are_whole_and_at_their_places_in_the_source(json):
    source = '[1 2,\n {"a": [3,, 4]},\n {"b" 5}]'
    first, second, third = json.repair(source, name="a.json").errors
    assert [(each.line, each.column) for each in (first, second, third)] == [
        (1, 4),
        (2, 11),
        (3, 7),
    ]
    assert str(second).splitlines() == [
        "a.json:2:11: unexpected ',', expected value",
        "  |",
        '2 |  {"a": [3,, 4]},',
        "  |           ^",
        "  in array, from 2:8",
        "  in object, from 2:2",
        "  in array, from 1:1",
        "  fix: delete ','",
    ]
    assert (third.span.start.offset, third.span.end.offset) == (29, 30)
    loaded = pickle.loads(pickle.dumps(third))
    assert (loaded.fix, str(loaded)) == ((Edit(28, 28, ":"),), str(third))


@JSONS
@pytest.mark.parametrize("source", ["[tru]", "[ture]", "[tre]"])
def test_a_misspelt_word_is_one_error(json, source):
    repaired = assert_sound(json, source)
    assert (repaired.value, len(repaired.errors)) == ([True], 1)


@pytest.mark.parametrize("m", [cps, typed])
def test_two_numbers_are_not_made_one(m):
    assert m.digit.many1().text().sep_by(m.char(",")).repair("80 443").value == ["80", "443"]


@JSONS
def test_an_empty_source(json):
    assert len(assert_sound(json, "").errors) == 1 and json.repair("").complete


@JSONS
def test_an_error_from_parse_has_no_fix(json):
    assert error_of(json, "[1 2]").fix == ()


@JSONS
def test_what_is_no_text_is_refused_at_the_call(json):
    with pytest.raises(TypeError, match="repair takes a str or bytes, not list"):
        json.repair(["["])
    with pytest.raises(TypeError, match="reads str"):
        json.repair(b"[")
    with pytest.raises(TypeError, match="name must be"):
        json.repair("[", name=1)


@LUAS
@pytest.mark.parametrize(
    ("source", "text"),
    [
        ("x = (1 + 2\ny = 3", "x = (1 + 2)\ny = 3"),
        ("x = f(1 -- one\ny = 3", "x = f(1) -- one\ny = 3"),
        ("if x print(1) end", "if x then print(1) end"),
        ("x == 1 then y() end", "if x == 1 then y() end"),
        ('print("abc)\nx = 1', 'print("abc")\nx = 1'),
        ("x = [==[abc\ny = 2", "x = [==[abc]==]\ny = 2"),
        ("x = 1 $ + 2", "x = 1 + 2"),
        ("while x do y = z", "while x do y = z end"),
        ("fucntion f() end", "function f() end"),
        ("t[k]true", "t[k]=true"),
        ("f(1 2)", "f(1, 2)"),
        ("while x == 1", "while x == 1 do end"),
        ("for k$in t do end", "for k in t do end"),
    ],
)
def test_one_mistake_in_lua(lua, source, text):
    repaired = assert_sound(lua, source)
    assert (repaired.text, len(repaired.errors)) == (text, 1)


@LUAS
def test_all_that_is_open_at_the_end_is_one_error(lua):
    repaired = assert_sound(lua, "function f() if x then g(")
    assert (repaired.text.replace(" ", "")[-8:], len(repaired.errors)) == ("()endend", 1)


def outlines():
    lex = typed.Lexer(skip=typed.space, comment=cps.regex("#.*"), brackets=[("(", ")")])
    name, sign = lex.token("name", typed.letter.many1().text()), lex.literal
    call = typed.seq(name, name.sep_by(sign(",")).between(sign("("), sign(")")).optional())
    line = typed.forward("line")
    block = sign(":") >> lex.newline >> line.many1().between(lex.indent, lex.dedent)
    line.define(typed.seq(call, block | lex.newline))
    c = Language(line_comment="#", skip_newlines=False)
    layout, item = Layout(c), cps.forward("item")
    call = cps.seq(c.identifier, c.parens(c.comma_list(c.identifier)).optional())
    item.define(cps.seq(call, (c.symbol(":") >> layout.block(item)).optional()))
    return [line.many(), layout.lines(item)]


@pytest.mark.parametrize("outline", outlines(), ids=["typed", "monadic"])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("source", "text", "words"),
    [
        ("a:\n    b\n  c\n    d\n", "a:\n    b\n    c\n    d\n", "indent by 4 spaces"),
        ("a:\n      b\n  c\n  d\n  e\n", "a:\n  b\n  c\n  d\n  e\n", "at 2:1, indent by 2 spaces"),
        ("a:\nb\n", "a:\n    b\n", "indent by 4 spaces"),
        ("  a\nb\n", "a\nb\n", "remove the indent"),
        ("a\n  b\n  c\nd\n", "a:\n  b\n  c\nd\n", "at 1:2, insert ':'"),
        ("f(a # why\ng(b)\nc\n", "f(a) # why\ng(b)\nc\n", "at 1:4, insert ')'"),
    ],
)
def test_one_mistake_in_layout(outline, end, source, text, words):
    repaired = assert_sound(outline, source.replace("\n", end))
    assert (repaired.text, words_of(repaired)) == (text.replace("\n", end), [words])


@pytest.mark.parametrize("m", [cps, typed])
def test_places_in_the_value_are_in_the_source(m):
    number = m.digit.many1().spanned().map(lambda pair: pair[1])
    spans = number.sep_by(m.char(",") << m.spaces).repair("1,,\n22;,\n333").value
    assert [(span.start.offset, span.end.offset) for span in spans] == [(0, 1), (4, 6), (9, 12)]
    assert (spans[2].start.line, spans[2].start.column) == (3, 1)


@pytest.mark.parametrize("m", [cps, typed])
def test_bytes(m):
    grammar = m.one_of(b"0123456789").sep_by(m.char(b",")).between(m.char(b"["), m.char(b"]"))
    repaired = assert_sound(grammar, b"[1,\xff2,3")
    assert (repaired.text, words_of(repaired)) == (b"[1,2,3]", ["delete b'\\xff'", "insert b']'"])


@pytest.mark.parametrize("m", [cps, typed])
def test_what_is_left_over_is_deleted(m):
    assert assert_sound(m.string("true") << m.char("]"), "tru]?\n").text == "true]"


def test_a_callback_that_raises_on_what_was_put_in_loses_no_error():
    repaired = (typed.char("=") >> typed.letter.map({}.__getitem__)).repair("=")
    assert (len(repaired.errors), repaired.complete) == (1, False)
    with pytest.raises(KeyError):
        _ = repaired.value


def test_a_parser_is_offered_what_a_label_hides():
    sign = (cps.string("->") | cps.regex(r"=>\s*")).label("arrow")
    assert assert_sound(cps.seq(cps.digit, sign, cps.digit), "12").text in ("1->2", "1=>2")


def test_a_parser_s_state_and_refusals():
    def small(text):
        if len(text) > 2:
            raise ValueError("too large")
        return int(text)

    number = cps.digit.many1().text().convert(small) << cps.modify_state(lambda n: n + 1)
    counted = number.sep_by(cps.char(",")) >> cps.get_state
    repaired = assert_sound(counted, "1,,2,345,6", user_state=10)
    assert (repaired.complete, repaired.errors[1].messages) == (True, ("too large",))


def test_a_parser_gives_up_cleanly(monkeypatch):
    hopeless = cps.char("a") >> cps.char(",") >> cps.satisfy("é".__eq__, "accent") >> cps.char("b")
    repaired = assert_sound(hopeless, "a,zz b")
    assert (repaired.complete, repaired.text, repaired.errors[0].fix) == (False, "a,zz b", ())
    monkeypatch.setattr(reparser, "MOST_PARSES", 300)
    repaired = assert_sound(json_monadic.document, "[" + "1 2, " * 50 + "3]")
    assert not repaired.complete and 1 < len(repaired.errors) < 50
    assert "Repair" in repr(repaired) and "not complete" in repr(repaired)


def test_a_callback_that_raises_on_a_trial_only_rules_that_out():
    quotient = cps.seq(cps.digit.map(int) << cps.char("/"), cps.digit.map(int))
    assert quotient.starmap(divmod).repair("7//2").value == (3, 1)
    with pytest.raises(ZeroDivisionError):
        quotient.starmap(divmod).repair("7/0")


@settings(max_examples=settings().max_examples // 2)
@given(rngs)
def test_any_parser_on_any_text(rng):
    parser = build(term := random_term(rng, rng.randint(1, 3)))
    try:
        assert_sound(parser, word(rng, 0, 6), has_places=True, user_state=0)
    except cps.GrammarError:  # a loop that reads nothing, or left recursion
        assert any(name in str(term) for name in ("many", "sep_", "end_by", "chain", "fix", "rep"))


def test_garbage_costs_a_checked_grammar_linear_time(monkeypatch):
    monkeypatch.setattr("parsec_cps.typed._repair.mending.EFFORT", 2000)
    for grammar in (json_typed.document, json_over_tokens(), outlines()[0]):
        for make in (
            lambda n: "".join(random.Random(0).choices('[]{}(),:" a1\n$', k=n)),
            lambda n: "[" * n,
            lambda n: "[1 " * (n // 3),
        ):
            assert assert_sound(grammar, make(2000), has_places=True).complete
            few, many = (lines_run(grammar.repair, make(size)) for size in (200, 2000))
            assert many < 20 * few


@pytest.mark.parametrize("layer", [cps, typed])
@pytest.mark.parametrize(
    ("source", "words"), [("1 2", "replace ' ' with '+'"), ("1+\n", "replace '\\n' with '0'")]
)
def test_the_words_name_blanks_that_must_go(layer, source, words):
    (error,) = layer.digit.sep_by1(layer.char("+")).repair(source).errors
    assert str(error).endswith(f"fix: {words}")


def test_a_parser_finishes_a_line_that_lacks_a_sign_and_a_value():
    blanks = cps.one_of(" \t").skip_many()
    setting = cps.seq(cps.letter << blanks << cps.char("=") << blanks, cps.digit)
    assert assert_sound(setting.end_by(cps.newline), "z\t\n").value == [("z", "0")]


def test_a_parser_closes_hundreds_of_brackets():
    repaired = json_monadic.document.repair("[" * 200 + "1")
    assert (repaired.text, len(repaired.errors)) == ("[" * 200 + "1" + "]" * 200, 1)
