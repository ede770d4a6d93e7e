"""Stage 4: place hints. Most are dropped unread, so they are stored only where they may be needed.

    scanned digit.many1()            replay_pos = pos
    pos = match.end()         =>     pos = match.end()
    missed char('.').map(f)          regs.hints = (expected_dot, replay_pos, None)
    store hints

This stage goes through the code, and keeps track of the *steps*: the parts that have matched or
missed since something last consumed. Where the hints are wanted it writes a constant with those
steps, and the position at which they began. `_machine/replay.py` turns that into the true hints.

Where ways with different steps meet, each puts its constant in the variable `replay`.
"""

from typing import Literal, NamedTuple, assert_never

from .._machine.replay import Steps
from .instructions import (
    BREAK,
    Arm,
    AtPos,
    Block,
    Branch,
    ClearHints,
    Instruction,
    Leave,
    LoadSymbol,
    Mark,
    Missed,
    Move,
    SaveHints,
    Scan,
    Scanned,
    ScanSeparator,
    SetHints,
    Statement,
    StoreHints,
    While,
)
from .names import Names


class _Known(NamedTuple):
    """The hints at a point in the code: those that are in `base`, and then those of `steps`."""

    base: Literal["regs.hints", "None", "replay"]
    steps: Steps = ()
    has_moved: bool = False  # whether the steps begin at `replay_pos`, or else at `pos`
    may_grow: bool = False  # whether `replay` may still hold the last turn of a loop


class _End:
    """Of a way that meets others."""

    def __init__(self, known: _Known, block: Block) -> None:
        self.known = known
        self.block = block


_STORED, _NONE = _Known("regs.hints"), _Known("None")
_AT_LOOP_START = _Known("replay", has_moved=True, may_grow=True)


def place_hints(block: Block, names: Names) -> Block:
    placed: Block = []
    _Placer(names).place(block, _STORED, placed)
    return placed


class _Placer:
    def __init__(self, names: Names) -> None:
        self.names = names
        self.breaks: list[_End] = []  # of the innermost loop

    def place(self, block: Block, start: _Known, out: Block) -> _Known | None:
        """Adds the block to `out`. Gives what is known at its end, or None if it always leaves."""
        known: _Known | None = start
        for instruction in block:
            if known is None:
                break
            known = self._place_one(instruction, known, out)
        return known

    def _place_one(self, instruction: Instruction, known: _Known, out: Block) -> _Known | None:
        match instruction:
            case Statement() if instruction.handler:
                handler: Block = []
                self.place(instruction.handler, known, handler)
                out.append(instruction.with_handler(handler))
            case Statement() | Move() | LoadSymbol():
                out.append(instruction)
            case Branch():
                return self._branch(instruction, known, out)
            case Leave():
                if instruction is BREAK:
                    self.breaks.append(_End(known, out))
                else:
                    out.append(instruction)
                return None
            case StoreHints():
                return _store(instruction.before + self._code(known) + instruction.after, out)
            case Missed():
                return _Known(
                    known.base, known.steps + instruction.misses, known.has_moved, known.may_grow
                )
            case SetHints():
                return _store(instruction.code, out)
            case ClearHints():
                return _NONE
            case Scanned():
                known = _NONE if instruction.consumed else known
                if known == _NONE and not instruction.leaves_hints:
                    return known
                if not known.has_moved:
                    out.append(Statement("replay_pos = pos"))
                return _Known(known.base, known.steps + instruction.parts, True, known.may_grow)
            case SaveHints():
                out.append(Statement(f"{instruction.variable} = {self._code(known)}"))
            case While():
                return self._loop(instruction, known, out)
            case Scan() | ScanSeparator() | Mark() | AtPos():
                raise AssertionError("scans are joined before hints are placed")
            case _:
                assert_never(instruction)
        return known

    def _code(self, known: _Known) -> str:
        """An expression for the hints. The earlier ones are dropped once the position has moved."""
        if known.base == "replay":
            earlier = "regs.hints if replay.continues and pos == replay_pos else None"
            return f"({self._longer_replay(known)}, replay_pos, {earlier})"
        if not known.steps:
            return known.base
        replay = self.names.replay(known.steps)
        if not known.has_moved:
            return f"({replay}, pos, {known.base})"
        if known.base == "None":
            return f"({replay}, replay_pos, None)"
        return f"({replay}, replay_pos, regs.hints if pos == replay_pos else None)"

    def _longer_replay(self, known: _Known) -> str:
        return f"replay.followed_by[{self.names.replay(known.steps)}]" if known.steps else "replay"

    def _into_variables(self, known: _Known, out: Block) -> None:
        """That costs less than to store the hints."""
        if known.base == "replay":
            if known.steps:
                out.append(Statement(f"replay = {self._longer_replay(known)}"))
            return
        replay = self.names.replay(known.steps, continues=known.base == "regs.hints")
        if known.has_moved:
            out.append(Statement(f"replay = {replay}"))
        else:
            out.append(Statement(f"replay, replay_pos = {replay}, pos"))

    def _join(self, ends: list[_End]) -> _Known | None:
        if not ends:
            return None
        if all(end.known == ends[0].known for end in ends):
            return ends[0].known
        for end in ends:
            self._into_variables(end.known, end.block)
        return _Known("replay", has_moved=True, may_grow=any(end.known.may_grow for end in ends))

    def _branch(self, branch: Branch, known: _Known, out: Block) -> _Known | None:
        if any(arm.test.adds_hints for arm in branch.arms):
            known = _store(self._code(known), out)
        ends: list[_End] = []
        blocks: list[Block] = []
        for block in [*(arm.block for arm in branch.arms), branch.otherwise]:
            placed: Block = []
            blocks.append(placed)
            if after := self.place(block, known, placed):
                ends.append(_End(after, placed))
        arms = [Arm(arm.test, block) for arm, block in zip(branch.arms, blocks, strict=False)]
        out.append(Branch(arms, blocks[-1]))
        return self._join(ends)

    def _loop(self, loop: While, known: _Known, out: Block) -> _Known | None:
        start = _STORED if loop.stores_hints else _AT_LOOP_START
        self._before_turn(known, start, out)
        outer, self.breaks = self.breaks, []
        body: Block = []
        if last := self.place(loop.body, start, body):
            if last.may_grow:  # or else there would be a longer replay for each turn
                last = _store(self._code(last), body)
            self._before_turn(last, start, body)
        out.append(While(body, loop.condition))
        breaks, self.breaks = self.breaks, outer
        by_condition = [] if loop.condition == "True" else [_End(start, [])]
        after = self._join(breaks + by_condition)
        for end in breaks:
            end.block.append(BREAK)
        return after

    def _before_turn(self, known: _Known, wanted: _Known, out: Block) -> None:
        if wanted is _STORED:
            _store(self._code(known), out)
        else:
            self._into_variables(known, out)


def _store(code: str, out: Block) -> _Known:
    if code != "regs.hints":
        out.append(Statement(f"regs.hints = {code}"))
    return _STORED
