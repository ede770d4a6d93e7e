"""The shortest ways to finish what a state of the recogniser has open."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from math import inf

from ..._tree.forms import Loop
from .._check.alphabet import AT_END, Word, words_of
from .._check.recogniser import AFTER_SEPARATOR, INSIDE, Item, State, longer_words
from .._check.shortest import shortest
from .._check.terms import Term
from .._check.types import Typing
from .reader import OVER, Code, Config, Reader

LONGEST = 2_000_000  # symbols that a fix may put in
_VISITS = 4  # of one state, as the first way there may have tokens that run together
_STEPS, _STEPS_PER_SYMBOL = 3000, 5  # of a search for a way round a greedy part


class Shortest:
    """For one grammar. It takes no notice of `.greedy()`, so its words are yet to be tried."""

    def __init__(self, typing: Typing) -> None:
        self.of, self.alphabet = typing.of, typing.alphabet
        found = shortest(typing.terms, typing.alphabet)
        # A term is settled after the parts of its shortest text, so the least rank always ends.
        self._ranks = {term: (text[0], n) for n, (term, text) in enumerate(found.items())}
        self._lengths: dict[Item, float] = {}

    def length(self, item: Item) -> float:
        if item not in self._lengths:
            start, turn, turns = self._parts(item)
            self._lengths[item] = len(start) + (turns and turns * self._total(turn))
        return self._lengths[item]

    def word(self, item: Item) -> Word:
        """Its length is finite."""
        start, turn, turns = self._parts(item)
        word, pending = list(start), turn[::-1] * turns if self.length(item) > len(start) else []
        while pending:
            term = pending.pop()
            if not self._ranks[term][0]:
                continue
            if term.kind == "leaf":
                words = words_of(term.node) or [(self._example(term),)]
                word += sorted(words, key=len)[0]
            elif term.kind == "seq":
                pending += reversed(term.parts)
            else:
                finite = (part for part in term.parts if part in self._ranks)
                pending.append(min(finite, key=self._ranks.__getitem__))
        return tuple(word)

    def _example(self, leaf: Term) -> int:
        return self.alphabet.example(self.alphabet.symbols(leaf.first & ~AT_END))

    def _total(self, terms: list[Term]) -> float:
        return sum(self._ranks[term][0] if term in self._ranks else inf for term in terms)

    def _parts(self, item: Item) -> tuple[Word, list[Term], int]:
        """What is left of it: some letters, and then some terms so many times."""
        node, done = item
        if not done:
            return (), [self.of[node]], 1
        if done in (INSIDE, AFTER_SEPARATOR):
            return (), [], 0
        if isinstance(node, Loop):
            return (), [self.of[part] for part in reversed(node.parts)], max(0, node.least - done)
        rests = [word[len(done) :] for word in longer_words(node, done)]
        return () if done in words_of(node) else min(rests, key=len), [], 0


def items_of(state: State) -> Iterator[Item]:
    """The top first."""
    while state.rest:
        yield from reversed(state.segment.items)
        state = state.rest


class Finisher:
    """For one source."""

    def __init__(self, shortest: Shortest, reader: Reader) -> None:
        self.shortest, self.reader = shortest, reader
        self._distances: dict[State, float] = {}
        self.steps_taken = 0

    def distance(self, config: Config) -> float:
        """At least so many symbols must come."""
        state, unknown = self.reader.state_of(config), []
        while state.rest and state not in self._distances:
            unknown.append(state)
            state = state.rest
        total = self._distances.get(state, 0)
        for state in reversed(unknown):
            total += sum(map(self.shortest.length, state.segment.items))
            self._distances[state] = total
        return total

    def after(self, config: Config | None, codes: tuple[Code, ...]) -> Config | None:
        for code in codes:
            if config is None:
                break
            config = self.reader.step(config, code)
        self.steps_taken += len(codes)
        return config

    def endings(self, config: Config) -> Iterator[tuple[Code, ...]]:
        """What may come before the end of the source, the shortest first."""
        if self.distance(config) > LONGEST:
            return
        items = items_of(self.reader.state_of(config))
        word = tuple(code for item in items for code in self.shortest.word(item))
        codes = self.reader.codes_for(config, word)
        while codes and isinstance(codes[-1], str):  # the end closes its line and its blocks
            codes = codes[:-1]
        if self.after(config, (*codes, OVER)):
            yield codes
        yield from self._searched(config)

    def _searched(self, start: Config) -> Iterator[tuple[Code, ...]]:
        """Best first. What is left counts double, so that a long way is not searched in breadth."""
        reader, order = self.reader, count()
        queue: list[tuple[float, int, int, Config, Path]] = [(0, next(order), 0, start, None)]
        visits: dict[Config, int] = {}
        for _ in range(_STEPS + _STEPS_PER_SYMBOL * int(self.distance(start))):
            if not queue:
                return
            _, _, length, config, path = heappop(queue)
            if reader.step(config, OVER):
                yield _codes_along(path)
            for code in reader.offers(config):
                after = reader.step(config, code)
                self.steps_taken += 1
                if after and visits.get(after, 0) < _VISITS and self.distance(after) < inf:
                    visits[after] = visits.get(after, 0) + 1
                    estimate = length + 1 + 2 * self.distance(after)
                    heappush(queue, (estimate, next(order), length + 1, after, (code, path)))


Path = tuple[Code, "Path"] | None


def _codes_along(path: Path) -> tuple[Code, ...]:
    codes = []
    while path:
        code, path = path
        codes.append(code)
    return tuple(codes[::-1])
