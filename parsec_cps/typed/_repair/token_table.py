"""The tokens of a source by where the one before ends, with no regard to brackets or indents.

A fix can change those, so each attempt works them out for itself. A line break is one symbol, from
the first line end after a token to the next token.
"""

from __future__ import annotations

import re

from ..._machine.lexed import BROKEN, END, NEWLINE
from ..._machine.protocol import Env
from ..._repair.closers import as_str
from .._lexer.cutting import Cutter
from .._lexer.lines import LineCutter
from .._lexer.scanners import Scanners
from .reader import JUNK, OVER, Symbol

BEFORE_FIRST_LINE = -1
"""Where the break before the first line is, whose indent counts as any other's does."""

_MOST_AT_ONCE = 500  # tokens
_WORD, _LONGEST_JUNK = re.compile("[A-Za-z]+"), 40


class _Only:
    """As an `Expectation`: the same tokens compete throughout."""

    cuts_ahead = False

    def __init__(self, mask: int) -> None:
        self._mask = mask | Scanners.bit(NEWLINE)

    def mask(self) -> int:
        return self._mask

    def take(self, code: int) -> None:
        pass


class _BreakCutter(LineCutter):
    """It ends each line, and notes each indent but gives no token for it."""

    __slots__ = ("indents",)
    indents: dict[int, str]  # by the index of a line's first token, unless that has none

    def _compare(self, indent: str) -> None:
        self.indents[len(self.starts)] = indent
        self.indent = None


class TokenTable(dict[int, Symbol]):
    """With a `mask`, only those tokens compete, as in a contextual lexer."""

    def __init__(
        self, scanners: Scanners, env: Env, gives: frozenset[int], mask: int | None
    ) -> None:
        self.scanners, self.env, self.gives, self.mask = scanners, env, gives, mask
        self.unfinished: set[int] = set()  # where a longer token than the one cut had begun

    def __missing__(self, start: int) -> Symbol:
        cutter, pos = self._cutter(start), start
        has_break, line_end = start == BEFORE_FIRST_LINE, 0
        for index in range(_MOST_AT_ONCE):
            code, at = cutter.code(index), cutter.starts[index]
            if code == NEWLINE:
                has_break, line_end = True, at
                continue
            if code == END:
                self[pos] = Symbol(OVER, line_end if has_break else at, at)
                break
            if has_break:
                assert isinstance(cutter, _BreakCutter)
                self[pos], pos = Symbol(cutter.indents.get(index, ""), line_end, at), at
                if self.mask is not None:  # other tokens compete after it
                    break
            has_break = False
            if code == BROKEN:
                self[pos] = Symbol(JUNK, at, self._end_of_junk(at))
                break
            self[pos] = symbol = Symbol(code, at, at + len(cutter.texts[index]))
            pos = symbol.end
            if pos in self or self.mask is not None:
                break
        self.unfinished.update(at for at, piece in cutter.overreads)
        return self[start]

    def _end_of_junk(self, start: int) -> int:
        """A word that is no token goes as one."""
        word = _WORD.match(as_str(self.env.run.slice(start, start + _LONGEST_JUNK)))
        return start + (word.end() if word else 1)

    def _cutter(self, start: int) -> Cutter:
        given = self.scanners, self.env, max(start, 0), self.env.run.max_depth
        expectation = None if self.mask is None else _Only(self.mask)
        if not self.gives:
            return Cutter(*given, expectation)
        cutter = _BreakCutter(*given, expectation, self.gives | {NEWLINE})
        cutter.indents, cutter.nesting = {}, {}
        if start != BEFORE_FIRST_LINE:  # so it goes on with a line that has a token
            cutter.first_of_line, cutter.line_start = -1, None
        return cutter
