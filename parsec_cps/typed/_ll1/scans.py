"""Python source that reads characters or bytes: by a test of one, or by one regex for many."""

from contextlib import ExitStack
from typing import Any

from ..._tree.charset import CharSet, from_intervals, intervals
from ..._tree.regular import MAX_SIZE, Regular, alternation, before, cannot_fail, one_of
from .code import BREAK, FAIL, Again, Block, Branch, Do, Guard, Instruction, Mark, Scan
from .writer import Cursor, Writer

_LISTED, _HASHED = 6, 256


def _is_cheap(instruction: Instruction) -> bool:
    """Whether a test of the next character often does all the work."""
    if isinstance(instruction, Again):
        return all(
            not isinstance(each, Branch) and _is_cheap(each)
            for _, arm in instruction.stepwise.arms
            for each in arm
        )
    if not isinstance(instruction, Scan):
        return True
    part = instruction.part
    skippable = part.idle == "succeeds" and part.head is not None and not part.head.patterns
    return part.single is not None or (skippable and instruction.target is None)


def _negated(test: str) -> str:
    return f"c != {test[5:]}" if test.startswith("c == ") else f"not ({test})"


class CharacterWriter(Writer):
    @property
    def end_symbol(self) -> str | int:
        return -1 if self.alphabet.binary else ""

    def load(self) -> None:
        self.line(f"c = s[i] if i < n else {self.end_symbol!r}")

    def scanner(self, pattern: str, rare: bool) -> str:
        """A `rare` pattern is not worth compiling until it is needed."""
        text = repr(pattern.encode("latin-1") if self.alphabet.binary else pattern)
        method = f"re.compile({text}).match"
        return method if rare else self.names.define("scan", method)

    def match(self, pattern: str, rare: bool = False) -> str:
        """An expression that matches the pattern at `i`."""
        return f"{self.scanner(pattern, rare)}(s, i)"

    def test(self, guard: Guard, among: CharSet[Any] | None) -> str:
        symbols = guard.symbols if among is None else guard.symbols & among
        tests = [self._member(symbols)] if symbols else []
        tests += [f"c == {self.end_symbol!r}"] * guard.at_end
        if guard.texts:
            firsts = [text[:1] for text in guard.texts]
            begun = self._member(CharSet(firsts[0][:0].join(firsts)))
            tests.append(f"{begun} and {self.match(alternation(guard.texts))}")
        return " or ".join(tests) or "False"

    def _member(self, symbols: CharSet[Any]) -> str:
        binary = self.alphabet.binary
        symbols = from_intervals(intervals(symbols), binary)
        if len(symbols) <= _HASHED:
            return self._listed(symbols, "", [])
        if len(~symbols) <= _HASHED:
            return self._listed(~symbols, "not ", [self.end_symbol])
        low = self._listed(symbols & from_intervals([(0, 128)]), "", [])
        name = self.names.constant(symbols, "chars", str(symbols)[:60])
        return f"({low} or c > '\\x7f' and c in {name})"

    def _listed(self, symbols: CharSet[Any], negation: str, extra: list[str | int]) -> str:
        members = [ord(c) if self.alphabet.binary else c for c in symbols] + extra
        if len(members) == 1:
            return f"c {'!=' if negation else '=='} {members[0]!r}"
        display = f"{{{', '.join(map(repr, members))}}}" if members else "()"
        if len(members) > _LISTED:
            joined = (b"" if self.alphabet.binary else "").join(symbols)
            display = self.names.define("chars", f"{{*{', '.join(map(repr, [joined, *extra]))}}}")
        return f"c {negation}in {display}"

    def ends_in_regex(self, block: Block) -> bool:
        for instruction in reversed(block):
            if isinstance(instruction, Branch):
                arms = [*(arm for _, arm in instruction.arms), instruction.otherwise]
                return any(map(self.ends_in_regex, arms))
            if not isinstance(instruction, Scan | Do | Mark):
                break
            if not _is_cheap(instruction):
                return True
        return False

    def starts_by_symbol(self, run: Block) -> bool:
        return all(map(_is_cheap, run))

    def straight(self, run: Block, cursor: Cursor, wants_symbol: bool) -> Cursor | None:
        if not all(map(_is_cheap, run)):
            return self._fused(run)
        state: Cursor | None = cursor
        for index, instruction in enumerate(run, 1):
            if state is None:
                break
            wanted = self.wants_symbol(run, index, wants_symbol)
            if isinstance(instruction, Again):
                state = self.control(instruction.stepwise, state, wanted)
            elif isinstance(instruction, Scan):
                state = self._cheap(instruction, state, wanted)
            else:
                self._plain(instruction, "i")
        return state

    def _plain(self, instruction: Instruction, position: str) -> None:
        if isinstance(instruction, Mark):
            self.line(f"{instruction.target} = {position}")
        elif isinstance(instruction, Do):
            self.line(instruction.code)

    def _cheap(self, scan: Scan, cursor: Cursor, wanted: bool) -> Cursor:
        part, among = scan.part, cursor.among
        if part.single is None:
            assert part.head
            self.loaded(cursor)
            with ExitStack() as tests:
                tests.enter_context(self.under(f"if {self.test(Guard(part.head.chars), among)}:"))
                if part.pattern == one_of(part.head.chars).pattern + "*+":  # often just one blank
                    self.line("i += 1")
                    self.load()
                    tests.enter_context(
                        self.under(f"if {self.test(Guard(part.head.chars), None)}:")
                    )
                self._scan(part, None)
                if wanted:
                    self.load()
            return Cursor(None, wanted)
        if among is None or among - part.single:
            cursor = self.loaded(cursor)
            with self.under(f"if {_negated(self.test(Guard(part.single), among))}:"):
                self.line(FAIL.code)
        if scan.target:
            is_c = cursor.loaded and not self.alphabet.binary
            self.line(f"{scan.target} = {'c' if is_c else 's[i : i + 1]'}")
        self.line("i += 1")
        return Cursor()

    def _scan(self, part: Regular, target: str | None, rare: bool = False) -> None:
        if cannot_fail(part) and not target:
            self.line(f"i = {self.match(part.pattern, rare)}.end()")
            return
        self.line(f"m = {self.match(part.pattern, rare)}")
        if not cannot_fail(part):
            self.line(f"if m is None:\n    {FAIL.code}")
        self.line("i = m.end()" + f"\n{target} = m[0]" * bool(target))

    def _fused(self, run: Block, rare: bool = False) -> Cursor:
        """One regex for all the scans, and then the callbacks that stood between them."""
        while run:
            while run and not isinstance(run[0], Scan | Again):
                self._plain(run[0], "i")
                run = run[1:]
            size = cut = 0
            for cut, instruction in enumerate(run, 1):  # noqa: B007
                size += instruction.part.size if isinstance(instruction, Scan | Again) else 0
                if size > MAX_SIZE:
                    break
            if run:
                self._one_match(run[:cut], rare)
            run = run[cut:]
        return Cursor()

    def _one_match(self, run: Block, rare: bool = False) -> None:
        reads = [index for index, each in enumerate(run) if isinstance(each, Scan | Again)]
        if reads == [0] and isinstance(run[0], Scan):
            self._scan(*run[0], rare)
            for instruction in run[1:]:
                self._plain(instruction, "i")
            return
        groups: dict[int, int] = {}  # by the index of an instruction
        pattern, last_risk = "", -1
        for index, each in enumerate(run):
            if isinstance(each, Again):
                pattern, groups[index] = f"{pattern}(?:{each.part.pattern}()|)", len(groups) + 1
            elif isinstance(each, Mark) and index < reads[-1]:
                pattern, groups[index] = f"{pattern}()", len(groups) + 1
            elif isinstance(each, Scan):
                last_risk = last_risk if cannot_fail(each.part) else index
                later = [scan for scan in run[index + 1 :] if isinstance(scan, Scan)]
                own = before(each.part, later[0].part) if later else each.part.pattern
                pattern += f"({own})" if each.target else own
                if each.target:
                    groups[index] = len(groups) + 1
        self.line(f"m = {self.match(pattern, rare)}")
        if last_risk >= 0:
            with self.under("if m is None:"):
                self._before_failing(run[:last_risk])
        self.line("i = m.end()")
        for index, each in enumerate(run):
            if isinstance(each, Again):
                with self.under(f"if m.lastindex != {groups[index]}:"):
                    self.control(BREAK, Cursor(), False)
            elif isinstance(each, Scan) and each.target:
                self.line(f"{each.target} = m[{groups[index]}]")
            else:
                self._plain(each, f"m.start({groups[index]})" if index in groups else "i")

    def _before_failing(self, run: Block) -> None:
        """The callbacks of the scans that did match must still run."""
        start = 0
        for end, instruction in enumerate(run, 1):
            if isinstance(instruction, Do):
                self._fused(run[start:end], rare=True)
                start = end
        self.line(FAIL.code)
