import pytest

from parsec_cps import (
    Position,
    Tokens,
    any_char,
    char,
    choice,
    digit,
    eof,
    fail,
    letter,
    newline,
    none_of,
    not_followed_by,
    one_of,
    position,
    regex,
    satisfy,
    spaces,
    string,
    strings,
    take,
    try_,
    unexpected,
)
from tests.support import error_of


def stopping_at(c):
    return none_of(c).many() >> eof.label("")


def test_the_whole_report():
    array = digit.many1().sep_by(char(",")).between(char("["), char("]")).context("array")
    error = error_of(none_of("[").many() >> array, '{\n  "ports": [80x]\n}', name="ports.json")
    assert str(error) == (
        "ports.json:2:15: unexpected 'x', expected ',', ']' or digit\n"
        "  |\n"
        '2 |   "ports": [80x]\n'
        "  |               ^\n"
        "  in array, from 2:12"
    )
    assert (error.name, error.offset, error.line, error.column) == ("ports.json", 16, 2, 15)
    assert isinstance(error, ValueError)


@pytest.mark.parametrize(
    ("parser", "source", "headline"),
    [
        (string("for"), "fun", "1:1: unexpected 'fu', expected 'for'"),
        (strings("<=", "<<"), "<>", "1:1: unexpected '<>', expected '<<' or '<='"),
        (any_char, "", "1:1: unexpected end of input, expected any character"),
        (one_of("ba"), "c", "1:1: unexpected 'c', expected 'a' or 'b'"),
        (one_of("abcdefghijklmnopqrstuvwxyz"), "1", "1:1: unexpected '1', expected [a-z]"),
        (none_of("ab"), "a", "1:1: unexpected 'a', expected anything but 'a' or 'b'"),
        (regex("[0-9]+"), "a", "1:1: unexpected 'a', expected /[0-9]+/"),
        (newline, "\rx", "1:1: unexpected '\\rx', expected newline"),
        (digit, "\r\n", "1:1: unexpected '\\r\\n', expected digit"),
        (take(3), "a", "1:1: unexpected end of input after 1, expected 3 characters"),
        (fail("no"), "a", "1:1: no"),
        (fail("no\x1b") | digit, "a", "1:1: no\\x1b; unexpected 'a', expected digit"),
        (unexpected("keyword") | digit, "a", "1:1: unexpected keyword, expected digit"),
        (not_followed_by(string("ab")), "abc", "1:1: unexpected 'ab'"),
        (digit.label(""), "a", "1:1: unexpected 'a'"),
        (choice(), "a", "1:1: unexpected 'a'"),
        (digit.context("c") | letter, "!", "1:1: unexpected '!', expected digit or letter"),
        (try_(digit >> digit).label("pair"), "1x", "1:2: unexpected 'x', expected digit"),
    ],
)
def test_headlines(parser, source, headline):
    lines = str(error_of(parser, source)).split("\n")
    assert (lines[0], len(lines)) == (headline, 4)


def test_convert_fails_at_the_start_of_its_match():
    def byte(text):
        if int(text) > 255:
            raise ValueError("too large")
        return int(text)

    result = (char("=") >> (digit.many1().text().convert(byte) | letter)).run("=256")
    assert (result.consumed, result.error.offset, result.error.messages) == (
        True,
        1,
        ("too large",),
    )


@pytest.mark.parametrize(
    ("source", "line", "column", "shown", "cells"),
    [
        ("a\r\nb!\r\n", 2, 2, "b!", 1),
        ("\ta\t!", 1, 4, "    a    !", 9),
        ("日本!", 1, 3, "日本!", 4),
        ("e\u0301!", 1, 3, "e\u0301!", 1),
        ("\x1b\0\r!\u202e", 1, 4, "\\x1b\\x00\\r!\\u202e", 10),
        ("\ud800!", 1, 2, "\\ud800!", 6),
        ("x" * 10**6 + "!" + "y" * 10**6, 1, 10**6 + 1, f"...{'x' * 60}!{'y' * 29}...", 63),
    ],
    ids=["crlf", "tabs", "wide", "combining", "controls", "surrogate", "huge"],
)
def test_the_caret(source, line, column, shown, cells):
    error = error_of(stopping_at("!"), source)
    assert (error.line, error.column) == (line, column)
    assert str(error).split("\n")[2:] == [f"{line} | {shown}", f"  | {' ' * cells}^"]


def test_the_caret_at_the_end_of_the_input():
    assert str(error_of(letter.many() >> digit, "ab")).split("\n")[2:] == ["1 | ab", "  |   ^"]
    assert str(error_of(spaces >> digit, "\n")).split("\n")[2:] == ["2 |", "  | ^"]


def test_a_long_expected_list_is_cut_only_in_the_text():
    error = error_of(strings(*(f"k{n:03}" for n in range(300))), "?")
    assert len(error.expected) == 300
    assert str(error).split("\n")[0].endswith("'k008', 'k009' or 290 more")


def test_positions_of_every_word():
    spans = (letter.many1().spanned() << spaces).many().parse("ab cd\r\n" * 50_000)
    places = [(span.start.line, span.start.column, span.end.column) for _, span in spans]
    assert places == [(n, c, c + 2) for n in range(1, 50_001) for c in (1, 4)]
    assert position.run("a\nb", start=2).value == Position(2, 2, 1)


def test_errors_over_tokens():
    number = satisfy(lambda token: isinstance(token, int), "number")
    assert str(error_of(number.many(), [1, "x"], name="f")) == (
        "f: token 1: unexpected 'x', expected end of input or number"
    )
    assert error_of(number, []).unexpected == "end of input"
    assert error_of(number, Tokens([], "", len)).line == 1
    words = Tokens([("a", 0), ("b", 4)], "a\n  b\n", lambda token: token[1])
    error = error_of(any_char, words)
    assert (error.offset, error.line, error.column) == (1, 2, 3)
    assert str(error).split("\n")[2:] == ["2 |   b", "  |   ^"]
    assert error_of(any_char.count(3), words).column == 4


def test_errors_over_bytes():
    assert str(error_of(take(10) >> char(b"\0"), b"0123456789\xffab", name="f.bin")) == (
        "f.bin: offset 10: unexpected b'\\xff', expected b'\\x00'\n"
        "         |\n"
        "00000002 | 32 33 34 35 36 37 38 39 ff 61 62    23456789.ab\n"
        "         |                         ^^"
    )


def test_a_long_list_keeps_its_labels_and_signs():
    words = strings(*(f"k{n}" for n in range(20)))
    text = str(error_of(words | char("}") | digit.label("type"), "?"))
    assert "'}', type or 12 more" in text


def test_what_must_not_follow_is_shown_without_its_blanks():
    assert error_of(not_followed_by(string("on  ")), "on  x").unexpected == "'on'"
