"""The plain definition of `permutation`.

In `permutation(digit.optional("0").map(int), letter)` on "a1", the first part matches nothing at
"a". Its continuation, which would call `int`, is put at the back of the round. `letter` consumes,
so a new round begins and that continuation is dropped. On "a" the last round gets to it.
"""

from __future__ import annotations

from collections import deque
from typing import Any

from .._tree.first_sets import may_be_empty
from .._tree.forms import Callback, Choice, Custom, MatchedText, Node, Spanned, Transparent, Try
from .._tree.node import Key
from .chains import Chain
from .failures import merge
from .plain import plain
from .protocol import Bounce, Env, Failure, Frame, Hints, Then

# When the last part of one of these has matched, it reads no more.
_ENDED_BY_LAST_PART = (Callback, Transparent, MatchedText, Spanned, Try, Choice)
_WAYS_IN: Key[dict[Node, None]] = Key()


class Permutation(Chain[Custom[None]]):
    """In each round, the first of the remaining parts to consume is taken."""

    __slots__ = ("index", "lacking", "remaining", "round")
    remaining: list[int]
    round: deque[tuple[int, Bounce | None]]  # the parts still to try, or to go on with
    index: int  # of the part that runs now
    lacking: bool  # whether a part of this round has failed

    def begin(self, env: Env, pos: int) -> Bounce:
        self.remaining = list(range(len(self.node.parts)))
        self.values = [None] * len(self.remaining)
        return self.new_round(env, pos)

    def new_round(self, env: Env, pos: int) -> Bounce:
        self.env, self.pos, self.lacking = env, pos, False
        self.round = deque((index, None) for index in self.remaining)
        return self.next_part()

    def next_part(self) -> Bounce:
        if not self.round:
            if self.lacking:
                _, cerr, _, eerr = self.then
                return cerr if self.moved else eerr, self.hints
            return self.finish(tuple(self.values), self.env, self.pos)
        self.index, waiting = self.round.popleft()
        if waiting:
            return waiting
        part = self.node.parts[self.index]
        if not _way_in(part):
            return self.start(part, self.env, self.pos, self.missed)
        then = self.consumed, self.then[1], self.passed, self.missed
        return self.descend(part, self.env, self.pos, Frame(self.descend), then)

    def descend(self, node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
        """Begins the forms on the way in by their plain steps, and holds back an empty match."""
        cok, cerr, eok, eerr = then
        if node in _way_in(self.node.parts[self.index]):
            *begin_part, inner = plain(node, env, pos, frame, then)
            if not isinstance(node, Callback):
                return *begin_part, inner

            def passed(*reply: object) -> Bounce:
                """With a part lacking the whole fails, and only the hints are needed."""
                return eok if self.lacking else inner[2], *reply

            return *begin_part, (inner[0], inner[1], passed, inner[3])

        def wait(*reply: object) -> Bounce:
            self.round.append((self.index, (eok, *reply)))
            return self.next_part()

        return self.frame.begin, node, env, pos, self.frame, (cok, cerr, wait, eerr)

    def got(self, value: Any, env: Env, pos: int) -> Bounce:
        self.values[self.index] = value
        self.remaining.remove(self.index)
        return self.new_round(env, pos)

    def passed(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        self.values[self.index] = value  # which stands if it turns out absent
        self.hints = merge(self.hints, hints)
        return self.next_part()

    def missed(self, failure: Failure) -> Bounce:
        self.hints, self.lacking = merge(self.hints, failure), True
        return self.next_part()


def _way_in(part: Node) -> dict[Node, None]:
    """The forms from the part down to its innermost callback that may be given an empty match."""
    if (known := _WAYS_IN.get(part)) is not None:
        return known
    path: list[Node] = []
    length, node = 0, part
    while isinstance(node, _ENDED_BY_LAST_PART) and node.parts:
        path.append(node)
        if isinstance(node, Callback) and may_be_empty(node.part):
            length = len(path)
        node = node.parts[-1]
    return _WAYS_IN.keep(part, dict.fromkeys(path[:length]))
