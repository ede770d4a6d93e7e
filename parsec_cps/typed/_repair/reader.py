"""What the search asks of a source and a grammar, whether the symbols are characters or tokens."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

from ..._diagnostics.edits import Edit
from ..._machine.protocol import Hints
from .._check.alphabet import Word
from .._check.recogniser import State

Code = int | str
"""A character, a byte or a kind of token; or for a line break, the indent after it."""
OVER, JUNK = -1, -2
"""The codes for the end of the source, and for what is no token."""

Config = Any
"""All that decides what may come next: a state of the recogniser, and perhaps the layout."""


class Symbol(NamedTuple):
    code: Code
    start: int
    end: int


class Point(NamedTuple):
    """Between two symbols. `pos` is the end of the first."""

    config: Config
    pos: int


class Fix(NamedTuple):
    """The symbols from a point up to `resume` give way to those that are `inserted`."""

    point: Point
    resume: int
    inserted: tuple[Code, ...]
    previous: Symbol | None = None
    edit: Edit | None = None  # or else they stay, and this edit makes them that one token


class Stop(NamedTuple):
    """Why the symbol at a point cannot be read."""

    state: State | None  # what it was tried on; None if that is not to be told
    offset: int
    found: Hints  # a failure that names it
    bit: int = 0  # of the symbol, as is the length
    length: int = 0
    goes_back: bool = False  # to the offset, as `strings` does, so that the state there counts


class Reader(Protocol):
    text: Any
    start: Point
    window: int  # how many symbols before an error a fix may be
    starts: dict[int, int] | None
    """If set, `run` notes for each depth of the stack where the latest segment there began."""

    def symbol_at(self, point: Point) -> Symbol: ...

    def step(self, config: Config, code: Code) -> Config | None:
        """None if the symbol cannot come. OVER can where the grammar may end."""

    def run(self, point: Point, limit: int) -> Point:
        """Up to the first symbol that cannot come, or the end; or else at least to the limit."""

    def state_of(self, config: Config) -> State: ...

    def offers(self, config: Config) -> Sequence[Code]:
        """What to try putting in."""

    def token_fixes(self, point: Point) -> Iterator[Fix]:
        """If a token starts here that is unfinished, or split by a stray character, its fixes."""

    def bit(self, code: Code) -> int: ...

    def codes_for(self, config: Config, word: Word) -> tuple[Code, ...]:
        """What to put in so that the grammar reads these symbols."""

    def is_content(self, code: Code) -> bool:
        """Whether it is, or is part of, a name, a number or a string."""

    def literal(self, code: Code) -> str:
        """Its text; or nothing, for a class of tokens or a line break."""

    def is_blank(self, code: Code) -> bool: ...

    def hidden(self, failed: Config, point: Point) -> int:
        """How many symbols from here on a fix has made the inside of a string or comment."""

    def sample(self) -> Sequence[Code]:
        """Some of the source."""

    def edit(self, fix: Fix, pads_always: bool) -> Edit: ...

    def stop(self, point: Point) -> Stop: ...
