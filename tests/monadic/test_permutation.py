"""The callbacks of a part of a `permutation` that can be absent."""

import pytest

from parsec_cps import char, digit, do, letter, permutation, pure, regex, seq, string, try_
from tests.support import error_of


@do
def one_digit():
    return (yield digit)


ABSENT_IS_ZERO = {
    "optional": lambda note: digit.optional("0").map(note),
    "convert": lambda note: digit.optional("0").convert(note),
    "starmap": lambda note: seq(digit.optional("0")).starmap(note),
    "many": lambda note: digit.many().map(lambda found: note("".join(found) or "0")),
    "regex": lambda note: regex("[0-9]*").map(lambda text: note(text or "0")),
    "alternative": lambda note: digit.map(note) | pure("0").map(note),
    "wrapped": lambda note: try_(digit.optional("0").map(note).label("n").context("c")).map(str),
    "block": lambda note: one_digit.optional("0").map(note),
    "backtracking": lambda note: (try_(string("ab")) | digit).optional("0").map(note),
}


@pytest.mark.parametrize("make", ABSENT_IS_ZERO.values(), ids=ABSENT_IS_ZERO)
@pytest.mark.parametrize(("text", "value"), [("a!1", "1"), ("1a!", "1"), ("!a", "0")])
def test_a_callback_runs_once_on_the_value_that_stands(make, text, value):
    calls = []
    parts = permutation(make(lambda x: calls.append(x) or x), letter, char("!"))
    assert (parts << char(";")).many().parse(f"{text};" * 100) == [(value, "a", "!")] * 100
    assert calls == [value] * 100


def test_a_default_that_the_callback_cannot_take_is_harmless_if_the_part_comes():
    assert permutation(digit.optional().map(int), letter).parse("a1") == (1, "a")


def test_a_refused_default_is_a_missing_part():
    error = error_of(permutation(digit.optional("").convert(int), letter), "a")
    assert error.offset == 1 and "invalid literal" in error.messages[0]


def test_the_first_part_to_consume_wins_though_it_begins_with_a_callback():
    signed = seq(char("-").optional("+").map(str), digit).optional().map(str)
    assert permutation(signed, digit).parse("12") == ("('+', '1')", "2")


def test_no_callback_sees_a_default_when_another_part_is_lacking():
    error = error_of(permutation(digit.optional().map(int).label("n"), letter), "?")
    assert error.expected == ("letter", "n")
