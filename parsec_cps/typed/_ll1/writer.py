"""Python source for the control flow of instructions. A subclass says how input is read.

In that source `s` is the input and `n` its length, `i` the position and `c` the next symbol.
`d` counts the rules that are open, plus FRAME for each Python frame.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ..._diagnostics.render import printable
from ..._tree.charset import CharSet
from ..._tree.describe import describe
from ..._tree.node import Node
from .code import (
    BREAK,
    Again,
    Block,
    Branch,
    Call,
    Defer,
    Do,
    Guard,
    Instruction,
    Leave,
    Mark,
    Scan,
    Take,
    While,
    any_of,
)
from .lowering import Lowering
from .names import Names
from .runtime import FRAME, MAX_FRAMES, Table
from .types import Typing

STRAIGHT = Scan, Take, Do, Mark, Again
_MAX_TESTS = 10  # arms, past which a table beats a chain of tests
_MAX_TAIL = 6


class Cursor(NamedTuple):
    """What the code written so far knows of the next symbol."""

    among: CharSet[Any] | None = None
    loaded: bool = False  # into c


class Writer:
    """If `deep`, it writes generators, which yield their calls to an explicit stack."""

    overshoot = 0  # by how much `n` falls short of the length
    cursor = position = "i"  # the variable that functions take and return, and its offset
    end_code = -1

    def __init__(self, typing: Typing, margin: int, deep: bool) -> None:
        self.names, self.alphabet = Names(), typing.alphabet
        self.lowering = Lowering(typing, self.names)
        self.root, self.margin, self.deep = typing.root.node, margin, deep
        self.most_rules = 0  # that one function opens before a call
        self._functions = Names()  # apart, so that a function and its twin have one name
        self._lines: list[str] = []
        self._indent = ""
        self._wanted: dict[str, tuple[Node, bool, CharSet[Any] | None]] = {}
        self._pending: list[str] = []
        self._exits: list[Cursor] = []

    # What a subclass provides

    def enter(self) -> None:
        """Set the cursor from the offset `i`."""

    def load(self) -> None:
        """Set `c` to the next symbol."""
        raise NotImplementedError

    def test(self, guard: Guard, among: CharSet[Any] | None) -> str:
        raise NotImplementedError

    def straight(self, run: Block, cursor: Cursor, wants_symbol: bool) -> Cursor | None:
        """Write instructions that do not branch. Gives None if the code cannot get past them."""
        raise NotImplementedError

    def ends_in_regex(self, block: Block) -> bool:
        """Whether scans after the block would cost less inside it."""
        return False

    def starts_by_symbol(self, run: Block) -> bool:
        return True

    # The rest

    def line(self, code: str) -> None:
        self._lines += [self._indent + line for line in code.split("\n")]

    @contextmanager
    def under(self, header: str) -> Iterator[None]:
        self.line(header)
        start, self._indent = len(self._lines), self._indent + "    "
        yield
        if len(self._lines) == start:
            self.line("pass")
        self._indent = self._indent[:-4]

    def source(self) -> str:
        with self.under("\ndef begins(s, n, i, run):"):
            self.enter()
            self.load()
            self.line(f"return {self.test(self.lowering.starts.guard(self.root), None)}")
        self._wanted["parse"] = self.root, True, None
        self._pending.append("parse")
        for name in self._pending:
            self.function(name, *self._wanted[name])
        return "\n".join([*self.names.lines, *self._lines, ""])

    def function(self, name: str, node: Node, keep: bool, among: CharSet[Any] | None) -> None:
        block, value = self.lowering.function(node, keep)
        i, end = ("i", self.position) if name == "parse" else (self.cursor, self.cursor)
        with self.under(f"\ndef {name}(s, n, {i}, d, run):"):
            self.line(f"# {printable(describe(node, 90))}")
            if name == "parse":
                self.enter()
            if self.deep:
                with self.under(f"if d + {self.margin} >= run.room:"):
                    self.defer(Defer(node, "value", 0))
                    self.line(f"return value, {end}\nyield")
            elif name != "parse":
                with self.under(f"if d > {MAX_FRAMES * FRAME}:"):
                    self.line(f"return deeply({name!r}, s, n, {i}, d, run)")
            if self.block(block, Cursor(among), False):
                self.line(f"return {value}, {end}")

    def loaded(self, cursor: Cursor) -> Cursor:
        if not cursor.loaded:
            self.load()
        return Cursor(cursor.among, True)

    def wants_symbol(self, block: Block, start: int, after: bool) -> bool:
        """Whether the code from `start` on begins by testing the next symbol."""
        for index in range(start, len(block)):
            match block[index]:
                case Branch():
                    return True
                case While(body):
                    return self.wants_symbol(body, 0, False)
                case Scan() | Take() | Again():
                    return self.starts_by_symbol(_straight_run(block, index, 12))
                case Call() | Defer() | Leave():
                    return False
        return after

    def block(self, block: Block, cursor: Cursor | None, then_symbol: bool) -> Cursor | None:
        """If `then_symbol`, the code ends with `c` loaded."""
        index = 0
        while cursor and index < len(block):
            instruction, run = block[index], _straight_run(block, index, 40)
            index += len(run) or 1
            if isinstance(instruction, Branch) and len(instruction.arms) <= _MAX_TESTS:
                tail = _straight_run(block, index, _MAX_TAIL)
                reads = any(isinstance(each, Scan | Again) for each in tail)
                if reads and self.ends_in_regex([instruction]):
                    index += len(tail)
                    arms = [(guard, arm + tail) for guard, arm in instruction.arms]
                    instruction = Branch(arms, instruction.otherwise + tail)
            wanted = self.wants_symbol(block, index, then_symbol)
            if run:
                cursor = self.straight(run, cursor, wanted)
            else:
                cursor = self.control(instruction, cursor, wanted)
        return self.loaded(cursor) if cursor and then_symbol else cursor

    def control(self, instruction: Instruction, cursor: Cursor, wanted: bool) -> Cursor | None:
        match instruction:
            case Branch():
                return self.branch(instruction, self.loaded(cursor), wanted)
            case While(body, condition):
                loads = self.wants_symbol(body, 0, False)
                if loads:
                    self.loaded(cursor)
                outer, self._exits = self._exits, [Cursor(None, loads)] * (condition != "True")
                with self.under(f"while {condition}:"):
                    self.block(body, Cursor(None, loads), loads)
                exits, self._exits = self._exits, outer
                return _meet(exits)
            case Leave(code):
                self._exits += [cursor] * (instruction is BREAK)
                self.line(code)
                return None
            case Call():
                self.call(instruction, cursor)
            case Defer():
                self.defer(instruction)
                if instruction.target is None:
                    return cursor
        return Cursor()

    def call(self, call: Call, cursor: Cursor) -> None:
        node, keep, target, rules = call
        among: CharSet[Any] | None = self.lowering.starts.guard(node).symbols
        if among is None or cursor.among is None or cursor.among - among:
            among = None
        hint = node.arg if node.op in ("rule", "label", "context") and node.arg else node.op
        name = self._functions.unique((node, keep, among is None), f"parse {hint}")
        if name not in self._wanted:
            self._wanted[name] = node, keep, among
            self._pending.append(name)
        self.most_rules = max(self.most_rules, rules)
        i, added = self.cursor, rules if self.deep else FRAME + rules
        self.line(f"{target}, {i} = {'yield ' * self.deep}{name}(s, n, {i}, d + {added}, run)")

    def defer(self, defer: Defer) -> None:
        name = self.names.constant(defer.node, "node", describe(defer.node, 60))
        arguments = f"{name}, i, d + {defer.rules}, run"
        self.line(
            f"{defer.target}, i, _ = monadic({arguments})" if defer.target else f"miss({arguments})"
        )

    def branch(self, branch: Branch, cursor: Cursor, wanted: bool) -> Cursor | None:
        ends: list[Cursor | None] = []
        arms, otherwise, left = branch.arms, branch.otherwise, cursor.among
        if len(arms) > _MAX_TESTS:
            return self.switch(branch, wanted)
        for guard, block in arms:
            sure = not guard.texts and not guard.at_end
            among = (guard.symbols if left is None else guard.symbols & left) if sure else None
            if sure and left is not None and among == left:  # no test is needed
                otherwise = block
                break
            if sure and not among:
                continue
            with self.under(f"{'elif' if ends else 'if'} {self.test(guard, left)}:"):
                ends.append(self.block(block, Cursor(among, True), wanted))
            left = None if left is None else left - guard.symbols
        if ends and otherwise:
            with self.under("else:"):
                ends.append(self.block(otherwise, Cursor(left, True), wanted))
        else:
            ends.append(self.block(otherwise, Cursor(left, True), wanted))
        return _meet(ends)

    def switch(self, branch: Branch, wanted: bool) -> Cursor | None:
        """Look up the arm's number, and search for its code by halves."""
        blocks = [*branch.arms, (None, branch.otherwise)]
        table = Table([guard for guard, _ in branch.arms], self.end_code)
        self.line(f"arm = {self.names.constant(table, 'arms', 'the arm for each symbol')}[c]")
        whole = any_of(guard for guard, _ in branch.arms)
        if whole.texts:
            with self.under(f"if not ({self.test(whole, None)}):"):
                self.line(f"arm = {len(branch.arms)}")
        ends: list[Cursor | None] = []

        def search(low: int, high: int) -> None:
            if high - low == 1:
                guard, block = blocks[low]
                among = guard.symbols if guard and not guard.texts and not guard.at_end else None
                ends.append(self.block(block, Cursor(among, True), wanted))
                return
            middle = (low + high) // 2
            with self.under(f"if arm < {middle}:"):
                search(low, middle)
            with self.under("else:"):
                search(middle, high)

        search(0, len(blocks))
        return _meet(ends)


def _straight_run(block: Block, start: int, limit: int) -> Block:
    run: Block = []
    for instruction in block[start : start + limit]:
        if not isinstance(instruction, STRAIGHT):
            break
        run.append(instruction)
        if isinstance(instruction, Again):
            break
    return run


def _meet(cursors: list[Cursor | None] | list[Cursor]) -> Cursor | None:
    alive = [cursor for cursor in cursors if cursor]
    if len(alive) < 2:
        return alive[0] if alive else None
    return Cursor(None, all(cursor.loaded for cursor in alive))
