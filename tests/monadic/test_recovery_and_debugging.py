import itertools
import logging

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
    permutation,
    pure,
    seq,
    string,
    try_,
)
from tests.monadic.test_shortcuts import assert_same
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
