"""The longest match of a token's grammar, and how far the grammar could read.

For `digit.many1()` with an optional fraction, on "12.x", the match ends at 2 and the reading at 3.
What is read past a match is read again as other tokens, which could take quadratic time. So once
that has added up, each outcome is remembered, as in Reps's "Maximal-munch tokenization in linear
time". An outcome is kept for one item of the stack, so this holds for nested tokens too.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from ..._machine.run import Run
from ..._tree.forms import Node
from ..._tree.walk import Recursive, unwind
from .._check.alphabet import AT_END
from .._check.recogniser import Item, Recogniser

_SYMBOLS_KEPT = 4096


class Munch(NamedTuple):
    end: int  # of the longest match; -1 for none
    reach: int
    is_whole: bool = False  # whether the item is over at `reach`, or else has failed there


class Muncher:
    def __init__(self, recogniser: Recogniser) -> None:
        self._recogniser = recogniser
        self._bits: dict[Any, int] = {}

    def _bit(self, symbol: str | int) -> int:
        bit = self._recogniser.alphabet.bit(symbol if isinstance(symbol, int) else ord(symbol))
        if len(self._bits) < _SYMBOLS_KEPT:
            self._bits[symbol] = bit
        return bit

    def read(self, run: Run, node: Node, start: int, waiting: dict[Any, Any]) -> tuple[int, int]:
        """The end and the reach. On a stream, `waiting` keeps how far it has come."""
        recogniser, bits, text = self._recogniser, self._bits, run.text
        state, pos, end = waiting.get((node, start)) or (recogniser.start(node), start, -1)
        size = len(text)
        while pos < size:
            bit = bits.get(text[pos]) or self._bit(text[pos])
            after = state.after.get(bit) or recogniser.step(state, bit)
            if after is None:
                break
            state, pos = after, pos + 1
            if state.can_end:
                end = pos
        if run.target.streaming:
            waiting[node, start] = state, pos, end
        if (
            pos == size
            and state.expected
            and not run.has(pos)
            and recogniser.ends_with_input(state)
        ):
            end = pos
        return end, pos

    def remembering(
        self, run: Run, node: Node, start: int, known: dict[tuple[Item, int], Munch]
    ) -> tuple[int, int]:
        """The same, but no item is read twice at one place."""
        munch = unwind(self._munch(run, (node, 0), start, known))
        return munch.end if munch.end > start else -1, munch.reach

    def _munch(
        self, run: Run, item: Item, start: int, known: dict[tuple[Item, int], Munch]
    ) -> Recursive[Munch]:
        recogniser = self._recogniser
        bit = self._bit(run.text[start]) if run.has(start) else AT_END
        move = recogniser.move(item, bit)
        if isinstance(move, bool):
            return Munch(start if move else -1, start, move)
        end, reach = start if recogniser.is_nullable(item) else -1, start + 1
        left = list(move)
        while left:
            top = left.pop()
            inner = known.get((top, reach)) or (yield self._munch(run, top, reach, known))
            if inner.end >= 0 and all(map(recogniser.is_nullable, left)):
                end = inner.end
            reach = inner.reach
            if not inner.is_whole:
                return known.setdefault((item, start), Munch(end, reach))
        return known.setdefault((item, start), Munch(reach, reach, True))
