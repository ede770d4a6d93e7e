import math
import re
import shutil
import subprocess
from contextlib import suppress
from itertools import product
from pathlib import Path

import lua_monadic
import lua_syntax as lua
import lua_typed
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lua_monadic import chunk
from lua_syntax import Binary, Call, Float, Integer, Name, String, Unary

from parsec_cps import ParseError

from ..support import ROOT, error_of, run_example
from . import lua_printer

PENLIGHT = Path("/usr/share/lua/5.1/pl")
needs_luac = pytest.mark.skipif(not shutil.which("luac5.4"), reason="lua5.4 is not installed")
a, b, c = map(Name, "abc")


def loads(source):
    """Both examples must agree, so each test here holds the two."""
    try:
        tree = lua_monadic.loads(source)
    except ParseError:
        with pytest.raises(ParseError):
            lua_typed.loads(source)
        raise
    other = lua_typed.loads(source)
    with suppress(RecursionError):  # from comparing very deep trees
        assert other == tree
    return tree


def value_of(source):
    (statement,) = loads(f"return {source}")
    (value,) = statement.values
    return value


def listing(source):
    """luac's code, constants, locals and upvalues, without addresses and lines."""
    command = ["luac5.4", "-p", "-l", "-l", "-"]
    output = subprocess.run(command, input=source, capture_output=True, check=True).stdout
    assert b"RETURN" in output
    places = rb"(?m)^(?:main|function) <\S+>|^\t\d+\t\[\d+\]|(?:at|for|;) 0x[0-9a-f]+"
    return re.sub(places, b"", output).splitlines()


def assert_compiles_alike(source):
    printed = lua_printer.block(loads(source.decode("utf-8", "surrogateescape")))
    assert listing(printed.encode()) == listing(source)


@needs_luac
def test_penlight_printed_back_compiles_to_the_same_code():
    paths = sorted(PENLIGHT.glob("*.lua"))
    if not paths:
        pytest.skip("lua-penlight is not installed")
    for path in paths:
        print(path)
        assert_compiles_alike(path.read_bytes())


@needs_luac
def test_so_do_the_sample_and_every_pair_of_operators():
    assert_compiles_alike((ROOT / "examples/samples/queue.lua").read_bytes())
    infixes = "or and < > <= >= ~= == | ~ & << >> .. + - * / // % ^"
    lines = [
        f"x = {sign} a {first} {sign} b {second} c\n"
        for first, second in product(infixes.split(), repeat=2)
        for sign in ("", "-", "not", "#", "~")
    ]
    assert_compiles_alike("".join(lines).encode())


NUMERALS = {
    "007": Integer(7),
    "3.": Float(3.0),
    ".5e1": Float(5.0),
    "1E+2": Float(100.0),
    "1e999": Float(math.inf),
    "9223372036854775807": Integer(2**63 - 1),
    "9223372036854775808": Float(2.0**63),
    "0" * 5000 + "1": Integer(1),
    "9" * 5000: Float(math.inf),
    "0xffffffffffffffff": Integer(-1),
    "0x8000000000000000": Integer(-(2**63)),
    "0x" + "1" * 5000: Integer(0x1111111111111111),
    "0xe+1": Binary("+", Integer(14), Integer(1)),
    "0X.8": Float(0.5),
    "0xA.8p-1": Float(5.25),
    "0x1P4": Float(16.0),
    "0x1p" + "9" * 30: Float(math.inf),
    "0x1p-" + "9" * 30: Float(0.0),
}
STRINGS = {
    r"'\a\b\f\n\r\t\v\\\"\''": b"\a\b\f\n\r\t\v\\\"'",
    r'"\0\65\0659\255\x41\xfF0"': b"\0AA9\xffA\xff0",
    r'"\\z \\65"': b"\\z \\65",
    '"a\\z \r\n\t\v\f b\\z\xa0"': b"ab\xc2\xa0",
    '"a\\\nb\\\r\nc\\\n\rd\\\re"': b"a\nb\nc\nd\ne",
    r'"\u{0}\u{7F}\u{80}\u{7ff}\u{800}\u{FFFF}"': "\0\x7f\x80\u07ff\u0800\uffff".encode(),
    r'"\u{10000}\u{D800}\u{0000000041}"': b"\xf0\x90\x80\x80\xed\xa0\x80A",
    r'"\u{200000}\u{7FFFFFFF}"': b"\xf8\x88\x80\x80\x80\xfd\xbf\xbf\xbf\xbf\xbf",
    '"é\udce9\0--"': b"\xc3\xa9\xe9\0--",
    "[[]]": b"",
    "[[\n\na\\n\xa0]]": b"\na\\n\xc2\xa0",
    "[[\r\na\n\rb\r\rc\r\n\r\n]]": b"a\nb\n\nc\n\n",
    "[==[]]]=]]===]]==]": b"]]]=]]===]",
}
LITERALS = NUMERALS | {source: String(value) for source, value in STRINGS.items()}


@pytest.mark.parametrize("source", LITERALS, ids=lambda source: ascii(source[:24]))
def test_literals(source):
    assert value_of(source) == LITERALS[source]


@needs_luac
def test_lua_reads_the_literals_alike():
    assert_compiles_alike(f"return {', '.join(LITERALS)}".encode("utf-8", "surrogateescape"))


def test_expressions():
    assert value_of("1") != value_of("1.0")
    assert value_of("2^-1") == Binary("^", Integer(2), Unary("-", Integer(1)))
    assert value_of("-a^b") == Unary("-", Binary("^", a, b))
    assert value_of("a^-b^c*a") == Binary("*", Binary("^", a, Unary("-", Binary("^", b, c))), a)
    assert value_of("a..b..c") == Binary("..", a, Binary("..", b, c))
    assert value_of("(a())") == lua.Parenthesized(Call(a, []))
    assert value_of("a[[b]]") == Call(a, [String(b"b")])
    assert value_of("a[ [[b]]]") == lua.Index(a, String(b"b"))
    method = lua.MethodCall(lua.Member(a, "b"), "c", [String(b"x")])
    assert value_of('a.b:c"x"{}') == Call(method, [lua.Table([])])
    fields = [lua.NamedField("a", b), Binary("==", a, b), lua.KeyedField(a, c), String(b"")]
    assert value_of("{a = b, a == b; [a] = c, [[]],}") == lua.Table(fields)


def test_statements():
    names = [lua.LocalName("a", "const"), lua.LocalName("b", None), lua.LocalName("c", "close")]
    assert loads("local a <const>, b, c<close>") == [lua.Local(names, [])]
    assert loads(";a = b ::c:: goto c;; return;") == [
        lua.Assign([a], [b]),
        lua.Label("c"),
        lua.Goto("c"),
        lua.Return([]),
    ]
    assert loads("a = b\n(c)()") == [lua.Assign([a], [Call(Call(b, [c]), [])])]
    assert loads("function a.b:c(d, ...) end") == [
        lua.FunctionStatement(["a", "b"], "c", lua.Function(["d", "..."], []))
    ]
    assert loads("if a then elseif b then else end") == [
        lua.If([lua.Branch(a, []), lua.Branch(b, [])], [])
    ]


@pytest.mark.parametrize(
    "source",
    [
        "#!/bin/lua '\xa0\na()",
        "\ufeff# x\na()",
        "--[==[ ]] \n ]=] ]==] a --[[]] ( --[= x\n) --",
        "---[[\ra()\v\f--]]",
        "--[[\n\xa0]] a() -- \u2028 b",
    ],
)
def test_what_is_skipped(source):
    assert loads(source) == [Call(a, [])]


@pytest.mark.parametrize(
    ("source", "column", "words"),
    [
        ("x = a --[[1]", 7, "unclosed long comment"),
        ("--[=[ ]]", 1, "unclosed long comment"),
        ("x = {a --[[1]}", 8, "unclosed long comment"),
        ("x = a[[1]", 6, "unclosed long string"),
        ("x = 'a\nb'", 5, "unclosed string"),
        ("x = 'a\\\n\n'", 5, "unclosed string"),
        *((f"x = {n}", 5, "malformed number") for n in ["3x", "1..2", "0x", "1e+", "0x1p", "1_0"]),
        ("x = 1or 2", 5, "malformed number"),
        (r"x = '\q'", 5, r"invalid escape \q"),
        (r"x = '\256'", 5, "more than 255"),
        (r"x = '\x4'", 5, "two hexadecimal digits"),
        (r"x = '\u{80000000}'", 5, "at most 7FFFFFFF"),
        (r"x = '\u{}'", 5, "in braces"),
        ("x = '\ud800'", 5, "lone surrogate"),
        ("x = é", 5, "expected expression"),
        ("x = ٣", 5, "expected expression"),
        ("x = '\xa0'\xa0", 8, "a blank must be"),
        ("x\x1c= 1", 2, "a blank must be"),
        ("x = 2 ^", 8, "expected expression"),
        ("x = 'a':b()", 8, "unexpected ':'"),
        ("x = {,}", 6, "expected '}' or field"),
        ("a.end = 1", 3, "'end' is a reserved word"),
        ("a:b = 1", 5, "expected arguments"),
        ("a.b", 1, "neither a call nor an assignment"),
        ("(a())", 1, "neither a call nor an assignment"),
        ("a(), b()", 1, "neither a call nor an assignment"),
        ("a, b() = 1", 1, "can be assigned to"),
        ("(a) = 1", 1, "can be assigned to"),
        ("local a <big>", 10, "const or close"),
        ("local a <const>= 1", 15, "unexpected '>='"),
        ("function f(..., a) end", 15, "expected ')'"),
        ("for a 1", 7, "expected ',', '=' or 'in'"),
        ("for a, b = 1, 2 do end", 10, "'in'"),
        ("return 1 a()", 10, "end of input"),
        ("return;;", 8, "end of input"),
        ("a() while a do b()", 19, "in while loop, from 1:5"),
        (" #!lua", 2, "statement"),
    ],
    ids=ascii,
)
def test_errors(source, column, words):
    error = error_of(chunk, source)
    assert (error.line, error.column) == (1, column)
    assert words in str(error)


@settings(max_examples=200, deadline=None)
@given(st.lists(st.sampled_from([*"\"'\\[]=-.019xeupz{} \n\r\0é\udc80\ud800", "[[", "]]", "0x"])))
def test_any_text_gives_a_tree_or_a_parse_error(pieces):
    text = "".join(pieces)
    for source in (text, f"x = {text}", f"x = '{text}'"):
        try:
            tree = loads(source)
        except ParseError as error:
            assert 0 <= error.offset <= len(source)
        else:
            assert isinstance(tree, list)


@pytest.mark.parametrize(
    ("opener", "closer"),
    [("(", ")"), ("{a=", "}"), ("{a", "}"), ("2^-", ""), ("function() a[", "]=1 end")],
)
def test_deep_nesting_needs_no_stack_and_no_second_reading(opener, closer):
    source = f"x = {opener * 1100}"
    assert len(loads(source + "{}" + closer * 1100)) == 1
    assert error_of(chunk, source + "?").offset == len(source)


def test_the_command_line(tmp_path):
    assert "Goto(label='continue')" in run_example("lua_monadic", "queue.lua").stdout
    path = tmp_path / "latin.lua"
    path.write_bytes(b"\xef\xbb\xbf#!lua\nreturn 'caf\xe9'")
    assert r"b'caf\xe9'" in run_example("lua_monadic", path).stdout
    path.write_bytes(b"\ncaf\xe9 = 1")
    failed = run_example("lua_monadic", path)
    assert failed.returncode == 1
    assert failed.stderr.startswith(f"{path}:2:")
