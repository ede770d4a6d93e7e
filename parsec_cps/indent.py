"""Indented blocks and folded lines."""

from typing import Any, TypeVar

from ._machine.protocol import Bounce, Env, Frame, Hints, Then
from ._monadic.parser import Parser
from ._toolkits import blocks
from ._toolkits.bad_lines import BadLines, long_strings
from ._tree.face import node_of
from ._tree.forms import (
    Choice,
    Custom,
    Eof,
    Label,
    LookAhead,
    Loop,
    Map,
    NextLine,
    Node,
    Seq,
    Starmap,
    WithLayout,
)
from .language import Language

__all__ = ["Layout"]

T = TypeVar("T")


class Layout:
    """Parsers for text whose structure is its indentation.

    The tokens of `language` must not skip line ends; without one, there are no comments.
    An item stops before its line end. The level is kept apart from the user's state, and
    backtracking restores it. Indents are compared as text, so a tab is never taken for spaces.

    With `recover=True`, an item that fails is recorded for `parse_recovering`, and left out with
    all its lines.

    >>> layout = Layout()
    >>> tree = fix(lambda tree: seq(layout.language.identifier, layout.block(tree).optional([])))
    >>> layout.lines(tree).parse("a\\n  b\\n\\n  c\\nd")
    [('a', [('b', []), ('c', [])]), ('d', [])]
    """

    def __init__(self, language: Language | None = None, *, recover: bool = False) -> None:
        if not isinstance(language, Language | None):
            raise TypeError(f"Layout takes a Language, not {type(language).__name__}")
        self.language: Language = language or Language(skip_newlines=False)
        self._skipper = self.language._skipper
        if self._skipper.skips_lines:
            raise ValueError("a Layout needs a Language made with skip_newlines=False")
        self._bad_lines = None
        if recover:
            strings = [self.language._string, long_strings(self.language._quotes)]
            self._bad_lines = BadLines(self._skipper, strings, self.language._keywords)
        gap = self._skipper.gap
        self._opens = NextLine(gap, blocks.opens_block)
        self._continues = NextLine(gap, blocks.continues_block)
        self._aligned = NextLine(gap, blocks.is_aligned)
        self._ends_item = Choice((blocks.at_line_end(), LookAhead(NextLine(gap, blocks.ends_item))))

    def lines(self, item: Parser[T]) -> Parser[list[T]]:
        """A whole document: any number of items at column 1. Any failure has consumed.

        >>> Layout().lines(digit).parse("\\n1\\r\\n2\\n")
        ['1', '2']
        """
        first_gap, gap = self._skipper.first_gap, self._skipper.gap
        nothing = Choice((Label(Eof(), ""), NextLine(first_gap, blocks.ends_input)))
        items = self._items(NextLine(first_gap, blocks.continues_block), node_of(item))
        document = Choice(
            (Map(nothing, _no_items), Seq((items, NextLine(gap, blocks.ends_input)), 0))
        )
        return Parser(WithLayout(document, blocks.at_margin))

    def block(self, item: Parser[T]) -> Parser[list[T]]:
        """A line end, then one item or more, all at one deeper indent. A dedent ends it.

        If no deeper line follows, it fails without consuming.

        >>> (char(":") >> Layout().block(digit)).run(":\\n  1\\n   2").error.messages
        ('wrong indentation: column 4, but 1 or 3 would do',)
        """
        return Parser(WithLayout(self._items(self._opens, node_of(item)), blocks.as_it_is))

    def folded(self, parser: Parser[T]) -> Parser[T]:
        """The parser, whose tokens may go on in deeper lines. It fails as the parser does.

        >>> layout = Layout()
        >>> layout.lines(layout.folded(layout.language.integer.many1())).parse("1 2\\n 3\\n4")
        [[1, 2, 3], [4]]
        """
        return Parser(WithLayout(node_of(parser), blocks.folded))

    def aligned(self, parser: Parser[T]) -> Parser[T]:
        """The parser, on the next line and at this block's indent: for `else` and its kin.

        If the line is not there, or the parser fails without consuming, nothing is consumed.

        >>> layout = Layout()
        >>> layout.lines(seq(digit, layout.aligned(letter).optional())).parse("1\\na\\n2\\n3")
        [('1', 'a'), ('2', None), ('3', None)]
        """
        return Parser(Custom("aligned", _on_next_line, (self._aligned, node_of(parser)), None))

    def _items(self, first_start: Node, item: Node) -> Node:
        """The first line has a start of its own."""
        if self._bad_lines is None:
            first: Node = Seq((first_start, item), 1)
            later = Loop((Seq((self._continues, item), 1),), "many")
            # An item that does not end its line ends the loop, so only the last can be one.
            return Starmap(Seq((first, Seq((later, self._ends_item), 0))), _listed)
        item = Seq((item, self._ends_item), 0)
        first = self._bad_lines.tolerant(first_start, item)
        later = Loop((self._bad_lines.tolerant(self._continues, item),), "many")
        return Starmap(Seq((first, later)), _good_lines)


def _on_next_line(node: Custom[None], env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """The line end counts as consumed only if the parser then does not miss."""
    (cok, cerr, _, eerr), (line_start, parser) = then, node.parts

    def moved(value: object, env: Env, pos: int, hints: Hints) -> Bounce:
        return frame.begin, parser, env, pos, frame, (cok, cerr, cok, eerr)

    return frame.begin, line_start, env, pos, frame, (moved, cerr, moved, eerr)


def _no_items(_: None) -> list[Any]:
    return []


def _listed(first: T, later: list[T]) -> list[T]:
    return [first, *later]


def _good_lines(first: tuple[T, ...], later: list[tuple[T, ...]]) -> list[T]:
    return [value for line in (first, *later) for value in line]
