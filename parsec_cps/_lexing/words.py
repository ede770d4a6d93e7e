"""Patterns for a language's names, keywords and operators."""

import re
from collections.abc import Iterable
from functools import cache

from .._tree import case
from .._tree.charset import CharSet
from .._tree.regular import alternation, one_of


@cache
def _identifier_class(first: bool) -> str:
    prefix = "" if first else "a"
    return one_of(CharSet.where(lambda c: (prefix + c).isidentifier())).pattern


class Words:
    """A class that is None is that of `str.isidentifier`."""

    def __init__(self, start: str | None, rest: str | None, case_sensitive: bool) -> None:
        start = _identifier_class(True) if start is None else start
        self.rest = _identifier_class(False) if rest is None else rest
        self.name = f"(?:{start})(?>(?:{self.rest})*)"
        self.end = f"(?!{self.rest})"
        self.ignore_case = not case_sensitive

    def any_of(self, texts: Iterable[str]) -> str:
        """The longest of the texts that what follows allows."""
        return alternation(texts, ignore_case=self.ignore_case, atomic=False)

    def keywords(self, words: Iterable[str]) -> str:
        return self.any_of(words) + self.end

    def operators(self, signs: list[str]) -> str:
        """One that ends like a name must end where a word does."""
        wordy = [sign for sign in signs if re.fullmatch(self.rest, sign[-1])]
        others = [sign for sign in signs if sign not in wordy]
        ways = [self.keywords(wordy)] * bool(wordy) + [self.any_of(others)] * bool(others)
        return f"(?:{'|'.join(ways) or '(?!)'})"

    def operator(self, sign: str, signs: list[str]) -> str:
        key = case.folded if self.ignore_case else str
        longer = [s for s in signs if len(s) > len(sign) and key(s).startswith(key(sign))]
        return f"(?!{self.operators(longer)})" * bool(longer) + self.operators([sign])
