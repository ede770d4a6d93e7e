"""Guesses at how to close a string or comment that has no end, made from how it opens."""

from __future__ import annotations

import re
from typing import Any

_LONGEST_OPENER = 8
_MOST_PLACES = 6
_MIRRORED = str.maketrans("([{<", ")]}>")
_LINE_END = re.compile(r"[\r\n]|\Z")
_PUNCTUATION = re.compile(r"\s*[)\]},;]|:\s*\Z")


def as_str(text: Any) -> str:
    """With the same offsets."""
    return text if isinstance(text, str) else str(text, "latin-1")


def like(source: Any, text: str) -> Any:
    """The other way round."""
    return text if isinstance(source, str) else text.encode("latin-1")


def line_end(text: str, start: int, limit: int) -> int:
    found = _LINE_END.search(text, start, start + limit)
    return found.start() if found else len(text)


def closers_for(rest_of_line: str) -> list[str]:
    """The mirror images of its first signs, shortest first: `*/` for `/*`, or `]]` for `--[[`."""
    found = re.match(r"[A-Za-z]{0,2}([^\w\s]+)", rest_of_line[:_LONGEST_OPENER])
    signs = found[1] if found else ""
    pieces = [
        signs[start : start + length]
        for length in range(1, len(signs) + 1)
        for start in range(len(signs) - length + 1)
    ]
    mirrored = [piece[::-1].translate(_MIRRORED) for piece in pieces]
    if signs.startswith("<!--"):
        mirrored.append("-->")
    return list(dict.fromkeys(mirrored))


def closing_places(rest_of_line: str) -> list[int]:
    """The end of the line, and then before each of the last signs that may be code."""
    signs = [found.start() for found in _PUNCTUATION.finditer(rest_of_line, 1)]
    return [len(rest_of_line.rstrip()), *signs[::-1][:_MOST_PLACES]]
