"""Python source for instructions. `c` is the next symbol, and `m` the latest match.

Hints are not stored as they arise. The writer carries an expression for them, and stores that only
where another function or a join of two ways will need it.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from .._machine.protocol import GENERATOR, STREAM
from .._machine.replay import Miss
from .._tree.charset import END, CharSet, from_intervals, intervals
from .._tree.classes import ASCII, BYTES
from .._tree.node import Node
from .builder import Builder
from .instructions import (
    BREAK,
    HINTS,
    Advance,
    Block,
    Branch,
    Call,
    Do,
    Guard,
    Hint,
    Instruction,
    Leave,
    Mark,
    SaveHints,
    Scan,
    SetHints,
    Test,
    While,
)
from .runtime import DEPTH_LIMIT, STALL_LIMIT

_LISTED, _HASHED = 6, 256
_IDLE_ELSE = re.compile(r"^( *)else:\n\1    pass\n(?!\1 )", re.MULTILINE)


class State(NamedTuple):
    """What holds at a point in the source. The hints are those of the last three fields."""

    loaded: bool = False  # whether `c` is
    stored: bool = True  # whether `r.hints` still counts
    read: tuple[Scan, ...] = ()  # what has been scanned since the position `p`
    misses: tuple[Miss, ...] = ()  # at the position `i`


End = tuple[State, int, str]  # of a way that meets others: its state, and a spare line and indent


class Writer:
    """A subclass writes the scans."""

    def __init__(self, b: Builder) -> None:
        self.b, self.names = b, b.names
        self.resumable, self.streams = bool(b.mode & GENERATOR), bool(b.mode & STREAM)
        self.end_symbol: str | int = 1 if b.lexed else -1 if b.kind == BYTES else ""
        self.lines: list[str] = []
        self.indent = "    "
        self.exits: list[End] = []
        self.calls = False

    def straight(self, run: Block, state: State, wanted: bool, matched: bool) -> State | None:
        """Write Scan, Mark and Do instructions. If `matched`, a test has set `m` for them."""
        raise NotImplementedError

    def matching(self, run: Block) -> str:
        """An expression that sets `m` for a straight run, and is true if that matches."""
        raise NotImplementedError

    def starts_by_symbol(self, run: Block) -> bool:
        raise NotImplementedError

    def function(self, name: str, body: Block) -> str:
        b = self.b
        self.block(body, State(), False)
        level = f", level={len(b.levels) - 1}" * bool(b.levels)
        head = [f"def {name}(s, n, i, d, r{level}):", *["    a = r.arguments"] * b.template]
        if self.calls or b.reach or self.resumable:
            node = f"{self.names.constant(b.levels, 'levels')}[level]" if b.levels else ""
            deep = self.in_machine(node or b.itself(b.root), b.replayable(b.root), "d", STALL_LIMIT)
            head.append(f"    if d >= {DEPTH_LIMIT - b.reach} << 8:\n        return {deep}")
        return _IDLE_ELSE.sub("", "\n".join([*head, *filter(None, self.lines), ""]))

    def line(self, code: str) -> None:
        self.lines.append(self.indent + code.replace("\n", "\n" + self.indent))

    @contextmanager
    def under(self, header: str) -> Iterator[None]:
        self.line(header)
        start, self.indent = len(self.lines), self.indent + "    "
        yield
        if not any(self.lines[start:]):
            self.lines[start:] = [f"{self.indent}pass", *self.lines[start + 1 :]]
        self.indent = self.indent[:-4]

    # Hints

    def hints(self, state: State) -> str:
        code = "r.hints" if state.stored else "None"
        if state.read and state.stored:
            code = "(r.hints if i == p else None)"
        if any(scan.part.hints for scan in state.read):
            nodes = tuple(scan.node for scan in state.read)
            code = f"({self.names.replay_of(nodes)}, p, {code})"
        return f"({self.names.replay(state.misses)}, i, {code})" if state.misses else code

    def store(self, state: State, code: str = HINTS) -> State:
        if (code := code.replace(HINTS, self.hints(state))) != "r.hints":
            self.line(f"r.hints = {code}")
        return State(state.loaded)

    def end(self, state: State | None) -> list[End]:
        self.lines.append("")
        return [(state, len(self.lines) - 1, self.indent)] if state else []

    def join(self, ends: list[End]) -> State | None:
        if not ends:
            return None
        loaded = all(state.loaded for state, _, _ in ends)
        if len({tuple(map(id, s.read)) + s[1::2] for s, _, _ in ends}) == 1:
            return ends[0][0]._replace(loaded=loaded)
        for state, place, indent in ends:
            if (code := self.hints(state)) != "r.hints":
                self.lines[place] = f"{indent}r.hints = {code}"
        return State(loaded)

    # Symbols

    def load(self, state: State) -> State:
        b = self.b
        if not state.loaded:
            end = repr(self.end_symbol)
            end = f"(yield from awaited_symbol(r, i, {end}))" if self.streams else end
            self.line(
                "c = i.lastindex" if b.lexed else f"c = {b.text}[i] if i < {b.length} else {end}"
            )
        return state._replace(loaded=True)

    def holds(self, guard: Guard, negated: bool = False) -> str:
        b = self.b
        end = 128 if b.kind == ASCII else 256 if b.kind == BYTES else END
        every = from_intervals([(0, end)])
        symbols = from_intervals(intervals(guard.symbols)) & every
        if len(symbols) <= _HASHED or (b.lexed and not guard.at_end):
            return self._listed(symbols, guard.at_end, negated)
        if len(others := every - symbols) <= _HASHED:
            return self._listed(others, not guard.at_end, not negated)
        low = self._listed(symbols & from_intervals([(0, 128)]), guard.at_end, False)
        name = self.names.constant(guard.symbols, "chars")
        return f"{'not ' * negated}({low} or c > '\\x7f' and c in {name})"

    def _listed(self, symbols: CharSet[Any], at_end: bool, negated: bool) -> str:
        members = [c if self.end_symbol == "" else ord(c) for c in symbols]
        members += [self.end_symbol] * at_end
        if len(members) == 1:
            return f"c {'!=' if negated else '=='} {members[0]!r}"
        display = f"{{{', '.join(map(repr, members))}}}" if members else "()"
        if len(members) > _LISTED:
            display = self.names.constant(frozenset(members), "symbols", display)
        return f"c {'not ' * negated}in {display}"

    def wants_symbol(self, block: Block, start: int, after: bool) -> bool:
        """Whether the code from `start` on begins by testing it. A stream never reads ahead."""
        for index in range(start, len(block) * (not self.streams)):
            match block[index]:
                case Branch(arms):
                    return bool(arms and arms[0][0].guard)
                case While(body):
                    return self.wants_symbol(body, 0, False)
                case Scan():
                    return self.starts_by_symbol(self.run_at(block, index))
                case Call() | Advance() | Leave():
                    return False
        return after and not self.streams

    # Control

    def is_live(self, instruction: Instruction) -> bool:
        return not isinstance(instruction, Mark | SaveHints) or instruction.target in self.b.used

    def run_at(self, block: Block, start: int, risks: int = 40) -> Block:
        """The straight run that begins there, with no more than so many scans that may fail."""
        run: Block = []
        for instruction in block[start : start + 60]:
            risks -= isinstance(instruction, Scan) and instruction.failure is not None
            is_straight = isinstance(instruction, Scan | Mark | Do) or not self.is_live(instruction)
            if risks < 0 or not is_straight:
                break
            run.append(instruction)
        return run

    def block(
        self, block: Block, state: State | None, then_symbol: bool, matched: bool = False
    ) -> State | None:
        """If `then_symbol`, the code ends with `c` loaded."""
        block, index = list(filter(self.is_live, block)), 0
        while state and index < len(block):
            run = self.tested_run(block) if matched else self.run_at(block, index)
            index += len(run) or 1
            wanted = self.wants_symbol(block, index, then_symbol)
            if run:
                state, matched = self.straight(run, state, wanted, matched), False
            else:
                state = self.control(block[index - 1], state, wanted)
        return self.load(state) if state and then_symbol else state

    def tested_run(self, block: Block) -> Block:
        """The scan that a test stands for, and those after it that cannot fail."""
        raise NotImplementedError

    def control(self, instruction: Instruction, state: State, wanted: bool) -> State | None:
        match instruction:
            case Branch():
                return self.branch(instruction, state, wanted)
            case While(body, condition):
                loads = self.wants_symbol(body, 0, False)
                self.store(self.load(state) if loads else state)
                outer, self.exits = self.exits, []
                with self.under(f"while {condition}:"):
                    if last := self.block(body, State(loads), loads):
                        self.store(last)
                exits, self.exits = self.exits, outer
                return self.join(exits + self.end(State(loads) if condition != "True" else None))
            case Leave(code, hints):
                if instruction is BREAK:
                    self.exits += self.end(state)
                elif hints:
                    self.store(state, hints)
                self.line(code)
                return None
            case Call():
                state = state if self.is_replayable(instruction) else self.store(state)
                self.line(f"t = {self.call(instruction)}")
                if isinstance(instruction.node, str):
                    self.line("if t is None:\n    note_miss(f, i, r)")
            case Advance(to, target):
                self.line(f"{target}, i = {to}" if target else f"i = {to}")
                return State(stored=False)
            case Hint(misses):
                return state._replace(misses=state.misses + misses)
            case SaveHints(target):
                self.line(f"{target} = {self.hints(state)}")
            case SetHints("None"):
                return State(state.loaded, stored=False)
            case SetHints(code):
                return self.store(state, code)
        return state

    def branch(self, branch: Branch, state: State, wanted: bool) -> State | None:
        arms, otherwise = branch
        if any(t.stores_hints or (t.call and not self.is_replayable(t.call)) for t, _ in arms):
            state = self.store(state)
        guarded = next((n for n, (test, _) in enumerate(arms) if test.guard), None)
        if guarded and self.streams:  # it must not wait for a symbol that it may not need
            arms, otherwise = arms[:guarded], [Branch(arms[guarded:], otherwise)]
        elif guarded is not None:
            state = self.load(state)
        ends: list[End] = []
        if len(arms) == 1 and not arms[0][1] and otherwise and isinstance(otherwise[-1], Leave):
            test = arms[0][0]
            alone = test.guard and test == Test(test.guard)
            negated = self.holds(test.guard, True) if test.guard and alone else ""
            with self.under(f"if {negated or f'not ({self.test(test, [])})'}:"):
                self.block(otherwise, state, False)
            return state
        for place, (test, block) in enumerate(arms):
            with self.under(f"{'elif' if place else 'if'} {self.test(test, block)}:"):
                ends += self.end(self.block(block, state, wanted, test.scans))
        if not arms:
            return self.block(otherwise, state, wanted)
        if not ends and not otherwise:
            return state
        with self.under("else:"):
            ends += self.end(self.block(otherwise, state, wanted))
        return self.join(ends)

    def test(self, test: Test, block: Block) -> str:
        terms = [self.holds(test.guard) if test.guard else "", test.code]
        if test.call:
            noted = " or note_miss(f, i, r)" * isinstance(test.call.node, str)
            terms.append(f"((t := {self.call(test.call)}) is not None{noted})")
        if test.peek or test.scans:
            live = list(filter(self.is_live, block))
            terms.append(self.matching([test.peek] if test.peek else self.tested_run(live)))
        return " and ".join(filter(None, [*terms, test.then]))

    # Calls

    def is_replayable(self, call: Call) -> bool:
        return isinstance(call.node, Node) and self.b.replayable(call.node)

    def in_machine(self, node: str, replayable: bool, depth: str, stalls: int) -> str:
        request = f"{node}, {replayable}, i, {depth}, {stalls}"
        return f"(yield {request})" if self.resumable else f"in_machine(r, {request})"

    def call(self, call: Call) -> str:
        """`d` counts the open rules in its low byte, and above that what they and frames take."""
        node, rules, level = call
        self.calls = True
        depth = f"d + {(max(rules, 1 + self.resumable) << 8) + rules}"
        if isinstance(node, str):
            function = f"(f := {node}.code.get({self.b.mode}) or callee({node}, {self.b.mode}, r))"
        elif node.op == "custom" or (node is self.b.root and not node.parts):
            return self.in_machine(self.b.itself(node), self.b.replayable(node), depth, 1)
        else:
            function = self.names.callee(node)
        code = f"{function}(s, n, i, {depth}, r{f', {level}' * bool(level)})"
        return f"(yield from {code})" if self.resumable else code
