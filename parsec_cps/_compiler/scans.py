"""Python source that reads characters or bytes: by a test of one, or by one regex for many."""

from contextlib import ExitStack
from functools import partial

from .._machine.leaves import SINGLE_BYTES
from .._regex.leaf import Regex
from .._regex.partial import partial_pattern
from .._regex.regular import MAX_SIZE, before
from .._regex.spelling import compiled
from .._tree.build import optional
from .._tree.classes import BYTES
from .._tree.node import Node
from .codegen import State, Writer
from .instructions import Again, Block, Branch, Do, Guard, Instruction, Mark, Scan


def _is_cheap(instruction: Instruction) -> bool:
    """Whether a test of the next character often does all the work."""
    if not isinstance(instruction, Scan):
        return True
    part = instruction.part
    skippable = part.idle == "succeeds" and part.head is not None and not part.head.patterns
    return part.single is not None or (skippable and instruction.target is None)


def _scans(run: Block) -> list[Scan]:
    return [each for each in run if isinstance(each, Scan)]


def _within_size(run: Block) -> Block:
    size = 0
    for index, each in enumerate(run):
        if isinstance(each, Scan):
            if size and size + each.part.size > MAX_SIZE:
                return run[:index]
            size += each.part.size + 1
    return run


class ScanWriter(Writer):
    def starts_by_symbol(self, run: Block) -> bool:
        return all(map(_is_cheap, run)) and _scans(run)[0].part.idle != "fails"

    def ends_in_regex(self, block: Block) -> bool:
        for instruction in reversed(self.live(block)):
            if isinstance(instruction, Branch):
                arms = [*(arm for _, arm in instruction.arms), instruction.otherwise]
                return any(map(self.ends_in_regex, arms))
            if not isinstance(instruction, Scan | Do | Mark):
                break
            if not _is_cheap(instruction):
                return True
        return False

    def tested_run(self, block: Block) -> Block:
        return _within_size(self.run_at(block, 0, risks=0))

    def straight(self, run: Block, state: State, wanted: bool, matched: bool) -> State | None:
        if matched:
            return self._unpack(run, state)
        fuses, done = not all(map(_is_cheap, run)), 0
        while done < len(run):
            instruction = run[done]
            if isinstance(instruction, Again):
                return self.branch(instruction.stepwise, state, wanted)
            if isinstance(instruction, Scan) and fuses:
                state = self._fused(part := _within_size(run[done:]), state)
                done += len(part)
                continue
            done += 1
            if isinstance(instruction, Scan):
                state = self._cheap(instruction, state, self.wants_symbol(run, done, wanted))
            else:
                self._plain(instruction, "i", state)
        return state

    def _plain(self, instruction: Instruction, position: str, state: State) -> None:
        if isinstance(instruction, Mark):
            self.line(f"{instruction.target} = {instruction.code.format(position)}")
        elif isinstance(instruction, Do) and instruction.handler:
            with self.under("try:"):
                self.line(instruction.code)
            with self.under(f"except {instruction.catches}:"):
                self.block(instruction.handler, state, False)
        elif isinstance(instruction, Do):
            self.line(instruction.code)

    def _reading(self, run: Block, state: State) -> State:
        """The state after the scans. This is written before `i` moves."""
        scans = _scans(run)
        consuming = [place for place, scan in enumerate(scans) if scan.part.idle == "fails"]
        if consuming:
            state = State(base="none")
        last = scans[max(consuming, default=0) :] + [x.scan for x in run if isinstance(x, Again)]
        leaves_hints = any(scan.part.hints for scan in last)
        if state.base == "none" and not state.steps and not leaves_hints:
            return State(base="none")
        if not state.placed:
            self.line("p = i")
        steps = (*state.steps, *(scan.node for scan in scans))
        return state._replace(loaded=False, steps=steps, placed=True)

    def _cheap(self, scan: Scan, state: State, wanted: bool) -> State:
        part, b = scan.part, self.b
        if part.single is not None:
            if scan.failure is not None:
                state = self.load(state)
                with self.under(f"if {self.holds(Guard(part.single), negated=True)}:"):
                    self.block(scan.failure, state, False)
            if scan.target:
                item = "c" if state.loaded else f"{b.text}[i]"
                byte = f"{self.names.constant(SINGLE_BYTES, 'byte')}[{item}]"
                self.line(f"{scan.target} = {byte if b.kind == BYTES else item}")
            after = self._reading([scan], state)
            self.line("i += 1")
            return after
        assert part.head
        state, begins = self.load(state), self.holds(Guard(part.head.chars))
        after = self._reading([scan], state)
        with ExitStack() as tests:
            tests.enter_context(self.under(f"if {begins}:"))
            if part.star:  # often just one blank
                self.line("i += 1")
                self.load(State())
                tests.enter_context(self.under(f"if {begins}:"))
            self._match([scan], state)
            self.line("i = m.end()" + "\nm = None" * self.streams)
            if wanted:
                self.load(State())
        return after._replace(loaded=wanted)

    def _fused(self, run: Block, state: State) -> State:
        """One regex for all the scans, and then the callbacks that stood between them."""
        self._match(run, state)
        return self._unpack(run, state)

    def _match(self, run: Block, state: State) -> None:
        risks = [n for n, each in enumerate(run) if isinstance(each, Scan) and each.failure]
        if not risks:
            self.line(self.matching(run)[1:-1].replace(":=", "=", 1))
            return
        with self.under(f"if not {self.matching(run)}:"):
            # Step by step, to find the scan that fails, and to run the callbacks before it.
            for instruction in run[: risks[-1]]:
                if isinstance(instruction, Scan) and instruction.part.single is not None:
                    state = self._cheap(instruction, state, False)
                elif isinstance(instruction, Scan):
                    state = self._fused([instruction], state)
                else:
                    self._plain(instruction, "i", state)
            self.block(_scans(run[risks[-1] :])[0].failure or [], state, False)

    def _pattern(self, run: Block) -> tuple[str, dict[int, int]]:
        """With the group for each instruction that has one, by its index."""
        reads = [index for index, each in enumerate(run) if isinstance(each, Scan)]
        reads += [len(run) - 1] * isinstance(run[-1], Again)
        if len(reads) == 1:
            return _scans(run)[0].part.pattern, {reads[0]: 0}
        pattern, groups = "", dict[int, int]()
        for index, each in enumerate(run):
            if isinstance(each, Mark) and reads[0] < index < reads[-1] and "{}" in each.code:
                pattern, groups[index] = f"{pattern}()", len(groups) + 1
            elif isinstance(each, Again):
                pattern, groups[index] = (
                    f"{pattern}(?:{each.scan.part.pattern}()|)",
                    len(groups) + 1,
                )
            elif isinstance(each, Scan):
                later = _scans(run[index + 1 :])
                own = before(each.part, later[0].part) if later else each.part.pattern
                pattern += f"({own})" if each.target else own
                if each.target:
                    groups[index] = len(groups) + 1
        return pattern, groups

    def matching(self, run: Block) -> str:
        pattern = self._pattern(run)[0]
        exact = partial(compiled, pattern, self.b.kind == BYTES)
        if not self.streams:
            return f"(m := {self.names.scanner(pattern, exact)}(s, i))"
        scan = self.names.constant(Regex(lambda _: exact()), "regex", ("regex", pattern))
        probe = self.names.scanner(pattern, lambda: partial_pattern(exact()), "probe")
        nodes = [scan.node for scan in _scans(run)]
        nodes += [optional(each.scan.node, None) for each in run if isinstance(each, Again)]
        node = self.names.constant(Node("seq", tuple(nodes)), "node")
        decided = f"(m := {probe}(r.text, i)) is None or m.end() < r.size"
        # A match that is alive would keep the text from growing in place.
        later = f"(m := None) or (yield from awaited_match({scan}, {node}, r, i))"
        return f"(m := m if {decided} else {later})"

    def _unpack(self, run: Block, state: State) -> State:
        groups, first = self._pattern(run)[1], run.index(_scans(run)[0])
        for instruction in run[:first]:
            self._plain(instruction, "i", state)
        after = self._reading(run, state)
        self.line("i = m.end()")
        for index, each in enumerate(run[first:], first):
            if isinstance(each, Scan) and each.target:
                self.line(f"{each.target} = m[{groups[index]}]")
            elif isinstance(each, Again):
                with self.under(f"if m[{groups[index]}] is None:"):
                    self.line("m = None" * self.streams)
                    self.block(each.stepwise.otherwise, after, False)
                after = after._replace(steps=(*after.steps, each.scan.node), looping=False)
                after = after if each.scan.part.hints else State(base="none")
            else:
                self._plain(each, f"m.start({groups[index]})" if index in groups else "i", after)
        if self.streams:
            self.line("m = None")
        return after
