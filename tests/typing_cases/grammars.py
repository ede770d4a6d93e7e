"""Checked by mypy and pyright, never run. Each must flag just the lines marked `# wrong`."""

from typing import assert_type

from parsec_cps import Parser, Span, permutation
from parsec_cps.expr import expression, infix_left
from parsec_cps.typed import CharSet, Grammar, char, choice, digit, forward, letter, one_of, seq

number = digit.many1().text().map(int)

assert_type(seq(number, letter, char(b"x")), Grammar[tuple[int, str, bytes]])
assert_type(choice(number, letter).optional(), Grammar[int | str | None])
assert_type(number.sep_by(char(",")).greedy().compile(), Parser[list[int]])
assert_type(one_of(CharSet.range("a", "z") | CharSet("_")), Grammar[str])
assert_type(one_of(CharSet(b"a")).many().text().parse(b""), bytes)

seq(number, letter).starmap(divmod)  # wrong
number.compile().sep_by(letter)  # wrong
rule: Grammar[int] = forward()
rule.define(letter)  # wrong


def add(a: int, b: int) -> int:
    return a + b


plus = infix_left(char("+").result(add))
assert_type(expression(number, [[plus]]), Grammar[int])


def located(value: int, span: Span) -> int:
    return value


def shown(value: int, span: Span) -> str:
    return str(value)


assert_type(expression(number, [[plus]], locate=located), Grammar[int])
assert_type(expression(number.compile(), [[plus]], locate=lambda n, _: n + 1), Parser[int])
expression(number, [[plus]], locate=shown)  # wrong
assert_type(permutation(number.compile(), letter.compile()), Parser[tuple[int, str]])
assert_type(number.sep_by(char(",")).repair("1").value, list[int])
number.repair(["1"])  # wrong
