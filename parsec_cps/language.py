"""The tokens of a programming language, from a description of its comments and words."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, TypeVar

from ._diagnostics.render import shorten
from ._diagnostics.source import Span
from ._machine.protocol import Failure
from ._machine.run import Run
from ._monadic.parser import Parser
from ._monadic.readers import regex
from ._regex.embedding import embedded
from ._regex.pattern import Pattern, fixed
from ._toolkits import blocks
from ._toolkits.blanks import Skipper, comments_of
from ._toolkits.literals import Strings, to_integer, unquote
from ._toolkits.words import Words
from ._tree.build import require_str
from ._tree.face import node_of
from ._tree.forms import Regex, Spanned, WithLayout
from ._tree.reason import Reason

__all__ = ["Language"]

T = TypeVar("T")
_Fault = Callable[[Run, int], Failure | None]

_TOKENS_KEPT = 4096
_INTEGER = r"0[xX][0-9a-fA-F]++|0[oO][0-7]++|0[bB][01]++|[0-9]++(?!\.[0-9])"
_FLOAT = r"[0-9]++(?:\.[0-9]++(?:[eE][+-]?[0-9]++)?|[eE][+-]?[0-9]++)"


class Language:
    """Parsers of `str` for a language's tokens. Each skips the blanks and comments after it.

    A token matches whole or consumes nothing. Only an unclosed comment after it, or an integer
    too long for `int`, is a failure that has consumed. Begin the whole parser with `.blanks`.

    `block_comment` is a pair, or a list of pairs. `comment` is a parser of one more kind, which is
    tried first; if it fails after consuming, that is the error. `name_start` and `name_rest` are
    regular expressions for one character; without them, names are those of `str.isidentifier`.
    `operators` lists all that `.operator` may be asked for. With `skip_newlines=False` a line end
    is no blank, except inside brackets; `parsec_cps.indent` needs that. `spaces` has the
    characters that are blanks, in place of all that Unicode has.

    >>> c = Language(line_comment="//", block_comment=("/*", "*/"), keywords=["if"])
    >>> call = seq(c.identifier, c.parens(c.comma_list(c.integer)))
    >>> (c.blanks >> call).parse(" iffy(1, /* two */ 0x2) // done")
    ('iffy', [1, 2])
    """

    blanks: Parser[None]
    """Any number of blanks and comments."""
    identifier: Parser[str]
    """A name that is not a keyword, as it is written."""
    integer: Parser[int]
    """ASCII digits, or 0x, 0o or 0b and digits. No sign or `_`, and no start of a float or name."""
    floating: Parser[float]
    """Digits with a fraction, an exponent or both. It has no sign."""
    string: Parser[str]
    """The value of a one-line literal in one of `quotes`, with Python's escapes but `\\N`."""

    def __init__(
        self,
        *,
        line_comment: str | Iterable[str] = (),
        block_comment: tuple[str, str] | Iterable[tuple[str, str]] | None = None,
        nested_comments: bool = False,
        comment: Parser[object] | None = None,
        name_start: str | None = None,
        name_rest: str | None = None,
        keywords: Iterable[str] = (),
        operators: Iterable[str] = (),
        quotes: str = '"',
        case_sensitive: bool = True,
        skip_newlines: bool = True,
        spaces: str | None = None,
    ) -> None:
        starts = _texts(
            [line_comment] if isinstance(line_comment, str) else line_comment, "comment"
        )
        pairs = _pairs(block_comment)
        if nested_comments and all(opener == closer for opener, closer in pairs):
            raise ValueError("nested_comments needs a block_comment whose two ends differ")
        own = None if comment is None else node_of(comment, "comment")
        self._made: dict[tuple[str, str], Parser[str]] = {}
        self._operators = _texts(operators, "operator")
        self._words = words = Words(
            _class(name_start, "name_start"), _class(name_rest, "name_rest"), case_sensitive
        )
        signs, reserved = self._operators, _texts(keywords, "keyword")
        number = f"(?>{_FLOAT}|{_INTEGER})"
        self._lexeme_here = Pattern(
            lambda ascii: f"{words.name(ascii)}|{number}{words.tail(ascii)}|{words.any_of(signs)}"
        )
        spaces = None if spaces is None else require_str(spaces, "spaces")
        comments = comments_of(starts, pairs, nested_comments)
        self._skipper = Skipper(spaces, comments, own, skip_newlines)
        self.blanks = Parser(self._skipper.blanks)
        self._keywords = Pattern(partial(words.keywords, reserved))
        self.identifier = self._token(
            lambda ascii: f"(?!{words.keywords(reserved, ascii)}){words.name(ascii)}",
            "identifier",
            partial(_misused_keyword, self._keywords),
        )
        self.integer = self._number(_INTEGER, "integer", to_integer)
        self.floating = self._number(_FLOAT, "float", float)
        literals = Strings(_texts([quotes], "quote")[0])
        self._quotes, self._string = quotes, fixed(literals.pattern)
        self.string = self._token(lambda _: literals.pattern, "string", literals.fault).map(unquote)

    def lexeme(self, parser: Parser[T]) -> Parser[T]:
        """The parser, then blanks. It fails as the parser does.

        >>> Language().lexeme(digit).many().parse("1 2 ")
        ['1', '2']
        """
        return Parser[T](node_of(parser)) << self.blanks

    def symbol(self, text: str) -> Parser[str]:
        """The text, whatever follows it: for punctuation. Consumes nothing on failure.

        >>> Language().symbol(";").many().parse(";; ;")
        [';', ';', ';']
        """
        return self._fixed("symbol", text)

    def keyword(self, word: str) -> Parser[str]:
        """The whole word, reserved or not. Gives `word`, and consumes nothing on failure.

        >>> Language(case_sensitive=False).keyword("select").parse("SELECT ")
        'select'
        """
        return self._fixed("keyword", word)

    def operator(self, sign: str) -> Parser[str]:
        """One of the `operators`, unless a longer one is there. Consumes nothing on failure.

        It gives `sign`. One that ends like a name, as `mod` does, must end where a word ends.

        >>> Language(operators=["<", "<="]).operator("<").run("<=").error.unexpected
        "'<='"
        """
        return self._fixed("operator", sign)

    def parens(self, parser: Parser[T]) -> Parser[T]:
        """The parser between ( and ). A failure after the ( has consumed.

        >>> Language().parens(digit).parse("( 1)")
        '1'
        """
        return self._enclosed("(", parser, ")")

    def brackets(self, parser: Parser[T]) -> Parser[T]:
        """The parser between [ and ]. A failure after the [ has consumed.

        >>> Language().brackets(digit).parse("[ 1]")
        '1'
        """
        return self._enclosed("[", parser, "]")

    def braces(self, parser: Parser[T]) -> Parser[T]:
        """The parser between { and }. A failure after the { has consumed.

        >>> Language().braces(digit).parse("{ 1}")
        '1'
        """
        return self._enclosed("{", parser, "}")

    def comma_list(self, item: Parser[T], *, trailing: bool = False) -> Parser[list[T]]:
        """Zero or more, with commas between and, if `trailing`, after. Fails only by consuming.

        >>> Language().comma_list(digit, trailing=True).parse("1, 2, ")
        ['1', '2']
        """
        items = Parser[T](node_of(item))
        return (items.sep_end_by if trailing else items.sep_by)(self.symbol(","))

    def with_newlines(self, parser: Parser[T]) -> Parser[T]:
        """The parser, within which line ends count again, even inside brackets.

        A `Layout` block may begin in it. Blanks are skipped after it, as they are around it. It
        fails as the parser does, and needs `skip_newlines=False`.

        >>> c = Language(skip_newlines=False)
        >>> rows = c.integer.many1().sep_by(c.lexeme(newline))
        >>> c.parens(c.with_newlines(rows)).parse("(1 2\\n 3)")
        [[1, 2], [3]]
        """
        node = node_of(parser)
        if self._skipper.skips_lines:
            raise ValueError("with_newlines needs a Language made with skip_newlines=False")
        return Parser[T](WithLayout(node, blocks.with_newlines)) << self.blanks

    def spanned(self, parser: Parser[T]) -> Parser[tuple[T, Span]]:
        """`parser.spanned()`, but the span stops before the last token's blanks and comments.

        >>> c = Language(line_comment="#")
        >>> c.spanned(c.identifier.many()).parse("ab cd  # why")[1].end.offset
        5
        """
        return Parser(Spanned(node_of(parser), "trimmed"))

    def _fixed(self, what: str, text: str) -> Parser[str]:
        """Made once, as a `@do` block asks for it on each run."""
        token = self._made.get((what, text)) if type(text) is str else None
        if token is None:
            token = self._new_token(what, text)
            if len(self._made) > _TOKENS_KEPT:
                self._made.clear()
            self._made[what, text] = token
        return token

    def _new_token(self, what: str, text: str) -> Parser[str]:
        if what == "operator" and require_str(text, "an operator") not in self._operators:
            raise ValueError(
                f"add {text!r} to the Language's operators, so that it knows which is the longest"
            )
        (text,), words = _texts([text], what), self._words
        if what == "symbol":
            return self._token(lambda _: re.escape(text), repr(text))
        if what == "keyword":
            return self._token(partial(words.keywords, [text]), repr(text)).result(text)
        return self._token(partial(words.operator, text, self._operators), repr(text)).result(text)

    def _enclosed(self, opener: str, parser: Parser[T], closer: str) -> Parser[T]:
        inside = self.symbol(opener) >> parser
        if not self._skipper.skips_lines:
            # The bracket itself stays outside, so that a choice can tell by it.
            opening = Parser[str](self.symbol(opener)._node.parts[0])
            inside = opening >> Parser(
                WithLayout((self.blanks >> parser)._node, blocks.in_brackets)
            )
        return inside << self.symbol(closer)

    def _number(self, digits: str, label: str, convert: Callable[[str], object]) -> Parser[Any]:
        words, floating = self._words, fixed(_FLOAT)
        suffixed = Pattern(lambda ascii: f"(?>{digits})({words.rest(ascii)}{words.tail(ascii)})")

        def suffix(run: Run, pos: int) -> Failure | None:
            found, real = run.match(suffixed, pos), run.match(floating, pos)
            if not found or (real and real.end() > found.start(1)):
                return None
            text = repr(shorten(found[1], 40))
            message = f"unexpected {text} right after a number"
            return Reason(message=message, unexpected=text, length=len(found[1])), found.start(1)

        def pattern(ascii: bool) -> str:
            return f"(?>{digits})(?!{words.rest(ascii)})"

        return self._token(pattern, label, suffix, convert)

    def _token(
        self,
        pattern: Callable[[bool], str],
        label: str,
        fault: _Fault | None = None,
        convert: Callable[[str], object] | None = None,
    ) -> Parser[Any]:
        failure = partial(_missing, label, self._lexeme_here, fault)
        token: Parser[str] = Parser(Regex(Pattern(pattern, label, failure)))
        return self.lexeme(token.convert(convert) if convert else token)


def _missing(label: str, lexeme_here: Pattern, fault: _Fault | None, run: Run, pos: int) -> Failure:
    found = run.match(lexeme_here, pos)
    plain = Reason((label,)), pos
    if found:
        plain = Reason((label,), unexpected=repr(shorten(found[0], 40)), length=len(found[0])), pos
    cause = fault and fault(run, pos)
    return (plain, cause) if cause else plain


def _misused_keyword(reserved: Pattern, run: Run, pos: int) -> Failure | None:
    found = run.match(reserved, pos)
    return (Reason(message=f"{found[0]!r} is a reserved word"), pos) if found else None


def _class(pattern: str | None, what: str) -> str | None:
    """The pattern without groups or flags of its own, as it is to stand inside others."""
    if pattern is None:
        return None
    regex(pattern := require_str(pattern, what))  # which says so if it is no regular expression
    if (found := embedded(re.compile(pattern))) is None:
        raise ValueError(f"{what} is a regular expression for one character, not {pattern!r}")
    return found.text


def _pairs(given: Iterable[Any] | None) -> list[tuple[str, str]]:
    if isinstance(given, str):
        raise TypeError(f"block_comment is a pair, or a list of pairs, not the one str {given!r}")
    items = list(given or ())
    pairs = [items] if any(isinstance(item, str) for item in items) else items
    checked = [_texts(pair, "comment") for pair in pairs]
    if any(len(pair) != 2 for pair in checked):
        raise ValueError("a block_comment is a pair: what opens one, and what closes it")
    closers: dict[str, str] = {}
    for opener, closer in checked:
        if closers.setdefault(opener, closer) != closer:
            raise ValueError(f"two block comments open with {opener!r}; use comment= for such")
    return list(closers.items())


def _texts(texts: Iterable[str], what: str) -> list[str]:
    if isinstance(texts, str):
        raise TypeError(f"give a list of each {what}, not the one str {texts!r}")
    checked = [require_str(text, f"each {what}") for text in texts]
    if "" in checked:
        raise ValueError(f"no {what} may be empty")
    return checked
