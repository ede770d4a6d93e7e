"""The combinators that take any number of parsers, with an exact type for up to eight."""

from __future__ import annotations

from typing import Any, overload

from .._tree.face import node_of
from .._tree.forms import Choice, Seq
from .._tree.node import caller
from .._tree.typevars import A, B, C, D, E, F, G, H
from .control import custom
from .parser import Parser


@overload
def seq() -> Parser[tuple[()]]: ...
@overload
def seq(a: Parser[A], /) -> Parser[tuple[A]]: ...
@overload
def seq(a: Parser[A], b: Parser[B], /) -> Parser[tuple[A, B]]: ...
@overload
def seq(a: Parser[A], b: Parser[B], c: Parser[C], /) -> Parser[tuple[A, B, C]]: ...
@overload
def seq(a: Parser[A], b: Parser[B], c: Parser[C], d: Parser[D], /) -> Parser[tuple[A, B, C, D]]: ...
@overload
def seq(
    a: Parser[A], b: Parser[B], c: Parser[C], d: Parser[D], e: Parser[E], /
) -> Parser[tuple[A, B, C, D, E]]: ...
@overload
def seq(
    a: Parser[A], b: Parser[B], c: Parser[C], d: Parser[D], e: Parser[E], f: Parser[F], /
) -> Parser[tuple[A, B, C, D, E, F]]: ...
@overload
def seq(
    a: Parser[A],
    b: Parser[B],
    c: Parser[C],
    d: Parser[D],
    e: Parser[E],
    f: Parser[F],
    g: Parser[G],
    /,
) -> Parser[tuple[A, B, C, D, E, F, G]]: ...
@overload
def seq(
    a: Parser[A],
    b: Parser[B],
    c: Parser[C],
    d: Parser[D],
    e: Parser[E],
    f: Parser[F],
    g: Parser[G],
    h: Parser[H],
    /,
) -> Parser[tuple[A, B, C, D, E, F, G, H]]: ...
@overload
def seq(*parts: Parser[A]) -> Parser[tuple[A, ...]]: ...
def seq(*parts: Parser[Any]) -> Parser[tuple[Any, ...]]:
    """All in turn, giving a tuple. A failure has consumed if any part has.

    >>> seq(letter, digit.map(int)).parse("a1")
    ('a', 1)
    """
    return Parser(Seq(tuple([node_of(part, "each part of seq") for part in parts])))


@overload
def choice(a: Parser[A], /) -> Parser[A]: ...
@overload
def choice(a: Parser[A], b: Parser[B], /) -> Parser[A | B]: ...
@overload
def choice(a: Parser[A], b: Parser[B], c: Parser[C], /) -> Parser[A | B | C]: ...
@overload
def choice(a: Parser[A], b: Parser[B], c: Parser[C], d: Parser[D], /) -> Parser[A | B | C | D]: ...
@overload
def choice(
    a: Parser[A], b: Parser[B], c: Parser[C], d: Parser[D], e: Parser[E], /
) -> Parser[A | B | C | D | E]: ...
@overload
def choice(
    a: Parser[A], b: Parser[B], c: Parser[C], d: Parser[D], e: Parser[E], f: Parser[F], /
) -> Parser[A | B | C | D | E | F]: ...
@overload
def choice(
    a: Parser[A],
    b: Parser[B],
    c: Parser[C],
    d: Parser[D],
    e: Parser[E],
    f: Parser[F],
    g: Parser[G],
    /,
) -> Parser[A | B | C | D | E | F | G]: ...
@overload
def choice(
    a: Parser[A],
    b: Parser[B],
    c: Parser[C],
    d: Parser[D],
    e: Parser[E],
    f: Parser[F],
    g: Parser[G],
    h: Parser[H],
    /,
) -> Parser[A | B | C | D | E | F | G | H]: ...
@overload
def choice(*parts: Parser[A]) -> Parser[A]: ...
def choice(*parts: Parser[Any]) -> Parser[Any]:
    """`a | b | ...`: the first that succeeds, or that fails after consuming.

    >>> choice(digit, letter).parse("a")
    'a'
    """
    options = tuple([node_of(part, "each option of choice") for part in parts])
    return Parser(Choice(options).built_at(caller()))


@overload
def permutation(a: Parser[A], /) -> Parser[tuple[A]]: ...
@overload
def permutation(a: Parser[A], b: Parser[B], /) -> Parser[tuple[A, B]]: ...
@overload
def permutation(a: Parser[A], b: Parser[B], c: Parser[C], /) -> Parser[tuple[A, B, C]]: ...
@overload
def permutation(
    a: Parser[A], b: Parser[B], c: Parser[C], d: Parser[D], /
) -> Parser[tuple[A, B, C, D]]: ...
@overload
def permutation(
    a: Parser[A], b: Parser[B], c: Parser[C], d: Parser[D], e: Parser[E], /
) -> Parser[tuple[A, B, C, D, E]]: ...
@overload
def permutation(
    a: Parser[A], b: Parser[B], c: Parser[C], d: Parser[D], e: Parser[E], f: Parser[F], /
) -> Parser[tuple[A, B, C, D, E, F]]: ...
@overload
def permutation(
    a: Parser[A],
    b: Parser[B],
    c: Parser[C],
    d: Parser[D],
    e: Parser[E],
    f: Parser[F],
    g: Parser[G],
    /,
) -> Parser[tuple[A, B, C, D, E, F, G]]: ...
@overload
def permutation(
    a: Parser[A],
    b: Parser[B],
    c: Parser[C],
    d: Parser[D],
    e: Parser[E],
    f: Parser[F],
    g: Parser[G],
    h: Parser[H],
    /,
) -> Parser[tuple[A, B, C, D, E, F, G, H]]: ...
@overload
def permutation(*parts: Parser[A]) -> Parser[tuple[A, ...]]: ...
def permutation(*parts: Parser[Any]) -> Parser[tuple[Any, ...]]:
    """Each part once, in any order, giving the values in the order of the arguments.

    A part that can match nothing may be absent; it then leaves the user's state alone. The
    callbacks around such a part wait until it is known to be absent. A failure has consumed if any
    part has.

    >>> permutation(letter, digit, char("!").optional()).parse("1a")
    ('a', '1', None)
    """
    from .._machine.permutation import Permutation  # which few programs need

    return custom("permutation", Permutation.step, *parts)
