"""Of fixes that are as good, the likeliest is the one that looks like the rest of the source."""

from __future__ import annotations

from difflib import SequenceMatcher

_ALIKE = 0.75
_WEIGHT = 10  # of a fix that is like nothing in the source

# Of a kind of fix, and for each token that it lies before the error. A wrong token is one of many,
# so it is less likely to be just this one than a token is to be missing.
INSERTION, DELETION, REPLACEMENT, DISTANCE = 0.0, 1.0, 2.0, 0.3
COMMA = -0.5  # which an operator could often stand for, but is far more often what is missing


def may_be_value(literal: str) -> bool:
    """As `true` or `...` may. Where a name or a number would do as well, it invents one."""
    return literal.isalpha() or len(literal) > 2


def is_misspelling(text: str, word: str) -> bool:
    """As `fucntion` or `func` is of `function`. To put that right invents and drops nothing."""
    if not word.isalpha() or not 1 < len(text) < 2 * len(word):
        return False
    return word.startswith(text) or SequenceMatcher(None, text, word).ratio() >= _ALIKE


class Familiarity:
    """`sample` is some of the source, with one letter for each token."""

    def __init__(self, sample: str) -> None:
        self._sample = sample
        self._rarities: dict[str, float] = {}

    def doubt(self, letters: str) -> float:
        """For the tokens around a fix, by how rare each two and each three in a row are."""
        rows = [letters[at : at + n] for n in (2, 3) for at in range(max(1, len(letters) - n + 1))]
        return _WEIGHT * sum(map(self._rarity, rows)) / len(rows)

    def _rarity(self, row: str) -> float:
        if row not in self._rarities:
            self._rarities[row] = (1 + self._sample.count(row)) ** -0.5
        return self._rarities[row]
