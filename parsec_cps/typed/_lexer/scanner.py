"""The plain definition of the next token: every candidate reads on, and the longest match wins."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..._machine.protocol import Run
from ..._regex.leaf import Regex
from ..._tree.node import Node
from .._check.alphabet import longest_option
from .._check.types import Typing
from .stepper import Stepper

# The codes below those of the kinds of token. END is also the regex group that marks the start.
BROKEN, END, FIRST_KIND = 0, 1, 2

OVERSHOOT = 16
"""A candidate that fails this far past the longest match is an error; that keeps time linear."""


class Candidate(NamedTuple):
    code: int | None  # None if it is skipped
    name: str
    node: Node
    literal: bool = False


class Found:
    """A token, in the shape of the regex match that usually stands for one.

    Blanks run from `pos` to `end(END)`, and the token from there to `end()`.
    """

    __slots__ = ("_ends", "_text", "culprit", "lastindex", "pos")

    def __init__(self, code: int, run: Run, pos: int, start: int, end: int) -> None:
        self.lastindex, self.pos, self._ends = code, pos, (end, start)
        self._text = run.slice(start, end)
        self.culprit: tuple[Candidate, int] | None = None  # what broke, and where

    def end(self, group: int = 0) -> int:
        return self._ends[group]

    def __getitem__(self, group: int) -> Any:
        return self._text


class Scanner:
    def __init__(self, candidates: Sequence[Candidate], typing: Typing) -> None:
        """Literals come first, as the earlier candidate wins a tie."""
        self.candidates, self.typing, self.stepper = candidates, typing, Stepper(typing)
        self.regex = Regex(re.compile("(?!)"))  # see pattern.py
        self._overshoot = OVERSHOOT + longest_option(typing.nodes)
        self._by_first: dict[int, list[Candidate]] = {}

    def next(self, run: Run, pos: int) -> Any:
        """The token after any blanks. The last few are kept, as each alternative asks again."""
        seen = run.cache.get(self)
        if seen is None or len(seen) > 8:
            seen = run.cache[self] = {}
        if (found := seen.get(pos)) is None:
            found = seen[pos] = run.match(self.regex, pos) or self.plainly(run, pos)
        return found

    def plainly(self, run: Run, pos: int) -> Found:
        start = pos
        while run.has(start):
            best, end, culprit = None, start, None
            for candidate in self._starting_with(self.typing.alphabet.next_bit(run, start)):
                matched, reached = self._read(run, candidate.node, start)
                if matched > end:
                    best, end = candidate, matched
                if not candidate.literal and reached > (culprit[1] if culprit else start):
                    culprit = candidate, reached
            if best is None or (culprit and culprit[1] - end > self._overshoot):
                found = Found(BROKEN, run, pos, start, start)
                found.culprit = culprit
                return found
            if best.code is not None:
                return Found(best.code, run, pos, start, end)
            start = end
        return Found(END, run, pos, start, start)

    def _starting_with(self, bit: int) -> list[Candidate]:
        if bit not in self._by_first:
            self._by_first[bit] = [c for c in self.candidates if self.typing.of[c.node].first & bit]
        return self._by_first[bit]

    def _read(self, run: Run, node: Node, pos: int) -> tuple[int, int]:
        """The end of the longest match, or 0, and how far the definition could read."""
        stepper, next_bit = self.stepper, self.typing.alphabet.next_bit
        state, matched = stepper.start(node), 0
        while run.has(pos):
            after = stepper.step(state, next_bit(run, pos))
            if after is None:
                return matched, pos
            state, pos = after, pos + 1
            if state[2]:
                matched = pos
        return pos if stepper.ends_with_input(state) else matched, pos
