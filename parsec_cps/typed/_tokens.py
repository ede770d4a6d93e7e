"""`Lexer`: grammars in which the next token decides."""

from functools import partial
from typing import AnyStr, TypeVar

from .._monadic.parser import Parser
from .._tree import build
from .._tree.case import cases, folded
from .._tree.classes import Class
from .._tree.face import node_of
from .._tree.forms import Node, OneOf, Seq, String, Token
from .._tree.node import caller
from .._tree.queries import is_textual
from ._grammar import Grammar, tree_of
from ._lexer.lexicon import Lexicon, TokenKind
from ._lexer.values import peeled, valued, wrapped

T = TypeVar("T")


class Lexer:
    """Makes tokens, from which to build a grammar that one token of lookahead decides.

    The longest match wins, and a literal beats a class on a tie. What `skip` matches is passed
    over before and after every token; each of its alternatives is an LL(1) grammar. `comment` is a
    monadic parser of one more thing to pass over; if it fails after consuming, that is the error.
    Make all tokens before a grammar over them is first used.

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
        self, *, skip: Grammar[object] | None = None, comment: Parser[object] | None = None
    ) -> None:
        if skip is not None:
            tree_of(skip, "skip")
        if comment is not None:
            node_of(comment, "comment")
        self._lexicon = Lexicon(skip, comment)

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

        >>> Lexer().literal("select", ignore_case=True).parse("SeLeCt")
        'select'
        """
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
        return Grammar(Token(kind).built_at(caller()))
