"""Of fixes that are as good, the likeliest is the one that looks like the rest of the source."""

from __future__ import annotations

_WEIGHT = 6  # of a fix that is like nothing in the source

# Of a kind of fix, and for each token that it lies before the error. A wrong token is one of many,
# so it is less likely to be just this one than a token is to be missing.
INSERTION, DELETION, REPLACEMENT, DISTANCE = 0.0, 1.0, 2.0, 0.3


class Familiarity:
    """`sample` is some of the source, with one letter for each token."""

    def __init__(self, sample: str) -> None:
        self._sample = sample
        self._rarities: dict[str, float] = {}

    def doubt(self, letters: str) -> float:
        """For the tokens around a fix, by how rare each three in a row are."""
        triples = [letters[start : start + 3] for start in range(max(1, len(letters) - 2))]
        return _WEIGHT * sum(map(self._rarity, triples)) / len(triples)

    def _rarity(self, triple: str) -> float:
        if triple not in self._rarities:
            self._rarities[triple] = (1 + self._sample.count(triple)) ** -0.5
        return self._rarities[triple]
