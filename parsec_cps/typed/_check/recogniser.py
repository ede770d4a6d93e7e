"""Runs a checked grammar a symbol at a time, with no callbacks, so that it can stop anywhere.

A state is a stack of what is left to read. For `char("(") >> digit.many() << char(")")`:

    at the start      [the whole]
    after "("         [digit.many(), char(")")]
    after "(1"        [digit.many() with a turn done] [char(")")]

What one symbol leaves to read is a *segment* of the stack. Equal segments are one object, as are
equal stacks, and each remembers where a symbol leads. So a state can be saved and gone on from, and
a step costs a few lookups however deep the grammar's rules are.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

from ..._tree.forms import Choice, Context, Convert, Loop, Node, OneOf, String, Strings, Token
from .alphabet import AT_END, Word, partition, words_of
from .types import Typing

Item = tuple[Node, Any]
"""A part, with the turns that a loop has done, or the letters that a text has read."""
Move = tuple[Item, ...] | bool
"""What is left of an item after a symbol, the last first; or if it may end without taking it."""

AFTER_SEPARATOR = -1
INSIDE = -2
"""In the place of what is done: a context that is open, and has nothing of its own to read."""
_MOST_KEPT = 50_000  # states and moves, so that the input cannot make them grow without bound
_NONE_YET: dict[Any, Any] = {}  # which is never written to. Few states need both their tables.


class Segment:
    __slots__ = ("first", "items", "moves", "nullable")

    def __init__(self, items: tuple[Item, ...], first: int, nullable: bool) -> None:
        self.items, self.first, self.nullable = items, first, nullable  # the top item is the last
        self.moves: dict[int, tuple[Segment, ...] | bool] = {}  # as a `Move` is, by a symbol's bit


class State:
    __slots__ = ("above", "after", "can_end", "depth", "expected", "rest", "segment")

    def __init__(self, segment: Segment, rest: State | None) -> None:
        self.segment, self.rest = segment, rest
        self.depth: int = 0 if rest is None else rest.depth + 1
        self.can_end: bool = segment.nullable and (rest is None or rest.can_end)
        self.expected: int = segment.first | (rest.expected if segment.nullable and rest else 0)
        self.after: dict[int, State | None] = _NONE_YET  # by the bit of a symbol
        self.above: dict[Segment, State] = _NONE_YET  # the states that have one more segment


class Recogniser:
    def __init__(self, typing: Typing, refuses: bool = False) -> None:
        """If it `refuses`, no symbol leads into a `.convert` that refuses every value."""
        self.of, self.alphabet, self.refuses = typing.of, typing.alphabet, refuses
        self._segments: dict[tuple[Item, ...], Segment] = {}
        self._forget()

    def _forget(self) -> None:
        """The states that are in use stay valid."""
        if len(self._segments) > _MOST_KEPT:  # as only counted loops can make them
            self._segments = {}
        self._empty = State(Segment((), 0, True), None)
        self._moves: dict[tuple[Item, int], Move] = {}
        self._kept = 0

    def start(self, node: Node) -> State:
        return self._pushed(self._empty, self._segment(((node, 0),)))

    @cached_property
    def examples(self) -> dict[int, int]:
        """A symbol and its bit, for each set of them that the grammar does not tell apart."""
        alphabet, leaves = self.alphabet, [node for node in self.of if not node.parts]
        letters = {code for node in leaves for word in words_of(node) for code in word}
        masks = [self.of[node].first & ~AT_END for node in leaves]
        blocks = partition([*masks, *map(alphabet.bit, sorted(letters))])
        codes = sorted(alphabet.example(alphabet.symbols(block)) for block in blocks)
        return {code: alphabet.bit(code) for code in codes}

    def step(self, state: State, bit: int) -> State | None:
        """The state after the symbol, or None if the grammar cannot take it."""
        if not state.expected & bit:
            return None
        if bit not in state.after:
            if state.after is _NONE_YET:
                state.after = {}
            state.after[bit] = self._new_step(state, bit)
            self._count()
        return state.after[bit]

    def ends_with_input(self, state: State) -> bool:
        """Whether it can end, if need be by way of `eof`."""
        while not state.can_end and state.rest:
            if self._segment_move(state.segment, AT_END) is not True:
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

    def _pushed(self, rest: State, segment: Segment) -> State:
        state = rest.above.get(segment)
        if state is None:
            if rest.above is _NONE_YET:
                rest.above = {}
            state = rest.above[segment] = State(segment, rest)
            self._count()
        return state

    def _new_step(self, state: State, bit: int) -> State | None:
        while state.rest:
            segment, state = state.segment, state.rest
            move = segment.moves.get(bit) or self._segment_move(segment, bit)
            if move is False:
                break
            if move is not True:
                for segment in move:
                    state = self._pushed(state, segment)
                return state
        return None

    def _segment(self, items: tuple[Item, ...]) -> Segment:
        if items not in self._segments:
            first, nullable = 0, True
            for item in reversed(items):
                first |= self.first(item)
                if not (nullable := self.is_nullable(item)):
                    break
            self._segments[items] = Segment(items, first, nullable)
        return self._segments[items]

    def _segment_move(self, segment: Segment, bit: int) -> tuple[Segment, ...] | bool:
        """Even an empty segment is left for a symbol, so the top one always began with the last."""
        move = (
            self._new_segment_move(segment.items, bit) if segment.first & bit else segment.nullable
        )
        segment.moves[bit] = move
        return move

    def _new_segment_move(self, items: tuple[Item, ...], bit: int) -> tuple[Segment, ...] | bool:
        for index in reversed(range(len(items))):
            move = self.move(items[index], bit)
            if move is False:
                return False
            if move is not True:
                below = (self._segment(items[:index]),) if index else ()
                return *below, self._segment(move)
        return True

    def first(self, item: Item) -> int:
        node, done = item
        if done == INSIDE:
            return 0
        if isinstance(node, Loop):
            return self._first_of_turn(node, done)
        if not done:
            return self.of[node].first
        letters = {word[len(done)] for word in longer_words(node, done)}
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
            if done == INSIDE:
                continue
            if not done and not term.first & bit:
                if not term.nullable:
                    return False
            elif isinstance(node, (OneOf, Token)):
                return tuple(stack)
            elif isinstance(node, (String, Strings)):
                read = done or ()
                for word in longer_words(node, read):
                    if self.alphabet.bit(word[len(read)]) == bit:
                        return (*stack, (node, word[: len(read) + 1]))
                if read not in words_of(node):
                    return False
            elif isinstance(node, Choice):
                stack.append((next(p for p in node.parts if self.of[p].first & bit), 0))
            elif isinstance(node, Loop):
                stack += self._turn(node, done, bit)
            elif isinstance(node, Context):
                stack += (node, INSIDE), (node.part, 0)
            elif isinstance(node, Convert) and node.refusal and self.refuses:
                return False
            else:
                stack += [(part, 0) for part in reversed(node.parts)]
        return True

    def _turn(self, loop: Loop, done: int, bit: int) -> list[Item]:
        """What the loop does next, the last thing first."""
        if not self._first_of_turn(loop, done) & bit:
            has_enough = done >= loop.least or done == AFTER_SEPARATOR
            return [] if has_enough else [(loop.item, 0)]  # which may yet be empty
        if loop.trailing and done > 0:
            return [(loop, AFTER_SEPARATOR), (loop.parts[1], 0)]
        # An unbounded loop need not count past its minimum, and so has few states.
        count = max(done + 1, 1) if loop.most else min(max(done + 1, 1), loop.least or 1)
        parts = loop.parts if done > 0 else (loop.item,)
        return [(loop, count), *((part, 0) for part in parts)]


def longer_words(node: Node, read: Word) -> list[Word]:
    return [word for word in words_of(node) if len(word) > len(read) and word[: len(read)] == read]
