"""Cutting the tokens of a contextual lexer for a grammar that is not LL(1).

A first pass of Earley's recogniser says at each place which tokens can come next.
"""

from __future__ import annotations

from functools import reduce
from operator import or_

from ..._machine.protocol import Env
from ..._tree.node import Key
from ..._tree.walk import components
from .._check.types import Typing
from .._forest.symbols import Symbol, symbols_of
from .._forest.terminals import Terminals
from .._lexer.alphabet import TokenAlphabet, layout_codes
from .._lexer.cutting import Cutter
from .earley import Chart, Goal

_SYMBOLS: Key[Symbol] = Key()


class _Wanted:
    cuts_ahead = False

    def __init__(self) -> None:
        self.next: int | None = None

    def mask(self) -> int | None:
        return self.next

    def take(self, code: int) -> None:
        self.next = None


class _Guide(Chart):
    def __init__(self, root: Symbol, terminals: Terminals, wanted: _Wanted) -> None:
        self._first, self._wanted = root.first, wanted
        self._after: dict[Goal, int] = {}
        super().__init__(root, terminals, 0)

    def next_bit(self, pos: int, finished: list[Goal]) -> int:
        self._wanted.next = self._first if pos == 0 else self._what_follows(finished)
        return super().next_bit(pos, finished)

    def _what_follows(self, finished: list[Goal]) -> int:
        """The waiters of a goal are all known by now, so each answer is kept."""
        after = self._after

        def finishes(goal: Goal) -> list[Goal]:
            return [
                waiter
                for waiter, way in (() if goal in after else goal.waiters)
                if way is not None or waiter.symbol.parts[1].nullable
            ]

        for cycle in components(finished, finishes):
            mask = 0
            for goal in cycle:
                mask |= after.get(goal, 0)
                for waiter in finishes(goal):
                    mask |= after.get(waiter, 0)
                for waiter, way in () if goal in after else goal.waiters:
                    mask |= waiter.symbol.parts[1].first if way is None else 0
            after.update(dict.fromkeys(cycle, mask))
        return reduce(or_, (after[goal] for goal in finished), 0)


def tokens_for(typing: Typing, env: Env) -> Cutter:
    """The tokens of a whole source, for any grammar over a lexer."""
    alphabet, root = typing.alphabet, typing.root.node
    assert isinstance(alphabet, TokenAlphabet)
    wanted = _Wanted() if alphabet.lexicon.contextual else None
    return alphabet.cutter(layout_codes(root), env, 0, env.run.max_depth, wanted)


def cut_in_context(typing: Typing, tokens: Cutter) -> None:
    """As far as the grammar goes. After that, all tokens compete."""
    if isinstance(tokens.expectation, _Wanted):
        typing.alphabet.check_grammar(typing)
        symbol = _SYMBOLS.cached(typing.root.node, lambda: symbols_of(typing, set()))
        _Guide(symbol, Terminals(tokens, typing.alphabet), tokens.expectation)
