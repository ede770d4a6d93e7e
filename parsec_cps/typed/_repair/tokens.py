"""Repairing by tokens, for a grammar over a lexer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from ..._diagnostics.edits import Edit
from ..._machine.lexed import FIRST_KIND
from ..._machine.protocol import Env
from ..._machine.run import Run
from ..._repair.closers import as_str, closers_for, closing_places, like, line_end
from ..._tree.reason import Reason
from .._check.alphabet import Word
from .._check.recogniser import Recogniser, State
from .._lexer.scanner import Memory
from .._lexer.scanners import Scanners
from .._lexer.steps import text_at, why_broken
from .reader import JUNK, OVER, Code, Config, Fix, Point, Stop, Symbol
from .spelling import Editor, Speller
from .token_table import TokenTable

_SAMPLE = 3000  # tokens
_LONGEST_LINE = 1000


class Tokens:
    window = 6
    gives: frozenset[int] = frozenset()

    def __init__(self, recogniser: Recogniser, start: State, run: Run, speller: Speller) -> None:
        self.recogniser, self.speller, self.env = recogniser, speller, Env(run, speller.user_state)
        self.alphabet, self.editor = speller.alphabet, Editor(speller, run.text)
        self.contextual = self.alphabet.lexicon.contextual
        self.text, self.start = run.text, Point(start, 0)
        self.starts: dict[int, int] | None = None
        self.at = 0  # where the symbol starts that is being read
        self._bits = {code: Scanners.bit(code) for code in self.alphabet.kinds}
        self._tables: dict[int | None, TokenTable] = {}
        self._offers: dict[int, list[Code]] = {}

    @cached_property
    def _whole(self) -> TokenTable:
        return self.table(None)

    def table(self, config: Config | None) -> TokenTable:
        mask = self.mask(config) if self.contextual and config else None
        if mask not in self._tables:
            self._tables[mask] = TokenTable(self.alphabet.scanners, self.env, self.gives, mask)
        return self._tables[mask]

    def mask(self, config: Config) -> int:
        """Of the tokens that can come next."""
        return self.state_of(config).expected

    def symbol_at(self, point: Point) -> Symbol:
        table = self.table(point.config) if self.contextual else self._whole
        return table[point.pos]

    def bit(self, code: Code) -> int:
        return Scanners.bit(code) if isinstance(code, int) and code >= 0 else 0

    def step(self, config: Config, code: Code) -> Config | None:
        assert isinstance(code, int)
        if code < 0:
            return config if code == OVER and self.recogniser.ends_with_input(config) else None
        return self.read(config, code)

    def read(self, state: State, code: int) -> State | None:
        bit = self._bits[code]
        after = state.after.get(bit) or self.recogniser.step(state, bit)
        if self.starts is not None and after:
            self.starts[after.depth] = self.at
        return after

    def run(self, point: Point, limit: int) -> Point:
        (config, pos), step, table = point, self.step, self.table(point.config)
        while pos < limit:
            code, self.at, end = table[pos]
            after = None if code == OVER else step(config, code)
            if after is None:
                break
            config, pos = after, end
            if self.contextual:
                table = self.table(config)
        return Point(config, pos)

    def state_of(self, config: Config) -> State:
        state: State = config
        return state

    def offers(self, config: Config) -> Sequence[Code]:
        mask = self.mask(config)
        if mask not in self._offers:
            codes = [c for c in self.alphabet.kinds if c >= FIRST_KIND and self.bit(c) & mask]
            self._offers[mask] = [code for code in codes if self.speller.text_of(code)]
        return self._offers[mask]

    def token_fixes(self, point: Point) -> Iterator[Fix]:
        yield from self._closings(point)
        yield from self._rejoinings(point)

    def _rejoinings(self, point: Point) -> Iterator[Fix]:
        code, start, end = self.symbol_at(point)
        if isinstance(code, str) or code == OVER:
            return
        stray = self.table(point.config)[end]
        if (stray.code, stray.start) != (JUNK, end):
            return
        joined = self.text[start:end] + self.text[stray.end : stray.end + _LONGEST_LINE]
        piece = self.speller.first_piece(joined)
        if piece.code >= FIRST_KIND and end - start < piece.end < _LONGEST_LINE:
            resume = start + piece.end + stray.end - stray.start
            yield Fix(point, resume, (piece.code,), edit=Edit(end, stray.end, joined[:0]))

    def _closings(self, point: Point) -> Iterator[Fix]:
        code, start, _ = self.symbol_at(point)
        if code != JUNK and start not in self.table(point.config).unfinished:
            return
        source = self.env.run.text
        line = as_str(source[start : start + _LONGEST_LINE])
        line = line[: line_end(line, 0, _LONGEST_LINE)]
        for closer in closers_for(line):
            for place in closing_places(line):
                piece = self.speller.first_piece(like(source, line[:place] + closer))
                if piece.end == place + len(closer):
                    inserted = (piece.code,) if piece.code >= FIRST_KIND else ()
                    end = start + place
                    yield Fix(point, end, inserted, edit=Edit(end, end, like(source, closer)))

    def codes_for(self, config: Config, word: Word) -> tuple[Code, ...]:
        return tuple(code if self.speller.text_of(code) else JUNK for code in word)

    def is_content(self, code: Code) -> bool:
        return isinstance(code, int) and code >= 0 and self.alphabet.kinds[code].text is None

    def literal(self, code: Code) -> str:
        kind = self.alphabet.kinds.get(code) if isinstance(code, int) else None
        return as_str(kind.text) if kind and kind.text else ""

    def is_blank(self, code: Code) -> bool:
        return False

    def hidden(self, failed: Config, point: Point) -> int:
        return 0

    def sample(self) -> Sequence[Code]:
        table, pos, codes = self.table(None), self.start.pos, list[Code]()
        while len(codes) < _SAMPLE and OVER not in codes[-1:]:
            code, _, pos = table[pos]
            codes.append(code)
        return codes

    def edit(self, fix: Fix, pads_always: bool) -> Edit:
        following = self.table(None)[fix.resume]
        return self.editor.edit(fix, self.symbol_at(fix.point), following, pads_always)

    def stop(self, point: Point) -> Stop:
        return self.stop_at(self.symbol_at(point), self.state_of(point.config))

    def stop_at(self, symbol: Symbol, state: State) -> Stop:
        run, (code, start, end) = self.env.run, symbol
        if code == OVER:
            return Stop(state, end, (Reason(), end))
        if code != JUNK:
            return Stop(state, start, text_at(run, start, end), self.bit(code), end - start)
        piece = self.alphabet.scanners.scanner(None).scan(self.env, start, Memory(), run.max_depth)
        return Stop(state, start, why_broken(run, start, piece))
