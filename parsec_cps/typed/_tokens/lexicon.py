"""The tokens that a `Lexer` has been given."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..._cps.machine import Step
from ..._cps.plain import Linker
from ..._diagnostics.errors import GrammarError
from ..._tree.node import Face, Node
from .alphabet import TokenAlphabet
from .steps import token_step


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

    def build(self, linker: Linker, node: Node) -> Step:
        alphabet = self.lexicon.alphabet
        return token_step(alphabet.scanner, alphabet.codes[self], self.name, self.text)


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
