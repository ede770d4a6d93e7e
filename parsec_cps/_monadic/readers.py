"""The parsers that read characters, bytes and tokens."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, AnyStr, TypeVar, overload

from .._diagnostics.render import shown
from .._regex.pattern import Pattern
from .._tree import build, classes
from .._tree.face import node_of
from .._tree.forms import Custom, Node, OneOf, Regex, Satisfy, Take, TakeWhile
from .._tree.typevars import Item
from .parser import Parser

T = TypeVar("T")
_Group = int | str


def char(c: AnyStr) -> Parser[AnyStr]:
    """One given character or byte. Consumes nothing on failure.

    >>> char("a").parse("a")
    'a'
    """
    return Parser(build.char(c))


def string(s: AnyStr, *, ignore_case: bool = False) -> Parser[AnyStr]:
    """The given text or, on tokens, one token that equals it.

    It commits after its first character: a later mismatch has consumed, and is reported at the
    start. For all or nothing, use `strings`. With `ignore_case` it takes any case, and gives `s`.

    >>> string("for").run("fun").consumed
    True
    """
    return Parser(_in_case(build.string(s), [s], ignore_case))


def strings(*options: AnyStr, ignore_case: bool = False) -> Parser[AnyStr]:
    """The longest of the given texts. Consumes nothing on failure.

    With `ignore_case` it takes them in any case, and gives the text as it is spelled here.

    >>> strings("jan", "Jun", ignore_case=True).parse("JUN")
    'Jun'
    >>> strings("<", "<=", "<<").parse("<=")
    '<='
    """
    return Parser(_in_case(build.strings(options), options, ignore_case))


def _in_case(node: Node, texts: Sequence[Any], ignore_case: bool) -> Node:
    if ignore_case is False:
        return node
    from .._regex import caseless  # which few programs need

    return caseless.in_case(node, texts, ignore_case, caseless.parser)


@overload
def regex(
    pattern: AnyStr | re.Pattern[AnyStr], flags: int = 0, *, group: _Group = 0
) -> Parser[AnyStr]: ...
@overload
def regex(
    pattern: AnyStr | re.Pattern[AnyStr], flags: int = 0, *, group: tuple[_Group, _Group]
) -> Parser[tuple[AnyStr, AnyStr]]: ...
@overload
def regex(
    pattern: AnyStr | re.Pattern[AnyStr], flags: int = 0, *, group: tuple[_Group, _Group, _Group]
) -> Parser[tuple[AnyStr, AnyStr, AnyStr]]: ...
@overload
def regex(
    pattern: AnyStr | re.Pattern[AnyStr], flags: int = 0, *, group: tuple[_Group, ...]
) -> Parser[tuple[AnyStr, ...]]: ...
def regex(pattern: Any, flags: int = 0, *, group: _Group | tuple[_Group, ...] = 0) -> Parser[Any]:
    """The text that a regular expression matches here. Consumes nothing on failure.

    `group` picks a group of it by number or name, or a tuple of them. One that took no part gives
    empty text.

    >>> regex(r"(\\w+)=(?P<value>\\w+)?", group=(1, "value")).parse("a=")
    ('a', '')
    >>> regex(r"[0-9]+").map(int).parse("42")
    42
    """
    if not isinstance(pattern, str | bytes | re.Pattern):
        kind, advice = type(pattern).__name__, ""
        if hasattr(pattern, "pattern"):
            kind = "a pattern of another package"
            advice = ": pass its .pattern if re can read that, or call it in a @primitive"
        raise TypeError(f"regex takes a str, bytes or re.Pattern, not {kind}{advice}")
    if isinstance(pattern, str | bytes):
        pattern = build.exact(pattern)  # type: ignore[type-var]
    elif type(pattern.pattern) not in (str, bytes):
        flags, pattern = pattern.flags, build.exact(pattern.pattern)
    try:
        compiled = re.compile(pattern, flags)
    except re.error as error:
        raise ValueError(f"{pattern!r} is not a regular expression: {error}") from error
    if isinstance(group, tuple):
        numbers = tuple(_group_number(compiled, each) for each in group)
        return Parser(Regex(Pattern(compiled, group=numbers)))
    return Parser(Regex(Pattern(compiled, group=_group_number(compiled, group) or None)))


def _group_number(pattern: re.Pattern[Any], group: object) -> int:
    if not isinstance(group, int | str) or isinstance(group, bool):
        raise TypeError(f"a group is a number or a name, not {type(group).__name__}")
    number = pattern.groupindex.get(group, -1) if isinstance(group, str) else int(group)
    if not 0 <= number <= pattern.groups:
        raise ValueError(f"{pattern.pattern!r} has no group {shown(group)}")
    return number


@overload
def one_of(items: bytes) -> Parser[bytes]: ...
@overload
def one_of(items: Iterable[T]) -> Parser[T]: ...
def one_of(items: Iterable[object]) -> Parser[object]:
    """One of the given characters, bytes or tokens. Consumes nothing on failure.

    >>> one_of("+-").parse("-"), one_of(["if", "else"]).parse(["if"])
    ('-', 'if')
    """
    return Parser(build.member(items, False, "one_of"))


@overload
def none_of(items: bytes) -> Parser[bytes]: ...
@overload
def none_of(items: Iterable[T]) -> Parser[T]: ...
def none_of(items: Iterable[object]) -> Parser[object]:
    """One character, byte or token other than those given. Consumes nothing on failure.

    >>> none_of(",").many().text().parse("abc")
    'abc'
    """
    return Parser(build.member(items, True, "none_of"))


def satisfy(test: Callable[[Item], object], label: str) -> Parser[Item]:
    """One item that passes the test. Consumes nothing on failure.

    On bytes, an item is a `bytes` of length one.

    >>> satisfy(lambda token: isinstance(token, int), "number").parse([7])
    7
    """
    build.require_function(test, "satisfy")
    return Parser(Satisfy(test, build.require_str(label, "a label")))


def take(n: int) -> Parser[Any]:
    """The next `n` items, as a slice of the input. Consumes nothing on failure.

    >>> take(2).parse(b"ab")
    b'ab'
    """
    return Parser(Take(build.require_count(n, "n")))


@overload
def take_until(end: bytes | Parser[bytes]) -> Parser[bytes]: ...  # type: ignore[overload-overlap]
@overload
def take_until(end: str | Parser[object]) -> Parser[str]: ...
def take_until(end: str | bytes | Parser[object]) -> Parser[Any]:
    """The input up to where `end`, a parser or a text, first matches. That is not consumed.

    Half a match of `end` is just text. With none, it fails at the end of the input, and has not
    consumed.

    >>> (take_until(string("-->")) << string("-->")).parse("a -- b-->")
    'a -- b'
    """
    from .._machine import seeking  # which few programs need

    part = build.string(end) if isinstance(end, str | bytes) else node_of(end, "the end")
    return Parser(Custom("take_until", seeking.take_until, (part,), None))


@overload
def take_while(test: Callable[[str], object]) -> Parser[str]: ...
@overload
def take_while(test: Callable[[bytes], object]) -> Parser[bytes]: ...
@overload
def take_while(test: Callable[[T], object]) -> Parser[Sequence[T]]: ...
def take_while(test: Callable[[Any], object]) -> Parser[object]:
    """The longest run of items that pass the test, perhaps empty. Never fails.

    >>> take_while(str.isalpha).run("ab1").value
    'ab'
    """
    return _run_of("take_while", test, None)


@overload
def take_while1(test: Callable[[str], object], label: str) -> Parser[str]: ...
@overload
def take_while1(test: Callable[[bytes], object], label: str) -> Parser[bytes]: ...
@overload
def take_while1(test: Callable[[T], object], label: str) -> Parser[Sequence[T]]: ...
def take_while1(test: Callable[[Any], object], label: str) -> Parser[object]:
    """`take_while`, but of one item at least. Consumes nothing on failure.

    >>> take_while1(str.isalpha, "word").run("1").error.expected
    ('word',)
    """
    return _run_of("take_while1", test, build.require_str(label, "a label"))


def _run_of(name: str, test: Callable[[Any], object], label: str | None) -> Parser[Any]:
    return Parser(TakeWhile(build.require_function(test, name), label))


# None of these consumes on failure.
any_char: Parser[str] = Parser(OneOf(classes.ANY))
"""Any one character, byte or token."""
digit: Parser[str] = Parser(OneOf(classes.DIGIT))
"""0 to 9."""
hex_digit: Parser[str] = Parser(OneOf(classes.HEX_DIGIT))
"""0 to 9, a to f, A to F."""
oct_digit: Parser[str] = Parser(OneOf(classes.OCT_DIGIT))
"""0 to 7."""
letter: Parser[str] = Parser(OneOf(classes.LETTER))
"""A character that passes `str.isalpha`."""
alpha_num: Parser[str] = Parser(OneOf(classes.ALPHA_NUM))
"""A character that passes `str.isalnum`."""
upper: Parser[str] = Parser(OneOf(classes.UPPER))
"""A character that passes `str.isupper`."""
lower: Parser[str] = Parser(OneOf(classes.LOWER))
"""A character that passes `str.islower`."""
space: Parser[str] = Parser(OneOf(classes.SPACE))
"""A character that passes `str.isspace`, line ends included."""
spaces: Parser[None] = space.skip_many()
"""Skips any number of `space`."""
newline: Parser[str] = Parser(build.newline())
"""LF or CRLF."""
