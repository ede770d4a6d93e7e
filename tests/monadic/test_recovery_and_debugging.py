import itertools
import logging
from dataclasses import dataclass

import pytest
from hypothesis import given

from parsec_cps import (
    Err,
    char,
    digit,
    do,
    eof,
    fix,
    letter,
    look_ahead,
    newline,
    none_of,
    one_of,
    permutation,
    pure,
    seq,
    string,
    try_,
)
from parsec_cps._diagnostics.render import shown
from parsec_cps._tree.describe import contrasted
from tests.monadic.test_compiled import assert_same
from tests.support import error_of, reply
from tests.terms import build, inputs, terms

a, b, end = char("a"), char("b"), char(";")
item = (letter >> digit << end).recover(end, "?")


def test_permutation():
    parts = permutation(a, digit.map(int), b.many(), char("!").optional("none"))
    for order in itertools.permutations(["a", "1", "bb"]):
        assert parts.parse("".join(order)) == ("a", 1, ["b", "b"], "none")
    assert error_of(parts, "b1").expected == ("'!'", "'a'")
    assert error_of(parts, "a1a").expected == ("'!'", "'b'", "end of input")
    assert not parts.run("x").consumed
    assert permutation().parse("") == ()


def test_recovery_goes_on_after_sync():
    values, errors = item.many().parse_recovering("a1;b!x;c;d4;e")
    assert values == ["1", "?", "?", "4", "?"]
    assert [error.offset for error in errors] == [4, 8, 13]
    assert error_of(item.many(), "a1;b!;c!;9").offset == 4


def test_only_what_nothing_recovered_is_raised():
    with pytest.raises(ValueError, match="1:4: unexpected '9'"):
        item.many().parse_recovering("a!;9")


def test_backtracking_forgets_errors():
    for parser in (try_(item >> b) | pure(0), look_ahead(item)):
        assert (parser >> letter >> end).parse_recovering("a;") == (";", [])


@pytest.mark.parametrize("sync", [look_ahead(letter), pure(0), eof, string(";;")])
def test_recovery_always_moves_on(sync):
    values, errors = string("ab").recover(sync, "?").many().parse_recovering("aaa")
    assert len(values) == len(errors) >= 1


def test_many_errors():
    _, errors = (item << char("\n")).many().parse_recovering("a!;\n" * 10_000)
    assert [error.line for error in errors] == list(range(1, 10_001))


@given(terms, terms, inputs)
def test_recovery_leaves_valid_input_alone(term, sync, source):
    parser = build(term)
    recovering, before = parser.recover(build(sync), None), reply(parser, source, max_depth=60)
    if (
        before != "GrammarError"
        and (after := reply(recovering, source, max_depth=60)) != "GrammarError"
    ):
        assert after == before
    assert_same(recovering.many(), source, max_depth=60)


def test_trace(caplog):
    parser = (digit.trace("digit") | string("ab").trace("ab")).many().trace("all")
    assert isinstance(parser.run("1ax"), Err) and not caplog.messages
    with caplog.at_level(logging.DEBUG, "parsec_cps"):
        parser.run("1ax")
    assert caplog.messages == [
        "all: enter at 1:1, before '1ax'",
        "  digit: enter at 1:1, before '1ax'",
        "  digit: consumed ok at 1:2, '1'",
        "  digit: enter at 1:2, before 'ax'",
        "  digit: empty error at 1:2",
        "  ab: enter at 1:2, before 'ax'",
        "  ab: consumed error at 1:2",
        "all: consumed error at 1:2",
    ]


@do
def made_in_a_block():
    return (yield string("for") | string("fun"))


@pytest.mark.parametrize(
    ("parser", "source", "advice"),
    [
        (
            string("for") | string("fun"),
            "fun",
            "strings('for', 'fun'). Then the whole input parses",
        ),
        (made_in_a_block << a, "fun!", "so string('fun') was never tried"),
        (made_in_a_block << a, "fun!", "Then the parse gets further, to 1:4"),
        (digit.sep_by(char(",")) << end, "1,2,;", "use sep_end_by. Then the whole input parses"),
        (digit.sep_by1(char(",")) << string(",x"), "1,x", "try_(separator << look_ahead(item))"),
        ((a >> b).many() >> a, "aba", "Write try_(char('a') >> char('b'))"),
        ((a >> b).optional() >> a, "a", "Write try_(char('a') >> char('b'))"),
        (letter.many_till(string("ab")), "aab", "Write try_(string('ab'))"),
        (seq(string("<") | string("<="), digit), "<=1", "strings('<', '<=')"),
    ],
)
def test_explain_finds_the_trap(parser, source, advice):
    text = parser.explain(source)
    assert text.startswith(str(error_of(parser, source)))
    assert advice in text and f"({__file__}:" in text


def test_explain_blames_nothing_that_would_not_help():
    def nested(inner):
        return inner.between(char("("), char(")")) | string("for") | string("fun")

    text = fix(nested).explain("(" * 2000 + "fx")
    assert "try_" not in text and "the rule 'nested'" in text
    assert a.explain("a") == "The input parses."


quoted = none_of('"\n').many().between(char('"'), char('"'))


@pytest.mark.parametrize(
    ("parser", "source"),
    [
        (quoted, '"abc\n'),
        (quoted, '"abc\ndef"'),
        (quoted.sep_by(newline), '"abc\n"def"'),
        (digit.many1(), "1 2"),
        (digit, " x"),
        (seq(digit, char("."), digit).text().map(float), "1 .5"),
        (digit, "x"),
    ],
)
def test_explain_says_when_the_input_is_wrong(parser, source):
    text = parser.explain(source)
    assert "simply wrong" in text and "skip blanks" not in text


@pytest.mark.parametrize(
    ("parser", "source", "advice"),
    [
        (digit.sep_by(char("+")), " 1 + 2 " + "+ 3 " * 5000, "skip blanks once"),
        (made_in_a_block << a, "for a", "skip blanks once"),
        (char(b"a") >> char(b"b"), b"a b", "skip blanks once"),
        (seq(a, b, newline).many(), "a b\nab \n", "skip blanks, but not line ends,"),
    ],
    ids=range(4),
)
def test_explain_has_tried_skipping_blanks(parser, source, advice):
    assert advice in parser.explain(source)


def test_explain_advises_no_change_that_would_fail():
    assert "strings(" not in (string("ab") >> a | string("ac") >> b).explain("acb")
    # The first use needs the short text, and the second the long one.
    sign = a | string("ab")
    text = seq(sign, b, sign, end).explain("abab;")
    assert "Suppose" in text and "strings(" not in text and "try_" not in text
    assert "try_" not in (a.optional() >> a).explain("a")
    # One line, two choices: a try_ in the first does not mend the second.
    both = seq(string("ab") | string("ac"), string("xy") | string("xz"))
    assert "gets further, to 1:3" in both.explain("acxz")


def test_explain_shows_where_two_parts_differ():
    start = seq(*map(char, "abcdefghij"))
    first, second = start >> char("1"), start >> char("2")
    assert contrasted(first._node, second._node, 30) == ("...>> char('1')", "...>> char('2')")
    assert contrasted(a._node, b._node, 30) == ("char('a')", "char('b')")
    text = (first | second).explain("abcdefghij2")
    assert "the choice (" in text and "char('1'): it" in text and "char('2') was never" in text
    assert "the many (" in (first.many() >> a).explain("a")
    twins = digit.convert(lambda _: int("x")) | digit.convert(lambda _: 0)
    assert "so alternative 2 was never tried" in twins.explain("1")


@dataclass
class Box:
    content: object


class Shy:
    def __repr__(self):
        raise RuntimeError


HUGE = 10**5000


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (HUGE, "1000000"),
        (-HUGE + 1, "-999999"),
        ([1, (HUGE,)], "[1, (1000000"),
        ({"k": Box({HUGE})}, "{'k': Box(content={1000000"),
        ((Shy(), [Shy()]), "(<Shy object>, [<Shy object>])"),
    ],
    ids=range(5),
)
def test_values_that_repr_refuses(value, text, caplog):
    assert repr(pure(value)).count(text) == 1
    assert error_of(eof, [value]).unexpected.startswith(text)
    assert "simply wrong" in eof.explain([value])
    with caplog.at_level(logging.DEBUG, "parsec_cps"):
        assert one_of([value]).trace("t").parse([value]) is value
    assert text in caplog.messages[0] and len(caplog.messages) == 2


def test_huge_counts_cycles_and_depth_are_shown():
    for parser in (one_of([HUGE]), a.count(HUGE), a.repeat(HUGE, HUGE + 1)):
        assert "1000000" in repr(parser) and len(repr(parser)) < 200
    ring, deep = [Shy()], []
    ring.append(ring)
    for _ in range(100_000):
        deep = [deep]
    assert (shown(ring), shown(deep, 10)) == ("[<Shy object>, ...]", "[[[[[[[...")
