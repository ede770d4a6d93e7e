"""The usual slips, and what the library says to each."""

import pytest

from parsec_cps import char, digit, do, fix, regex, seq, spaces, typed
from parsec_cps.expr import infix_left


@do
def yields_a_grammar():
    yield from typed.digit


@pytest.mark.parametrize(
    ("slip", "kind", "advice"),
    [
        (lambda: digit("1"), TypeError, "p.parse"),
        (lambda: yields_a_grammar(), TypeError, "write p and not"),
        (lambda: yields_a_grammar.parse("1"), TypeError, "its .compile"),
        (lambda: typed.digit.parse_file, AttributeError, "call .compile"),
        (lambda: typed.Lexer().token("n", "[0-9]+"), TypeError, "as in regex"),
        (lambda: typed.digit | regex("[0-9]+"), TypeError, "stand for regex"),
        (lambda: digit.chainl1(char("+")), TypeError, "add .result"),
        (lambda: infix_left(typed.one_of("+-")), TypeError, "add .result"),
    ],
)
def test_advice(slip, kind, advice):
    with pytest.raises(kind, match=advice):
        slip()


def test_a_failed_run_is_false():
    assert digit.run("1") and not digit.run("x")


def test_explain_knows_blanks_and_hidden_left_recursion():
    assert "skip blanks" in digit.explain(" 1")
    assert "skip blanks" in (spaces >> char("a") | spaces >> char("b")).explain(" b")
    assert "left recursion" in fix(lambda e: digit | seq(e, char("+"), digit)).explain("1+2")


def test_greedy_is_not_advised_where_it_would_starve_the_next_part():
    quote = typed.char('"')
    with pytest.raises(typed.ConflictError, match="For doubled quotes"):
        (typed.none_of('"') | typed.string('""')).many().between(quote, quote).check()
