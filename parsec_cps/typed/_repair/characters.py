"""Repairing by characters or bytes, for a grammar with no lexer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, cast

from ..._diagnostics.edits import Edit
from ..._machine.run import Run
from ..._tree.forms import String, Strings
from ..._tree.reason import Reason
from .._check.alphabet import AT_END, Word, words_of
from .._check.recogniser import Recogniser, State
from .reader import OVER, Code, Fix, Point, Stop, Symbol

_SAMPLE = 5000
_MOST_HIDDEN = 1000
_PRINTABLE = range(32, 127)
_FEWEST_IN_TEXT = 64  # where so many printable characters may come, it is a string or a comment


class Characters:
    window = 16

    def __init__(self, recogniser: Recogniser, start: State, run: Run) -> None:
        self.recogniser, self.alphabet, self.text = recogniser, recogniser.alphabet, run.text
        self.start = Point(start, 0)
        self.starts: dict[int, int] | None = None
        self._bits: dict[Any, int] = {}  # by an item of the text, and by a code
        self._offers: dict[int, list[int]] = {}
        self._is_text: dict[int, bool] = {}

    def symbol_at(self, point: Point) -> Symbol:
        pos = point.pos
        if pos == len(self.text):
            return Symbol(OVER, pos, pos)
        return Symbol(ord(self.text[pos : pos + 1]), pos, pos + 1)

    def bit(self, code: Code) -> int:
        if code not in self._bits:
            self._bits[code] = self.alphabet.bit(code if isinstance(code, int) else ord(code))
        return self._bits[code]

    def step(self, config: State, code: Code) -> State | None:
        if code == OVER:
            return config if self.recogniser.ends_with_input(config) else None
        return self.recogniser.step(config, self._bits.get(code) or self.bit(code))

    def run(self, point: Point, limit: int) -> Point:
        (state, pos), bits, starts = point, self._bits, self.starts
        for item in self.text[pos:limit]:
            bit = bits.get(item) or self.bit(item)
            after = state.after.get(bit) or self.recogniser.step(state, bit)
            if after is None:
                break
            if starts is not None:
                starts[after.depth] = pos
            state, pos = after, pos + 1
        return Point(state, pos)

    def state_of(self, config: State) -> State:
        return config

    def offers(self, config: State) -> Sequence[int]:
        """One for each set of characters that the grammar does not tell apart."""
        mask = config.expected & ~AT_END
        if mask not in self._offers:
            examples = self.recogniser.examples
            self._offers[mask] = [code for code, bit in examples.items() if bit & mask]
        if not self._takes_text(config):
            return self._offers[mask]
        by_state = {self.step(config, code): code for code in reversed(self._offers[mask])}
        return list(by_state.values())

    def token_fixes(self, point: Point) -> Iterator[Fix]:
        return iter(())

    def codes_for(self, config: State, word: Word) -> Word:
        return word

    def is_content(self, code: Code) -> bool:
        return isinstance(code, int) and chr(code).isalnum()

    def literal(self, code: Code) -> str:
        return chr(code) if isinstance(code, int) and code >= 0 else ""

    def is_blank(self, code: Code) -> bool:
        return isinstance(code, int) and code >= 0 and chr(code).isspace()

    def hidden(self, failed: State, point: Point) -> int:
        if self._takes_text(failed):
            return 0
        state, count = point.config, 0
        for item in self.text[point.pos : point.pos + _MOST_HIDDEN]:
            if state is None or not self._takes_text(state):
                break
            state, count = self.step(state, item), count + 1
        return count

    def _takes_text(self, state: State) -> bool:
        mask = state.expected
        if mask not in self._is_text:
            count = sum(bool(mask & self.bit(code)) for code in _PRINTABLE)
            self._is_text[mask] = count >= _FEWEST_IN_TEXT
        return self._is_text[mask]

    def sample(self) -> Sequence[int]:
        text = self.text[:_SAMPLE]
        return text if isinstance(text, bytes) else list(map(ord, text))

    def edit(self, fix: Fix, pads_always: bool) -> Edit:
        codes = cast(Word, fix.inserted)
        text = bytes(codes) if isinstance(self.text, bytes) else "".join(map(chr, codes))
        return Edit(fix.point.pos, fix.resume, text)

    def stop(self, point: Point) -> Stop:
        """An unfinished literal is reported at its start."""
        state, pos = point
        node, done = state.segment.items[-1] if state.segment.items else (None, None)
        if isinstance(node, (String, Strings)) and done and done not in words_of(node):
            start = max(0, pos - len(done))
            return Stop(state, start, (Reason(), start), goes_back=isinstance(node, Strings))
        code = self.symbol_at(point).code
        return Stop(state, pos, (Reason(), pos), 0 if code == OVER else self.bit(code), 1)
