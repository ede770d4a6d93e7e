"""Whether two definitions of tokens match one text."""

from collections import deque
from typing import NamedTuple

from ..._tree.forms import Node
from .._check.alphabet import Word
from .._check.recogniser import Recogniser, State

_MOST_PAIRS, _DEEPEST_STACK = 10_000, 200  # past these the two are taken to nest alike


class Overlap(NamedTuple):
    shared: Word | None  # a shortest text that both match
    known: bool = True


class Overlaps:
    def __init__(self, recogniser: Recogniser) -> None:
        self.recogniser = recogniser

    def compare(self, first: Node, second: Node) -> Overlap:
        """By a breadth-first search through the pairs of their states."""
        recogniser = self.recogniser
        queue: deque[tuple[State, State, Word]] = deque()
        queue.append((recogniser.start(first), recogniser.start(second), ()))
        seen: set[tuple[State, State]] = set()
        while queue:
            mine, theirs, word = queue.popleft()
            if word and recogniser.ends_with_input(mine) and recogniser.ends_with_input(theirs):
                return Overlap(word)
            if len(seen) > _MOST_PAIRS or max(mine.depth, theirs.depth) > _DEEPEST_STACK:
                return Overlap(None, known=False)
            for code, bit in recogniser.examples.items():
                if mine.expected & theirs.expected & bit:
                    a, b = recogniser.step(mine, bit), recogniser.step(theirs, bit)
                    if a and b and (a, b) not in seen:
                        seen.add((a, b))
                        queue.append((a, b, (*word, code)))
        return Overlap(None)
