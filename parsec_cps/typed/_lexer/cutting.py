"""Cutting a source into the tokens that a grammar over a lexer reads."""

from collections.abc import Callable
from typing import Any

from ..._machine.lexed import END, UNCUT, LexedRun
from ..._machine.run import Run
from .scanner import Scanner

_MOST_AT_ONCE = 1024  # tokens. Until then each batch doubles, so a short match wastes little.


class Cutter(LexedRun):
    __slots__ = ("_next_start", "furthest", "scanned_to", "scanner")

    def __init__(self, outer: Run, scanner: Scanner, start: int) -> None:
        super().__init__(outer)
        self.scanner = scanner
        self.scanned_to = self.furthest = start  # the last token's end, and how far it has looked
        self._next_start: dict[int, int] = {}

    def cut(self) -> int:
        first = len(self.ends)
        memory = self.scanner.memory(self.outer)
        if self.scanned_to >= memory.wary_until and self.scanned_to != memory.waits_at:
            self._cut_by_regex(min(first + 2, _MOST_AT_ONCE))
        if len(self.ends) == first:
            self._cut_one()
        code: int = self.text[first]
        return code

    def start_of_uncut(self) -> int:
        pos = self.scanned_to
        if pos not in self._next_start:
            _, found = self.scanner.ahead(self.outer, pos)
            self._next_start[pos] = found.end(END)
            self.furthest = max(self.furthest, getattr(found, "reach", found.end()))
        return self._next_start[pos]

    def _cut_by_regex(self, count: int) -> None:
        """As far as the regex is sure."""
        scanner, source, pos = self.scanner, self.outer.text, self.scanned_to
        streaming = self.outer.target.streaming
        match = (scanner.probe() if streaming else scanner.regex.compiled()).match
        undecided = len(source) if streaming else -1
        code_of: Callable[[Any, int], int] = (
            scanner.code_of if scanner.folded else scanner.literals.get
        )
        lower = scanner.folded and scanner.all_folded and self.outer.kind != "str"
        if lower:
            code_of = scanner.all_folded.get
        codes, texts, ends = self.text, self.texts, self.ends
        codes.pop()
        for _ in range(count):
            found: Any = match(source, pos)
            if found is None or (end := found.end()) == undecided:
                break
            group = found.lastindex
            texts.append(text := found[group])
            codes.append(code_of(text.lower() if lower else text, group))
            ends.append(pos := end)
            if group == END:
                break
        codes.append(UNCUT)
        self.scanned_to, self.furthest = pos, max(self.furthest, pos)

    def _cut_one(self) -> None:
        code, found = self.scanner.next(self.outer, self.scanned_to)
        self.scanned_to = end = found.end()
        if value := getattr(found, "value", ()):
            self.values[len(self.ends)] = value[0]
        self.furthest = max(self.furthest, getattr(found, "reach", end))
        self.text.insert(-1, code)
        self.texts.append(self.outer.slice(found.end(END), end))
        self.ends.append(end)
