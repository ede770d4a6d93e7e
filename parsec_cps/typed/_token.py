"""What `Grammar.tokens` gives."""

from typing import Generic, NamedTuple

from .._diagnostics.source import Span
from .._tree.typevars import S


class Token(NamedTuple, Generic[S]):
    """A piece of a source. `kind` is the name of its class, or else one of "literal", "blank",
    "comment", "newline", "indent" and "dedent". A "comment" is what a lexer's `comment=` matched.

    >>> kind, text, span = Lexer().literal("a").tokens("a")[0]
    >>> kind, text, span.end.column
    ('literal', 'a', 2)
    """

    kind: str
    text: S
    span: Span


Token.__module__ = "parsec_cps.typed"
