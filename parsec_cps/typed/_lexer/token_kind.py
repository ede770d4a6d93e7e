"""A literal, a class of tokens, or one of the tokens of layout."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..._tree.face import Face
from ..._tree.forms import Node
from ..._tree.queries import is_textual

if TYPE_CHECKING:
    from .lexicon import Lexicon


class TokenKind:
    """What a `Token` node reads. Its value is `text` for a literal, or else what it read."""

    def __init__(
        self,
        lexicon: Lexicon,
        name: str,
        definition: Face | None,
        text: Any = None,
        ignore_case: bool = False,
        monadic: bool = False,
    ) -> None:
        self.lexicon, self.name = lexicon, name
        self.definition = definition  # none for a line end, an indent or a dedent
        self.text, self.ignore_case, self.monadic = text, ignore_case, monadic

    @property
    def node(self) -> Node | None:
        return None if self.definition is None else self.definition._node

    @property
    def grammar(self) -> Node | None:
        """Of a class that a grammar of characters defines."""
        return None if self.monadic or self.text is not None else self.node

    @property
    def input_type(self) -> type:
        return bytes if self.lexicon.alphabet.binary else str

    @property
    def code(self) -> int:
        return self.lexicon.alphabet.codes[self]

    @property
    def has_own_value(self) -> bool:
        """Whether its parser gives another value than the text."""
        return self.monadic and self.node is not None and not is_textual(self.node)
