"""The combinators that take any number of grammars, with an exact type for up to eight."""

from __future__ import annotations

from typing import Any, overload

from .._tree.forms import Choice, Seq
from .._tree.typevars import A, B, C, D, E, F, G, H
from ._grammar import Grammar, built, tree_of


@overload
def seq() -> Grammar[tuple[()]]: ...
@overload
def seq(a: Grammar[A], /) -> Grammar[tuple[A]]: ...
@overload
def seq(a: Grammar[A], b: Grammar[B], /) -> Grammar[tuple[A, B]]: ...
@overload
def seq(a: Grammar[A], b: Grammar[B], c: Grammar[C], /) -> Grammar[tuple[A, B, C]]: ...
@overload
def seq(
    a: Grammar[A], b: Grammar[B], c: Grammar[C], d: Grammar[D], /
) -> Grammar[tuple[A, B, C, D]]: ...
@overload
def seq(
    a: Grammar[A], b: Grammar[B], c: Grammar[C], d: Grammar[D], e: Grammar[E], /
) -> Grammar[tuple[A, B, C, D, E]]: ...
@overload
def seq(
    a: Grammar[A], b: Grammar[B], c: Grammar[C], d: Grammar[D], e: Grammar[E], f: Grammar[F], /
) -> Grammar[tuple[A, B, C, D, E, F]]: ...
@overload
def seq(
    a: Grammar[A],
    b: Grammar[B],
    c: Grammar[C],
    d: Grammar[D],
    e: Grammar[E],
    f: Grammar[F],
    g: Grammar[G],
    /,
) -> Grammar[tuple[A, B, C, D, E, F, G]]: ...
@overload
def seq(
    a: Grammar[A],
    b: Grammar[B],
    c: Grammar[C],
    d: Grammar[D],
    e: Grammar[E],
    f: Grammar[F],
    g: Grammar[G],
    h: Grammar[H],
    /,
) -> Grammar[tuple[A, B, C, D, E, F, G, H]]: ...
@overload
def seq(*parts: Grammar[A]) -> Grammar[tuple[A, ...]]: ...
def seq(*parts: Grammar[Any]) -> Grammar[tuple[Any, ...]]:
    """All in turn, giving a tuple. A failure has consumed if any part has.

    >>> seq(letter, digit.map(int)).parse("a1")
    ('a', 1)
    """
    return built(Seq(tuple([tree_of(part, "each part of seq") for part in parts])))


@overload
def choice(a: Grammar[A], /) -> Grammar[A]: ...
@overload
def choice(a: Grammar[A], b: Grammar[B], /) -> Grammar[A | B]: ...
@overload
def choice(a: Grammar[A], b: Grammar[B], c: Grammar[C], /) -> Grammar[A | B | C]: ...
@overload
def choice(
    a: Grammar[A], b: Grammar[B], c: Grammar[C], d: Grammar[D], /
) -> Grammar[A | B | C | D]: ...
@overload
def choice(
    a: Grammar[A], b: Grammar[B], c: Grammar[C], d: Grammar[D], e: Grammar[E], /
) -> Grammar[A | B | C | D | E]: ...
@overload
def choice(
    a: Grammar[A], b: Grammar[B], c: Grammar[C], d: Grammar[D], e: Grammar[E], f: Grammar[F], /
) -> Grammar[A | B | C | D | E | F]: ...
@overload
def choice(
    a: Grammar[A],
    b: Grammar[B],
    c: Grammar[C],
    d: Grammar[D],
    e: Grammar[E],
    f: Grammar[F],
    g: Grammar[G],
    /,
) -> Grammar[A | B | C | D | E | F | G]: ...
@overload
def choice(
    a: Grammar[A],
    b: Grammar[B],
    c: Grammar[C],
    d: Grammar[D],
    e: Grammar[E],
    f: Grammar[F],
    g: Grammar[G],
    h: Grammar[H],
    /,
) -> Grammar[A | B | C | D | E | F | G | H]: ...
@overload
def choice(*parts: Grammar[A]) -> Grammar[A]: ...
def choice(*parts: Grammar[Any]) -> Grammar[Any]:
    """`a | b | ...`: any one. A failure has consumed if an option has.

    >>> choice(digit, letter).parse("a")
    'a'
    """
    options = tuple([tree_of(part, "each option of choice") for part in parts])
    return built(Choice(options))
