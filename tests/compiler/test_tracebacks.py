"""What a user's tools show when a callback raises, or a parser is profiled."""

import cProfile
import dataclasses
import gc
import linecache
import pickle
import traceback

import pytest

import parsec_cps as cps
from parsec_cps import binary, char, digit, letter, typed


def raised(run, *arguments, **options):
    with pytest.raises(ZeroDivisionError) as caught:
        run(*arguments, **options)
    return caught.value


def inverse(text):
    return 1 / int(text)


number = digit.many1().text()


@cps.do
def block():
    return inverse((yield number))


@cps.primitive
def peeking(state, cok, cerr, eok, eerr):
    return eok(inverse(state.peek()), state, None)


ITEMS = {
    "map": (number.map(inverse), 4),
    "starmap": (cps.seq(number).starmap(inverse), 4),
    "convert": (number.convert(inverse), 4),
    "bind": (number.bind(lambda text: cps.pure(inverse(text))), 4),
    "do": (block, 4),
    "left operator": (number.chainl1(char("/").result(lambda a, b: inverse(b))), 4),
    "right operator": (number.chainr1(char("/").result(lambda a, b: inverse(b))), 4),
    "satisfy": (cps.satisfy(lambda c: c != ";" and inverse(c), "digit").many1(), 3),
    "take_while": (cps.take_while1(lambda c: c != ";" and inverse(c), "digit"), 3),
    "primitive": (cps.look_ahead(digit) >> peeking >> number, 3),
}


@pytest.mark.parametrize("lines", [1, 2000], ids=["cold", "compiled"])
@pytest.mark.parametrize("name", ITEMS)
def test_the_note_has_the_name_and_the_place(name, lines):
    item, column = ITEMS[name]
    start = "1/" if "operator" in name else ""
    row = cps.spaces >> (item << char(";") << char("\n").optional())
    text = f"{start}1;\n" * lines + f"{start:>2}0;\n{start}1;"
    error = raised(row.many().parse, text, name="sums.txt")
    assert error.__notes__ == [f"while parsing sums.txt, at line {lines + 1}, column {column}"]
    assert error.args == ("division by zero",)
    assert pickle.loads(pickle.dumps(error)).__notes__ == error.__notes__


@pytest.mark.parametrize("count", [1, 2000], ids=["cold", "compiled"])
def test_every_way_to_run(count):
    item, text = (number.map(inverse) << char("\n")).label("item"), "1\n" * count + "00\n"
    ways = [
        lambda: item.many().run(text),
        lambda: item.many().parse_recovering(text),
        lambda: list(item.find_all(text)),
        lambda: item.map(str).sub(text),
        lambda: list(item.iter_parse([text[:-2], text[-2:]])),
        lambda: cps.trampoline(item.many()(cps.State(text), print, print, print, print)),
    ]
    for way in ways:
        assert raised(way).__notes__ == [f"while parsing the input, at line {count + 1}, column 3"]


@pytest.mark.parametrize("count", [1, 2000])
def test_grammars_of_tokens_and_of_any_shape(count):
    lexer = typed.Lexer(skip=typed.space)
    first = typed.digit.map(inverse)
    token = lexer.token("number", typed.seq(first, typed.digit.many()))
    ambiguous = (first.map(str) | typed.digit).sep_by(typed.newline)
    text, note = "1\n" * count + "0", f"while parsing the input, at line {count + 1}, column 2"
    assert raised(token.many().parse, text + "  1").__notes__ == [note]
    assert raised(ambiguous.parse_all, text).__notes__ == [note]


def test_each_run_adds_one_note():
    included = letter.many1().text().map(lambda name: number.map(inverse).parse("00", name=name))
    assert raised((cps.spaces >> included).parse, "\n inner", name="outer").__notes__ == [
        "while parsing inner, at line 1, column 3",
        "while parsing outer, at line 2, column 7",
    ]


def test_the_place_in_a_field_is_one_of_the_whole():
    field = binary.length_prefixed(binary.u8, binary.u8.map(inverse).many())
    assert raised(field.many().parse, b"\1\1\2\1\0").__notes__ == [
        "while parsing the input, at line 1, column 6"
    ]


def test_an_exception_that_takes_no_note_comes_through():
    @dataclasses.dataclass(frozen=True)
    class Frozen(Exception):
        pass

    def refuse(_):
        raise Frozen

    with pytest.raises(Frozen):
        digit.map(refuse).parse("1")


def test_the_library_s_own_errors_get_no_note():
    with pytest.raises(cps.GrammarError) as bad_grammar:
        digit.many().many().parse("1")
    with pytest.raises(cps.ParseError) as bad_input:
        list(digit.iter_parse(["1x"]))
    assert not hasattr(bad_grammar.value, "__notes__") and not hasattr(bad_input.value, "__notes__")


def test_a_traceback_shows_the_source_while_the_parser_lives():
    parser = (number.map(inverse) << char(",")).many().label("inverses")
    error = raised(parser.parse, "1," * 2000 + "0,")
    frame = traceback.extract_tb(error.__traceback__)[-2]
    assert "inverses" in frame.name and "inverse" in frame.line
    file_name = frame.filename
    del parser, error, frame  # which holds its code, from Python 3.14
    gc.collect()
    assert file_name not in linecache.cache


def test_a_profile_tells_all_compiled_functions_apart():
    def nested(name):
        return cps.fix(lambda inner: (char("(") >> inner.optional() << char(")")).label(name))

    parser, profile = (
        cps.seq(nested("left"), nested("left"), nested("right")).many(),
        cProfile.Profile(),
    )
    profile.runcall(parser.parse, "(())(())(())" * 1000)
    codes = [entry.code for entry in profile.getstats() if not isinstance(entry.code, str)]
    compiled = [code for code in codes if code.co_filename.startswith("<compiled parser")]
    assert len({(code.co_filename, code.co_name) for code in compiled}) == len(compiled) >= 4
    assert sum("inner" in code.co_name or "left" in code.co_name for code in compiled) >= 2
