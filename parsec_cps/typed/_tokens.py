"""`Lexer`: grammars in which the next token decides."""

from collections.abc import Iterable
from functools import partial
from typing import Any, AnyStr, TypeVar

from .._machine.lexed import DEDENT, INDENT, NEWLINE
from .._monadic.parser import Parser
from .._tree import build
from .._tree.case import cases, folded
from .._tree.classes import Class
from .._tree.face import node_of
from .._tree.forms import Node, OneOf, Pure, Seq, String, Token
from .._tree.node import caller
from .._tree.queries import is_textual
from ._grammar import Grammar, tree_of
from ._lexer.lexicon import Lexicon
from ._lexer.token_kind import TokenKind
from ._lexer.values import peeled, valued, wrapped

T = TypeVar("T")


class Lexer:
    """Makes tokens, from which to build a grammar that one token of lookahead decides.

    The longest match wins, and a literal beats a class on a tie. What `skip` matches is passed
    over before and after every token; each of its alternatives is an LL(1) grammar. `comment` is a
    monadic parser of one more thing to pass over; if it fails after consuming, that is the error.
    Make all tokens before a grammar over them is first used.

    Between the literals of a pair of `brackets`, line ends and indents are blanks. If it is
    `contextual`, only the tokens that can come next compete, and a line end that cannot is a blank.

    >>> lex = Lexer(skip=space)
    >>> name = lex.token("name", letter.many1().text())
    >>> loop = lex.literal("while") >> name
    >>> loop.parse(" while whiled ")
    'whiled'
    >>> print(loop.compile().run("while while").error.args[0])
    unexpected 'while', expected name
    """

    __module__ = "parsec_cps.typed"

    def __init__(
        self,
        *,
        skip: Grammar[object] | None = None,
        comment: Parser[object] | None = None,
        brackets: Iterable[tuple[str, str] | tuple[bytes, bytes]] = (),
        contextual: bool = False,
    ) -> None:
        if skip is not None:
            tree_of(skip, "skip")
        if comment is not None:
            node_of(comment, "comment")
        self._lexicon = Lexicon(skip, comment, build.require_flag(contextual, "contextual"))
        pairs = _pairs(brackets)
        self._lexicon.brackets = [
            (self._literal(a, False), self._literal(b, False)) for a, b in pairs
        ]

    @property
    def newline(self) -> Grammar[None]:
        """The end of each line that has a token on it, the last too, with or without a line end.

        In a grammar that has it, the lexer reads line ends itself, whatever `skip` says. One inside
        brackets, a token or a comment does not count. It consumes nothing on failure.

        >>> lex = Lexer(skip=space)
        >>> lex.token("digit", digit).many1().end_by(lex.newline).parse("1 2\\n\\n3")
        [['1', '2'], ['3']]
        """
        return self._layout(NEWLINE)

    @property
    def indent(self) -> Grammar[None]:
        """Stands before the first token of a deeper line. It consumes nothing on failure.

        Indents are compared as text, so a tab is never taken for spaces.

        >>> lex = Lexer(skip=space)
        >>> line = lex.token("digit", digit) << lex.newline
        >>> seq(line, line.many1().between(lex.indent, lex.dedent)).parse("1\\n  2\\n  3")
        ('1', ['2', '3'])
        """
        return self._layout(INDENT)

    @property
    def dedent(self) -> Grammar[None]:
        """Stands once for each block that a line or the end of the input closes.

        It consumes nothing on failure.

        >>> lex = Lexer(skip=space)
        >>> one = lex.literal("1")
        >>> (lex.indent >> one >> lex.dedent >> one).parse("  1\\n1")
        '1'
        """
        return self._layout(DEDENT)

    def _layout(self, code: int) -> Grammar[None]:
        token = Token(self._lexicon.layout[code]).built_at(caller())
        node = Seq((token, Pure()), 1).built_at(token.site)
        node.origin = token
        return Grammar(node)

    def token(self, name: str, grammar: Grammar[T] | Parser[T]) -> Grammar[T]:
        """A class of tokens, with the value that an LL(1) grammar of characters gives.

        It consumes nothing on failure, unless a `.convert` refuses a whole token.

        A monadic `Parser` may stand for the grammar. It is not checked for overlap: on a tie, the
        class defined first wins. If it fails after consuming, that is the error.

        >>> Lexer(skip=space).token("number", digit.many1().text().map(int)).many().parse("1 23")
        [1, 23]
        """
        if isinstance(grammar, str | bytes):
            raise TypeError(
                "a token is defined by a Grammar, as in digit.many1().text(), or by a Parser, as in"
                " regex(...); for fixed text use .literal"
            )
        if not isinstance(grammar, Parser):
            tree_of(grammar, "the definition of a token")
        if not (name := build.require_str(name, "a token's name")) or name in self._lexicon.kinds:
            raise ValueError(f"each token of a lexer needs a name of its own, and {name!r} is not")
        if isinstance(grammar, Parser):
            # Callbacks around plain text run only for the token that wins.
            outer, core = peeled(grammar._node)
            if not is_textual(core) or not outer:
                outer, core = [], grammar._node
            make = partial(TokenKind, self._lexicon, name, Parser(core), monadic=True)
            kind = self._lexicon.kind(name, make)
            return Grammar(wrapped(Token(kind).built_at(caller()), outer))
        kind = self._lexicon.kind(name, lambda: TokenKind(self._lexicon, name, grammar))
        return Grammar(valued(Token(kind).built_at(caller()), grammar))

    def literal(self, text: AnyStr, *, ignore_case: bool = False) -> Grammar[AnyStr]:
        """A keyword or a sign. It gives `text`, and consumes nothing on failure.

        One of several words, as `is not`, must end where a word ends.

        >>> Lexer().literal("select", ignore_case=True).parse("SeLeCt")
        'select'
        """
        return Grammar(Token(self._literal(text, ignore_case)).built_at(caller()))

    def _literal(self, text: Any, ignore_case: bool) -> TokenKind:
        text = build.string(text).text
        definition: Node = String(text)
        if not text:
            raise ValueError("a literal must not be empty; write .optional() where it is used")
        letters = [text[place : place + 1] for place in range(len(text))]
        ignore_case = bool(ignore_case) and any(len(cases(c)) > 1 for c in letters)
        lexicon, key = self._lexicon, (text, ignore_case)
        spellings = [
            kind
            for kind in lexicon.alike.get(folded(text), [])
            if (kind.text, kind.ignore_case) != key
        ]
        if any(ignore_case or kind.ignore_case for kind in spellings):
            raise ValueError(
                f"{text!r} overlaps the literal {spellings[0].name}: give one word the same"
                " spelling and ignore_case each time"
            )
        if ignore_case:
            definition = Seq(tuple(OneOf(Class(cases(each))) for each in letters))
        kind = lexicon.kind(
            key, lambda: TokenKind(lexicon, repr(text), Grammar(definition), text, ignore_case)
        )
        if kind not in (alike := lexicon.alike.setdefault(folded(text), [])):
            alike.append(kind)
        return kind


def _pairs(brackets: Iterable[Any]) -> list[tuple[Any, Any]]:
    if isinstance(brackets, str | bytes) or not isinstance(brackets, Iterable):
        raise TypeError(f'brackets is a list of pairs, as in [("(", ")")], not {brackets!r}')
    pairs = list(brackets)
    for pair in pairs:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise TypeError(f'each of the brackets is a pair, as in ("(", ")"), not {pair!r}')
    if shared := [a for a, _ in pairs if any(a == b for _, b in pairs)]:
        raise ValueError(f"{shared[0]!r} cannot both open and close brackets")
    return pairs
