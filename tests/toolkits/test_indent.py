import pytest
from hypothesis import given

from parsec_cps import choice, do, fix, get_state, modify_state, newline, regex, seq, try_
from parsec_cps.indent import Layout
from parsec_cps.language import Language
from tests.monadic.test_compiled import assert_same
from tests.support import error_of
from tests.terms import rngs
from tests.test_growth import lines_run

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


@given(rngs)
def test_the_regex_for_plain_lines_reads_what_the_whole_gap_does(rng):
    options = rng.choice([{}, {"spaces": " \f"}, {"comment": regex(r"\\\n")}, {"spaces": "#"}])
    options |= rng.choice([{}, {"line_comment": "#"}, {"line_comment": ["#", "\\"]}])
    options |= rng.choice([{}, {"block_comment": ("#(", ")")}])

    def blocks():
        layout = Layout(Language(skip_newlines=False, **options))
        word = layout.language.identifier
        item = word | layout.language.parens(word.many())
        return layout.lines(fix(lambda tree: seq(item, layout.block(tree).optional([]))))

    quick = blocks()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("parsec_cps._toolkits.blanks._plain_lines", lambda *_: choice()._node)
        plain = blocks()
    pieces = ["a", "a\n", "\n", "\r\n", "\r", " ", " ", "\t", "\f", "#", "(", ")", "\\"]
    pieces += ["\n#a\n", "\n #(\n", "\n\\\n"]
    for text in ("".join(rng.choices(pieces, k=rng.randint(1, 9))) for _ in range(10)):
        assert repr(quick.run(text)) == repr(plain.run(text)), text


@pytest.mark.parametrize(
    ("source", "start"),
    [
        ("a\n    b\n  c", "3:3: wrong indentation: column 3, but 1 or 5 would do"),
        (" a", "1:2: wrong indentation: column 2, but 1 would do"),
        (
            "a\n\tb\n c",
            "3:2: wrong indentation: the line begins with ' ', but its block with '\\t'",
        ),
        (
            "a\n \tb\n\t c",
            "3:3: wrong indentation: the line begins with '\\t ', but its block with",
        ),
        ("a\n\tb\n  c", "3:3: wrong indentation: column 3, but 1 or 2 would do (tabs and spaces"),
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


def test_a_form_feed_at_the_start_of_a_line_is_no_indent():
    assert outline(layout).parse("\fa\n \f  b\n\f\n  c") == [("a", [("b", []), ("c", [])])]


def noting(calls):
    def note(text):
        calls.append(text)
        return modify_state(lambda seen: (*seen, text))

    return Layout(Language(comment=regex("#.*").bind(note), skip_newlines=False))


@pytest.mark.parametrize("count", [1, 300], ids=["cold", "compiled"])
def test_comments_on_lines_of_their_own_change_the_user_s_state_once(count):
    calls = []
    layout = noting(calls)
    word = layout.language.identifier
    item = word | layout.language.parens(word)
    trees = layout.lines(fix(lambda tree: item >> layout.block(tree).optional()))
    text = "#0\na #1\n #2\n b\n  (\n#3\n c)\n#4\nd\n#5\n" * count
    wanted = [f"#{n}" for n in range(6)] * count
    assert list((trees >> get_state).parse(text, user_state=())) == wanted == calls


def test_comments_keep_to_max_depth():
    nest = fix(lambda inner: regex("<") >> inner.optional() << regex(">"))
    layout = Layout(Language(comment=nest, skip_newlines=False))
    document = layout.lines(layout.language.identifier)
    assert "max_depth=3" in error_of(document, "a\n<<<<>>>>\nb", max_depth=3).messages[0]


@pytest.mark.parametrize("layout", [layout, noting([])], ids=["regex", "parser"])
def test_a_stream_of_blank_lines_takes_linear_time(layout):
    def steps(count):
        chunks = ["a\n", *["\n", "  # note\n"] * count, "b\n"]
        records = layout.lines(layout.language.identifier).map(len) << regex(r"\Z")
        return lines_run(records.feeder(user_state=()).feed, "") + lines_run(fed, records, chunks)

    def fed(parser, chunks):
        feeder = parser.feeder(user_state=())
        assert [record for chunk in chunks for record in feeder.feed(chunk)] == []

    steps(1000)
    assert steps(1000) < 20 * steps(100)


def python_like(recover):
    c = Language(line_comment="#", keywords=["if", "else"], skip_newlines=False)
    layout = Layout(c, recover=recover)
    long = c.lexeme(regex(r"`[^`]*`"))
    value = fix(lambda value: c.integer | c.string | long | c.parens(c.comma_list(value)))

    def statement(inner):
        body = c.symbol(":") >> layout.block(inner)
        otherwise = layout.aligned(c.keyword("else")) >> body
        return seq(c.keyword("if") >> value, body, otherwise.optional()) | value

    return layout.lines(fix(statement))


@pytest.mark.parametrize(
    ("source", "lines"),
    [
        ("(\n  1 2\n)\n", [2]),
        ("(\n1 2,\n3,\n')', \")\" # )\n)\n", [2]),
        ("if 1\n  2\nelse:\n  3\n", [1]),
        ("1 ? `\nno code (\n`\n", [1]),
        ('1 ? """\nno code\n"""\n', [1]),
        ("(1 2\n?\n", [1, 2]),
        ("1\nelse:\n  2\n", [2]),
    ],
)
def test_recovery_invents_no_errors(source, lines):
    values, errors = python_like(recover=True).parse_recovering(source.replace("')', ", "") + "7")
    assert ([error.line for error in errors], values[-1]) == (lines, 7)


@given(rngs)
def test_compiled_layouts_agree_with_plain_ones(rng):
    pieces = [
        "1",
        "1",
        "if 1:",
        "else:",
        "\n",
        "\n",
        "\n ",
        "\n  ",
        " ",
        "(",
        ")",
        ",",
        "#",
        "\r\n",
    ]
    text = "".join(rng.choices(pieces, k=rng.randint(0, 10)))
    for document in DOCUMENTS:
        assert_same(document, text, to_end=True)


DOCUMENTS = [python_like(recover=False), python_like(recover=True)]


def test_line_ends_count_again_within_brackets():
    @do
    def statement():
        block = language.with_newlines(language.symbol(":") >> layout.block(statement))
        call = language.parens(language.comma_list(name | block))
        return (yield name), (yield call.optional())

    text = "f(a,\n:\n    g(:\n      x)\n    y\n  , b)\nz"
    assert layout.lines(statement).parse(text) == [
        ("f", ["a", [("g", [[("x", None)]]), ("y", None)], "b"]),
        ("z", None),
    ]
    rows = language.with_newlines(name.many1().sep_end_by(language.lexeme(newline).many1()))
    assert language.parens(language.braces(rows)).parse("(\n{\na b\n\nc\n}\n)") == [
        ["a", "b"],
        ["c"],
    ]
    with pytest.raises(ValueError, match="skip_newlines=False"):
        Language().with_newlines(name)


def test_a_language_s_own_spaces():
    strict = Language(spaces=" \n]")
    assert strict.identifier.many().parse("a ]\nb") == ["a", "b"]
    assert error_of(strict.identifier.many(), "a\xa0b").offset == 1
    assert error_of(Language(spaces="").integer.many(), "1 2").offset == 1
    lines = Layout(Language(spaces=" \n", skip_newlines=False))
    assert lines.lines(lines.language.integer).parse("1 \n\n2") == [1, 2]
    assert error_of(lines.lines(lines.language.integer), "1\n\t2").offset == 2
    with pytest.raises(TypeError):
        Language(spaces=[" "])
