"""Checked by mypy and pyright, never run. Each must flag just the lines marked `# wrong`."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Generator
from typing import Any, assert_type

import parsec_cps as cps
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

assert_type(cps.string(b"a", ignore_case=True), Parser[bytes])
assert_type(cps.regex("(a)", group=1), Parser[str])
assert_type(cps.regex(b"(a)(b)", group=(1, "n")), Parser[tuple[bytes, bytes]])
assert_type(cps.take_until(cps.string(b"a")), Parser[bytes])
assert_type(cps.take_until(cps.eof), Parser[str])
assert_type(number.memo(), Parser[int])
assert_type(next(number.find_all("1")), tuple[int, cps.Span])
assert_type(letter.sub("a"), str)
number.sub("1")  # wrong
assert_type(number.feeder(), cps.Feeder[int])
assert_type(next(number.feeder().feed("1")), int)


async def records(reader: asyncio.StreamReader) -> None:
    assert_type(await anext(number.aiter_parse(reader)), int)
    async with contextlib.aclosing(number.aiter_parse(reader)) as records:
        plain: AsyncIterator[int] = records
        assert_type(await anext(plain), int)
        assert_type([record async for record in records], list[int])
    with contextlib.closing(number.iter_parse(["1"])) as numbers:
        assert_type(next(numbers), int)


assert_type(number.repair("1"), cps.Repair[int])
assert_type(number.repair("1").value, int)
assert_type(number.repair("1").errors[0].fix, tuple[cps.Edit, ...])
assert_type(number.repair("1").errors[0].span, Span)
number.repair(["1"])  # wrong
