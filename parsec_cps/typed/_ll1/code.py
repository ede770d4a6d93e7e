"""The instructions between a grammar and its Python source."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

from ..._tree.charset import CharSet, union
from ..._tree.node import Node
from ..._tree.regular import Regular


class Guard(NamedTuple):
    """Holds before one of `symbols`, before one of `texts`, or perhaps at the end of the input."""

    symbols: CharSet[Any]
    texts: frozenset[Any] = frozenset()
    at_end: bool = False


def any_of(guards: Iterable[Guard]) -> Guard:
    symbols, texts, at_end = zip(*guards, strict=True)
    return Guard(union(symbols), frozenset().union(*texts), any(at_end))


class Scan(NamedTuple):
    """Read what matches, or fail. `target` gets the text."""

    part: Regular
    target: str | None = None


class Take(NamedTuple):
    """Read one token of a lexer, or fail. `target` gets its value."""

    node: Node
    target: str | None


class Again(NamedTuple):
    """Read a separator if one is there, or else leave the loop. `stepwise` does the same."""

    part: Regular
    stepwise: Branch


class Mark(NamedTuple):
    """Store the position. Over tokens, an `end` is that of the token before."""

    target: str
    end: bool = False


class Do(NamedTuple):
    """Python that neither reads nor moves the position."""

    code: str


class Branch(NamedTuple):
    arms: list[tuple[Guard, Block]]
    otherwise: Block


class While(NamedTuple):
    body: Block
    condition: str = "True"


class Leave(NamedTuple):
    code: str


BREAK, FAIL = Leave("break"), Leave("raise Stop")


class Call(NamedTuple):
    """Run the node's own function. `rules` have been opened since this one began."""

    node: Node
    keep: bool
    target: str
    rules: int


class Defer(NamedTuple):
    """Run the node as a monadic parser. With no `target`, it is known to miss."""

    node: Node
    target: str | None
    rules: int


Instruction = Scan | Take | Again | Mark | Do | Branch | While | Leave | Call | Defer
Block = list[Instruction]
