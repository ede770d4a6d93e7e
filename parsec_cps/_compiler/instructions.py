"""What the stages pass to each other. The body of a function is a `Block` of instructions.

A `str` in an instruction is Python. Each stage replaces some kinds of instruction by plainer ones,
until only those of the last group are left. `str()` shows any of them in one line.

They are plain classes, as so many named tuples or dataclasses would be slow to import. No stage
changes one.
"""

from typing import Any

from .._machine.replay import Miss
from .._regex.regular import Regular
from .._tree.charset import CharSet
from .._tree.describe import describe
from .._tree.forms import Node

Block = list["Instruction"]

# Lowering writes these, and `scans.py` replaces them.


class Scan:
    """Read a node by its regex."""

    def __init__(
        self, node: Node, regular: Regular, variable: str | None, failure: Block | None
    ) -> None:
        self.node = node
        self.regular = regular
        self.variable = variable  # which gets the text
        self.failure = failure  # None if it is sure to match

    def __str__(self) -> str:
        into = f" into {self.variable}" if self.variable else ""
        return f"scan {describe(self.node, 60)}{into}"


class ScanSeparator:
    """Read a loop's separator along with the scans before it. With none before, do `stepwise`."""

    def __init__(self, scan: Scan, stepwise: "Branch") -> None:
        self.scan = scan  # whose failure leaves the loop
        self.stepwise = stepwise

    def __str__(self) -> str:
        return f"{self.scan}, or else leave the loop"


class Mark:
    """Store the position, with `suffix` after it. It may stand between the scans of one regex."""

    def __init__(self, variable: str, suffix: str = "") -> None:
        self.variable = variable
        self.suffix = suffix

    def __str__(self) -> str:
        return f"mark {self.variable}"


class AtPos:
    """A statement that reads `pos`, such as a call. No scans are joined across it."""

    def __init__(self, code: str) -> None:
        self.code = code

    def __str__(self) -> str:
        return self.code


# `hints.py` replaces these.


class Scanned:
    """These parts have matched from here, and the position is about to move past them."""

    def __init__(self, parts: tuple[Node, ...], consumed: bool, leaves_hints: bool) -> None:
        self.parts = parts
        self.consumed = consumed  # whether that is sure
        self.leaves_hints = leaves_hints

    def __str__(self) -> str:
        return f"scanned {', '.join(describe(part, 60) for part in self.parts)}"


class Missed:
    """These parts missed here."""

    def __init__(self, misses: tuple[Miss, ...]) -> None:
        self.misses = misses

    def __str__(self) -> str:
        return f"missed {', '.join(describe(miss.node, 60) for miss in self.misses)}"


class ClearHints:
    """There are none, as after something has consumed."""

    def __str__(self) -> str:
        return "clear hints"


class SaveHints:
    """Put the hints so far in a variable."""

    def __init__(self, variable: str) -> None:
        self.variable = variable

    def __str__(self) -> str:
        return f"save hints in {self.variable}"


class StoreHints:
    """Put the hints so far in `regs.hints`, with some code before and after them."""

    def __init__(self, before: str = "", after: str = "") -> None:
        self.before = before
        self.after = after

    def __str__(self) -> str:
        return f"store {self.before}hints{self.after}"


class SetHints:
    """Put this in `regs.hints`, and forget the hints so far."""

    def __init__(self, code: str) -> None:
        self.code = code

    def __str__(self) -> str:
        return f"set hints to {self.code}"


CALLEE_HINTS = SetHints("regs.hints")
"""The hints are those that a call has left."""

# `symbols.py` replaces these.


class LoadSymbol:
    """The code after it reads `symbol`: the next character, byte or token's code."""

    def __str__(self) -> str:
        return "load symbol"


class Move:
    """A statement that sets `pos`. An instruction about the hints goes with it."""

    def __init__(self, code: str) -> None:
        self.code = code

    def __str__(self) -> str:
        return self.code


class Guard:
    """Holds before one of `symbols`, and perhaps at the end of the input."""

    def __init__(self, symbols: CharSet[Any], node: Node, at_end: bool = False) -> None:
        self.symbols = symbols
        self.node = node  # that it stands for, and is named after
        self.at_end = at_end


# The printer takes these.


class Test:
    """The condition of an arm, which never moves the position. All that it has must hold."""

    def __init__(
        self,
        guard: Guard | None = None,
        code: str = "",
        scans: bool = False,
        negated: bool = False,
        adds_hints: bool = False,
    ) -> None:
        self.guard = guard  # `symbols.py` turns it into code
        self.code = code
        self.scans = scans  # that the arm's first `Scan` matches; `scans.py` turns it into code
        self.negated = negated  # `symbols.py` turns it into code
        self.adds_hints = adds_hints  # whether `code` may add to `regs.hints`

    def with_code(self, code: str) -> "Test":
        return Test(self.guard, code, self.scans, self.negated, self.adds_hints)

    def __str__(self) -> str:
        if not (self.guard or self.scans or self.negated):
            return self.code
        terms = [f"at {self.guard.symbols}"] if self.guard else []
        terms += filter(None, [self.code, "it scans" if self.scans else ""])
        shown = f"({' and '.join(terms)})" if self.negated and terms[1:] else " and ".join(terms)
        return f"not {shown}" if self.negated else shown


class Arm:
    def __init__(self, test: Test, block: Block) -> None:
        self.test = test
        self.block = block


class Branch:
    def __init__(self, arms: list[Arm], otherwise: Block) -> None:
        self.arms = arms
        self.otherwise = otherwise


class While:
    def __init__(self, body: Block, condition: str = "True", stores_hints: bool = False) -> None:
        self.body = body
        self.condition = condition
        self.stores_hints = stores_hints  # whether each turn needs them in `regs.hints`


class Statement:
    """One line that does not move. Lowering's do not read `pos`, so scans join across them."""

    def __init__(
        self,
        code: str,
        catches: str = "",
        handler: Block | None = None,
        read_so_far: str | None = None,
    ) -> None:
        self.code = code
        self.catches = catches  # if it raises this, `handler` runs
        self.handler = handler
        # If joined scans have moved `pos` past its place: the regex from their start up to it.
        self.read_so_far = read_so_far

    def with_handler(self, handler: Block) -> "Statement":
        return Statement(self.code, self.catches, handler, self.read_so_far)


class Leave:
    """`break`, `return` or `raise`."""

    def __init__(self, code: str) -> None:
        self.code = code


BREAK = Leave("break")

Instruction = (
    Scan
    | ScanSeparator
    | Mark
    | AtPos
    | Scanned
    | Missed
    | ClearHints
    | SaveHints
    | StoreHints
    | SetHints
    | LoadSymbol
    | Move
    | Branch
    | While
    | Statement
    | Leave
)


def when(condition: str, block: Block) -> Branch:
    return Branch([Arm(Test(code=condition), block)], [])


def unless(test: Test, block: Block) -> Branch:
    return Branch([Arm(Test(test.guard, test.code, negated=True), block)], [])


def leaves(block: Block) -> bool:
    """Whether it plainly ends in a `Leave`."""
    return bool(block) and isinstance(block[-1], Leave)


def both(first: str, second: str) -> str:
    """The condition that both hold, of which either may be empty."""
    return f"{first} and {second}" if first and second else first or second
