"""The one rule for case.

Two characters match if they are equal or have the same one-character `casefold()`, except that an
ASCII character matches only ASCII.
"""

from __future__ import annotations

from functools import cache
from typing import AnyStr

from .charset import characters

_CASED_END, _BLOCK = 0x20000, 256  # no character past plane 1 has a case


def _folded(c: str) -> str:
    folded = c.casefold()
    return folded if len(folded) == 1 and folded.isascii() == c.isascii() else c


def folded(text: AnyStr) -> AnyStr:
    """Equal for two texts exactly if they match."""
    if isinstance(text, bytes) or text.isascii():
        return text.lower()
    return "".join(map(_folded, text))


def cases(c: AnyStr) -> AnyStr:
    """All that match the one character or byte."""
    if isinstance(c, bytes) or c.isascii():
        return c.lower() + c.upper() if c.isalpha() else c
    return _beyond_ascii().get(_folded(c), c)


@cache
def _beyond_ascii() -> dict[str, str]:
    table: dict[str, str] = {}
    everything = characters(_CASED_END)[128:]
    for start in range(0, len(everything), _BLOCK):
        block = everything[start : start + _BLOCK]
        for c in block if block.casefold() != block else "":
            if (key := _folded(c)) != c:
                table[key] = table.get(key, key) + c
    return table
