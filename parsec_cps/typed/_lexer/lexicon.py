"""The tokens that a `Lexer` has been given."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..._diagnostics.errors import GrammarError
from ..._tree.face import Face
from ..._tree.queries import is_textual
from .alphabet import TokenAlphabet


@dataclass(eq=False)
class TokenKind:
    """What a `Token` node reads. Its value is `text` for a literal, else what it read."""

    lexicon: Lexicon
    name: str
    definition: Face
    text: Any = None
    ignore_case: bool = False
    monadic: bool = False

    @property
    def input_type(self) -> type:
        return bytes if self.lexicon.alphabet.binary else str

    @property
    def code(self) -> int:
        return self.lexicon.alphabet.codes[self]

    @property
    def has_own_value(self) -> bool:
        """Whether its parser gives another value than the text."""
        return self.monadic and not is_textual(self.definition._node)


class Lexicon:
    def __init__(self, skip: Face | None, comment: Face | None) -> None:
        self.skip, self.comment = skip, comment
        self.kinds: dict[object, TokenKind] = {}
        self.alike: dict[object, list[TokenKind]] = {}  # literals, by their folded text

    def kind(self, key: object, make: Callable[[], TokenKind]) -> TokenKind:
        if key not in self.kinds:
            kind = make()
            if "alphabet" in vars(self):
                raise GrammarError(
                    f"the token {kind.name} would change how this lexer cuts text, and a grammar"
                    " over it is already in use. Make all tokens before you check, compile or parse"
                )
            self.kinds[key] = kind
        return self.kinds[key]

    @cached_property
    def alphabet(self) -> TokenAlphabet:
        skip, comment = (None if x is None else x._node for x in (self.skip, self.comment))
        return TokenAlphabet(list(self.kinds.values()), skip, comment)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "alphabet"}
