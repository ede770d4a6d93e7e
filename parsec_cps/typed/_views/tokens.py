"""A source as the pieces that a grammar's lexer cuts it into, blanks and comments too."""

from typing import Any

from ..._diagnostics.errors import GrammarError
from ..._diagnostics.source import Span
from ..._machine.lexed import BROKEN, DEDENT, END, INDENT, NEWLINE
from ..._machine.protocol import Env, Halt
from ..._tree.describe import located
from ..._tree.forms import Node
from ..._tree.input_kinds import check_input
from ..._tree.reason import Reason
from .._check.types import Typing
from .._earley.contextual import cut_in_context, tokens_for
from .._lexer.alphabet import TokenAlphabet
from .._lexer.candidates import BLANK, COMMENT

_KINDS = {
    BLANK: "blank",
    COMMENT: "comment",
    NEWLINE: "newline",
    INDENT: "indent",
    DEDENT: "dedent",
}


def pieces_of(root: Node, env: Env) -> list[tuple[str, Any, Span]]:
    """Each kind, text and span."""
    run = env.run
    check_input(root, run.kind)
    typing = Typing(root)
    alphabet = typing.alphabet
    if not isinstance(alphabet, TokenAlphabet):
        raise GrammarError(
            f"{located(root)} reads characters, so it has no tokens. Build it over a Lexer"
        )
    tokens = tokens_for(typing, env)
    skipped = tokens.skipped = []
    try:
        cut_in_context(typing, tokens)
        count = 0
        while tokens.code(count) not in (END, BROKEN):
            count += 1
    except Halt as halt:
        raise halt.error from None
    if tokens.code(count) == BROKEN:
        raise alphabet.error_of((Reason(), count), tokens)
    cut = [(tokens.code(index), tokens.start(index), tokens.end(index)) for index in range(count)]
    # A token with no text stands before the blanks that begin at its place.
    pieces = sorted(cut + _joined(skipped), key=lambda piece: piece[1])
    return [
        (_kind(alphabet, code), run.slice(start, end), run.span(start, end))
        for code, start, end in pieces
    ]


def _joined(skipped: list[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
    """A run of blanks is one piece."""
    joined: list[tuple[int, int, int]] = []
    for code, start, end in skipped:
        if joined and code == BLANK and joined[-1][0] == BLANK and joined[-1][2] == start:
            start = joined.pop()[1]
        if end > start:
            joined.append((code, start, end))
    return joined


def _kind(alphabet: TokenAlphabet, code: int) -> str:
    if code in _KINDS:
        return _KINDS[code]
    kind = alphabet.kinds[code]
    return kind.name if kind.text is None else "literal"
