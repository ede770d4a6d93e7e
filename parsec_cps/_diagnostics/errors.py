"""The two errors: one about the input, one about the parser."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import Any, Self

from .. import _lazy
from .edits import Edit, Edited
from .render import alternatives, excerpt, found, printable, shorten
from .source import Position, Source, Span, is_buffer

_CONTEXTS_SHOWN = 4


class _InnerReport(str):
    """A message made of another error's, which is not to be cut short a second time."""

    __slots__ = ()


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
    span: Span
    """Where what was found lies, or the text that a `.convert` refused. At the end it is empty."""
    contexts: tuple[tuple[str, Position], ...]
    """The name and start of each `.context` that was open, the innermost first."""
    fix: tuple[Edit, ...] = ()
    """The edits of the source that mend it; none, unless `repair` has given the error."""
    _fix_in_words = ""

    def __init__(
        self,
        source: Source,
        index: int,
        *,
        unexpected: str | None = None,
        expected: Iterable[str] = (),
        messages: Iterable[str] = (),
        contexts: Sequence[tuple[str, int]] = (),
        length: int = 1,
    ) -> None:
        self.name = source.name
        self.unexpected = unexpected or found(source.data, index, 1)
        self.expected = tuple(sorted(set(expected) - {""}))
        self.messages = tuple(sorted(set(messages) - {""}))
        self._position: Position = source.position(index)
        self._binary, self._width = isinstance(source.data, bytes) or is_buffer(source.data), 1
        self._has_lines = isinstance(source.data, str) or source.tokens is not None
        end = max(index, min(index + length, len(source.data)))
        self.span = source.span(index, end)
        self._length = end - index  # of the span, in the text that was parsed
        self.contexts = tuple((str(name), source.position(at)) for name, at in contexts)
        self._excerpt: Source | list[str] = (
            source.original if isinstance(source, Edited) else source
        )
        super().__init__(self._summary())
        if is_buffer(source.data):  # which may change
            self._excerpt_lines()
            for position in (self.span.end, *(at for _, at in self.contexts)):
                position._resolved()

    @classmethod
    def at(
        cls,
        source: Sequence[object] | _lazy.Tokens[Any] | os.PathLike[str],
        place: int | Position | Span,
        message: str,
        *,
        name: str | None = None,
        encoding: str | None = None,
        newline: str | None = None,
        binary: bool = False,
    ) -> Self:
        """An error for what is found after parsing, at an offset or `Position`, or under a `Span`.

        The source is what was parsed, or a `pathlib.Path`, which is read as `parse_file` reads it
        with the same options. Where a position's offset is not at its line and column in the text
        given, the line and column count.

        >>> from parsec_cps import letter, spaces
        >>> _, span = (spaces >> letter.many1().spanned()).parse("  foo")
        >>> print(ParseError.at("  foo", span, "unknown name", name="a.txt"))
        a.txt:1:3: unknown name
          |
        1 |   foo
          |   ^^^
        """
        from .decoding import contents, realigned
        from .tokens import Tokens

        if not isinstance(message, str) or not isinstance(name, str | None):
            raise TypeError("the message must be a str, and so must the name if there is one")
        if isinstance(source, os.PathLike):
            name = os.fsdecode(source) if name is None else name
            source = contents(source, name, encoding, newline, binary)
        elif encoding is not None or newline is not None or binary:
            raise ValueError("encoding, newline and binary are for a source that is a pathlib.Path")
        data, tokens = (source.items, source) if isinstance(source, Tokens) else (source, None)
        data = bytes(data) if is_buffer(data) else data  # type: ignore[arg-type]
        if not isinstance(data, Sequence):
            raise TypeError(f"the source must be what was parsed, not {type(source).__name__}")
        first, last = place if isinstance(place, Span) else (place, place)
        given, start, end = Source(data, name, tokens), _offset(first), _offset(last)
        if isinstance(source, str) and isinstance(first, Position) and isinstance(last, Position):
            given, start, end = realigned(given, first, last)
        data = given.data
        if not 0 <= start <= end <= len(data):
            raise ValueError(f"the place is not within the source, whose length is {len(data)}")
        unexpected = found(data, start, max(1, end - start))
        error = cls(given, start, unexpected=unexpected, messages=[message], length=end - start)
        error._width = end - start
        return error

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
        parts = [
            message if isinstance(message, _InnerReport) else shorten(message, 300)
            for message in self.messages
        ]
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
            source = self._excerpt = excerpt(source, self._position, self._width)
        return source

    def _name_and_place(self) -> str:
        place = self._place(self._position)
        if self.name:
            return printable(self.name) + (":" if self._has_lines else ": ") + place
        return place

    def _as_message(self) -> str:
        """What an outer parse says of this error, when a `.convert` callback has raised it.

        An input with no name is taken for a piece of the outer one, whose place is enough.
        """
        if self.name:
            return _InnerReport(f"in {self._name_and_place()}: {self.args[0]}")
        return _InnerReport(self.args[0])

    def __str__(self) -> str:
        lines = [f"{self._name_and_place()}: {self._summary()}", *self._excerpt_lines()]
        for name, at in self.contexts[:_CONTEXTS_SHOWN]:
            lines.append(f"  in {printable(name)}, from {self._place(at)}")
        if len(self.contexts) > _CONTEXTS_SHOWN:
            lines.append(f"  and in {len(self.contexts) - _CONTEXTS_SHOWN} more")
        if self._fix_in_words:
            lines.append(f"  fix: {printable(self._fix_in_words)}")
        return "\n".join(lines)

    def __reduce__(self) -> tuple[Any, ...]:
        self._excerpt_lines()  # so that the pickle holds three lines, and not the input
        return _blank_error, (type(self), self.args), self.__dict__


def _offset(place: object) -> int:
    if isinstance(place, Position):
        return place.offset
    if not isinstance(place, int) or isinstance(place, bool):
        raise TypeError(f"a place is an offset, a Position or a Span, not {type(place).__name__}")
    return place


def _blank_error(cls: type[ParseError], args: tuple[object, ...]) -> ParseError:
    return cls.__new__(cls, *args)
