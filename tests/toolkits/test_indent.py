import pytest
from hypothesis import given

from parsec_cps import fix, get_state, modify_state, seq, try_
from parsec_cps.indent import Layout
from parsec_cps.language import Language
from tests.support import error_of
from tests.terms import rngs

language = Language(line_comment="#", skip_newlines=False)
layout = Layout(language)
name = language.identifier


def outline(layout):
    return layout.lines(fix(lambda tree: seq(name, layout.block(tree).optional([]))))


@given(rngs)
def test_any_tree_is_read_back_however_it_is_laid_out(rng):
    def trees(depth):
        return [("x", trees(depth - 1)) for _ in range(rng.randint(0, depth))]

    def lines(forest, indent):
        for label, children in forest:
            yield from rng.choices(["", "  ", "      # note"], k=rng.randint(0, 2))
            yield indent + label + rng.choice(["", "  ", " # note"])
            yield from lines(children, indent + rng.choice([" ", "    ", "\t"]))

    forest, end = trees(4), rng.choice(["\n", "\r\n"])
    text = end.join(lines(forest, "")) + rng.choice(["", end, end + " "])
    assert outline(layout).parse(text) == forest


@pytest.mark.parametrize(
    ("source", "start"),
    [
        ("a\n    b\n  c", "3:3: wrong indentation: column 3, but 1 or 5 would do"),
        (" a", "1:2: wrong indentation: column 2, but 1 would do"),
        ("a\n\tb\n c", "3:2: wrong indentation: column 2, but 1 or 2 would do (tabs and spaces"),
        ("a b", "1:3: unexpected 'b', expected end of line"),
        ("a\n1", "2:1: unexpected '1', expected identifier"),
    ],
)
def test_errors(source, start):
    assert str(error_of(outline(layout), source)).startswith(start)


def test_a_missing_block_says_which_columns_would_do():
    error = error_of(layout.lines(name >> layout.block(name)), "a\nb")
    assert (error.line, error.expected) == (2, ("an indented block, at column 2 or later",))


def test_backtracking_restores_the_level():
    item = name >> (try_(layout.block(language.integer)) | layout.block(name))
    assert layout.lines(item).parse("a\n  b\nc\n 1") == [["b"], [1]]


def test_the_user_s_state_is_the_user_s():
    counted = name >> modify_state(lambda n: n + 1)
    document = layout.lines(counted >> layout.block(counted)) >> get_state
    assert document.parse("a\n b\n c", user_state=0) == 3


def test_folded_lines_and_brackets():
    words = layout.lines(name >> layout.block(layout.folded(name.many1())))
    assert words.parse("a\n  b c\n\n    d # x\n   e\n  f") == [[["b", "c", "d", "e"], ["f"]]]
    lists = layout.lines(language.brackets(name.many()))
    assert lists.parse("[\na\n  b\n]\n[]") == [["a", "b"], []]


def test_recovery_reports_each_bad_line():
    values, errors = outline(Layout(language, recover=True)).parse_recovering(
        " z\na\n    b\n  c\n    1\nd e\n  f\ng"
    )
    assert values == [("a", [("b", [])]), ("g", [])]
    assert [error.line for error in errors] == [1, 4, 5, 6]


def test_depth():
    text = "".join(" " * n + "a\n" for n in range(1500))
    assert len(outline(layout).parse(text + "b")) == 2


def test_a_language_that_skips_line_ends_is_refused():
    with pytest.raises(ValueError, match="skip_newlines=False"):
        Layout(Language())
