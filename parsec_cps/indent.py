"""Indented blocks and folded lines."""

from typing import Any, TypeVar

from ._monadic.control import custom
from ._monadic.parser import Parser
from ._toolkits import blocks
from ._toolkits.blanks import joining
from .language import Language

__all__ = ["Layout"]

T = TypeVar("T")


class Layout:
    """Parsers for text whose structure is its indentation.

    The tokens of `language` must not skip line ends; without one, there are no comments.
    An item stops before its line end. The level is kept apart from the user's state, and
    backtracking restores it. Indents are compared as text, so a tab is never taken for spaces.

    With `recover=True`, a line that fails is recorded for `parse_recovering`, and left out with
    the deeper lines after it.

    >>> layout = Layout()
    >>> tree = fix(lambda tree: seq(layout.language.identifier, layout.block(tree).optional([])))
    >>> layout.lines(tree).parse("a\\n  b\\n\\n  c\\nd")
    [('a', [('b', []), ('c', [])]), ('d', [])]
    """

    def __init__(self, language: Language | None = None, *, recover: bool = False) -> None:
        if not isinstance(language, Language | None):
            raise TypeError(f"Layout takes a Language, not {type(language).__name__}")
        self.language: Language = language or Language(skip_newlines=False)
        self._blanks, self._recover = self.language._skipper, recover
        if self._blanks.skips_lines:
            raise ValueError("a Layout needs a Language made with skip_newlines=False")

    def lines(self, item: Parser[T]) -> Parser[list[T]]:
        """A whole document: any number of items at column 1. Any failure has consumed.

        >>> Layout().lines(digit).parse("\\n1\\r\\n2\\n")
        ['1', '2']
        """
        end = self._at_line_end(blocks.at_the_end)
        items = end.map(lambda _: list[T]()) | (self._items(item) << end)
        return self._within(self._at_line_end(blocks.open_lines), items)

    def block(self, item: Parser[T]) -> Parser[list[T]]:
        """A line end, then one item or more, all at one deeper indent. A dedent ends it.

        If no deeper line follows, it fails without consuming.

        >>> (char(":") >> Layout().block(digit)).run(":\\n  1\\n   2").error.messages
        ('wrong indentation: column 4, but 1 or 3 would do',)
        """
        return self._within(self._at_line_end(blocks.open_block), self._items(item))

    def folded(self, parser: Parser[T]) -> Parser[T]:
        """The parser, whose tokens may go on in deeper lines. It fails as the parser does.

        >>> layout = Layout()
        >>> layout.lines(layout.folded(layout.language.integer.many1())).parse("1 2\\n 3\\n4")
        [[1, 2, 3], [4]]
        """
        return custom("folded", joining, parser, data="deeper", leads=True)

    def aligned(self, parser: Parser[T]) -> Parser[T]:
        """The parser, on the next line and at this block's indent: for `else` and its kin.

        If the line is not there, or the parser fails without consuming, nothing is consumed.

        >>> layout = Layout()
        >>> layout.lines(seq(digit, layout.aligned(letter).optional())).parse("1\\na\\n2\\n3")
        [('1', 'a'), ('2', None), ('3', None)]
        """
        return custom("aligned", blocks.on_next_line, parser, data=self._blanks)

    def _at_line_end(self, rule: blocks.LineRule) -> Parser[None]:
        return custom("line_end", blocks.line_end, data=(self._blanks, rule))

    def _within(self, opener: Parser[None], items: Parser[list[T]]) -> Parser[list[T]]:
        return custom("block", blocks.within, opener, items)

    def _items(self, item: Parser[T]) -> Parser[list[T]]:
        line: Parser[Any] = custom("line", blocks.item_line, item, data=self._blanks)
        separator = self._at_line_end(blocks.continues)
        if not self._recover:
            return line.sep_by1(separator)
        rest = custom("rest_of_item", blocks.rest_of_item, data=self._blanks)
        tolerant = line.map(lambda value: (value,)).recover(rest, ())
        return tolerant.sep_by1(separator).map(lambda found: [v for each in found for v in each])
