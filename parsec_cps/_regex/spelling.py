"""The text of patterns for sets, literals and repeats. Bytes are written as Latin-1."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from .._tree import case
from .._tree.charset import END, CharSet, class_body, from_intervals, intervals
from .._tree.classes import ALPHA_NUM

_FEW_INTERVALS = 24  # a class with more is slow to test, so its ASCII part goes first
_LARGE_CLASS = 10_000  # characters, past which `re` takes milliseconds to compile one
_FEW_TEXTS = 16  # `re` tries alternatives in turn, so more than these are grouped
_TRIE_LEVELS = 3
_TURNS_IN_BATCH = 512
REPEAT_DEPTH = 4
"""The groups that `repeated` puts around its body."""


def compiled(pattern: str, binary: bool) -> re.Pattern[Any]:
    return re.compile(pattern.encode("latin-1") if binary else pattern)


def escaped(text: str | bytes) -> str:
    return re.escape(text.decode("latin-1") if isinstance(text, bytes) else text)


def repeated(body: str, times: str = "*") -> str:
    """`body*` or `body+`, which gives nothing back.

    `re` keeps a record of each turn of a group until it leaves an atomic one, so the turns go in
    batches. CPython's possessive repeat of a group is faulty from 3.11.2 to 3.13.0 at least.
    """
    return f"(?>(?:(?>(?:{body}){{1,{_TURNS_IN_BATCH}}})){times})"


def any_of(chars: CharSet[Any]) -> str:
    low, high = classes(chars)
    return f"(?:{low}|{high})" if high else low


def run_of(chars: CharSet[Any]) -> str:
    """Any number of them."""
    low, high = classes(chars)
    beyond = rf"(?>(?![^\x00-\x7f])|{repeated(f'{high}{low}*+')})" if high else ""
    return f"{low}*+{beyond}"


def classes(chars: CharSet[Any]) -> tuple[str, str]:
    """One class; or, for a set as ragged as `letter`, its ASCII part and the slower rest."""
    rest = ~chars
    if len(intervals(chars)) <= _FEW_INTERVALS or chars._binary:
        return _bracketed(chars), ""
    beyond = from_intervals([(128, END)])
    low, high = _bracketed(chars - beyond), _bracketed(chars & beyond)
    if min(len(chars & beyond), len(rest & beyond)) > _LARGE_CLASS:
        # A class that leans on \w is quick to compile.
        word = ALPHA_NUM.chars("str") & beyond
        if not (rest & beyond) - word:
            high = f"[\\W{class_body(word & chars)}]"
        elif len(others := (chars & beyond) - word) < _LARGE_CLASS:
            high = f"[^\\W{class_body(word - chars)}]"
            high = f"(?:{high}|[{class_body(others)}])" if others else high
    return (low if chars - beyond else r"[^\s\S]"), f"(?=[^\\x00-\\x7f]){high}"


def _bracketed(chars: CharSet[Any]) -> str:
    rest = ~chars
    if not chars or not rest:
        return r"[\s\S]" if chars else r"[^\s\S]"
    if len(chars) == 1:
        return escaped(next(iter(chars)))
    return f"[^{class_body(rest)}]" if len(rest) < len(chars) else f"[{class_body(chars)}]"


def alternation(
    texts: Iterable[Any], ignore_case: bool = False, atomic: bool = True, levels: int = _TRIE_LEVELS
) -> str:
    """The longest of the texts. Many are grouped by their first characters, as in a trie."""

    def spelled(text: Any) -> str:
        if not ignore_case:
            return escaped(text)
        return "".join(_bracketed(CharSet(case.cases(text[n : n + 1]))) for n in range(len(text)))

    distinct = set(map(case.folded, texts) if ignore_case else texts)
    options = sorted(distinct, key=lambda text: (-len(text), text))
    branches = list(map(spelled, options)) if len(options) <= _FEW_TEXTS or not levels else []
    if not branches:
        tails: dict[Any, list[Any]] = {}
        for text in options:
            tails.setdefault(text[:1], []).append(text[1:])
        for first, rest in tails.items():
            branches.append(spelled(first) + alternation(rest, ignore_case, atomic, levels - 1))
    if len(branches) == 1 and levels < _TRIE_LEVELS:
        return branches[0]
    return f"(?{'>' if atomic else ':'}{'|'.join(branches) if branches else '(?!)'})"
