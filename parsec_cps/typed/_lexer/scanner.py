"""The next token: every candidate reads on, and the longest match wins."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ..._machine.lexed import BROKEN, END
from ..._machine.protocol import Failure, Starved
from ..._machine.run import Run
from ..._regex.partial import partial_pattern
from ..._regex.pattern import Pattern
from ..._regex.spelling import alternation, compiled
from ..._tree.case import folded
from ..._tree.charset import CharSet
from ..._tree.forms import Node
from .._check.alphabet import longest_option
from .._check.types import Typing
from .matching import Matcher, Memory
from .stepper import Stepper

PENDING = -1
"""The code of a token of which only the start is known. END is also the regex group for a start."""

OVERSHOOT = 16
"""A candidate that fails this far past the longest match is an error; that keeps time linear."""

_LONG = 4096  # a token that has waited for more input than this is not scanned again from its start


class Candidate(NamedTuple):
    """A class of tokens, or a kind of blank."""

    code: int | None  # None if it is skipped
    name: str
    node: Node
    first: CharSet[Any] | None  # None if it may start with anything
    monadic: bool = False


class Found:
    """A token, in the shape of the regex match that usually stands for one.

    Blanks run from `pos` to `end(END)`, and the token from there to `end()`.
    """

    __slots__ = ("_ends", "culprit", "failure", "pos", "reach", "run", "value")

    def __init__(self, run: Run, pos: int, start: int, end: int) -> None:
        self.run, self.pos, self._ends, self.reach = run, pos, (end, start), end
        self.culprit: Candidate | None = None  # what broke: a grammar, at `reach`
        self.failure: Failure | None = None  # of a monadic candidate
        self.value: tuple[Any, ...] = ()

    def end(self, group: int = 0) -> int:
        return self._ends[group]

    def __getitem__(self, group: int) -> Any:
        return self.value[0] if self.value else self.run.slice(self._ends[1], self._ends[0])


Cut = tuple[int, Any]
"""A code, and a match or a `Found`."""


class Scanner:
    def __init__(self, candidates: Sequence[Candidate], typing: Typing) -> None:
        """The earlier candidate wins a tie."""
        self.candidates, self.typing, self.stepper = candidates, typing, Stepper(typing)
        self.literals: dict[Any, int] = {}
        self.folded: dict[Any, int] = {}  # those that ignore case
        self.regex = self.blanks = Pattern(re.compile("(?!)"))  # see pattern.py
        self.regexes: dict[Node, Pattern] = {}  # for the candidates; a match of one is its longest
        self._matcher = Matcher(typing, self.stepper)
        self._overshoot = OVERSHOOT + longest_option(typing.nodes)
        self._by_first: dict[Any, list[Candidate]] = {}

    @cached_property
    def all_folded(self) -> dict[Any, int]:
        """One table for all the literals, if each of them ignores case or has none."""
        caseless = all(text.isascii() and text.lower() == text.upper() for text in self.literals)
        return self.literals | self.folded if caseless else {}

    def probe(self) -> re.Pattern[Any]:
        return self._probe

    @cached_property
    def _probe(self) -> re.Pattern[Any]:
        return partial_pattern(self.regex.compiled())

    @cached_property
    def _literal_regexes(self) -> list[Pattern]:
        patterns = [alternation(self.literals), alternation(self.folded, ignore_case=True)]
        patterns = patterns[: 1 + bool(self.folded)]
        return [Pattern(compiled(each, self.typing.alphabet.binary)) for each in patterns]

    def memory(self, run: Run) -> Memory:
        memory: Memory = run.cache.get(self) or run.cache.setdefault(self, Memory())
        return memory

    def code_of(self, text: Any, default: int) -> int:
        code = self.literals.get(text, 0)
        return code or (self.folded.get(folded(text), default) if self.folded else default)

    def next(self, run: Run, pos: int) -> Cut:
        """The token after any blanks. The last few are kept, as each alternative asks again."""
        memory = self.memory(run)
        if (token := memory.tokens.get(pos)) is None:
            waited = memory.waits_at == pos and len(run.text) - pos > _LONG
            memory.waits_at = pos
            if waited or pos < memory.wary_until:
                token = self.plainly(run, pos)
            else:
                token = self._quickly(run, pos, pos) or self.plainly(run, pos, quick=True)
            if len(memory.tokens) > 8:
                memory.tokens.clear()
            memory.tokens[pos], memory.waits_at = token, -1
        return token

    def ahead(self, run: Run, pos: int) -> Cut:
        """The same; but on a stream it is enough to know where the token starts."""
        try:
            return self.next(run, pos)
        except Starved:
            if len(run.text) - pos > _LONG or not (blanks := run.match(self.blanks, pos)):
                raise
            start = blanks.end()
            if not run.has(start) or any(not c.code for c in self._starting_at(run, start)):
                raise
            return PENDING, Found(run, pos, start, start)

    def _quickly(self, run: Run, pos: int, start: int) -> Cut | None:
        if not (match := run.match(self.regex, start)):
            return None
        code = self.code_of(match[group := match.lastindex or END], group)
        if start == pos and not run.target.streaming:
            return code, match
        return code, Found(run, pos, match.end(END), match.end())

    def plainly(self, run: Run, pos: int, quick: bool = False) -> Cut:
        """If `quick`, regexes and compiled parsers do what they can."""
        memory, start = self.memory(run), pos
        passed = []
        while True:
            if quick and (blanks := run.match(self.blanks, start)):
                start = blanks.end()
            start = memory.blanks.get(start, start)
            passed.append(start)
            try:
                code, found = self._longest(run, pos, start, quick)
            finally:
                if not quick:  # so that no later scan, nor this one after a wait, repeats them
                    memory.blanks[pos] = start
            if code is not None:
                memory.blanks.update(dict.fromkeys(() if quick else passed, start))
                return code, found
            start = found.end()
            if quick and (token := self._quickly(run, pos, start)):
                return token

    def _longest(self, run: Run, pos: int, start: int, quick: bool) -> tuple[int | None, Found]:
        if not run.has(start):
            return END, Found(run, pos, start, start)
        code: int | None = BROKEN
        end, reach, culprit, value = start, start, None, ()
        for literals in self._literal_regexes:
            if (match := run.match(literals, start)) and match.end() > end:
                code, end = self.code_of(match[0], BROKEN), match.end()
        memory = self.memory(run)
        for candidate in self._starting_at(run, start):
            given: Any = ()
            regex = self.regexes.get(candidate.node) if quick else None
            if regex and (match := run.match(regex, start)):
                matched = match.end()
            elif candidate.monadic:
                matched, given, failure = self._matcher.parse(run, memory, candidate.node, start)
                if failure:
                    found = Found(run, pos, start, start)
                    found.culprit, found.failure = candidate, failure
                    return BROKEN, found
            else:
                matched, reached = self._matcher.read(run, memory, candidate.node, start, quick)
                if reached > reach:
                    reach, culprit = reached, candidate
            if matched > end:
                code, end, value = candidate.code, matched, given
        if code == BROKEN or reach - end > self._overshoot:
            code, end = BROKEN, start
        found = Found(run, pos, start, end)
        found.reach, found.culprit, found.value = max(reach, end), culprit, value
        return code, found

    def _starting_at(self, run: Run, start: int) -> list[Candidate]:
        symbol = run.slice(start, start + 1)
        if (found := self._by_first.get(symbol)) is None:
            found = [c for c in self.candidates if c.first is None or symbol in c.first]
            if len(self._by_first) < 4096:
                self._by_first[symbol] = found
        return found

    def note_lookahead(self, run: Run, used: int, reach: int) -> None:
        """A grammar has stopped at `used`, having looked so far. That must not add up."""
        memory = self.memory(run)
        memory.wasted += max(0, reach - used - 64)
        if memory.wasted > 4 * len(run.text):
            memory.wary_until = max(memory.wary_until, reach)
