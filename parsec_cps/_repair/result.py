"""What `repair` gives."""

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from .._diagnostics.errors import ParseError

T_co = TypeVar("T_co", covariant=True)


class Repair(Generic[T_co]):
    """Every error of a source, each with its `fix`, and the value of the text with those fixes.

    >>> from parsec_cps import char, digit
    >>> repaired = digit.sep_by(char(",")).repair("1,,2,")
    >>> [error.offset for error in repaired.errors], repaired.text, repaired.value
    ([2, 5], '1,2', ['1', '2'])
    """

    __module__ = "parsec_cps"
    __slots__ = ("_remaining", "_value", "errors", "text")

    errors: tuple[ParseError, ...]
    """In order, at their places in the source. The first is the one that `parse` raises."""
    text: Any
    """The source with all the fixes: a str or bytes, as that is."""

    def __init__(
        self, errors: Sequence[ParseError], text: Any, value: T_co, remaining: Exception | None
    ) -> None:
        self.errors, self.text = tuple(errors), text
        self._value, self._remaining = value, remaining

    @property
    def complete(self) -> bool:
        """Whether `text` parses."""
        return self._remaining is None

    @property
    def value(self) -> T_co:
        """What `text` parses to, with places in the source.

        If it is not complete, this raises the `ParseError` that remains, or what a callback raised.
        """
        if self._remaining is not None:
            raise self._remaining
        return self._value

    def __repr__(self) -> str:
        count = "1 error" if len(self.errors) == 1 else f"{len(self.errors)} errors"
        return f"<Repair: {count}, {'complete' if self.complete else 'not complete'}>"
