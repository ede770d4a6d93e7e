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
from functools import partial, reduce
from itertools import pairwise
from typing import Any, Generic, Literal, NoReturn, TypeVar, overload

from . import _lazy
from ._diagnostics.source import Span
from ._machine.folds import applied, from_left, from_right
from ._monadic.control import pure
from ._monadic.parser import Parser
from ._toolkits.locating import locating, with_place, without_place
from ._tree.build import require_flag, require_operator, rule
from ._tree.face import Face
from ._tree.first_sets import may_be_empty
from ._tree.forms import Seq
from ._tree.node import caller

__all__ = ["Operator", "expression", "infix_left", "infix_none", "infix_right", "postfix", "prefix"]

T = TypeVar("T")
_Fixity = Literal["prefix", "postfix", "left", "right", "none"]
_INFIXES = ("left", "right", "none")
_CHAINED = "this operator is non-associative: add parentheses"
_MIXED = "operators of one level that associate differently: add parentheses"


class Operator(Generic[T]):
    """An entry of the table, for operands of type `T`. The functions of this module make one."""

    # It is no dataclass, as importing those would add a third to the time that imports take.

    def __init__(self, _fixity: _Fixity, _sign: Face, _anywhere: bool = False) -> None:
        if not isinstance(_sign, Face):
            raise TypeError(
                f"an operator is a Parser or Grammar that gives a function, not {_sign!r};"
                ' write char("+").result(add)'
            )
        require_operator(_sign._node)
        self._fixity, self._sign, self._anywhere = _fixity, _sign, _anywhere

    def __eq__(self, other: object) -> bool:
        return self._fields() == other._fields() if type(other) is type(self) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._fields())

    def __repr__(self) -> str:
        return "Operator(_fixity={!r}, _sign={!r}, _anywhere={!r})".format(*self._fields())

    def _fields(self) -> tuple[_Fixity, Face, bool]:
        return self._fixity, self._sign, self._anywhere


def prefix(
    sign: Parser[Callable[[T], T]] | _lazy.Grammar[Callable[[T], T]], *, anywhere: bool = False
) -> Operator[T]:
    """An operator before its operand. It may be repeated, and an operand must follow it.

    With `anywhere=True` it may also begin the operand of a tighter operator, as in `2^-1`. It
    still takes all that binds tighter than itself.

    >>> minus = prefix(char("-").result(lambda n: -n), anywhere=True)
    >>> value = expression(digit.map(int), [[infix_right(char("^").result(pow))], [minus]])
    >>> value.parse("--1"), value.parse("-2^2"), value.parse("2^-1")
    (1, -4, 0.5)
    """
    return Operator("prefix", sign, require_flag(anywhere, "anywhere"))


def postfix(sign: Parser[Callable[[T], T]] | _lazy.Grammar[Callable[[T], T]]) -> Operator[T]:
    """An operator after its operand. It may be repeated, and acts after prefixes of its level.

    >>> expression(digit.map(int), [[postfix(char("'").result(lambda n: n + 1))]]).parse("1''")
    3
    """
    return Operator("postfix", sign)


def infix_left(
    sign: Parser[Callable[[T, T], T]] | _lazy.Grammar[Callable[[T, T], T]],
) -> Operator[T]:
    """`a - b - c` is `(a - b) - c`. An operand must follow it.

    >>> expression(digit.map(int), [[infix_left(char("^").result(pow))]]).parse("2^3^2")
    64
    """
    return Operator("left", sign)


def infix_right(
    sign: Parser[Callable[[T, T], T]] | _lazy.Grammar[Callable[[T, T], T]],
) -> Operator[T]:
    """`a ^ b ^ c` is `a ^ (b ^ c)`. An operand must follow it.

    >>> expression(digit.map(int), [[infix_right(char("^").result(pow))]]).parse("2^3^2")
    512
    """
    return Operator("right", sign)


def infix_none(
    sign: Parser[Callable[[T, T], T]] | _lazy.Grammar[Callable[[T, T], T]],
) -> Operator[T]:
    """`a < b < c` is an error, which has consumed. An operand must follow it.

    >>> expression(digit, [[infix_none(char("<").result(min))]]).run("1<2<3").error.messages
    ('this operator is non-associative: add parentheses',)
    """
    return Operator("none", sign)


@overload
def expression(
    operand: Parser[T],
    table: Iterable[Iterable[Operator[T]]],
    *,
    locate: Callable[[T, Span], T] | None = None,
) -> Parser[T]: ...
@overload
def expression(
    operand: _lazy.Grammar[T],
    table: Iterable[Iterable[Operator[T]]],
    *,
    locate: Callable[[T, Span], T] | None = None,
) -> _lazy.Grammar[T]: ...
def expression(
    operand: Any,
    table: Iterable[Iterable[Operator[Any]]],
    *,
    locate: Callable[[Any, Span], Any] | None = None,
) -> Any:
    """Operands joined by operators. Each row is a level, and the first binds tightest.

    It never backtracks: a failure has consumed if an operand or an operator has. An infix
    that reads nothing counts only if an operand follows; or else the next of its row is tried.

    >>> plus = infix_left(char("+").result(lambda a, b: f"({a}+{b})"))
    >>> expression(letter, [[plus]]).parse("a+b+c")
    '((a+b)+c)'

    Each value that an operator makes is replaced by `locate(value, span)`. The span covers the
    operands and the sign, less the blanks that a `Language` or `Lexer` skips after them.

    >>> def locate(text, span):
    ...     return f"{text}@{span.start.offset}-{span.end.offset}"
    >>> expression(letter, [[plus]], locate=locate).parse("a+b+c")
    '((a+b)@0-3+c)@0-5'
    """
    if not isinstance(operand, Face):
        raise TypeError(f"the operand must be a Parser or Grammar, not {type(operand).__name__}")
    if locate is not None and not callable(locate):
        raise TypeError(f"locate must be a function of a value and its Span, not {locate!r}")
    levels = [_signs(row, type(operand), locate) for row in table]
    if locate is None:
        return _by_levels(operand, levels)
    return without_place(_by_levels(with_place(operand), levels))


def _by_levels(operand: Any, levels: list[dict[str, list[Any]]]) -> Any:
    layer = type(operand)
    # By its level, what a prefix that may stand anywhere begins. The first level needs none.
    loose: dict[int, Any] = {
        place: layer(rule("prefixed"))
        for place, signs in enumerate(levels)
        if place and "anywhere" in signs
    }
    for place, signs in enumerate(levels):
        looser = [_taking_all(each) for later, each in reversed(loose.items()) if later > place]
        term = operand
        if "prefix" in signs:
            inner = _any_of([*looser, operand])
            term = _seq(_any_of(signs["prefix"]).many1(), inner).starmap(_prefixed) | operand
            if place in loose:
                more = _seq(_any_of(signs["anywhere"]), _any_of(signs["prefix"]).many())
                loose[place].define(_seq(more.starmap(_listed), inner).starmap(_prefixed))
        if "postfix" in signs:
            term = _seq(term, _any_of(signs["postfix"]).many()).starmap(_postfixed)
        operand = _with_infixes(term, _any_of([*looser, term]), signs)
    return operand


def _signs(
    row: Iterable[Operator[Any]], layer: type, locate: Callable[[Any, Span], Any] | None
) -> dict[str, list[Any]]:
    """The operators of a level, by their fixity."""
    if not isinstance(row, Iterable) or isinstance(row, Face):
        raise TypeError("the table is a list of levels, and each is a list of operators")
    signs: dict[str, list[Face]] = {}
    for entry in row:
        if not isinstance(entry, Operator):
            raise TypeError(f"wrap {entry!r} in prefix, postfix or one of the infix functions")
        if type(entry._sign) is not layer:
            raise TypeError("the operand and the operators must all be Parsers or all Grammars")
        sign = entry._sign if locate is None else locating(entry._sign, entry._fixity, locate)
        signs.setdefault(entry._fixity, []).append(sign)
        if entry._anywhere:
            signs.setdefault("anywhere", []).append(sign)
    return signs


def _seq(*parts: Any) -> Any:
    return type(parts[0])(Seq(tuple(part._node for part in parts)).built_at(caller()))


def _any_of(options: list[Any]) -> Any:
    return reduce(lambda a, b: a | b, options)


def _taking_all(part: Any) -> Any:
    return part if isinstance(part, Parser) else part.greedy()


def _groups(signs: list[Any]) -> list[Any]:
    """The signs as choices, each of which needs its own try at an operand.

    A Parser's choice ends at a sign that reads nothing, which would hide those after it.
    """
    groups = [[signs[0]]]
    for before, sign in pairwise(signs):
        if isinstance(before, Parser) and may_be_empty(before._node):
            groups.append([])
        groups[-1].append(sign)
    return [_any_of(group) for group in groups]


def _with_infixes(first: Any, later: Any, signs: dict[str, list[Any]]) -> Any:
    """`later` is an operand that comes after an operator."""
    kinds = [kind for kind in _INFIXES if kind in signs]
    if not kinds:
        return first
    groups = {kind: _groups(signs[kind]) for kind in kinds}

    def turn(kind: str, operand: Any) -> Any:
        return _any_of([_seq(group, operand) for group in groups[kind]])

    if kinds in (["left"], ["right"]) and later is first:
        sign, *others = groups[kinds[0]]
        if not others:
            return first.chainl1(sign) if kinds == ["left"] else first.chainr1(sign)
        if kinds == ["left"]:
            return first.bind(partial(_folding, turn("left", later).starmap(_with_right)))
    if kinds == ["none"]:
        again = _refused(_any_of(signs["none"]), _CHAINED).label("").optional()
        return _seq(first, turn("none", later << again).optional()).starmap(_compared)
    tails = []
    for kind in kinds:
        step = turn(kind, later)
        tail = step.count(1) if kind == "none" else step.many1()
        wrong = [
            _refused(_any_of(signs[other]), _CHAINED if other == kind else _MIXED)
            for other in kinds
            if other != kind or kind == "none"
        ]
        if wrong:
            tail <<= _any_of(wrong).label("").optional()
        tails.append(tail.map(partial(_awaiting, from_right if kind == "right" else from_left)))
    return _seq(first, _any_of(tails).optional()).starmap(_completed)


def _folding(turn: Parser[Callable[[T, T], T]], first: T) -> Parser[T]:
    """Each turn is an operator with its right operand, and is applied as soon as it is read."""
    return pure(first).chainl1(turn)


def _with_right(function: Callable[[T, T], T], right: T) -> Callable[[T, T], T]:
    return lambda left, _: applied(function, left, right)


def _listed(first: T, rest: list[T]) -> list[T]:
    return [first, *rest]


def _prefixed(functions: list[Callable[[T], T]], value: T) -> T:
    return _postfixed(value, functions[::-1])


def _postfixed(value: T, functions: list[Callable[[T], T]]) -> T:
    for function in functions:
        value = applied(function, value)
    return value


def _compared(left: T, rest: tuple[Callable[[T, T], T], T] | None) -> T:
    return left if rest is None else applied(rest[0], left, rest[1])


def _awaiting(fold: Callable[..., T], turns: object) -> Callable[[T], T]:
    return partial(fold, turns=turns)


def _completed(first: T, rest: Callable[[T], T] | None) -> T:
    return first if rest is None else rest(first)


def _refused(sign: Any, message: str) -> Any:
    refused = sign.convert(partial(_refuse, message))
    refused._node.refusal = message
    return refused


def _refuse(message: str, _: object) -> NoReturn:
    raise ValueError(message)
