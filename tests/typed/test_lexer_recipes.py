"""The manual's recipes for lexers. Each is run from the page, and then on more cases."""

import doctest
import re
from functools import cache
from html import unescape
from types import SimpleNamespace

import pytest

from parsec_cps import ParseError
from tests.support import ROOT, error_of

SECTIONS = re.split(r"(?m)^## ", (ROOT / "docs/recipes.md").read_text("utf-8"))
BLOCKS = re.compile(r"(?ms)^```(python|pycon)\n(.*?)^```$")


@cache
def recipe(title):
    """What the section defines, after the setup that the recipes for lexers share."""
    names = {}
    for heading in ("Recipes for programming languages", title):
        (section,) = [each for each in SECTIONS if each.startswith(f"{heading}\n")]
        for language, text in BLOCKS.findall(section):
            if language == "pycon":
                text = "".join(each.source for each in doctest.DocTestParser().get_examples(text))
            exec(text, names)
    return SimpleNamespace(**names)


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("a/b/c", ["a", "b", "c"]),
        ("/b/", ["/b/"]),
        ("/a/ / /b/", ["/a/", "/b/"]),
        ("a//b c/", ["a", "/b c/"]),
        ("(a) / b / (/c/)", [["a"], "b", ["/c/"]]),
        (r"/a\/b/ / c", [r"/a\/b/", "c"]),
    ],
)
def test_a_regex_beside_division(source, value):
    quotient = recipe("Tell a `/regex/` from division").quotient
    assert [quotient.parse(source)] == list(quotient.parse_all(source)) == [value]


@pytest.mark.parametrize("source", ["a /", "/a", "a /b/", "/a\nb/"])
def test_a_slash_too_many_or_too_few(source):
    assert error_of(recipe("Tell a `/regex/` from division").quotient, source)


@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("A x = y", (("A", []), "x", ["y"])),
        ("A<B<C> > x = y>>z", (("A", [("B", [("C", [])])]), "x", ["y", "z"])),
        ("A<B<C<D>>>x=a>>b>>c", (("A", [("B", [("C", [("D", [])])])]), "x", ["a", "b", "c"])),
        ("A<B<C>, D<E>> x = y", (("A", [("B", [("C", [])]), ("D", [("E", [])])]), "x", ["y"])),
    ],
)
def test_two_generics_closed_at_once(source, value):
    assert recipe("Close two generics with `>>`").declaration.parse(source) == value


@pytest.mark.parametrize(("source", "column"), [("A<B>> x = y", 5), ("A x = y > > z", 9)])
def test_a_shift_is_not_two_closers(source, column):
    assert error_of(recipe("Close two generics with `>>`").declaration, source).column == column


def test_a_keyword_that_is_a_name_elsewhere():
    query = recipe("Reserve a keyword only where it can stand").query
    assert query.parse("select select, from from select") == (["select", "from"], "select")
    assert query.parse("select fromage from selection") == (["fromage"], "selection")
    assert error_of(query, "select a fromb").unexpected == "'fromb'"
    assert error_of(query, "selecta from b").unexpected == "'selecta'"


@pytest.fixture(params=["program", "script"], ids=["typed", "monadic"])
def statements(request):
    return getattr(recipe("End a statement at a line end"), request.param)


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("source", "value"),
    [
        ("", []),
        ("\n \n", []),
        ("\n\na \n\n  b\n\n", [["a"], ["b"]]),
        ("a +\n\n  b +\nc\nd", [["a", "b", "c"], ["d"]]),
        ("(\na\n+ b\n)\nc", [[["a", "b"]], ["c"]]),
        ("{}\n{\n}", [[[]], [[]]]),
        ("{a}\nb", [[[["a"]]], ["b"]]),
        ("({\n  a +\n  b\n\n  c\n}\n+ d)", [[[[["a", "b"], ["c"]], "d"]]]),
        ("({ (a\n+ b)\nc })", [[[[[["a", "b"]], ["c"]]]]]),
    ],
)
def test_statements_end_at_line_ends(statements, source, value, line_end):
    assert statements.parse(source.replace("\n", line_end)) == value


@pytest.mark.parametrize(
    ("source", "place"),
    [("a b", (1, 3)), ("a\n+ b", (2, 1)), ("({a\n+ b})", (2, 1)), ("(a\nb)", (2, 1))],
)
def test_statements_end_nowhere_else(statements, source, place):
    error = error_of(statements, source)
    assert (error.line, error.column) == place


@pytest.mark.parametrize("layer", ["commands", "lines"], ids=["typed", "monadic"])
def test_a_backslash_joins_lines(layer):
    parser = getattr(recipe("Join lines with a backslash"), layer)
    assert parser.parse("a\\\nb \\\r\n  \\\n c\r\nd") == [["a", "b", "c"], ["d"]]
    assert parser.parse("a \\\n\nb\n") == [["a"], ["b"]]
    assert parser.parse("\\\na") == [["a"]]
    for source in ("a \\ b", "a \\ \nb", "a \\"):
        assert error_of(parser, source).column == 3


@pytest.mark.parametrize(
    ("source", "tidied"),
    [
        ("", ""),
        ("#only", "#only"),
        ("a=b#x  =  y\r\nc=d", "a = b #x  =  y\nc = d\n"),
        ("  # one\n\n # two\n a  =b\n# three\n", "# one\n\n# two\na = b\n# three\n"),
    ],
)
def test_a_formatter_keeps_comments(source, tidied):
    tidy = recipe("Format a source and keep its comments").tidy
    assert tidy(source) == tidy(tidied) == tidied


def test_a_formatter_refuses_what_does_not_parse():
    with pytest.raises(ParseError):
        recipe("Format a source and keep its comments").tidy("a = = b")


@pytest.mark.parametrize("source", ["", " if a<b # <i>&\r\n", "< < if", "if a ? b", "?", "a\n$\n"])
def test_a_highlighter_keeps_the_text(source):
    html = recipe("Highlight a source").highlight(source)
    assert unescape(re.sub(r"</?span.*?>", "", html)) == source


def test_a_highlighter_names_each_kind():
    html = recipe("Highlight a source").highlight("iffy if #if\n? if")
    assert re.findall(r'class="(\w+)"', html) == ["name", "literal", "comment", "error"]
