"""Stage 5: load symbols. A guard becomes a test of `symbol`, which is read again after each move.

For example:

    if at [0-9]:              symbol = text[pos] if pos < size else ''
        ...                   if symbol in starts_digit:
    elif at [,]:       =>         ...
                              elif symbol == ',':
"""

from __future__ import annotations

from typing import Any

from .._machine.lexed import END
from .._tree.charset import END as END_OF_UNICODE
from .._tree.charset import CharSet, from_intervals, intervals
from .instructions import (
    BREAK,
    Arm,
    Block,
    Branch,
    Guard,
    Leave,
    LoadSymbol,
    Move,
    Statement,
    Test,
    While,
    both,
)
from .names import Names
from .words import word_for

_MOST_LISTED = 4  # members that are written out in a test. More get a name, as it reads better.
_MOST_HASHED = 256  # members of a frozenset. A larger set is tested by its intervals.
_ASCII = from_intervals([(0, 128)])


def load_symbols(block: Block, names: Names) -> Block:
    loaded: Block = []
    _Loader(names).load(block, False, loaded)
    return loaded


class _Loader:
    def __init__(self, names: Names) -> None:
        self.names, self.target = names, names.target
        kind = self.target.kind
        self.end_symbol: str | int = END if kind == "lexed" else -1 if kind == "bytes" else ""
        count = 128 if kind == "ascii" else 256 if kind == "bytes" else END_OF_UNICODE
        self.every_symbol = from_intervals([(0, count)])
        self.loading = Statement(f"symbol = {self._next_symbol()}")
        self.at_breaks: list[bool] = []  # whether it is loaded at each of the innermost loop's
        self._tests: dict[object, str] = {}  # as many guards have the same symbols

    def _next_symbol(self) -> str:
        end = repr(self.end_symbol)
        if self.target.kind == "lexed" and self.target.streaming:
            return "codes[pos] or (yield from awaited(regs.run.cut))"
        if self.target.kind == "lexed":
            return "codes[pos] or regs.run.cut()"
        if self.target.streaming:
            later = f"(yield from awaited_symbol(stream, pos, {end}))"
            return f"stream.text[pos] if pos < stream.size else {later}"
        return f"text[pos] if pos < size else {end}"

    def load(self, block: Block, is_loaded: bool, out: Block, wanted: bool = False) -> bool:
        """Adds the block to `out`. Gives whether `symbol` is loaded on each way out of its end.

        If it is `wanted` there, each way loads it, so that one that has not moved need not.
        """
        for index, instruction in enumerate(block, 1):
            match instruction:
                case Statement():
                    if instruction.handler:
                        handler: Block = []
                        self.load(instruction.handler, is_loaded, handler)
                        instruction = instruction.with_handler(handler)
                    out.append(instruction)
                case Branch():
                    wanted_next = self._is_wanted(block, index, wanted)
                    is_loaded = self._branch(instruction, is_loaded, out, wanted_next)
                case Move():
                    out.append(Statement(instruction.code))
                    is_loaded = False
                case Leave():
                    if instruction is BREAK:
                        self.at_breaks.append(is_loaded)
                    out.append(instruction)
                    return True
                case LoadSymbol():
                    if not is_loaded:
                        out.append(self.loading)
                    is_loaded = True
                case While():
                    is_loaded = self._loop(instruction, is_loaded, out)
                case _:
                    raise AssertionError(f"an earlier stage has left `{instruction}`")
        if wanted and not is_loaded:
            out.append(self.loading)
        return is_loaded or wanted

    def _is_wanted(self, block: Block, start: int, at_end: bool) -> bool:
        """Whether the code from `start` on begins by testing it."""
        if self.target.streaming or self.target.kind == "lexed":  # which must not read ahead
            return False
        for index in range(start, len(block)):
            instruction = block[index]
            if isinstance(instruction, Branch):
                return bool(instruction.arms and instruction.arms[0].test.guard)
            if isinstance(instruction, While):
                return self._is_wanted(instruction.body, 0, False)
            if not isinstance(instruction, Statement):
                return False
        return at_end

    def _loop(self, loop: While, is_loaded: bool, out: Block) -> bool:
        wanted = loop.condition == "True" and self._is_wanted(loop.body, 0, False)
        self.load([], is_loaded, out, wanted)
        outer, self.at_breaks = self.at_breaks, []
        body: Block = []
        self.load(loop.body, wanted, body, wanted)
        out.append(While(body, loop.condition))
        at_breaks, self.at_breaks = self.at_breaks, outer
        return loop.condition == "True" and all(at_breaks)

    def _branch(self, branch: Branch, is_loaded: bool, out: Block, wanted: bool) -> bool:
        arms, otherwise = branch.arms, branch.otherwise
        if not arms:
            return self.load(otherwise, is_loaded, out)
        guarded = next((n for n, arm in enumerate(arms) if arm.test.guard), None)
        if guarded is not None and not is_loaded:
            if guarded and self.target.streaming:  # it must not wait for what it may not need
                arms, otherwise = arms[:guarded], [Branch(arms[guarded:], otherwise)]
            else:
                out.append(self.loading)
                is_loaded = True
        wanted = wanted and is_loaded  # or else one load after the branch does as well
        result = Branch([Arm(Test(code=self._condition(arm.test)), []) for arm in arms], [])
        at_ends = [self.load(otherwise, is_loaded, result.otherwise, wanted)]
        for arm, new in zip(arms, result.arms, strict=True):
            at_ends.append(self.load(arm.block, is_loaded, new.block, wanted))
        out.append(result)
        return all(at_ends)

    def _condition(self, test: Test) -> str:
        if test.guard and not test.code:
            return self._holds(test.guard, test.negated)
        if not test.guard:
            return f"not {test.code}" if test.negated else test.code
        code = both(self._holds(test.guard, False), test.code)
        return f"not ({code})" if test.negated else code

    def _holds(self, guard: Guard, negated: bool) -> str:
        key = guard.symbols, guard.at_end, negated
        if key not in self._tests:
            self._tests[key] = self._new_test(guard, negated)
        return self._tests[key]

    def _new_test(self, guard: Guard, negated: bool) -> str:
        symbols = from_intervals(intervals(guard.symbols)) & self.every_symbol
        if len(symbols) <= _MOST_HASHED or self.target.kind == "lexed":
            return self._among(symbols, guard.at_end, negated, f"starts_{word_for(guard.node)}")
        word = word_for(guard.node)
        if len(others := self.every_symbol - symbols) <= _MOST_HASHED:
            return self._among(others, not guard.at_end, not negated, f"never_starts_{word}")
        low = self._among(symbols & _ASCII, guard.at_end, False, f"starts_{word}")
        name = self.names.constant(guard.symbols, f"all_starts_{word}")
        code = f"({low} or symbol > '\\x7f' and symbol in {name})"
        return f"not {code}" if negated else code

    def _among(self, symbols: CharSet[Any], at_end: bool, negated: bool, word: str) -> str:
        members: list[object] = [*symbols] if self.end_symbol == "" else [*map(ord, symbols)]
        if at_end:
            members.append(self.end_symbol)
        is_lexed = self.target.kind == "lexed"  # whose codes would tell a reader nothing
        if len(members) == 1:
            only = self.names.token(members[0], word) if is_lexed else repr(members[0])
            return f"symbol {'!=' if negated else '=='} {only}"
        if is_lexed or not 0 < len(members) <= _MOST_LISTED:
            several = self.names.constant(frozen := frozenset(members), word, frozen)
        else:
            several = f"{{{', '.join(map(repr, members))}}}"
        return f"symbol {'not in' if negated else 'in'} {several}"
