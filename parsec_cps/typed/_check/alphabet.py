"""What one grammar reads, with its sets of symbols as bit masks.

The symbols are cut at every edge of a set in the grammar. Each piece gets a bit, and the end of
the input gets the lowest. A union is then one `|`, however ragged the sets are.
"""

import re
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TypeGuard

from ..._diagnostics.errors import GrammarError, ParseError
from ..._diagnostics.render import alternatives, shorten
from ..._machine.failures import error_of
from ..._machine.protocol import Hints
from ..._machine.run import Run
from ..._tree.charset import CharSet, character, from_intervals, intervals
from ..._tree.describe import located
from ..._tree.forms import Caseless, Node, OneOf, String, Strings, Token
from ..._tree.input_kinds import input_type
from ..._tree.kinds import Kind, text_kind

if TYPE_CHECKING:
    from .types import Typing

AT_END = 1
Word = tuple[int, ...]  # code points, bytes, or kinds of token

_READABLE = [CharSet.range(*ends) for ends in ["az", "09", "!~", "  "]]


def words_of(node: Node) -> list[Word]:
    """The texts of a `String` or `Strings`, and none for any other node."""
    if not isinstance(node, (String, Strings)):
        return []
    return [tuple(text if isinstance(text, bytes) else map(ord, text)) for text in node.texts]


def partition(masks: Iterable[int]) -> list[int]:
    """The fewest sets, no two of which overlap, of which each mask is a union."""
    blocks: list[int] = []
    seen = 0
    for mask in dict.fromkeys(masks):
        if mask & seen:
            blocks = [half for block in blocks for half in (block & mask, block & ~mask) if half]
        if mask & ~seen:
            blocks.append(mask & ~seen)
        seen |= mask
    return blocks


def is_longest_of(node: Node) -> TypeGuard[Strings | Caseless]:
    """Whether it is a `strings`, which may read on and then settle for less."""
    return isinstance(node, Strings) or (isinstance(node, Caseless) and not node.commits)


def reads_bytes(nodes: Iterable[Node]) -> bool:
    readers = {input_type(node): node for node in nodes}
    if str in readers and bytes in readers:
        raise GrammarError(
            f"{located(readers[str])} reads str, but {located(readers[bytes])} reads bytes."
            ' Write all of a grammar in one or the other; for digit, one_of(b"0123456789")'
        )
    return bytes in readers


def alphabet_of(nodes: Sequence[Node], binary: bool | None = None) -> "Alphabet":
    tokens = {node.kind.lexicon: node for node in nodes if isinstance(node, Token)}
    if not tokens:
        return Alphabet(nodes, reads_bytes(nodes) if binary is None else binary)
    token, *others = tokens.values()
    if others:
        raise GrammarError(
            f"the tokens {located(token)} and {located(others[0])} are from two lexers. Use one"
            " lexer for a grammar, or compile each part and join them in a monadic parser"
        )
    if bare := [node for node in nodes if isinstance(node, (OneOf, String, Strings))]:
        raise GrammarError(
            f"{located(bare[0])} reads characters, but the grammar also has the token"
            f" {located(token)}. Make it a token too, with the lexer's .literal or .token"
        )
    return token.kind.lexicon.alphabet


class Alphabet:
    """Characters or bytes. A lexer has a subclass, whose symbols are its kinds of token."""

    unit = "character"
    skipped: Sequence[Node] = ()
    unproved: Sequence[tuple[str, Node]] = ()
    """A lexer's definitions that are not LL(1) as written, each after what it defines."""

    def __init__(self, nodes: Sequence[Node], binary: bool) -> None:
        self.binary = binary
        self._classes = [
            n.accepted for n in nodes if isinstance(n, OneOf) and callable(n.accepted.members)
        ]
        edges = {0}
        for node in nodes:
            for start, end in intervals(self.set_of(node)):
                edges |= {start, end}
            for code in {code for word in words_of(node) for code in word}:
                edges |= {code, code + 1}
        self._edges = sorted(edges)

    @property
    def kind(self) -> Kind:
        """Of the source."""
        return text_kind(self.binary)

    def set_of(self, node: Node) -> CharSet[Any]:
        """What a leaf that reads one symbol accepts; empty for any other node."""
        return node.accepted.chars(self.kind) if isinstance(node, OneOf) else from_intervals(())

    def bit(self, code: int) -> int:
        return 1 << bisect_right(self._edges, code)

    def spare_bit(self) -> int:
        """The lowest that is higher than that of any symbol."""
        return 2 << len(self._edges)

    def mask(self, symbols: CharSet[Any]) -> int:
        return sum(self.bit(end) - self.bit(start) for start, end in intervals(symbols))

    def symbols(self, mask: int) -> CharSet[Any]:
        lowest = max(0, (mask >> 1 & -(mask >> 1)).bit_length() - 1)
        runs = re.finditer("1+", f"{mask >> 1 + lowest:b}"[::-1])
        edges = self._edges
        spans = [(edges[lowest + run.start()], edges[lowest + run.end()]) for run in runs]
        return from_intervals(spans, self.binary)

    def characters(self, mask: int) -> CharSet[Any]:
        """What the symbols start with."""
        return self.symbols(mask)

    def check_grammar(self, typing: "Typing") -> None:
        """Refuse a grammar that these symbols cannot serve."""

    def error_of(self, failure: Hints, run: Run) -> ParseError:
        """For a failure in a run over these symbols."""
        return error_of(failure, run)

    def next_bit(self, run: Run, pos: int) -> int:
        return self.bit(ord(run.slice(pos, pos + 1))) if pos < len(run.text) else AT_END

    def around(self, node: Node, typing: "Typing | None") -> Node:
        """The parser of a whole grammar, given that of its symbols and any proved types."""
        return node

    def example(self, symbols: CharSet[Any]) -> int:
        """A member, readable if any is."""
        plain = from_intervals(intervals(symbols))
        return intervals(next((both for each in _READABLE if (both := each & plain)), plain))[0][0]

    def spell(self, word: Word) -> Any:
        return bytes(word) if self.binary else "".join(map(chr, word))

    def names(self, symbols: CharSet[Any]) -> list[str]:
        if named := [each.name for each in self._classes if each.chars(self.kind) == symbols]:
            return [f"any {named[0]}"]
        if len(symbols) > 4:
            return [shorten(str(symbols))]
        codes = [code for span in intervals(symbols) for code in range(*span)]
        return [repr(character(code, self.binary)) for code in codes]

    def describe(self, mask: int) -> str:
        names = self.names(self.symbols(mask))
        return alternatives(names + ["the end of the input"] * (mask & AT_END))
