"""The pattern of a `Regex` node."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from .._tree.first_sets import Start
from .._tree.kinds import Kind
from . import syntax
from .embedding import Embedded, embedded
from .partial import partial_pattern

_OWN_DEPTH = 6  # how deep the groups go in a pattern that this package writes


class Pattern:
    """A user's pattern; or a function that writes one, given whether the input is all ASCII."""

    __slots__ = ("_made", "_probe", "failure", "group", "input_type", "name", "source")

    def __init__(
        self,
        source: re.Pattern[Any] | Callable[[bool], Any],
        name: str | None = None,
        failure: Callable[..., Any] | None = None,
        group: int | tuple[int, ...] | None = None,
    ) -> None:
        self.source, self.name, self.group = source, name, group
        self.failure = failure  # given the run and the position, it says why nothing matched
        self.input_type = type(source.pattern) if isinstance(source, re.Pattern) else str
        self._made: dict[bool, re.Pattern[str]] = {}
        self._probe: re.Pattern[Any] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Pattern, (self.source, self.name, self.failure, self.group)

    def compiled(self, kind: Kind = "ascii") -> re.Pattern[Any]:
        if isinstance(self.source, re.Pattern):
            return self.source
        all_ascii = kind == "ascii"
        if all_ascii not in self._made:
            self._made[all_ascii] = re.compile(self.source(all_ascii))
        return self._made[all_ascii]

    def value(self, match: re.Match[Any]) -> Any:
        if type(group := self.group) is not tuple:
            return match[group or 0] or self.input_type()  # type: ignore[index]
        return tuple([match[each] or self.input_type() for each in group])

    def probe(self) -> re.Pattern[Any]:
        """Its last group takes part if the pattern would look at the end of the text."""
        self._probe = self._probe or partial_pattern(self.compiled("str"), marked=True)
        return self._probe

    def start(self, kind: Kind) -> Start:
        """It compiles nothing, as a guard may then see to it that the pattern is never tried."""
        if isinstance(self.source, re.Pattern):
            return syntax.start(self.source, kind)
        return syntax.start(self.source(kind == "ascii"), kind)

    def embedded(self, kind: Kind) -> Embedded | None:
        """The pattern as an atomic group that captures nothing, if it can be written so."""
        pattern = self.compiled(kind)
        if isinstance(self.source, re.Pattern) or pattern.groups:
            found = embedded(pattern)
            return found and Embedded(f"(?>{found.text})", found.depth + 1)
        return Embedded(f"(?>{pattern.pattern})", _OWN_DEPTH)


def fixed(pattern: str) -> Pattern:
    """One of this package's own, which is compiled when it is first needed."""
    return Pattern(partial(_whatever_the_input, pattern))


def _whatever_the_input(pattern: str, ascii: bool) -> str:
    return pattern
