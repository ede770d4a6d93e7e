"""Tokens that know their text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

Token = TypeVar("Token")


@dataclass(frozen=True)
class Tokens(Generic[Token]):
    """A token sequence that knows its text, so that errors can show the original line.

    `locate(token)` gives the offset in `text` at which the token starts.

    >>> from parsec_cps import satisfy
    >>> words = [("let", 0), ("7", 4)]
    >>> word = satisfy(lambda token: token[0].isalpha(), "word")
    >>> print(word.count(2).run(Tokens(words, "let 7", lambda token: token[1])).error)
    1:5: unexpected ('7', 4), expected word
      |
    1 | let 7
      |     ^
    """

    items: Sequence[Token]
    text: str
    locate: Callable[[Token], int]

    def __post_init__(self) -> None:
        if not (
            isinstance(self.items, Sequence)
            and isinstance(self.text, str)
            and callable(self.locate)
        ):
            raise TypeError("Tokens takes a sequence, its text, and a function to locate a token")
