"""The dangling else: an optional tail that the part before it can take too.

In `if a if b x else y`, the first reading gives the `else` to the inner `if`, as the left part of a
sequence is as long as it can be. A parser does just that by itself, so the conflict may stand. No
text is lost, as long as the inner part takes the symbol by the very same tail: it can then read
whatever the outer one could.
"""

from __future__ import annotations

from collections.abc import Callable

from ..._tree.forms import Node
from ..._tree.node import Key
from ..._tree.walk import postorder
from .._check.terms import Term
from .._check.types import Typing, follow_rule
from .automaton import Transition, decisions_of

_PREFERS_ENDING: Key[bool] = Key()


def note_order(node: Node, state: list[Transition] | None) -> None:
    """For a state's node. Unless one path leads to it, its readings are in no one order."""
    _PREFERS_ENDING.keep(node, state is not None and _prefers_ending(state))


def _prefers_ending(state: list[Transition]) -> bool:
    """Whether the reading that ends here is of an earlier alternative than those that go on."""
    moves = [move for transition in state for move in transition.moves]
    endings = [each.moves[0] for each in state if not each.opened]
    if not endings:
        return False
    others = [move for move in moves if move.source != endings[0].source]
    own = decisions_of(endings[0].decision)
    return all(own[0].option < decisions_of(move.decision)[0].option for move in others)


def let_tails_dangle(typing: Typing, identity: Callable[[Node], object]) -> bool:
    """Marks them in a factored copy, and gives whether there was any.

    Nodes of one `identity` read the same.
    """
    verdicts: dict[Node, bool] = {}
    for term in typing.terms:
        if term.kind == "seq" and term.parts[0].follow & term.parts[1].first:
            left, tail = term.parts
            verdicts[tail.node] = verdicts.get(tail.node, True) and _may_dangle(
                left, tail, identity
            )
    for node, may_dangle in verdicts.items():
        if may_dangle:
            node.dangles = True
    return any(verdicts.values())


def _may_dangle(left: Term, tail: Term, identity: Callable[[Node], object]) -> bool:
    if tail.inner or not tail.nullable or not tail.node.parts or left.nullable:
        return False
    if _PREFERS_ENDING.get(tail.node) is False:
        return False
    at_stake = left.follow & tail.first
    for term in postorder(left, lambda term: follow_rule(term)[1]):
        if term.kind in ("seq", "star", "leaf") and follow_rule(term)[0] & at_stake:
            taker = term.parts[-1] if term.kind == "seq" else None
            if taker is None or taker.inner or identity(taker.node) != identity(tail.node):
                return False
    return True
