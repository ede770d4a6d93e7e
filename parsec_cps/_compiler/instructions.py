"""The instructions between a tree and its Python source."""

from __future__ import annotations

from typing import Any, NamedTuple

from .._machine.replay import Miss
from .._regex.regular import Regular
from .._tree.charset import CharSet
from .._tree.node import Node

HINTS = "\0"
"""In the text of an instruction, the hints so far."""


class Guard(NamedTuple):
    """Holds before one of `symbols`, and perhaps at the end of the input."""

    symbols: CharSet[Any]
    at_end: bool = False


class Call(NamedTuple):
    """Set `t` to a node's reply. A str is an expression for a node that is only known later."""

    node: Node | str
    rules: int  # that have been opened since this function began
    level: str = ""  # for a table of operators


class Scan(NamedTuple):
    """Read a node by its regex. `target` gets the text. With no `failure`, it is sure to match."""

    node: Node
    part: Regular
    target: str | None
    failure: Block | None


class Test(NamedTuple):
    """The condition of an arm. It never moves the position."""

    guard: Guard | None = None
    code: str = ""
    call: Call | None = None  # holds unless it misses
    peek: Scan | None = None  # holds if it would match
    scans: bool = False  # holds if the arm's first Scan matches
    then: str = ""  # asked last
    stores_hints: bool = False  # whether `code` may add to `r.hints`


class Branch(NamedTuple):
    arms: list[tuple[Test, Block]]
    otherwise: Block


class Again(NamedTuple):
    """Read a separator if one is there, or else leave the loop. `stepwise` does the same."""

    scan: Scan
    stepwise: Branch


class While(NamedTuple):
    body: Block
    condition: str = "True"


class Do(NamedTuple):
    """Python that neither reads nor moves. `handler` runs if it raises what `catches` names."""

    code: str
    catches: str = ""
    handler: Block | None = None


class Mark(NamedTuple):
    """Store `code`, in which {} is the position. It is left out if nothing reads `target`."""

    target: str
    code: str = "{}"


class Advance(NamedTuple):
    """Move on, which clears the hints. With a `target`, `to` is a value and a position."""

    to: str
    target: str = ""


class Hint(NamedTuple):
    """These parts missed here."""

    misses: tuple[Miss, ...]


class SaveHints(NamedTuple):
    """Like a Mark, it is left out if nothing reads `target`."""

    target: str


class SetHints(NamedTuple):
    code: str


class Leave(NamedTuple):
    """`break`, `return` or `raise`. A `return` first stores `hints`, unless that is None."""

    code: str
    hints: str | None = None


BREAK = Leave("break")
CALLEE_HINTS = SetHints("r.hints")

Instruction = (
    Call | Scan | Again | Branch | While | Do | Mark | Advance | Hint | SaveHints | SetHints | Leave
)
Block = list[Instruction]


def when(condition: str, block: Block) -> Branch:
    return Branch([(Test(code=condition), block)], [])
