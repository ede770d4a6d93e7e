"""The scanners of one lexer, with their shortcuts."""

from __future__ import annotations

from typing import Any

from ..._machine.run import Run
from ..._regex.pattern import Pattern
from ..._regex.spelling import compiled
from ..._toolkits.lines import LINE_END, SPACES, before_indent
from ..._tree.kinds import Kind
from .._check.recogniser import Recogniser
from .candidates import Candidate, Literals
from .munch import Muncher
from .scanner import Scanner
from .shortcuts import Patterns, Shortcuts
from .token_kind import TokenKind

_SCANNERS_KEPT = 4096
_BYTE_SPACES = r" \t\v\f"


class LinePatterns:
    def __init__(self, binary: bool) -> None:
        spaces = _BYTE_SPACES if binary else SPACES
        self.line_end = Pattern(compiled(LINE_END, binary))
        self.indent = Pattern(compiled(f"{before_indent(spaces)}([{spaces}]*+)", binary))
        self.newline: Any = b"\n" if binary else "\n"


class ShortcutsByMask(dict[int | None, Shortcuts]):
    def __init__(self, scanners: Scanners, patterns: Patterns) -> None:
        self.scanners, self.patterns = scanners, patterns

    def __missing__(self, mask: int | None) -> Shortcuts:
        return self.setdefault(mask, Shortcuts(self.scanners.scanner(mask), self.patterns))


class Scanners:
    def __init__(
        self,
        candidates: list[Candidate],
        literals: dict[int, TokenKind],
        recogniser: Recogniser,
        nesting: dict[int, int],
    ) -> None:
        self.candidates, self._literals = candidates, literals
        self.nesting = nesting  # by the code of a bracket, 1 or -1
        self.binary = recogniser.alphabet.binary
        self._muncher = Muncher(recogniser)
        self._scanners: dict[int | None, Scanner] = {}
        self._shortcuts: dict[tuple[Kind, bool, bool], ShortcutsByMask] = {}
        self.line_patterns = LinePatterns(self.binary)

    @staticmethod
    def bit(code: int) -> int:
        """Of a token, in a mask."""
        return 2 << code

    def scanner(self, mask: int | None) -> Scanner:
        """For the tokens of the mask, or for all."""
        scanner = self._scanners.get(mask)
        if scanner is None:
            if len(self._scanners) > _SCANNERS_KEPT:
                self._scanners, self._shortcuts = {}, {}
            scanner = self._scanners[mask] = self._new_scanner(mask)
        return scanner

    def shortcuts(self, run: Run, reads_lines: bool) -> ShortcutsByMask:
        key = run.kind, reads_lines, run.target.streaming
        if key not in self._shortcuts:
            self._shortcuts[key] = ShortcutsByMask(self, Patterns(self.scanner(None), *key))
        return self._shortcuts[key]

    def _new_scanner(self, mask: int | None) -> Scanner:
        def competes(code: int) -> bool:
            return mask is None or code < 0 or bool(mask & self.bit(code))

        present = [each for each in self.candidates if competes(each.code)]
        absent = [each for each in self.candidates if not competes(each.code)]
        literals = Literals(pair for pair in self._literals.items() if competes(pair[0]))
        return Scanner(present, literals, self._muncher, absent)
