"""Python source for instructions. `c` is the next symbol, and `m` the latest match.

Hints are not stored as they arise. The writer keeps track of the steps that would leave them, and
stores a replay of those only where another function will need it.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple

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
    Again,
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
from .runtime import DEPTH_LIMIT, RULES_PER_FRAME, STALL_LIMIT

_LISTED, _HASHED, _MAX_TAIL = 6, 256, 6
_IDLE_ELSE = re.compile(r"^( *)else:\n\1    pass\n(?!\1 )", re.MULTILINE)


class State(NamedTuple):
    """What holds at a point in the source. The hints are those of `base`, and then of `steps`."""

    loaded: bool = False  # whether `c` is
    base: Literal["stored", "none", "variable"] = "stored"  # in `r.hints`, or the replay `w`
    steps: tuple[Node | Miss, ...] = ()
    placed: bool = False  # whether they begin at `p`, and not at `i`
    looping: bool = False  # whether `w` may still hold the last turn of a loop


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

    def ends_in_regex(self, block: Block) -> bool:
        """Whether scans after the block would cost less inside it."""
        raise NotImplementedError

    def function(self, name: str, body: Block) -> str:
        b = self.b
        self.block(body, State(), False)
        level = f", level={len(b.levels) - 1}" * bool(b.levels)
        head = [f"def {name}(s, n, i, d, r{level}):", *["    a = r.arguments"] * b.template]
        if self.calls or b.reach or self.resumable:
            node = f"{self.names.constant(b.levels, 'levels')}[level]" if b.levels else ""
            deep = self.in_machine(node or b.itself(b.root), b.replayable(b.root), "d", STALL_LIMIT)
            limit = DEPTH_LIMIT + -b.reach // RULES_PER_FRAME
            head.append(f"    if d >= {limit} << 8:\n        return {deep}")
        return _IDLE_ELSE.sub("", "\n".join([*head, *filter(None, self.lines), ""]))

    def line(self, code: str) -> None:
        self.lines.append(code and self.indent + code.replace("\n", "\n" + self.indent))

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
        _, base, steps, placed, _ = state
        if base == "variable":
            replay = f"w[{self.names.replay(steps)}]" if steps else "w"
            return f"({replay}, p, r.hints if w.continues and i == p else None)"
        code = "r.hints" if base == "stored" else "None"
        if base == "stored" and placed:
            code = "(r.hints if i == p else None)"
        return f"({self.names.replay(steps)}, {'p' if placed else 'i'}, {code})" if steps else code

    def in_variables(self, state: State) -> str:
        """Code that puts the hints in `w` and `p`, which costs less than to store them."""
        if state.base == "variable":
            return f"w = w[{self.names.replay(state.steps)}]" * bool(state.steps)
        replay = self.names.replay(state.steps, continues=state.base == "stored")
        return f"w = {replay}" + "; p = i" * (not state.placed)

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
        if len({state[1:] for state, _, _ in ends}) == 1:
            return ends[0][0]._replace(loaded=loaded)
        for state, place, indent in ends:
            if code := self.in_variables(state):
                self.lines[place] = indent + code
        return State(loaded, "variable", (), True, any(state.looping for state, _, _ in ends))

    # Symbols

    def load(self, state: State) -> State:
        b = self.b
        if not state.loaded:
            end = repr(self.end_symbol)
            end = f"(yield from awaited_symbol(r, i, {end}))" if self.streams else end
            if b.lexed and self.streams:  # only the start of the token may have come
                self.line("if i[0] < 0:\n    i = yield from awaited_token(r, i)")
            self.line("c = i[0]" if b.lexed else f"c = {b.text}[i] if i < {b.length} else {end}")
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
                    return self.wants_symbol(self.live(body), 0, False)
                case Again():
                    return True
                case Scan():
                    return self.starts_by_symbol(self.run_at(block, index))
                case Call() | Advance() | Leave():
                    return False
        return after and not self.streams

    # Control

    def live(self, block: Block) -> Block:
        used = self.b.used
        return [x for x in block if not isinstance(x, Mark | SaveHints) or x.target in used]

    def run_at(self, block: Block, start: int, risks: int = 40) -> Block:
        """The straight run that begins there, with no more than so many scans that may fail."""
        run: Block = []
        for instruction in block[start : start + 60]:
            risks -= isinstance(instruction, Scan) and instruction.failure is not None
            is_straight = isinstance(instruction, Scan | Again | Mark | Do)
            if risks < 0 or not is_straight:
                break
            run.append(instruction)
            if isinstance(instruction, Again):
                break
        return run

    def block(
        self, block: Block, state: State | None, then_symbol: bool, matched: bool = False
    ) -> State | None:
        """If `then_symbol`, the code ends with `c` loaded."""
        block, index = self.live(block), 0
        while state and index < len(block):
            run = self.tested_run(block) if matched else self.run_at(block, index)
            instruction, index = block[index], index + (len(run) or 1)
            if isinstance(instruction, Branch) and self.ends_in_regex([instruction]):
                tail = self.run_at(block, index)
                if len(tail) <= _MAX_TAIL and any(isinstance(x, Scan | Again) for x in tail):
                    arms = [(test, arm + tail) for test, arm in instruction.arms]
                    instruction = Branch(arms, instruction.otherwise + tail)
                    index += len(tail)
            wanted = self.wants_symbol(block, index, then_symbol)
            if run:
                state, matched = self.straight(run, state, wanted, matched), False
            else:
                state = self.control(instruction, state, wanted)
        return self.load(state) if state and then_symbol else state

    def tested_run(self, block: Block) -> Block:
        """The scan that a test stands for, and those after it that cannot fail."""
        raise NotImplementedError

    def control(self, instruction: Instruction, state: State, wanted: bool) -> State | None:
        match instruction:
            case Branch():
                return self.branch(instruction, state, wanted)
            case While():
                return self.loop(instruction, state)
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
                    self.line("if t is None and f.replay:\n    r.hints = f.replay, i, r.hints")
            case Advance(to, target):
                self.line(f"{target}, i = {to}" if target else f"i = {to}")
                return State(base="none")
            case Hint(misses):
                return state._replace(steps=state.steps + misses)
            case SaveHints(target):
                self.line(f"{target} = {self.hints(state)}")
            case SetHints("None"):
                return State(state.loaded, "none")
            case SetHints(code):
                return self.store(state, code)
        return state

    def loop(self, loop: While, state: State) -> State | None:
        loads = self.wants_symbol(self.live(loop.body), 0, False)
        head = State(loads, "variable", (), True, True)
        self.line(self.in_variables(self.load(state) if loads else state))
        outer, self.exits = self.exits, []
        with self.under(f"while {loop.condition}:"):
            if last := self.block(loop.body, head, loads):
                self.line(self.in_variables(self.store(last) if last.looping else last))
        exits, self.exits = self.exits, outer
        return self.join(exits + self.end(head if loop.condition != "True" else None))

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
            run: Block = [test.peek] if test.peek else self.tested_run(self.live(block))
            terms.append(self.matching(run))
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
        depth = f"d + {(max(-(-rules // RULES_PER_FRAME), 1 + self.resumable) << 8) + rules}"
        if isinstance(node, str):
            function = f"(f := {node}.code.get({self.b.mode}) or callee({node}, {self.b.mode}, r))"
        elif node.op == "custom" or (node is self.b.root and not node.parts):
            return self.in_machine(self.b.itself(node), self.b.replayable(node), depth, 1)
        else:
            function = self.names.callee(node)
        code = f"{function}(s, n, i, {depth}, r{f', {level}' * bool(level)})"
        return f"(yield from {code})" if self.resumable else code
