"""Runs checked character grammars a symbol at a time, so that each can be stopped anywhere."""

from __future__ import annotations

from typing import Any

from ..._tree.forms import Choice, Loop, Node, OneOf
from .._check.alphabet import AT_END, words_of
from .._check.types import Typing

Item = tuple[Node, Any]  # with the turns that a loop has done, or what a text has read
State = tuple[Item | None, Any, bool]  # the next item, the state after it, and if all can be empty
Move = tuple[Item, ...] | bool  # what is left after the symbol; or if, not taking it, it may end

DONE: State = None, None, True
_AFTER_SEPARATOR = -1
_MOVES_KEPT = 100_000


def items_of(state: State, most: int) -> tuple[Item, ...] | None:
    """What is left to read, as a key; None if that is more than so many items."""
    items: list[Item] = []
    while state[0] and len(items) <= most:
        items.append(state[0])
        state = state[1]
    return tuple(items) if len(items) <= most else None


class Stepper:
    def __init__(self, typing: Typing) -> None:
        self.of, self.alphabet = typing.of, typing.alphabet
        self._moves: dict[tuple[Item, int], Move] = {}

    def start(self, node: Node) -> State:
        return (node, 0), DONE, self.of[node].nullable

    def step(self, state: State, bit: int) -> State | None:
        """The state after the symbol, or None if the grammar cannot take it."""
        while state[0]:
            move, state = self._move(state[0], bit), state[1]
            if move is False:
                break
            if move is not True:
                for item in move:
                    state = item, state, state[2] and self._move(item, 0) is True
                return state
        return None

    def ends_with_input(self, state: State) -> bool:
        while state[0] and not state[2] and self._move(state[0], AT_END) is True:
            state = state[1]
        return state[2]

    def _move(self, item: Item, bit: int) -> Move:
        move = self._moves.get((item, bit))
        if move is None:
            if len(self._moves) > _MOVES_KEPT:
                self._moves.clear()
            move = self._moves[item, bit] = self._work_out([item], bit)
        return move

    def _work_out(self, stack: list[Item], bit: int) -> Move:
        while stack:
            node, done = stack.pop()
            term = self.of[node]
            if not done and not term.first & bit:
                if not term.nullable:
                    return False
            elif isinstance(node, OneOf):
                return tuple(stack)
            elif words := words_of(node):
                read = done or ()
                longer = [
                    word for word in words if len(word) > len(read) and word[: len(read)] == read
                ]
                taken = [word for word in longer if self.alphabet.bit(word[len(read)]) == bit]
                if taken:
                    return (*stack, (node, taken[0][: len(read) + 1]))
                if read not in words:
                    return False
            elif isinstance(node, Choice):
                stack.append((next(p for p in node.parts if self.of[p].first & bit), 0))
            elif isinstance(node, Loop):
                stack += self._turn(node, done, bit)
            else:
                stack += [(part, 0) for part in reversed(node.parts)]
        return True

    def _turn(self, node: Loop, done: int, bit: int) -> list[Item]:
        """What the loop does next, the last thing first."""
        loop, item = node, node.item
        parts = node.parts[::-1] if done > 0 else (item,)
        first = self.of[parts[0]].first | self.of[parts[0]].nullable * self.of[item].first
        if done == loop.most or (not first & bit and (done >= loop.least or done < 0)):
            return []
        if not first & bit and not node.parts[1:]:  # too few, unless the rest can be empty
            return [(item, 0)]
        if loop.trailing and done > 0:
            return [(node, _AFTER_SEPARATOR), (parts[0], 0)]
        # An unbounded loop need not count past its minimum, and so has few states.
        count = max(done + 1, 1) if loop.most else min(max(done + 1, 1), loop.least or 1)
        return [(node, count), *((part, 0) for part in reversed(parts))]
