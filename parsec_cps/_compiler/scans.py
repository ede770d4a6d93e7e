"""Stage 3: join scans. Neighbouring ones become one regex, as a match costs more than its length.

    scan digit.many1() into text1              if not (match := match_digit(text, pos)):
    value1 = int(text1)                            ...the same step by step, to see which fails
    scan char(';')                     =>      scanned digit.many1(), char(';')
                                               pos = match.end()
                                               text1 = match[1]
                                               value1 = int(text1)

A *run* is a row of instructions with no control flow in it. Where a test of the next character
often does all the work of a run, it gets no regex.
"""

from __future__ import annotations

from itertools import takewhile
from typing import Any

from .._regex.regular import MOST_SIZE, Regular
from .._tree.build import optional
from .._tree.charset import CharSet
from .._tree.forms import Node
from .instructions import (
    Arm,
    AtPos,
    Block,
    Branch,
    ClearHints,
    Guard,
    Instruction,
    LoadSymbol,
    Mark,
    Move,
    Scan,
    Scanned,
    ScanSeparator,
    Statement,
    Test,
    While,
    both,
    leaves,
    unless,
    when,
)
from .matching import match_code, release_match
from .names import Names

_LONGEST_RUN = 60  # instructions. It bounds the code that finds which scan has failed.
_LONGEST_TAIL = 6  # instructions that are copied into each arm of the branch before them

_STRAIGHT = (Scan, ScanSeparator, Mark, Statement)


def join_scans(block: Block, names: Names) -> Block:
    joined: Block = []
    index = 0
    while index < len(block):
        instruction = block[index]
        if run := _run_at(block, index):
            joined += _of_run(run, names)
            index += len(run)
            continue
        index += 1
        if isinstance(instruction, Branch):
            tail = _tail_for(instruction, block, index)
            joined.append(_of_branch(instruction, tail, names))
            index += len(tail)
        elif isinstance(instruction, While):
            body = join_scans(instruction.body, names)
            joined.append(While(body, instruction.condition, instruction.stores_hints))
        elif isinstance(instruction, AtPos):
            joined.append(Statement(instruction.code))
        else:
            joined.append(instruction)
    return joined


# Which scans to join


def _run_at(block: Block, start: int) -> Block:
    end, last = start, min(len(block), start + _LONGEST_RUN)
    while end < last and isinstance(block[end], _STRAIGHT):
        end += 1
        if isinstance(block[end - 1], ScanSeparator):
            break
    return block[start:end]


def _scans_in(run: Block) -> list[Scan]:
    return [each for each in run if isinstance(each, Scan)]


def _within_size(run: Block) -> Block:
    """The start of the run, with as many scans as one regex may hold."""
    size = 0
    for index, each in enumerate(run):
        if isinstance(each, Scan):
            if size and size + each.regular.size > MOST_SIZE:
                return run[:index]
            size += each.regular.size + 1
    return run


def _needs_regex(instruction: Instruction) -> bool:
    """Or else a test of the next character often does all the work."""
    if not isinstance(instruction, Scan) or instruction.regular.single is not None:
        return False
    return instruction.variable is not None or _skippable_outside(instruction.regular) is None


def _skippable_outside(regular: Regular) -> CharSet[Any] | None:
    """Characters before all but which it succeeds, and reads nothing."""
    head = regular.head
    return head.chars if regular.idle == "succeeds" and head and not head.patterns else None


def _tail_for(branch: Branch, block: Block, start: int) -> Block:
    """The run after a branch, if it can join the regex with which an arm ends."""
    tail = _run_at(block, start)
    scans = any(isinstance(each, (Scan, ScanSeparator)) for each in tail)
    return tail if scans and len(tail) <= _LONGEST_TAIL and _ends_in_regex([branch]) else []


def _ends_in_regex(block: Block) -> bool:
    for instruction in reversed(block):
        if isinstance(instruction, Branch):
            blocks = [*(arm.block for arm in instruction.arms), instruction.otherwise]
            return any(map(_ends_in_regex, blocks))
        if not isinstance(instruction, (Scan, Statement, Mark)):
            break
        if _needs_regex(instruction):
            return True
    return False


def _of_branch(branch: Branch, tail: Block, names: Names) -> Branch:
    def with_tail(block: Block) -> Block:
        return block + tail if tail and not leaves(block) else block

    arms = []
    for arm in branch.arms:
        if arm.test.scans:
            arms.append(_of_scanning_arm(arm.test, with_tail(arm.block), names))
        else:
            arms.append(Arm(arm.test, join_scans(with_tail(arm.block), names)))
    return Branch(arms, join_scans(with_tail(branch.otherwise), names))


def _of_scanning_arm(test: Test, block: Block, names: Names) -> Arm:
    """The test matches the first scan, and with it those after it that cannot fail."""
    run = _within_size(list(takewhile(_cannot_fail, _run_at(block, 0))))
    regex = _Joined(run)
    code = both(test.code, f"(match := {regex.match_code(names)})")
    rest = join_scans(block[len(run) :], names)
    return Arm(Test(test.guard, code), _unpacked(run, regex, names) + rest)


def _cannot_fail(instruction: Instruction) -> bool:
    return not isinstance(instruction, Scan) or instruction.failure is None


def _of_run(run: Block, names: Names) -> Block:
    joins = any(map(_needs_regex, run))
    block: Block = []
    index = 0
    while index < len(run):
        instruction = run[index]
        if isinstance(instruction, Scan) and joins:
            part = _within_size(run[index:])
            block += _by_regex(part, names)
            index += len(part)
            continue
        index += 1
        if isinstance(instruction, Scan):
            block += _by_test(instruction, names)
        elif isinstance(instruction, ScanSeparator):
            block.append(_of_branch(instruction.stepwise, [], names))
        else:
            block.append(_placed(instruction, "pos"))
    return block


def _placed(instruction: Instruction, position: str) -> Instruction:
    if isinstance(instruction, Mark):
        return Statement(f"{instruction.variable} = {position}{instruction.suffix}")
    return instruction


# One scan, by a test of the next character


def _by_test(scan: Scan, names: Names) -> Block:
    if scan.regular.single is not None:
        return _one_character(scan, scan.regular.single, names)
    chars = _skippable_outside(scan.regular)
    assert chars is not None
    begins = Test(Guard(chars, scan.node))
    code = match_code(names, scan.regular.pattern, (scan.node,))
    read: Block = [_matching(code, scan.failure), Move("pos = match.end()")]
    read += release_match(names.target)
    if scan.regular.star:  # often just one blank
        read = [Move("pos += 1"), Branch([Arm(begins, read)], [])]
    return [_scanned([scan]), Branch([Arm(begins, read)], [])]


def _one_character(scan: Scan, chars: CharSet[Any], names: Names) -> Block:
    block: Block = []
    if scan.failure is not None:
        block.append(unless(Test(Guard(chars, scan.node)), scan.failure))
    if scan.variable:
        item = "SINGLE_BYTES[symbol]" if names.target.kind == "bytes" else "symbol"
        block += LoadSymbol(), Statement(f"{scan.variable} = {item}")
    return [*block, Move("pos += 1"), ClearHints()]


# Several scans, by one regex


class _Joined:
    """The regex for a run. Each text that is wanted has a group, and each mark an empty one."""

    def __init__(self, run: Block) -> None:
        self.pattern = ""
        self.parts: list[Node] = []
        self.groups: dict[int, int] = {}  # by the index of an instruction
        self.read_so_far: dict[int, str] = {}  # by the index of a statement between two scans
        reads = [n for n, each in enumerate(run) if isinstance(each, (Scan, ScanSeparator))]
        for index in range(reads[0], reads[-1] + 1):
            instruction = run[index]
            if isinstance(instruction, Scan):
                self.parts.append(instruction.node)
                self._add_scan(index, instruction, alone=len(reads) == 1)
            elif isinstance(instruction, ScanSeparator):
                self.parts.append(optional(instruction.scan.node, None))
                self._add_group(index, f"(?:{instruction.scan.regular.pattern}()|)")
            elif isinstance(instruction, Mark):
                self._add_group(index, "()")
            else:
                self.read_so_far[index] = self.pattern

    def _add_scan(self, index: int, scan: Scan, alone: bool) -> None:
        if alone:
            self.pattern, self.groups[index] = scan.regular.pattern, 0
        elif scan.variable:
            self._add_group(index, f"({scan.regular.pattern})")
        else:
            self.pattern += scan.regular.pattern

    def _add_group(self, index: int, pattern: str) -> None:
        self.pattern += pattern
        self.groups[index] = len(self.groups) + 1

    def match_code(self, names: Names) -> str:
        return match_code(names, self.pattern, tuple(self.parts))


def _by_regex(run: Block, names: Names) -> Block:
    """The run begins with a scan."""
    regex = _Joined(run)
    code = regex.match_code(names)
    failure = None if all(map(_cannot_fail, run)) else _stepwise_failure(run, names)
    return [_matching(code, failure), *_unpacked(run, regex, names)]


def _matching(code: str, failure: Block | None) -> Instruction:
    if failure is None:
        return Statement(f"match = {code}")
    return unless(Test(code=f"(match := {code})"), failure)


def _stepwise_failure(run: Block, names: Names) -> Block:
    """Finds the scan that fails, and runs the callbacks before it."""
    last = max(index for index, each in enumerate(run) if not _cannot_fail(each))
    block: Block = []
    for instruction in run[:last]:
        if not isinstance(instruction, Scan):
            block.append(_placed(instruction, "pos"))
        elif instruction.regular.single is None:
            block += _by_regex([instruction], names)
        else:
            block += _by_test(instruction, names)
    return block + (_scans_in(run[last:])[0].failure or [])


def _unpacked(run: Block, regex: _Joined, names: Names) -> Block:
    """What the run does, once `match` holds the match of its regex."""
    scans = _scans_in(run)
    first = next(index for index, each in enumerate(run) if each is scans[0])
    block = [_placed(instruction, "pos") for instruction in run[:first]]
    block += _scanned(scans, run[-1]), Move("pos = match.end()")
    for index, instruction in enumerate(run[first:], first):
        group = regex.groups.get(index)
        if isinstance(instruction, Scan):
            if instruction.variable:
                block.append(Statement(f"{instruction.variable} = match[{group}]"))
        elif isinstance(instruction, ScanSeparator):
            block += _after_separator(instruction.scan, f"match[{group}] is None", names)
        elif isinstance(instruction, Statement):
            code, catches, handler = instruction.code, instruction.catches, instruction.handler
            block.append(Statement(code, catches, handler, regex.read_so_far.get(index)))
        else:
            block.append(_placed(instruction, f"match.start({group})" if group else "pos"))
    return block + release_match(names.target)


def _after_separator(separator: Scan, is_absent: str, names: Names) -> Block:
    leave = when(is_absent, release_match(names.target) + (separator.failure or []))
    if separator.regular.leaves_hints:  # it is replayed from where the whole match began
        return [leave, Scanned((separator.node,), consumed=False, leaves_hints=True)]
    return [leave, ClearHints()]


def _scanned(scans: list[Scan], last: Instruction | None = None) -> Scanned:
    """Only the last scan that consumes, and those after it, can leave hints."""
    consuming = [index for index, scan in enumerate(scans) if scan.regular.idle == "fails"]
    final = scans[max(consuming, default=0) :]
    if isinstance(last, ScanSeparator):
        final.append(last.scan)
    leaves_hints = any(scan.regular.leaves_hints for scan in final)
    return Scanned(tuple(scan.node for scan in scans), bool(consuming), leaves_hints)
