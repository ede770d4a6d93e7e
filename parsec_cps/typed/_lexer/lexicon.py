"""The tokens that a `Lexer` has been given."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..._diagnostics.errors import GrammarError
from ..._tree.node import Face
from .alphabet import TokenAlphabet
from .scanner import Scanner
from .steps import token


@dataclass(eq=False)
class TokenKind:
    """The argument of a "token" node. Its value is `text` if it is a literal, else what it read."""

    lexicon: Lexicon
    name: str
    definition: Face
    text: Any = None
    ignore_case: bool = False

    @property
    def kind(self) -> type:
        return bytes if self.lexicon.alphabet.binary else str

    @property
    def code(self) -> int:
        return self.lexicon.alphabet.codes[self]

    @property
    def scanner(self) -> Scanner:
        return self.lexicon.alphabet.scanner

    step = staticmethod(token)


class Lexicon:
    def __init__(self, skip: Face | None) -> None:
        self.skip = skip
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
        return TokenAlphabet(
            list(self.kinds.values()), None if self.skip is None else self.skip._node
        )

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "alphabet"}
