"""Patterns for a language's names, keywords and operators."""

import re
from collections.abc import Iterable
from functools import cache

from .._regex.spelling import alternation, any_of, repeated, run_of
from .._regex.syntax import is_class
from .._tree import case
from .._tree.charset import characters, from_intervals


@cache
def _identifier_class(first: bool, ascii: bool) -> tuple[str, str]:
    """The patterns for one such character, and for any number."""
    # Past plane 3 a name may hold only the variation selectors.
    chars = "".join(map(chr, range(128))) if ascii else characters(0x40000)
    passed = bytes(map(str.isidentifier, chars if first else map("a".__add__, chars)))
    spans = [run.span() for run in re.finditer(b"\x01+", passed)]
    members = from_intervals(spans + [(0xE0100, 0xE01F0)] * (not first and not ascii))
    return any_of(members), run_of(members)


class Words:
    """A class that is None is that of `str.isidentifier`.

    That is slow to spell out, so each pattern is written for input that is all `ascii`, or not.
    """

    def __init__(self, start: str | None, rest: str | None, case_sensitive: bool) -> None:
        self._start, self._rest, self.ignore_case = start, rest, not case_sensitive

    def rest(self, ascii: bool) -> str:
        return _identifier_class(False, ascii)[0] if self._rest is None else f"(?:{self._rest})"

    def tail(self, ascii: bool) -> str:
        """Any number of the characters that go on with a name."""
        if self._rest is None:
            return _identifier_class(False, ascii)[1]
        return f"{self._rest}*+" if is_class(self._rest) else repeated(self._rest)

    def name(self, ascii: bool) -> str:
        start = _identifier_class(True, ascii)[0] if self._start is None else self._start
        return f"(?:{start}){self.tail(ascii)}"

    def any_of(self, texts: Iterable[str]) -> str:
        """The longest of the texts that what follows allows."""
        return alternation(texts, ignore_case=self.ignore_case, atomic=False)

    def keywords(self, words: Iterable[str], ascii: bool) -> str:
        return f"{self.any_of(words)}(?!{self.rest(ascii)})"

    def operators(self, signs: list[str], ascii: bool) -> str:
        """One that ends like a name must end where a word does."""
        wordy = [sign for sign in signs if re.fullmatch(self.rest(sign.isascii()), sign[-1])]
        others = [sign for sign in signs if sign not in wordy]
        ways = []
        if wordy:
            ways.append(self.keywords(wordy, ascii))
        if others:
            ways.append(self.any_of(others))
        return f"(?:{'|'.join(ways) or '(?!)'})"

    def operator(self, sign: str, signs: list[str], ascii: bool) -> str:
        key = case.folded if self.ignore_case else str
        longer = [s for s in signs if len(s) > len(sign) and key(s).startswith(key(sign))]
        not_longer = f"(?!{self.operators(longer, ascii)})" if longer else ""
        return not_longer + self.operators([sign], ascii)
