"""A conflict, in words for someone who has never heard of FIRST sets."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from ..._diagnostics.errors import GrammarError
from ..._tree.charset import CharSet

ConflictKind = Literal[
    "left recursion",
    "empty loop",
    "same start",
    "both empty",
    "optional start",
    "unclear end",
    "look_ahead",
]

_SHOWN, _PARTS = 20, 6


class Part(NamedTuple):
    text: str
    file: str | None
    line: int | None

    def __str__(self) -> str:
        return f"{self.text}  ({self.file}:{self.line})" if self.file else self.text


@dataclass(frozen=True)
class Conflict:
    """One reason why a grammar is not LL(1). `str()` gives it all."""

    kind: ConflictKind
    problem: str
    symbols: CharSet[Any]
    """The characters at stake."""
    parts: tuple[Part, ...]
    """The parts that clash, or the rules of a cycle: each has `.text`, `.file` and `.line`."""
    example: str | bytes | None
    """A shortest input that reaches the clash, cut to its end if long. None if none does."""
    remedy: str
    _places: frozenset[Any] = field(default=frozenset(), repr=False, compare=False)

    def __str__(self) -> str:
        lines = [f"{self.kind}: {self.problem}", *(f"    {part}" for part in self.parts[:_PARTS])]
        lines += [f"    and {len(self.parts) - _PARTS} more"] * (len(self.parts) > _PARTS)
        if self.example is not None:
            where = f"input: {self.example!r}" if self.example else "at the start of the input"
            lines.append(f"  {where}")
        return "\n".join([*lines, f"  remedy: {self.remedy}"])


class ConflictError(GrammarError):
    """A grammar is not LL(1): the next character does not always decide what to do.

    >>> try:
    ...     (string("for") | string("fun")).check()
    ... except ConflictError as error:
    ...     [(conflict.kind, conflict.example) for conflict in error.conflicts]
    [('same start', 'f')]
    """

    __module__ = "parsec_cps.typed"

    def __init__(self, conflicts: Iterable[Conflict]) -> None:
        self._found = tuple(conflicts)
        self._remedy: Callable[[Conflict], str] | None = None
        super().__init__(tuple(replace(each, _places=frozenset()) for each in self._found))

    @cached_property
    def conflicts(self) -> tuple[Conflict, ...]:
        """Each reason. To say where `.factored()` is a cure, that is tried on first use."""
        remedy = self._remedy or attrgetter("remedy")
        return tuple(replace(x, remedy=remedy(x), _places=frozenset()) for x in self._found)

    def __reduce__(self) -> tuple[Any, ...]:
        return ConflictError, (self.conflicts,)

    def __str__(self) -> str:
        count = len(self.conflicts)
        paragraphs = [f"the grammar has {count} conflict{'s' * (count != 1)}"]
        paragraphs += map(str, self.conflicts[:_SHOWN])
        if count > _SHOWN:
            paragraphs.append(f"and {count - _SHOWN} more, in .conflicts")
        return "\n\n".join(paragraphs)
