"""The changes of a text that are worth trying at a place, for a `Parser`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from .closers import closers_for, closing_places, line_end
from .familiarity import COMMA, DELETION, DISTANCE, INSERTION, REPLACEMENT
from .places import TOKEN, Place, indent_at, indents_before

STAND_INS = ["x", "0", '""']  # for a name, a number and a string
BRACKETS = [")", "]", "}"]
FOLLOWERS = [*BRACKETS, ",", ";", ":"]  # which stand right after a token
LONGEST_LINE = 1000
_MOST_DELETED = 3  # tokens, short of a whole line
_BLANKS = re.compile(r"[ \t]+")


class Change(NamedTuple):
    start: int
    end: int
    text: str
    doubt: float = INSERTION
    size: int = 1


def of_one_token(text: str, place: Place, replacement_size: int) -> Iterator[Change]:
    start, end, offers = place
    if end > start:
        blanks = None if text[start - 1 : start].strip() else _BLANKS.match(text, end)
        yield Change(start, blanks.end() if blanks else end, "", DELETION)
    is_line_start = indent_at(text, start) is not None
    for offer in dict.fromkeys([*offers, *STAND_INS]):
        doubt = COMMA if offer == "," else INSERTION
        if is_line_start and offer in FOLLOWERS:  # it rather belongs to the line before
            doubt += DELETION
        yield Change(start, start, offer, doubt)
        if end > start and offer != text[start:end]:
            yield Change(start, end, offer, REPLACEMENT, replacement_size)


def of_stray_character(place: Place) -> Iterator[Change]:
    if place.end > place.start + 1:
        yield Change(place.start, place.start + 1, "", DELETION + DISTANCE)


def of_unfinished_token(text: str, start: int) -> Iterator[Change]:
    """In case a string or a comment starts here, and has no end."""
    line = text[start : line_end(text, start, LONGEST_LINE)]
    for closer in closers_for(line):
        if line.count(closer) % 2 == line.startswith(closer):
            yield from (Change(start + at, start + at, closer) for at in closing_places(line))


def of_layout(text: str, pos: int, earliest: int) -> Iterator[Change]:
    indent, indents = indent_at(text, pos), indents_before(text, pos)
    blanks_from = end_of_token_before(text, pos, earliest)
    if indent is None:
        newline = "\r\n" if "\r\n" in text else "\n"
        yield Change(blanks_from, pos, newline + indents[0], REPLACEMENT)
        yield Change(pos, pos, " ", REPLACEMENT)
    elif pos - len(indent) >= earliest:
        deeper = indents[0] + ("\t" if "\t" in indents[0] else "    ")
        next_line = line_end(text, pos, LONGEST_LINE) + len("\r\n")
        following = indents_before(text, line_end(text, next_line, LONGEST_LINE))[0]
        for other in dict.fromkeys([*indents, following, deeper]):
            if other != indent:
                yield Change(pos - len(indent), pos, other)
    if blanks_from < pos:
        yield Change(blanks_from, pos, "" if indent is None else " ", REPLACEMENT)


def deletions(text: str, pos: int, earliest: int, refused_from: int | None) -> Iterator[Change]:
    """Of a few tokens, of the rest of the line or of a short text, of the line, or of a value."""
    start = max(earliest, text.rfind("\n", 0, pos) + 1)
    end = line_end(text, pos, LONGEST_LINE)
    tokens = islice(TOKEN.finditer(text, pos), 1, _MOST_DELETED)
    spans = [*((pos, token.end()) for token in tokens), (pos, end), (start, end)]
    if len(text) < end + LONGEST_LINE:
        spans.append((pos, len(text)))
    if refused_from is not None:
        spans.append((max(earliest, refused_from), pos))
    for first, last in dict.fromkeys(spans):
        if size := len(TOKEN.findall(text, first, last)):
            yield Change(first, last, "", DELETION, size)


def padded(text: str, change: Change, after: bool = True) -> Change:
    """With blanks where two words would run together."""
    before = text[change.start - 1 : change.start]
    new = joined(before, change.text)[len(before) :]
    if after and would_run_together(before + new, text[change.end : change.end + 1]):
        new += " "
    return change._replace(text=new)


def end_of_token_before(text: str, pos: int, earliest: int) -> int:
    return earliest + len(text[earliest:pos].rstrip())


def would_run_together(first: str, second: str) -> bool:
    return re.fullmatch(r"\w\w", first[-1:] + second[:1]) is not None


def joined(first: str, second: str) -> str:
    return f"{first} {second}" if would_run_together(first, second) else first + second
