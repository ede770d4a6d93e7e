"""Backtracking, symbols, EBNF, diagrams, samples, and the command line over them."""

import io
import os
import re
import subprocess
import sys
from functools import reduce
from random import Random
from xml.etree import ElementTree

import dot_parser
import json_typed
import pytest
import sexp
from hypothesis import given

from parsec_cps import GrammarError, Ok, typed
from parsec_cps._command_line import main
from parsec_cps.typed import (
    CharSet,
    char,
    choice,
    digit,
    eof,
    fail,
    fix,
    forward,
    letter,
    look_ahead,
    none_of,
    one_of,
    pure,
    seq,
    spaces,
    string,
)
from tests.support import ROOT, depth_of
from tests.terms import build, random_term, rngs
from tests.typed.grammars import checked_grammar, language, near_sentences
from tests.typed.test_compiler import nested_loops, shared


def test_backtracking_is_ordered_choice():
    assert (string("a") | string("ab")).backtracking().run("ab").value == "a"
    assert seq(string("ab").many(), string("ac")).backtracking().parse("abac") == (["ab"], "ac")
    assert seq(digit.sep_by(char(",")), string(",x")).backtracking().parse("1,x") == (["1"], ",x")
    assert not string("ab").backtracking().run("ax").consumed
    assert (letter.convert(int) | letter).backtracking().parse("a") == "a"
    nested = fix(lambda inner: inner.many().between(char("["), char("]"))).backtracking()
    assert depth_of(nested.parse("[" * 5000 + "]" * 5000)) == 5000
    with pytest.raises(GrammarError, match="left recursion"):
        fix(lambda e: seq(e, digit) | digit).backtracking().parse("1")


@given(rngs)
def test_backtracking_agrees_where_no_choice_is_empty(rng):
    _, grammar = checked_grammar(rng, without=["or", "convert"])
    for text in near_sentences(rng, grammar.compile().run, "abcd", 10):
        if isinstance(result := grammar.compile().run(text), Ok):
            assert grammar.backtracking().run(text) == result


def test_symbols():
    assert seq(string("ab"), one_of("xy").many(), digit.count(0)).symbols() == CharSet("abxy")
    assert fix(lambda e: e >> none_of("a") | pure(0)).symbols() == ~CharSet("a")
    assert b"a" in char(b"a").symbols()


def test_ebnf():
    assert sexp.document.ebnf().splitlines() == [
        r"start ::= [\t\n\r ]* sexp*",
        r"sexp ::= (symbol | '(' [\t\n\r ]* sexp* ')' | number | string) [\t\n\r ]*",
        r"symbol ::= [!*+\-/<-?A-Z_a-z] ([!*+\-/<-?A-Z_a-z] | [0-9])*",
        "number ::= [0-9]+",
        "string ::= '\"' [^\"]* '\"'",
    ]
    odd = seq(
        letter.repeat(2, 3).optional(), look_ahead(eof | fail("")), digit.sep_end_by1(char("\n"))
    )
    assert odd.ebnf() == r"start ::= (<letter>{2,3})? &EOF [0-9] ('\n' [0-9])* '\n'?"
    assert seq(digit.label("a b"), letter.label("a b")).ebnf().split("\n")[0].endswith("a_b a_b_2")
    assert json_typed.value.ebnf().startswith("value ::= string ")
    with pytest.raises(GrammarError, match="not defined"):
        forward().ebnf()


@pytest.mark.parametrize(
    "grammar",
    [
        shared(50)[0],
        nested_loops(300)[0],
        reduce(lambda p, _: p.sep_by(char(",")), range(50), digit),
        reduce(lambda p, _: seq(p, p), range(50), pure(0)),
        reduce(lambda p, _: char("a") >> p, range(3000), digit),
    ],
    ids=range(5),
)
def test_views_are_linear_in_the_grammar(grammar):
    assert len(grammar.ebnf()) < 20_000 and len(grammar.diagram()) < 3_000_000


def test_a_diagram_keeps_text_as_text(monkeypatch):
    grammar = choice(string("<b>&\0").label("</svg>"), digit.count(2).sep_by(look_ahead(letter)))
    svg = ElementTree.fromstring(grammar.diagram())
    texts = {each.text for each in svg.iter("{http://www.w3.org/2000/svg}text")}
    assert {"</svg>", r"'<b>&\x00'", "[0-9]", "{2}"} <= texts
    monkeypatch.setitem(sys.modules, "railroad", None)
    with pytest.raises(ImportError, match="pip install railroad-diagrams"):
        grammar.diagram()


@pytest.mark.parametrize(
    "text", ["]]>", "<![CDATA[]]]]>>", "\0\x0b\x1b", "\ud800", "\uffff", "&x;"]
)
def test_a_diagram_is_xml_whatever_the_text(text):
    (rule := forward(text)).define(string(text).label(text).context(text) | one_of(text + "z"))
    lexer = typed.Lexer()
    for grammar in (rule, none_of(text), lexer.literal(text) | lexer.token(text, digit)):
        svg = ElementTree.fromstring(grammar.diagram().encode())
    assert repr(text) in {each.text for each in svg.iter("{http://www.w3.org/2000/svg}text")}


@pytest.mark.parametrize(
    "grammar", [json_typed.document, sexp.document, dot_parser.graph], ids="jsd"
)
def test_samples_parse(grammar):
    samples = [grammar.sample(Random(seed)) for seed in range(60)]
    assert len(set(samples)) > 20 and max(map(len, samples)) < 1000
    assert samples[0] == grammar.sample(Random(0))
    for text in samples:
        grammar.parse(text)


@given(rngs)
def test_samples_of_random_grammars(rng):
    term = random_term(rng, rng.randint(1, 3), "ab", monadic=False)
    plain = not re.search("greedy|eof|convert|none_of|any_char", str(term))
    if plain and (sentences := language(term, "ab", 5)):
        assert build(term, typed).sample(rng, size=5) in sentences


def test_samples_respect_greedy_parts_and_refusals():
    word = letter.many1().text().greedy()
    words = (word << spaces).count(40)
    assert len(words.parse(words.sample(Random(0), size=200))) == 40
    assert int(one_of("1x").count(3).text().convert(int).sample(Random(0))) == 111
    assert len(fix(lambda e: seq(e, e, e, e) | char("a")).sample(Random(3), size=30)) <= 30
    with pytest.raises(ZeroDivisionError):
        digit.convert(lambda _: 1 / 0).sample(Random(0))
    assert char(b"a").count(200).sample(Random(0)) == b"a" * 200
    for grammar, words in [
        (fix(lambda e: char("a") >> e), "has no sentence"),
        (word >> letter, "parsed none"),
        (digit.count(10**9), "too long"),
    ]:
        with pytest.raises(GrammarError, match=words):
            grammar.sample(Random(0))


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    (tmp_path / "sums.py").write_text(
        "from parsec_cps.typed import *\ne = fix(lambda e: seq(e << char('+'), e) | digit)\n"
        "word = string('ab') | string('ac')"
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(line, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        return main(line.split()), *capsys.readouterr()

    return run


def test_the_command_line(command):
    assert command("parse json_typed:document", '["é"]'.encode("utf-16")) == (0, "['é']\n", "")
    assert command("parse json_monadic:document -", b"[1,")[2].startswith("<stdin>:1:4: unexpected")
    assert command(f"parse sexp:document {ROOT}/examples/samples/service.json")[0] == 1
    assert (
        command("parse --all sums.py:e", b"1+2+3\n")[1] == "(('1', '2'), '3')\n('1', ('2', '3'))\n"
    )
    assert command("parse --backtracking sums.py:word", b"ac") == (0, "'ac'\n", "")
    assert command("check sexp:document")[1].startswith("sexp:document is LL(1)\n")
    status, _, report = command("check sums.py:e")
    assert status == 1 and "left recursion" in report and "sums.py:2" in report
    assert command("ebnf sums.py:e")[1] == "e ::= e '+' e | [0-9]\n"
    assert command("diagram sums.py:e")[1].startswith("<svg")
    assert set(command("sample sums.py:word -n 20 --seed 1")[1].split()) == {"ab", "ac"}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("check sums.py", "FILE.py:NAME"),
        ("check none.py:e", "no file none.py"),
        ("check none:e", "cannot load none"),
        ("check sums.py:x", "no grammar named x"),
        ("check json_monadic:document", "is a Parser"),
        ("parse sums.py:e --all none", "No such file"),
        ("parse sums.py:e --encoding none", "none"),
    ],
)
def test_misuse_of_the_command_line(command, line, words):
    status, _, message = command(line, b"1")
    assert status == 2 and words in message and "Traceback" not in message


def run_in_ascii(*arguments, stdin=b""):
    environment = os.environ | {"PYTHONIOENCODING": "ascii", "PYTHONPATH": str(ROOT)}
    command = [sys.executable, *map(str, arguments)]
    result = subprocess.run(command, input=stdin, capture_output=True, env=environment)
    assert b"Traceback" not in result.stderr
    return result.stdout + result.stderr


@pytest.mark.parametrize(
    ("name", "stdin", "output"),
    [
        ("parse", "é", rb"'\xe9'"),
        ("parse", "ü", rb"unexpected '\xfc'"),
        ("check", "", rb"\xe9"),
        ("sample", "", "é".encode() + rb"\ud800"),
        ("ebnf", "", "é".encode()),
        ("diagram", "", "é".encode()),
    ],
)
def test_output_that_cannot_be_encoded(tmp_path, name, stdin, output):
    last = r"char('\ud800')" + ".optional()" * (name == "parse")
    (path := tmp_path / "g.py").write_text(
        f"from parsec_cps.typed import *\ng = char('\\xe9') << {last}"
    )
    assert output in run_in_ascii("-m", "parsec_cps", name, f"{path}:g", stdin=stdin.encode())


def test_an_example_s_output_that_cannot_be_encoded(tmp_path):
    (path := tmp_path / "g.dot").write_text('graph { "é" }', encoding="utf-8")
    assert rb"\xe9" in run_in_ascii(ROOT / "examples/dot_parser.py", path)


TREES = """
from __future__ import annotations
import dataclasses, pickle, typing
from parsec_cps import digit

Count = int

@dataclasses.dataclass
class Leaf:
    n: Count

def leaf(text):
    return pickle.loads(pickle.dumps(Leaf(typing.get_type_hints(Leaf)["n"](text))))

g = digit.map(leaf)
huge = digit.result([Leaf(-10**5000), {1: (2,)}])
assert __name__ != "__main__"
"""


@pytest.mark.parametrize("name", ["trees", "re", "pickle", "my.trees", "a-b", "__main__"])
def test_a_file_stays_a_module(command, tmp_path, name):
    (tmp_path / f"{name}.py").write_text(TREES)
    before = dict(sys.modules)
    assert command(f"parse {name}.py:g", b"7") == (0, "Leaf(n=7)\n", "")
    assert all(sys.modules[key] is module for key, module in before.items())
    assert command(f"parse {name}.py:huge", b"7")[1] == f"[Leaf(n=-1{'0' * 5000}), {{1: (2,)}}]\n"
