"""The two errors: one about the input, one about the parser."""

from collections.abc import Iterable, Sequence
from typing import Any

from .render import alternatives, excerpt, found, printable, shorten
from .source import Position, Source

_CONTEXTS_SHOWN = 4


class GrammarError(Exception):
    """The parser is at fault, whatever the input. The message says what to change.

    >>> from parsec_cps import forward
    >>> forward("value").parse("1")
    Traceback (most recent call last):
    parsec_cps.GrammarError: the rule 'value' ... is not defined; call its .define(...) first
    """

    __module__ = "parsec_cps"


class ParseError(ValueError):
    """The input does not match. Parsers raise it; `str()` gives the report with its caret.

    >>> from parsec_cps import digit
    >>> error = digit.run("x").error
    >>> error.offset, error.line, error.column, error.unexpected, error.expected
    (0, 1, 1, "'x'", ('digit',))
    """

    __module__ = "parsec_cps"

    name: str | None
    """The input's name, if it was given one."""
    unexpected: str
    """What was found, as the report writes it."""
    expected: tuple[str, ...]
    """What would have been accepted: sorted and distinct."""
    messages: tuple[str, ...]
    """Messages from `fail` and `.convert`: sorted and distinct."""

    def __init__(
        self,
        source: Source,
        index: int,
        *,
        unexpected: str | None = None,
        expected: Iterable[str] = (),
        messages: Iterable[str] = (),
        contexts: Sequence[tuple[str, int]] = (),
    ) -> None:
        self.name = source.name
        self.unexpected = unexpected or found(source.data, index, 1)
        self.expected = tuple(sorted(set(expected) - {""}))
        self.messages = tuple(sorted(set(messages) - {""}))
        self._position: Position = source.position(index)
        self._binary = isinstance(source.data, bytes)
        self._has_lines = isinstance(source.data, str) or source.tokens is not None
        self._contexts = [(name, source.position(at)) for name, at in contexts[:_CONTEXTS_SHOWN]]
        self._more_contexts = len(contexts) - len(self._contexts)
        self._excerpt: Source | list[str] = source
        super().__init__(self._summary())

    @property
    def offset(self) -> int:
        """Code points, bytes or tokens before the error."""
        return self._position.offset

    @property
    def line(self) -> int:
        """The line, from 1."""
        return self._position.line

    @property
    def column(self) -> int:
        """The column, from 1, in code points."""
        return self._position.column

    def _summary(self) -> str:
        parts = [shorten(message, 300) for message in self.messages]
        if self.expected:
            parts.append(f"unexpected {self.unexpected}, expected {alternatives(self.expected)}")
        elif not parts:
            parts.append(f"unexpected {self.unexpected}")
        return printable("; ".join(parts))

    def _place(self, position: Position) -> str:
        if self._has_lines:
            return str(position)
        return f"{'offset' if self._binary else 'token'} {position.offset}"

    def _excerpt_lines(self) -> list[str]:
        source = self._excerpt
        if isinstance(source, Source):
            index = self.offset - source.origin[0]
            source = self._excerpt = excerpt(source, index, self.line, self.column)
        return source

    def __str__(self) -> str:
        place = self._place(self._position)
        if self.name:
            place = printable(self.name) + (":" if self._has_lines else ": ") + place
        lines = [f"{place}: {self._summary()}", *self._excerpt_lines()]
        lines += [f"  in {printable(name)}, from {self._place(at)}" for name, at in self._contexts]
        if self._more_contexts:
            lines.append(f"  and in {self._more_contexts} more")
        return "\n".join(lines)

    def __reduce__(self) -> tuple[Any, ...]:
        self._excerpt_lines()  # so that the pickle holds three lines, and not the input
        return _blank_error, (type(self), self.args), self.__dict__


def _blank_error(cls: type[ParseError], args: tuple[object, ...]) -> ParseError:
    return cls.__new__(cls, *args)
