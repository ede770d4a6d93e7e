"""Where the tokens near an error lie, for a `Parser`, which has no lexer to ask.

Words, quoted texts and signs are guessed. The parser then confirms each place: a character that is
no token must be an error just there, which it is not in a string or a comment.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

TOKEN = re.compile(r""""(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'|\d+\.\d\w*|\w+|\S""")
_FURTHEST_BACK = 400  # characters
_MOST_ASKED = 40  # places for one error, as comments have many that are none


class Place(NamedTuple):
    """A token; or, if it is empty, the end of a line or of the text."""

    start: int
    end: int
    offers: list[str]  # the literals that may stand before it


def places_before(
    text: str, earliest: int, error: Place, offers_at: Callable[[int], list[str] | None]
) -> Iterator[Place]:
    """The nearest first."""
    start = max(earliest, error.start - _FURTHEST_BACK)
    start = max(earliest, text.rfind("\n", max(0, start - _FURTHEST_BACK), start) + 1 or start)
    spans = [found.span() for found in TOKEN.finditer(text, start, error.start)]
    later = error.start  # where the next token starts
    unconfirmed = (-1, -1)  # signs that may be the rest of the one before them
    for start, end in spans[::-1][:_MOST_ASKED]:
        if "\n" in text[end:later] and (offers := offers_at(end)) is not None:
            yield Place(end, end, offers)
        end, later = unconfirmed[1] if unconfirmed[0] == end else end, start
        if (offers := offers_at(start)) is None:
            unconfirmed = start, end
        else:
            yield Place(start, end, offers)


def places_after(
    text: str, start: int, end: int, offers_at: Callable[[int], list[str] | None]
) -> Iterator[Place]:
    for found in islice(TOKEN.finditer(text, start, end), _MOST_ASKED):
        if (offers := offers_at(found.start())) is not None:
            yield Place(*found.span(), offers)


def is_content(token: str) -> bool:
    """Whether it looks like a name, a number or a string."""
    return token[:1].isalnum() or token[:1] in ("_", '"', "'")


def indent_at(text: str, pos: int) -> str | None:
    """If only blanks stand before this place on its line."""
    before = text[max(0, pos - _FURTHEST_BACK) : pos].rpartition("\n")[2]
    return None if before.strip() else before


def indents_before(text: str, pos: int) -> list[str]:
    """Of the last line with a token before this place, and of the blocks around that."""
    indents: list[str] = []
    for line in reversed(text[max(0, pos - 10 * _FURTHEST_BACK) : pos].splitlines()):
        indent = line[: len(line) - len(line.lstrip())]
        if line.strip() and (not indents or len(indent) < len(indents[-1])):
            indents.append(indent)
    return indents or [""]
