"""What two definitions of tokens can do on one text: match it both, or one go on past the other."""

from collections import deque
from typing import NamedTuple

from ..._tree.forms import Node, OneOf
from ..._tree.node import nodes_under
from .._check.alphabet import AT_END, Word, is_longest_of, words_of
from .._check.types import Typing
from .stepper import State, Stepper, items_of

_MAX_STATES, _MAX_STACK = 20_000, 200


class Overlap(NamedTuple):
    shared: Word | None  # a shortest text that both match
    further: int  # the symbols with which the second may go on, where the first stops
    known: bool = True


class Overlaps:
    def __init__(self, typing: Typing, stepper: Stepper) -> None:
        self.stepper, self.alphabet = stepper, typing.alphabet
        masks = {typing.of[node].first for node in typing.nodes if isinstance(node, OneOf)}
        masks |= {typing.alphabet.bit(c) for n in typing.nodes for w in words_of(n) for c in w}
        self._blocks: list[int] = []  # of symbols that no definition tells apart
        for mask in sorted(masks):
            rest = mask & ~sum(self._blocks)
            halves = (half for block in self._blocks for half in (block & mask, block & ~mask))
            self._blocks = list(filter(None, [*halves, rest & ~AT_END]))
        self._codes = [self.alphabet.example(self.alphabet.symbols(b)) for b in self._blocks]

    def continuations(self, state: State) -> int:
        """The symbols with which a definition can go on."""
        pairs = zip(self._blocks, map(self.alphabet.bit, self._codes), strict=True)
        return sum(block for block, bit in pairs if self.stepper.step(state, bit))

    def compare(self, first: Node, second: Node) -> Overlap:
        stepper, further, shared = self.stepper, 0, None
        queue: deque[tuple[State, State, Word]] = deque(
            [(stepper.start(first), stepper.start(second), ())]
        )
        seen: set[object] = set()
        gives_up = steps_back(first)
        while queue:
            mine, theirs, word = queue.popleft()
            if word and shared is None and all(map(stepper.ends_with_input, (mine, theirs))):
                shared = word
            for block, code in zip(self._blocks, self._codes, strict=True):
                a, b = (stepper.step(state, self.alphabet.bit(code)) for state in (mine, theirs))
                if a and b:
                    key = items_of(a, _MAX_STACK), items_of(b, _MAX_STACK)
                    if len(seen) > _MAX_STATES or None in key:
                        return Overlap(shared, 0, known=False)
                    if key not in seen:
                        seen.add(key)
                        queue.append((a, b, (*word, code)))
                if b and (not a or gives_up) and word and mine[2]:
                    further |= block
        return Overlap(shared, further)


def steps_back(root: Node) -> bool:
    """Whether its regex may read on and then settle for less, as that of `strings` does."""
    return any(map(is_longest_of, nodes_under(root)))
