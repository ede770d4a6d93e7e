"""Both Python grammars are judged by `ast`, and the typed one's tokens by `tokenize`."""

import ast
import io
import re
import sys
import sysconfig
import tokenize
import warnings
from itertools import accumulate, product
from pathlib import Path

import pytest
import python_typed
from python_lexemes import STRING, FString

from parsec_cps import ParseError

from ..benchmarks import python_monadic
from ..support import run_example

LIBRARY = Path(sysconfig.get_path("stdlib"))
SAMPLE = ["asyncio/locks", "contextlib", "dataclasses", "json/decoder", "shlex", "tomllib/_parser"]
BOTH = [python_typed.loads, python_monadic.loads]


def cpython(source, mode="exec"):
    with warnings.catch_warnings(action="ignore"):  # of odd escapes, and of `1if`
        return ast.parse(source, mode=mode, feature_version=(3, 11))


def shape(node):
    """The tree as plain values. Our f-strings are tokens, so CPython reads their insides."""
    if isinstance(node, FString):
        return shape(cpython(f"({' '.join(node.tokens)})", "eval").body)
    if isinstance(node, list):
        return [shape(each) for each in node]
    if not isinstance(node, ast.AST):
        return repr(node)  # so that 1, 1.0 and True differ
    fields = [field for field in node._fields if field not in ("type_params", "is_lazy")]
    return type(node).__name__, *(shape(getattr(node, field)) for field in fields)


def cpython_tokens(source):
    """Pairs of a kind and a text. From 3.12 an f-string is many tokens, which are joined here."""
    starts = [0, *accumulate(map(len, io.StringIO(source)))]
    open_strings = []
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        kind = tokenize.tok_name[token.type]
        if kind == "FSTRING_START":
            open_strings.append(starts[token.start[0] - 1] + token.start[1])
        elif kind == "FSTRING_END":
            text = source[open_strings.pop() : starts[token.end[0] - 1] + token.end[1]]
            if not open_strings:
                yield "STRING", text
        elif not open_strings and kind not in ("NL", "ENDMARKER"):
            yield kind, "" if kind in ("INDENT", "DEDENT") else token.string


def our_tokens(source):
    tokens = python_typed.grammar.tokens(source)
    assert "".join(token.text for token in tokens) == source
    for kind, text, _ in tokens:
        if kind == "literal" or kind.startswith("'"):
            yield "NAME" if text.isalpha() else "OP", text
        elif kind != "blank" and not text.startswith("\\"):
            yield kind.upper(), text


def is_python_3_11(source):
    try:
        tree = cpython(source)
    except SyntaxError:
        return False
    if any(getattr(node, "is_lazy", False) for node in ast.walk(tree)):
        return False
    return all(re.fullmatch(STRING, t) for kind, t in cpython_tokens(source) if kind == "STRING")


def assert_same_tree(source):
    expected = shape(cpython(source.removeprefix("\ufeff")))
    for loads in BOTH:
        assert shape(loads(source)) == expected


def assert_same_tokens(source):
    assert list(our_tokens(source)) == list(cpython_tokens(source))


@pytest.mark.parametrize("name", SAMPLE)
def test_the_standard_library(name):
    source = (LIBRARY / f"{name}.py").read_text("utf-8")
    if not is_python_3_11(source):
        pytest.skip("it has newer syntax")
    assert_same_tree(source)
    assert_same_tokens(source)


def test_the_grammar_is_ll1_as_it_is_written():
    python_typed.grammar.check()


PROGRAM = '''\
# a comment
@decorator
class A(B, *c, d=1, **e):
    """Two
    lines, and a \\
join."""

    async def f(a, /, b=1, *c: *T, d, e: int = 2, **g) -> None:
        if a and \\
  b:
            return [1,  # why
  2]
  # a comment at no block's indent
        elif c: pass; pass;

        else:
            async with a as b: await c
match a:
    case 1:
        x = 'y'
'''
SAVED = {
    "plain": PROGRAM,
    "CRLF": PROGRAM.replace("\n", "\r\n"),
    "tabs": PROGRAM.replace("    ", "\t"),
    "form feeds": PROGRAM.replace("\n\n", "\n\f\n").replace("match", "\fmatch\f"),
    "no last line end": PROGRAM.rstrip(),
    "a last comment": PROGRAM + "    # end",
    "blanks at line ends": PROGRAM.replace(":\n", ": \t\n") + "\n  \n",
    "a byte-order mark": "\ufeff" + PROGRAM,
    "nothing": "",
    "only a comment": "# a\n",
}


@pytest.mark.parametrize("how", SAVED)
def test_files_as_people_save_them(how):
    assert_same_tree(SAVED[how])
    assert_same_tokens(SAVED[how].removeprefix("\ufeff"))


GOOD = [
    "0, 00, 0_0, 1_0, 0xF_f, 0o7, 0b1, 1., .5, 01.5, 1e-3, 1_0.0E+1, 1j, 09j, 1if a else 2",
    r"""'\x41\101\777\N{EM DASH}\u00e9\q\é é€\\', b'\777\u0041\n' Rb'\n', u'a' "b", f'{a}' 'b'""",
    "é = ﬁ.ª",
    "a < b < c, (a < b) < c, a is not b not in c, a and b and c, (a or b) or c, not not a",
    "-a ** -b ** c, await a ** b, a if b else lambda c=1, *, d: e if f else g",
    "a[1], a[1,], a[:], a[::], a[1:2:3, ::4], a[*b], a[b := 1], a[(b := 1):]",
    "f(), f(a for a in b), f(a := 1, *b, c=1, *d, **e, g=2,)",
    "(), (a,), (*a, b), [], [*a], {}, {a}, {*a, b}, {a: b, **c}, {**a}, (yield), (yield from a)",
    "[a async for a, *b in c if d if e for f in g], {a: b for a in c}, {a := 1 for b in c}",
    "a = [b, *c.d], e[0] = yield f; (a): int; a: int = 1; a.b //= 1, 2; del a, (b, [c.d]),",
    "import a.b as c, d; from ... import *; from .a import (b as c,); from . . import a",
    "global a, b; nonlocal c; assert a, b; raise; raise a from b; return *a, b",
    "try: a\nexcept* B as c: d\nelse: e\nfinally: f\ntry: a\nfinally: b\ntry: a\nexcept: b",
    "while a := b: break\nelse: continue\nasync for a, in *b, c: d\nelse: e",
    "if a:\n if b: c\nelse: d\n@a\n@b.c\nasync def f(): pass",
    "with (a as b, c,): pass\nwith (a, b): pass\nwith ((a, b)): pass\nwith (a, b) as c: pass",
    "with (a).b as c, (d): pass\nwith (yield): pass\nwith (a := 1, b): pass\nwith (): pass",
    "with('as' # as\n): pass\nwith (a([b]) # )\n as c): pass",
    "match = case = _ = 1; match(a); match[a]: int; match -a; match * a\nmatch[a]: b",
    "if match:\n match(a)\n match (a):\n  case b: match\n match -a, *b: # c\n  case case: d",
    "if a and \\\n match in b:\n c\nclass match(case):\n match\nfor match in match:\n pass",
    "match {a: ':'\n}:\n case -1 | 1 + 2j | 'a' 'b' | None | a.b as c if d: pass",
    "match a:\n case [b, *_] | (b,) | (b) | () | {1: _, a.b: c, **d} | A(b, c=1, _=2), *e: pass",
]


@pytest.mark.parametrize("source", GOOD, ids=lambda source: ascii(source[:30]))
def test_every_form(source):
    assert_same_tree(source)


def test_every_pair_of_operators():
    signs = ["or", "and", "<", "not in", "|", "^", "&", ">>", "-", "@", "**", "if x else"]
    assert_same_tree("".join(f"not a {p} -b {q} ~c\n" for p, q in product(signs, repeat=2)))


BAD = [
    *["01", "1_", "0x", "1a", "'a", "'''a'", "'a\nb'", r"'\x4'", "b'é'", "b'a' 'b'", "a€", "a\xa0"],
    *[" a", "a\n b", "if a:\nb", "if a:\n  b\n c", "if a:\n\tb\n        c", "a =\n1", "a \\ b"],
    *["(a", "a)", "(a]", "a \\\n", "a b", ";", "a;;", "if a: if b: c", "a; if b: c", "else: a"],
    *["1 = a", "f() = a", "a, b += 1", "a, b: int", "del *a", "del f()", "for 1 in a: b", "if = 1"],
    *["a := 1", "(a.b := 1)", "((a) := 1)", "(*a)", "[*a for a in b]", "{a := 1: 2}", "{a, b: c}"],
    *["a + not b", "a + lambda: b", "a if b", "await await a", "a[]", "a[b := 1:]"],
    *["f(a=1, b)", "f(**a, *b)", "f(a.b=1)", "f(a for a in b, c)", "class A(a for a in b): c"],
    *["lambda a=1, b: c", "lambda *: a", "lambda /: a", "lambda **a, b: c", "lambda *a, *b: c"],
    *["from import a", "from a import b,", "import a.b as c.d", "@a\nb", "with (a as b) as c: d"],
    *["try: a", "try: a\nelse: b", "try: a\nexcept*: b", "try: a\nexcept A: b\nexcept* B: c"],
    *["match a:\n b", "match a: case b: c", "match *a:\n case b: c", "case a:\n b"],
    *(
        f"match a:\n case {p}: b"
        for p in ["*a", "1 + 2", "a as _", "{a: b}", "A(a=1, b)", "f(1=2)"]
    ),
]


@pytest.mark.parametrize("source", BAD, ids=ascii)
def test_what_is_refused(source):
    if sys.version_info < (3, 15) or source != "[*a for a in b]":  # which that takes in any mode
        with pytest.raises(SyntaxError):
            cpython(source)
    for loads in BOTH:
        with pytest.raises(ParseError):
            loads(source)


def test_the_command_line(tmp_path):
    path = tmp_path / "saved.py"
    for data in (b"\xef\xbb\xbfx = f'{a}'\r\n", b"# coding: latin-1\n'\xe9', f'{a}'"):
        path.write_bytes(data)
        assert "FString(" in run_example("python_typed", path).stdout
    path.write_text("if a:\n    b c\n")
    failed = run_example("python_typed", path)
    assert failed.returncode == 1
    assert failed.stderr.startswith(f"{path}:2:7:")
