"""Runs a checked grammar a symbol at a time, with no callbacks, so that it can stop anywhere.

A state is a stack of what is left to read. For `char("(") >> digit.many() << char(")")`:

    at the start      [the whole]
    after "("         [digit.many(), char(")")]
    after "(1"        [digit.many() with a turn done, char(")")]

Equal stacks are one object, which remembers where each symbol leads. So a state can be saved and
gone on from, and most steps are one lookup.
"""

from __future__ import annotations

from typing import Any

from ..._tree.forms import Choice, Loop, Node, OneOf, String, Strings, Token
from .alphabet import AT_END, Word, words_of
from .types import Typing

Item = tuple[Node, Any]
"""A part, with the turns that a loop has done, or the letters that a text has read."""
Move = tuple[Item, ...] | bool
"""What is left of an item after a symbol, the last first; or if it may end without taking it."""

_AFTER_SEPARATOR = -1
_MOST_KEPT = 50_000  # states and moves, so that the input cannot make them grow without bound


class State:
    __slots__ = ("above", "after", "can_end", "depth", "expected", "item", "rest")

    def __init__(self, item: Item | None, rest: State | None, first: int, nullable: bool) -> None:
        self.item, self.rest = item, rest
        self.depth: int = 0 if rest is None else rest.depth + 1
        self.can_end: bool = nullable and (rest is None or rest.can_end)
        self.expected: int = first | (rest.expected if nullable and rest else 0)  # a mask
        self.after: dict[int, State | None] = {}  # by the bit of a symbol
        self.above: dict[Item, State] = {}  # the states that have one more item


class Recogniser:
    def __init__(self, typing: Typing) -> None:
        self.of, self.alphabet = typing.of, typing.alphabet
        self._forget()

    def _forget(self) -> None:
        """The states that are in use stay valid."""
        self._empty = State(None, None, 0, True)
        self._moves: dict[tuple[Item, int], Move] = {}
        self._kept = 0

    def start(self, node: Node) -> State:
        return self._pushed(self._empty, (node, 0))

    def step(self, state: State, bit: int) -> State | None:
        """The state after the symbol, or None if the grammar cannot take it."""
        if bit not in state.after:
            state.after[bit] = self._new_step(state, bit)
            self._count()
        return state.after[bit]

    def ends_with_input(self, state: State) -> bool:
        """Whether it can end, if need be by way of `eof`."""
        while not state.can_end and state.item and state.rest:
            if self.move(state.item, AT_END) is not True:
                return False
            state = state.rest
        return True

    def is_nullable(self, item: Item) -> bool:
        return self.move(item, 0) is True

    def move(self, item: Item, bit: int) -> Move:
        move = self._moves.get((item, bit))
        if move is None:
            move = self._moves[item, bit] = self._new_move([item], bit)
            self._count()
        return move

    def _count(self) -> None:
        self._kept += 1
        if self._kept > _MOST_KEPT:
            self._forget()

    def _pushed(self, rest: State, item: Item) -> State:
        state = rest.above.get(item)
        if state is None:
            state = rest.above[item] = State(item, rest, self._first(item), self.is_nullable(item))
            self._count()
        return state

    def _new_step(self, state: State, bit: int) -> State | None:
        if not state.expected & bit:
            return None
        while state.item and state.rest:
            move, state = self.move(state.item, bit), state.rest
            if move is False:
                break
            if move is not True:
                for item in move:
                    state = self._pushed(state, item)
                return state
        return None

    def _first(self, item: Item) -> int:
        node, done = item
        if isinstance(node, Loop):
            return self._first_of_turn(node, done)
        if not done:
            return self.of[node].first
        letters = {word[len(done)] for word in _longer_words(node, done)}
        return sum({self.alphabet.bit(letter) for letter in letters})

    def _first_of_turn(self, loop: Loop, done: int) -> int:
        if done == loop.most:
            return 0
        item = self.of[loop.item]
        if loop.separator is None or (done <= 0 and not item.nullable):
            return item.first
        if done <= 0:
            return self.of[loop].first
        separator = self.of[loop.separator]
        return separator.first | (item.first if separator.nullable else 0)

    def _new_move(self, stack: list[Item], bit: int) -> Move:
        while stack:
            node, done = stack.pop()
            term = self.of[node]
            if not done and not term.first & bit:
                if not term.nullable:
                    return False
            elif isinstance(node, (OneOf, Token)):
                return tuple(stack)
            elif isinstance(node, (String, Strings)):
                read = done or ()
                for word in _longer_words(node, read):
                    if self.alphabet.bit(word[len(read)]) == bit:
                        return (*stack, (node, word[: len(read) + 1]))
                if read not in words_of(node):
                    return False
            elif isinstance(node, Choice):
                stack.append((next(p for p in node.parts if self.of[p].first & bit), 0))
            elif isinstance(node, Loop):
                stack += self._turn(node, done, bit)
            else:
                stack += [(part, 0) for part in reversed(node.parts)]
        return True

    def _turn(self, loop: Loop, done: int, bit: int) -> list[Item]:
        """What the loop does next, the last thing first."""
        if not self._first_of_turn(loop, done) & bit:
            has_enough = done >= loop.least or done == _AFTER_SEPARATOR
            return [] if has_enough else [(loop.item, 0)]  # which may yet be empty
        if loop.trailing and done > 0:
            return [(loop, _AFTER_SEPARATOR), (loop.parts[1], 0)]
        # An unbounded loop need not count past its minimum, and so has few states.
        count = max(done + 1, 1) if loop.most else min(max(done + 1, 1), loop.least or 1)
        parts = loop.parts if done > 0 else (loop.item,)
        return [(loop, count), *((part, 0) for part in parts)]


def _longer_words(node: Node, read: Word) -> list[Word]:
    return [word for word in words_of(node) if len(word) > len(read) and word[: len(read)] == read]
