"""What is left of one reading of a part: a row of items, to be done from left to right.

For `seq(a, b).starmap(f).context("c")`, once `a` has been read, the row is

    b, MakeTuple(2), CallWithItems(f), EndOfContext("c")
"""

from __future__ import annotations

from typing import NamedTuple

from ..._tree.forms import Node
from ..._tree.node import BaseNode
from .actions import Action


class Unfactorable(Exception):
    """The part is ambiguous, or would grow past a bound."""


class TooLarge(Unfactorable):
    """The part's minimal automaton needs what the message says."""


class AfterCorner(NamedTuple):
    """The rule `corner` has been read as the start of the left-recursive rule `goal`."""

    goal: Node
    corner: Node
    at_start: bool  # whether the goal began with the whole part


class EndOfLabel(NamedTuple):
    names: tuple[str, ...]


class EndOfContext(NamedTuple):
    name: str
    at_start: bool = False  # whether it began with the whole part


class EndOfGreedy(NamedTuple):
    takes: int = 0  # the symbols that the greedy part could still take


End = EndOfLabel | EndOfContext | EndOfGreedy
Item = Node | Action | AfterCorner | End
Row = tuple[Item, ...]


def parts_in(row: Row) -> list[Node]:
    return [item for item in row if isinstance(item, BaseNode)]


def without(row: Row, *kinds: type) -> Row:
    return tuple([item for item in row if not isinstance(item, kinds)])
