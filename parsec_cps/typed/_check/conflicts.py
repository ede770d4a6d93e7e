"""A conflict, in words for someone who has never heard of FIRST sets."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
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

_SHOWN = 20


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
    """A whole text with two readings, if one was found. Or else a shortest input up to where the
    parts go different ways, cut to its end if long. None if no input gets there."""
    remedy: str
    _details: tuple[str, ...] = field(default=(), repr=False)
    """The lines between the problem and the remedy."""

    def __str__(self) -> str:
        details = self._details or [f"    {part}" for part in self.parts]
        return "\n".join([f"{self.kind}: {self.problem}", *details, f"  remedy: {self.remedy}"])


class LazyConflicts(Sequence[Conflict]):
    """Worked out on first use, as that tries remedies, and many a caller only catches the error."""

    def __init__(self, work_out: Callable[[], Iterable[Conflict]]) -> None:
        self._work_out = work_out

    @cached_property
    def _all(self) -> tuple[Conflict, ...]:
        return tuple(self._work_out())

    def __getitem__(self, index: Any) -> Any:
        return self._all[index]

    def __len__(self) -> int:
        return len(self._all)

    def __repr__(self) -> str:
        return repr(self._all)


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
        self._found = conflicts if isinstance(conflicts, LazyConflicts) else tuple(conflicts)
        super().__init__(self._found)

    @cached_property
    def conflicts(self) -> tuple[Conflict, ...]:
        """Each reason. Examples are searched for, and remedies tried, on first use."""
        return tuple(self._found)

    def __reduce__(self) -> tuple[Any, ...]:
        return ConflictError, (self.conflicts,)

    def __str__(self) -> str:
        count = len(self.conflicts)
        paragraphs = [f"the grammar has {count} conflict{'s' * (count != 1)}"]
        paragraphs += map(str, self.conflicts[:_SHOWN])
        if count > _SHOWN:
            paragraphs.append(f"and {count - _SHOWN} more, in .conflicts")
        return "\n\n".join(paragraphs)
