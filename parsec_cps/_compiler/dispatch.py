"""A choice among many alternatives: a table gives the few that can match at a place.

For the keywords "if", "in", "is", "it", "of" and "on", table["o"] is a list of the last two. If
five or more began with "i", table["i"] would be another table, for the second letter.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

from .._machine.lexed import END
from .._machine.target import Target
from .._regex.syntax import prefix
from .._tree.first_sets import start_of
from .._tree.forms import (
    Callback,
    MatchedText,
    Node,
    Regex,
    Seq,
    Spanned,
    String,
    Strings,
    Transparent,
    Try,
)
from .._tree.kinds import Kind
from .._tree.node import Key

_FEW = 4  # alternatives that are quicker to try than to look up; or symbols that are indexed
_SYMBOLS_KEPT = 4096  # so that the input cannot make a table grow without bound
_AT_END = -1

_SPELLINGS: Key[str] = Key()


class Table(dict[Any, Any]):
    """By the symbol at `offset`, filled as symbols turn up: alternatives, or another table."""

    def __init__(self, options: Sequence[Node], target: Target, offset: int = 0) -> None:
        self.options, self.target, self.offset = options, target, offset

    def __missing__(self, symbol: str | int | None) -> Table | list[Node]:
        code = self._code(symbol)
        places = sorted(self._index.get(code, []) + self._index.get(None, []))
        options = [self.options[n] for n in places if self._may_match(self.options[n], code)]
        found: Table | list[Node] = options
        if code != _AT_END and self._next_letter_helps(options):
            found = Table(options, self.target, self.offset + 1)
        if len(self) < _SYMBOLS_KEPT:
            self[symbol] = found
        return found

    def narrowed(self, text: Any, size: int, pos: int) -> list[Node]:
        """The alternatives that the further letters leave."""
        found: Any = self
        while type(found) is Table:
            found = found[text[pos + found.offset] if pos + found.offset < size else _AT_END]
        options: list[Node] = found
        return options

    def _code(self, symbol: str | int | None) -> int:
        if not isinstance(symbol, int):
            return ord(symbol) if symbol else _AT_END
        return _AT_END if self.target.kind == "lexed" and symbol == END else symbol

    @cached_property
    def _index(self) -> dict[int | None, list[int]]:
        """The places of the options by each symbol, for those that start with few; or by None."""
        index: dict[int | None, list[int]] = {}
        for place, option in enumerate(self.options):
            start = start_of(option, self.target.kind)
            codes: Iterable[int | None] = [None]
            decides = start.excludes and not start.at_end and not self.offset
            if decides and start.symbols is not None and len(start.symbols) <= _FEW:
                codes = map(ord, start.symbols)
            for code in codes:
                index.setdefault(code, []).append(place)
        return index

    def _may_match(self, option: Node, code: int) -> bool:
        if self.offset:
            letter = _spelling(option, self.target.kind)[self.offset : self.offset + 1]
            return not letter or code > 127 or (code != _AT_END and chr(code).lower() == letter)
        start = start_of(option, self.target.kind)
        if start.symbols is None or start.passes:
            return True
        return start.at_end if code == _AT_END else chr(code) in start.symbols

    def _next_letter_helps(self, options: list[Node]) -> bool:
        kind = self.target.kind
        if len(options) <= _FEW or self.target.streaming or kind in ("tokens", "lexed"):
            return False
        return sum(len(_spelling(option, kind)) > self.offset + 1 for option in options) > 1


def _spelling(option: Node, kind: Kind) -> str:
    """ASCII text in lower case. Without it in some case, the option misses and calls nothing."""
    known = _SPELLINGS.get(option)
    if known is None:
        text = _leading_text(option)
        is_safe = text.isascii() and start_of(option, kind).quiet
        known = _SPELLINGS.keep(option, text.lower() if is_safe else "")
    return known


def _leading_text(node: Node) -> str:
    tried = False
    while node.parts and isinstance(node, (Seq, Try, MatchedText, Spanned, Callback, Transparent)):
        node, tried = node.parts[0], tried or isinstance(node, Try)
    text: str | bytes = ""
    if isinstance(node, Regex):
        text = prefix(node.pattern.compiled("str"))
    elif isinstance(node, String) and tried:
        text = node.text
    elif isinstance(node, Strings) and len(node.texts) == 1:
        text = node.texts[0]
    return text.decode("latin-1") if isinstance(text, bytes) else text
