"""Expressions from a table of operators, for a `Parser` and a `Grammar` alike.

>>> from operator import add, mul, neg
>>> table = [
...     [prefix(char("-").result(neg))],
...     [infix_left(char("*").result(mul))],
...     [infix_left(char("+").result(add))],
... ]
>>> expression(digit.map(int), table).parse("1+--2*3")
7
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial, reduce
from typing import TYPE_CHECKING, Any, Generic, Literal, NoReturn, TypeAlias, TypeVar, overload

from ._cps.folds import from_left, from_right
from ._parser import Parser
from ._tree.build import require_operator
from ._tree.node import Face, Node, caller

if TYPE_CHECKING:
    from .typed import Grammar

__all__ = ["Operator", "expression", "infix_left", "infix_none", "infix_right", "postfix", "prefix"]

T = TypeVar("T")
_Either: TypeAlias = "Parser[T] | Grammar[T]"
_INFIXES = ("left", "right", "none")


@dataclass(frozen=True)
class Operator(Generic[T]):
    """An entry of the table, for operands of type `T`. The functions of this module make one."""

    _fixity: Literal["prefix", "postfix", "left", "right", "none"]
    _sign: Face

    def __post_init__(self) -> None:
        if not isinstance(self._sign, Face):
            raise TypeError(
                f"an operator is a Parser or Grammar that gives a function, not {self._sign!r};"
                ' write char("+").result(add)'
            )
        require_operator(self._sign._node)


def prefix(sign: _Either[Callable[[T], T]]) -> Operator[T]:
    """An operator before its operand. It may be repeated, and an operand must follow it.

    >>> expression(digit.map(int), [[prefix(char("-").result(lambda n: -n))]]).parse("--1")
    1
    """
    return Operator("prefix", sign)


def postfix(sign: _Either[Callable[[T], T]]) -> Operator[T]:
    """An operator after its operand. It may be repeated, and acts after prefixes of its level.

    >>> expression(digit.map(int), [[postfix(char("'").result(lambda n: n + 1))]]).parse("1''")
    3
    """
    return Operator("postfix", sign)


def infix_left(sign: _Either[Callable[[T, T], T]]) -> Operator[T]:
    """`a - b - c` is `(a - b) - c`. An operand must follow it.

    >>> expression(digit.map(int), [[infix_left(char("^").result(pow))]]).parse("2^3^2")
    64
    """
    return Operator("left", sign)


def infix_right(sign: _Either[Callable[[T, T], T]]) -> Operator[T]:
    """`a ^ b ^ c` is `a ^ (b ^ c)`. An operand must follow it.

    >>> expression(digit.map(int), [[infix_right(char("^").result(pow))]]).parse("2^3^2")
    512
    """
    return Operator("right", sign)


def infix_none(sign: _Either[Callable[[T, T], T]]) -> Operator[T]:
    """`a < b < c` is an error, which has consumed. An operand must follow it.

    >>> expression(digit, [[infix_none(char("<").result(min))]]).run("1<2<3").error.messages
    ('this operator is non-associative: add parentheses',)
    """
    return Operator("none", sign)


@overload
def expression(operand: Parser[T], table: Iterable[Iterable[Operator[T]]]) -> Parser[T]: ...
@overload
def expression(operand: Grammar[T], table: Iterable[Iterable[Operator[T]]]) -> Grammar[T]: ...
def expression(operand: Any, table: Iterable[Iterable[Operator[Any]]]) -> Any:
    """Operands joined by operators. Each row is a level, and the first binds tightest.

    It never backtracks: a failure has consumed if an operand or an operator has.

    >>> plus = infix_left(char("+").result(lambda a, b: f"({a}+{b})"))
    >>> expression(letter, [[plus]]).parse("a+b+c")
    '((a+b)+c)'
    """
    if not isinstance(operand, Face):
        raise TypeError(f"the operand must be a Parser or Grammar, not {type(operand).__name__}")
    for row in table:
        if not isinstance(row, Iterable) or isinstance(row, Face):
            raise TypeError("the table is a list of levels, and each is a list of operators")
        signs: dict[str, Any] = {}
        for entry in row:
            if not isinstance(entry, Operator):
                raise TypeError(f"wrap {entry!r} in prefix, postfix or one of the infix functions")
            if type(entry._sign) is not type(operand):
                raise TypeError("the operand and the operators must all be Parsers or all Grammars")
            known = signs.get(entry._fixity)
            signs[entry._fixity] = entry._sign if known is None else known | entry._sign
        operand = _with_infixes(_with_affixes(operand, signs), signs)
    return operand


def _seq(*parts: Any) -> Any:
    return type(parts[0])(Node("seq", tuple(part._node for part in parts), None, caller()))


def _with_affixes(term: Any, signs: dict[str, Any]) -> Any:
    if "prefix" in signs:
        term = _seq(signs["prefix"].many1(), term).starmap(_prefixed) | term
    if "postfix" in signs:
        term = _seq(term, signs["postfix"].many()).starmap(_postfixed)
    return term


def _with_infixes(term: Any, signs: dict[str, Any]) -> Any:
    kinds = [kind for kind in _INFIXES if kind in signs]
    if kinds in ([], ["left"], ["right"]):
        chain = term.chainl1 if kinds == ["left"] else term.chainr1
        return chain(signs[kinds[0]]) if kinds else term
    if kinds == ["none"]:
        again = signs["none"].convert(_chained).label("").optional()
        return _seq(term, _seq(signs["none"], term << again).optional()).starmap(_compared)
    tails = []
    for kind in kinds:
        step = _seq(signs[kind], term)
        tail = step.count(1) if kind == "none" else step.many1()
        wrong = [
            signs[other].convert(_chained if other == kind else _mixed)
            for other in kinds
            if other != kind or kind == "none"
        ]
        tail <<= reduce(lambda a, b: a | b, wrong).label("").optional()
        tails.append(tail.map(partial(_awaiting, from_right if kind == "right" else from_left)))
    return _seq(term, reduce(lambda a, b: a | b, tails).optional()).starmap(_completed)


def _prefixed(functions: list[Callable[[T], T]], value: T) -> T:
    return _postfixed(value, functions[::-1])


def _postfixed(value: T, functions: list[Callable[[T], T]]) -> T:
    for function in functions:
        value = function(value)
    return value


def _compared(left: T, rest: tuple[Callable[[T, T], T], T] | None) -> T:
    return left if rest is None else rest[0](left, rest[1])


def _awaiting(fold: Callable[..., T], turns: object) -> Callable[[T], T]:
    return partial(fold, turns=turns)


def _completed(first: T, rest: Callable[[T], T] | None) -> T:
    return first if rest is None else rest(first)


def _chained(_: object) -> NoReturn:
    raise ValueError("this operator is non-associative: add parentheses")


def _mixed(_: object) -> NoReturn:
    raise ValueError("operators of one level that associate differently: add parentheses")
