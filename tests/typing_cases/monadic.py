"""Checked by mypy and pyright, never run. Each must flag just the lines marked `# wrong`."""

from collections.abc import Generator
from typing import Any, assert_type

from parsec_cps import (
    Err,
    Ok,
    Parser,
    Span,
    char,
    choice,
    digit,
    do,
    fail,
    forward,
    letter,
    one_of,
    pure,
    regex,
    satisfy,
    seq,
    string,
    take_while,
)

number = digit.map(int)
real = regex("[0-9.]+").convert(float)
raw = string(b"x")

assert_type(seq(number), Parser[tuple[int]])
assert_type(seq(number, letter, real), Parser[tuple[int, str, float]])
assert_type(
    seq(number, letter, real, raw, number, letter, real, raw),
    Parser[tuple[int, str, float, bytes, int, str, float, bytes]],
)
assert_type(number | letter, Parser[int | str])
assert_type(number | fail("no"), Parser[int])
assert_type(choice(number, letter, raw), Parser[int | str | bytes])
assert_type(number.optional(), Parser[int | None])
assert_type(number.optional(b"x".decode()), Parser[int | str])
assert_type(letter >> number << letter, Parser[int])
assert_type(number.sep_by(char(",")).between(letter, letter).parse(""), list[int])
assert_type(number.spanned(), Parser[tuple[int, Span]])
assert_type(number.run(""), Ok[int] | Err)
assert_type(number.bind(lambda n: pure([n])), Parser[list[int]])
assert_type(number.many().text(), Parser[str])
assert_type(one_of(b"ab").many().text(), Parser[bytes])
assert_type(one_of("ab"), Parser[str])
assert_type(satisfy(str.isalpha, "letter"), Parser[str])
assert_type(take_while(str.isalpha), Parser[str])


def repeated(text: str, times: int) -> str:
    return text * times


assert_type(seq(letter, number).starmap(repeated), Parser[str])
seq(number, letter).starmap(repeated)  # wrong
seq(letter, number, number).starmap(repeated)  # wrong
number.map(str.upper)  # wrong
number.sep_by(",")  # wrong

rule: Parser[int] = forward()
rule.define(number)
rule.define(letter)  # wrong


@do
def block() -> Generator[Parser[object], Any, tuple[int, str]]:
    n = yield from number
    assert_type(n, int)
    return n, (yield from letter)


assert_type(block, Parser[tuple[int, str]])
