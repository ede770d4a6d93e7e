"""The tokens that a `Lexer` has been given."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

from ..._diagnostics.errors import GrammarError
from ..._machine.lexed import DEDENT, INDENT, NEWLINE
from ..._toolkits.lines import END_OF_BLOCK, END_OF_LINE, INDENTED_BLOCK
from ..._tree.face import Face
from .alphabet import TokenAlphabet
from .token_kind import TokenKind


class Lexicon:
    def __init__(self, skip: Face | None, comment: Face | None, contextual: bool) -> None:
        self.skip, self.comment, self.contextual = skip, comment, contextual
        self.kinds: dict[object, TokenKind] = {}
        self.alike: dict[object, list[TokenKind]] = {}  # literals, by their folded text
        self.brackets: list[tuple[TokenKind, TokenKind]] = []
        names = {NEWLINE: END_OF_LINE, INDENT: INDENTED_BLOCK, DEDENT: END_OF_BLOCK}
        self.layout = {code: TokenKind(self, name, None) for code, name in names.items()}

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
        return TokenAlphabet(self)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "alphabet"}
