"""Cutting for a grammar that asks for line ends or indents.

For example:

    if x:              if x : NEWLINE
        f(1,           INDENT f ( 1 ,
      2)               2 ) NEWLINE
    y                  DEDENT y NEWLINE

A line here goes on over the line ends that do not count: in brackets, in a token or in a comment.
"""

from __future__ import annotations

import re
from typing import Any

from ..._machine.layout import MARGIN
from ..._machine.lexed import BROKEN, DEDENT, INDENT, NEWLINE
from ..._machine.protocol import Env
from ..._regex.partial import HISTORY
from ..._toolkits.lines import blocks_closed, is_deeper, wrong_indent
from .candidates import BLANK, COMMENT
from .cutting import Cutter, Expectation
from .scanner import Piece, Scanner
from .scanners import Scanners


class LineCutter(Cutter):
    __slots__ = (
        "counted",
        "depth",
        "first_of_line",
        "gives",
        "indent",
        "level",
        "line_start",
        "nesting",
    )

    reads_lines = True

    def __init__(
        self,
        scanners: Scanners,
        env: Env,
        start: int,
        rules_left: int,
        expectation: Expectation | None,
        gives: frozenset[int],
    ) -> None:
        """`gives` has the codes that the grammar asks for."""
        super().__init__(scanners, env, start, rules_left, expectation)
        self.gives, self.level, self.nesting = gives, MARGIN, scanners.nesting
        self.depth = self.counted = 0  # of brackets, among so many tokens
        self.first_of_line = 0  # the index that this line's first token has, or will have
        self.line_start = self._start_of_line()  # until its indent has been read
        self.indent: str | None = None  # until its tokens have been given

    def _start_of_line(self) -> int | None:
        """If there are only blanks before the first token on its line."""
        if INDENT not in self.gives:
            return None
        before = self.outer.slice(max(0, self.pos - HISTORY), self.pos)
        blanks = before.rpartition(self.scanners.line_patterns.newline)[2]
        return None if blanks.strip() else self.pos - len(blanks)

    def _is_plain(self) -> bool:
        return self.line_start is None and self.indent is None and super()._is_plain()

    def _skip_piece(self) -> bool:
        run, patterns = self.outer, self.scanners.line_patterns
        if self.line_start is not None:
            found: Any = run.match(patterns.indent, self.line_start)
            self.indent = found[1] if isinstance(found[1], str) else found[1].decode()
            self.line_start = None
            self.skip_to(max(found.end(), self.pos), BLANK)
        line_end = run.match(patterns.line_end, self.pos)
        if line_end is None:
            return super()._skip_piece()
        if self._ends_line():
            return False
        self.skip_to(line_end.end(), BLANK)
        if self._is_between_lines():
            self._begin_line()
        return True

    def _is_between_lines(self) -> bool:
        """Whether a line end that is no token still has a new line after it."""
        is_empty = self.first_of_line == len(self.starts)
        return self.depth == 0 and (is_empty or NEWLINE not in self.gives)

    def _break_line(self, found: re.Match[Any]) -> bool:
        if not self.cuts_ahead:
            return False
        if self._ends_line():
            self.add(NEWLINE, found.end(1))
        elif not self._is_between_lines():
            return True
        self.first_of_line = len(self.starts)
        indent = found[2] if isinstance(found[2], str) else found[2].decode()
        if indent == self.level.indent or INDENT not in self.gives:
            return True
        start = found.end()
        scanner = self.scanners.scanner(None)
        may_skip = scanner.competitors(self.outer.slice(start, start + 1)).may_skip
        if may_skip and self._is_just_a_comment(start):
            return True  # the indent of such a line does not count
        self.indent, self.pos = indent, start
        if may_skip:
            return False  # the scanner must find out whether the line has a token
        while self.indent is not None and not self.is_over:
            self._compare(indent)
        return not self.is_over

    def _is_just_a_comment(self, start: int) -> bool:
        """Whether a shortcut shows that there is one comment from here to a line end."""
        run, text = self.outer, self.outer.text
        if self.expectation or run.target.streaming:
            return False
        shortcuts = self.scanners.shortcuts(run, reads_lines=True)[None]
        match, code, _ = shortcuts.by_one.get(text[start]) or shortcuts.for_one(text[start])
        found = match(text, start) if match and code == COMMENT else None
        if found is None or shortcuts.code_for(found[1], COMMENT) != COMMENT:
            return False
        return run.match(self.scanners.line_patterns.line_end, found.end()) is not None

    def _skip(self, piece: Piece) -> None:
        """Whatever `skip` says, blanks stop at a line end."""
        text = self.outer.slice(self.pos, piece.end)
        if text.isspace() and (
            found := self.scanners.line_patterns.line_end.compiled().search(text)
        ):
            piece.end = self.pos + found.start()
        super()._skip(piece)

    def scanner(self) -> Scanner:
        """What can come next is not known until the line's indents have been given."""
        return super().scanner() if self.indent is None else self.scanners.scanner(None)

    def _cut_piece(self) -> None:
        if self._skip_piece():
            return
        run = self.outer
        line_end = run.match(self.scanners.line_patterns.line_end, self.pos)
        if line_end or (not run.has(self.pos) and self._ends_line()):
            self.add(NEWLINE, line_end.end() if line_end else self.pos)
            self._begin_line()
        elif not run.has(self.pos) and self.depth == 0 and self.level.outer:
            self._close_block()
        elif self.indent is not None and run.has(self.pos):
            self._compare(self.indent)
        else:
            super()._cut_piece()

    def _ends_line(self) -> bool:
        """Whether a line end here is a token."""
        depth, nesting = self.depth, self.nesting
        if nesting:
            for step in filter(None, map(nesting.get, self.text[self.counted :])):
                if depth + step >= 0:
                    depth += step
        self.depth, self.counted = depth, len(self.starts)
        if depth or NEWLINE not in self.gives or self.first_of_line == len(self.starts):
            return False
        mask = self.expectation.mask() if self.expectation else None
        return mask is None or bool(mask & self.scanners.bit(NEWLINE))

    def _begin_line(self) -> None:
        self.first_of_line = len(self.starts)
        self.line_start = self.pos if INDENT in self.gives else None

    def _compare(self, indent: str) -> None:
        """Before the line's first token. It gives one token at a time."""
        if indent == self.level.indent:
            self.indent = None
            if self.expectation:
                self.next_piece = None
        elif is_deeper(indent, self.level.indent) and self.first_of_line == len(self.starts):
            self.level = self.level.inner(indent)
            self.add(INDENT, self.pos)
        elif blocks_closed(self.level, indent):
            self._close_block()
        else:
            self.broken = Piece(self.pos)
            self.broken.failure = wrong_indent(self.level, indent), self.pos
            self.add(BROKEN, self.pos)

    def _close_block(self) -> None:
        assert self.level.outer is not None
        self.level = self.level.outer
        self.add(DEDENT, self.pos)
        self.first_of_line = len(self.starts)
