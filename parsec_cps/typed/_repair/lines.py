"""Repairing by tokens, for a grammar that asks for line ends or indents.

This is `LineCutter` again, but as a function of a `Layout`, so that each attempt can have its own.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..._machine.layout import MARGIN
from ..._machine.lexed import DEDENT, INDENT, NEWLINE
from ..._machine.run import Run
from ..._toolkits.lines import is_deeper, wrong_indent
from ..._tree.reason import Reason
from .._check.alphabet import Word
from .._check.recogniser import Recogniser, State
from .._lexer.steps import LAYOUT_NAMES
from .reader import JUNK, OVER, Code, Point, Stop
from .spelling import Speller
from .token_table import BEFORE_FIRST_LINE
from .tokens import Tokens


class Layout(NamedTuple):
    state: State
    depth: int  # of brackets
    indents: tuple[str, ...]  # of the open blocks, the innermost last
    pending: str | None  # the indent of this line, until it has a token


class Lines(Tokens):
    def __init__(
        self,
        recogniser: Recogniser,
        start: State,
        run: Run,
        speller: Speller,
        gives: frozenset[int],
    ) -> None:
        super().__init__(recogniser, start, run, speller)
        self.gives, self.nesting = gives, self.alphabet.scanners.nesting
        self.start = Point(Layout(start, 0, ("",), ""), BEFORE_FIRST_LINE)

    def state_of(self, config: Layout) -> State:
        return config.state

    def mask(self, config: Layout) -> int:
        return (self._with_indents(config) or config).state.expected

    def bit(self, code: Code) -> int:
        return super().bit(NEWLINE if isinstance(code, str) else code)

    def step(self, config: Layout, code: Code) -> Layout | None:
        if isinstance(code, str):
            return self._line_ended(config, code)
        if code < 0:
            closed = self._closed(config) if code == OVER else None
            return closed if closed and self.recogniser.ends_with_input(closed.state) else None
        layout = config if config.pending is None else self._with_indents(config)
        state = layout and self.read(layout.state, code)
        if layout is None or state is None:
            return None
        depth = max(0, layout.depth + self.nesting[code]) if code in self.nesting else layout.depth
        return tuple.__new__(Layout, (state, depth, layout.indents, None))

    def _line_ended(self, config: Layout, indent: str) -> Layout | None:
        if config.depth:
            return config
        state: State | None = config.state
        if config.pending is None and NEWLINE in self.gives:
            state = self.read(config.state, NEWLINE)
            if state is None:
                return config if self.contextual else None
        assert state is not None
        return Layout(state, 0, config.indents, indent)

    def _layout_codes(self, config: Layout) -> list[int] | None:
        """Those before the line's first token; None if its indent is that of no block."""
        indents, pending = config.indents, config.pending
        if pending is None or INDENT not in self.gives:
            return []
        if pending in indents:
            return [DEDENT] * (len(indents) - 1 - indents.index(pending))
        return [INDENT] if is_deeper(pending, indents[-1]) else None

    def _with_indents(self, config: Layout) -> Layout | None:
        state, depth, indents, pending = config
        if pending == indents[-1]:
            return config
        codes = self._layout_codes(config)
        for code in codes or ():
            if (after := self.read(state, code)) is None:
                return None
            state = after
            indents = (*indents, pending or "") if code == INDENT else indents[:-1]
        return None if codes is None else Layout(state, depth, indents, None)

    def _closed(self, config: Layout) -> Layout | None:
        """At the end of the source."""
        ended = self._line_ended(config, "")
        if ended is None or ended.depth:
            return ended
        return self._with_indents(ended._replace(pending=""))

    def offers(self, config: Layout) -> Sequence[Code]:
        tokens = super().offers(config)
        if config.depth or INDENT not in self.gives:
            return tokens if config.depth else [*tokens, ""]
        return [*tokens, *reversed(config.indents), _deeper(config.indents)]

    def codes_for(self, config: Layout, word: Word) -> tuple[Code, ...]:
        """Each run of line ends, indents and dedents is one line break."""
        codes: list[Code] = []
        indents = config.indents
        if config.pending is not None and INDENT in self.gives and config.pending != indents[-1]:
            codes.append(indents[-1])
        for code in word:
            if code not in LAYOUT_NAMES:
                codes.append(code if self.speller.text_of(code) else JUNK)
                continue
            if code == INDENT:
                indents = *indents, _deeper(indents)
            elif code == DEDENT:
                indents = indents[:-1] or indents
            if codes and isinstance(codes[-1], str):
                codes.pop()
            codes.append(indents[-1])
        return tuple(codes)

    def stop(self, point: Point) -> Stop:
        config, symbol = point.config, self.symbol_at(point)
        if isinstance(symbol.code, str) or symbol.code == OVER:
            ended = self._line_ended(config, "")
            if ended is None:
                return self._named(NEWLINE, config.state, symbol.start)
            config = ended if ended.depth else ended._replace(pending="")
        offset = symbol.end if symbol.code == OVER else symbol.start
        codes, state = self._layout_codes(config), config.state
        if codes is None:
            level = MARGIN
            for indent in config.indents[1:]:
                level = level.inner(indent)
            return Stop(None, offset, (wrong_indent(level, config.pending), offset))
        for code in codes:
            if (after := self.read(state, code)) is None:
                return self._named(code, state, offset)
            state = after
        return self.stop_at(symbol, state)

    def _named(self, code: int, state: State, offset: int) -> Stop:
        """At the end of the source it is as well called that."""
        run = self.env.run
        name = LAYOUT_NAMES[code] if run.has(offset) else ""
        length = run.slice(offset, offset + 2).find(self.editor.newline[-1:]) + 1
        reason = Reason(unexpected=name, length=length if code == NEWLINE else 0)
        return Stop(state, offset, (reason, offset))


def _deeper(indents: tuple[str, ...]) -> str:
    """By as much as the innermost block is."""
    step = indents[-1][len(indents[-2]) :] if len(indents) > 1 else "    "
    return indents[-1] + step
