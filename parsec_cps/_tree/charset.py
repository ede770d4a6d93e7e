"""Sets of characters, as sorted intervals."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any, Generic

from .typevars import S

END = 0x110000

# These hold for no character past plane 3, where there are only tags, marks and private use.
_LOW_PLANE_TESTS = (str.isalpha, str.isalnum, str.isupper, str.islower, str.isspace, str.isdigit)


class CharSet(Generic[S]):
    """An immutable set of Unicode characters or, if made from `bytes`, of bytes.

    >>> consonants = CharSet.range("a", "z") - CharSet("aeiou")
    >>> "b" in consonants, "e" in consonants, "é" in ~consonants
    (True, False, True)
    >>> print(consonants | CharSet("-"))
    [\\-b-df-hj-np-tv-z]
    """

    __module__ = "parsec_cps.typed"
    __slots__ = ("_binary", "_bounds")

    def __init__(self, characters: S | None = None) -> None:
        if not isinstance(characters, str | bytes | None):
            raise TypeError(f"CharSet takes a str or bytes, not {type(characters).__name__}")
        self._binary = isinstance(characters, bytes)
        codes = characters if isinstance(characters, bytes) else map(ord, characters or "")
        # Starts and ends by turns; an end is one past the last member.
        self._bounds: tuple[int, ...] = _bounds_of((code, code + 1) for code in set(codes))

    @classmethod
    def range(cls, first: S, last: S) -> CharSet[S]:
        """From `first` to `last`, both included.

        >>> len(CharSet.range("0", "9"))
        10
        """
        if not any(isinstance(first, kind) and isinstance(last, kind) for kind in (str, bytes)):
            raise TypeError("CharSet.range takes two characters, or two bytes")
        if len(first) != 1 or len(last) != 1 or first > last:
            raise ValueError(f"{first!r} to {last!r} is not a range of single characters")
        return from_intervals([(ord(first), ord(last) + 1)], isinstance(first, bytes))

    @staticmethod
    def where(test: Callable[[str], object]) -> CharSet[str]:
        """Those that pass the test, which is put to all of Unicode, once.

        >>> "²" in CharSet.where(str.isdigit)
        True
        """
        if not callable(test):
            raise TypeError(f"CharSet.where takes a function, not {type(test).__name__}")
        everything = characters(0x40000 if test in _LOW_PLANE_TESTS else END)
        if test is str.isspace:  # which is what \s means, and a search is quicker
            return from_intervals(run.span() for run in re.finditer(r"\s+", everything))
        results: Iterable[Any] = map(test, everything)
        passed = bytes(results if test in _LOW_PLANE_TESTS else map(bool, results))
        return from_intervals(run.span() for run in re.finditer(b"\x01+", passed))

    def __or__(self, other: CharSet[S]) -> CharSet[S]:
        return union([self, other]) if isinstance(other, CharSet) else NotImplemented

    def __and__(self, other: CharSet[S]) -> CharSet[S]:
        if not isinstance(other, CharSet):
            return NotImplemented
        small: CharSet[Any] = self if len(self._bounds) < len(other._bounds) else other
        large: CharSet[Any] = other if small is self else self
        bounds: list[int] = []
        for start, end in intervals(small):
            low: int = bisect_right(large._bounds, start)
            high: int = bisect_left(large._bounds, end)
            if low % 2:  # an odd number of bounds up to a place puts that in the set
                bounds.append(start)
            bounds += large._bounds[low:high]
            if high % 2:
                bounds.append(end)
        return _from_bounds(tuple(bounds), _holds_bytes([self, other]))

    def __sub__(self, other: CharSet[S]) -> CharSet[S]:
        if not isinstance(other, CharSet):
            return NotImplemented
        return self & ~_from_bounds(other._bounds, _holds_bytes([self, other]))

    def __invert__(self) -> CharSet[S]:
        edges = {0, 256 if self._binary else END}
        return _from_bounds(tuple(sorted(edges.symmetric_difference(self._bounds))), self._binary)

    def __contains__(self, character: object) -> bool:
        if isinstance(character, str | bytes) and len(character) == 1:
            return bisect_right(self._bounds, ord(character)) % 2 == 1
        return False

    def __iter__(self) -> Iterator[S]:
        for start, end in intervals(self):
            for code in range(start, end):
                yield character(code, self._binary)

    def __len__(self) -> int:
        return sum(self._bounds[1::2]) - sum(self._bounds[::2])

    def __bool__(self) -> bool:
        return bool(self._bounds)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CharSet) and self._bounds == other._bounds

    def __hash__(self) -> int:
        return hash(self._bounds)

    def __str__(self) -> str:
        rest = ~self
        negated = bool(rest) and len(rest) < len(self) and len(rest._bounds) <= len(self._bounds)
        return f"[^{class_body(rest, True)}]" if negated else f"[{class_body(self, True)}]"

    def __repr__(self) -> str:
        if len(self) <= 32:
            return f"CharSet({(b'' if self._binary else '').join(self)!r})"  # type: ignore[arg-type]
        return f"<CharSet {self}>"


def characters(end: int) -> str:
    """All up to the end of a plane, in order. Writing their UTF-32 is far quicker than `chr`."""
    data, planes = bytearray(4 * end), range(end >> 16)
    data[0::4] = bytes(range(256)) * (end >> 8)
    data[1::4] = b"".join(bytes([high]) * 256 for high in range(256)) * len(planes)
    data[2::4] = b"".join(bytes([plane]) * 65536 for plane in planes)
    return data.decode("utf-32-le", "surrogatepass")


def character(code: int, binary: bool) -> Any:
    return bytes([code]) if binary else chr(code)


def intervals(chars: CharSet[Any]) -> list[tuple[int, int]]:
    return list(zip(chars._bounds[::2], chars._bounds[1::2], strict=True))


def from_intervals(spans: Iterable[tuple[int, int]], binary: bool = False) -> CharSet[Any]:
    return _from_bounds(_bounds_of(spans), binary)


def union(sets: Iterable[CharSet[Any]]) -> CharSet[Any]:
    members = list({id(each): each for each in sets if each._bounds}.values())
    if len(members) == 1:
        return members[0]
    return from_intervals(chain.from_iterable(map(intervals, members)), _holds_bytes(members))


def class_body(chars: CharSet[Any], for_people: bool = False) -> str:
    """The set as it is written between the brackets of a regular expression."""

    def show(code: int) -> str:
        char = chr(code)
        if char in ("\\]^-[" if for_people else "\\]^-[&|~"):
            return "\\" + char
        # `re` reads a character much faster than its escape.
        as_it_is = char.isprintable() if for_people else code > 127
        return char if as_it_is and not chars._binary else ascii(char)[1:-1]

    return "".join(
        f"{show(start)}-{show(end - 1)}"
        if end - start > 2
        else "".join(map(show, range(start, end)))
        for start, end in intervals(chars)
    )


def _holds_bytes(sets: list[CharSet[Any]]) -> bool:
    kinds = {each._binary for each in sets if each._bounds}
    if len(kinds) > 1:
        raise TypeError("a set of characters and a set of bytes cannot be combined")
    return any(kinds) if kinds else any(each._binary for each in sets)


def _from_bounds(bounds: tuple[int, ...], binary: bool) -> CharSet[Any]:
    chars: CharSet[Any] = CharSet.__new__(CharSet)
    chars._bounds, chars._binary = bounds, binary
    return chars


def _bounds_of(spans: Iterable[tuple[int, int]]) -> tuple[int, ...]:
    bounds: list[int] = []
    for start, end in sorted(spans):
        if bounds and start <= bounds[-1]:
            bounds[-1] = max(bounds[-1], end)
        else:
            bounds += start, end
    return tuple(bounds)
