"""The ways to use a `Grammar`. Each is a module of its own over the same tree.

Each is imported by its method, to keep start-up short.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Generic, TypeVar, overload

from .. import _lazy
from .._machine.protocol import Env
from .._machine.run import Run
from .._machine.target import target_for
from .._monadic.parser import Parser
from .._tree.build import require_count, require_flag
from .._tree.charset import CharSet
from .._tree.face import Face
from .._tree.node import Key
from ._check.compiling import compiled, compiled_part
from ._check.types import GrammarType
from ._lexer.definitions import checked_with_tokens
from ._token import Token

T_co = TypeVar("T_co", covariant=True)

_PARSERS: Key[Parser[Any]] = Key()
_BACKTRACKING: dict[bool, Key[Parser[Any]]] = {False: Key(), True: Key()}  # by `memo`


class Interpreters(Face, Generic[T_co]):
    __slots__ = ()

    def check(self) -> GrammarType:
        """Prove that the next character or token always decides, or raise `ConflictError`.

        >>> char("-").optional().check()
        GrammarType(nullable=True, first=CharSet('-'), follow_last=CharSet(''))
        """
        return checked_with_tokens(self._node).public()

    def compile(self) -> Parser[T_co]:
        """Check, then give a parser that runs in linear time. It is made once.

        It consumes on failure as the same monadic parser would.

        >>> digit.many1().text().compile().run("12ab")
        Ok(value='12', offset=2, user_state=None, consumed=True)
        """
        parser = _PARSERS.get(self._node)
        if parser is None:
            self.check()
            parser = _PARSERS.keep(self._node, Parser(compiled(self._node)))
        return parser

    def parse(
        self,
        source: str | bytes,
        *,
        name: str | None = None,
        user_state: object = None,
        max_depth: int | None = 100_000,
    ) -> T_co:
        """`compile().parse(...)`.

        >>> digit.many().parse("12")
        ['1', '2']
        """
        return self.compile().parse(source, name=name, user_state=user_state, max_depth=max_depth)

    def repair(
        self, source: str | bytes, *, name: str | None = None, user_state: object = None
    ) -> _lazy.Repair[T_co]:
        """Check, then give every error in the source, each with a fix, in linear time.

        Any text has a repair, unless a `.convert` or a monadic token refuses. Callbacks run once,
        on the repaired text.

        >>> repaired = digit.sep_by(char(",")).between(char("["), char("]")).repair("[1,,2")
        >>> repaired.text, repaired.value, len(repaired.errors)
        ('[1,2]', ['1', '2'], 2)
        """
        from .._repair.findings import source_of
        from ._repair.repairing import repair

        return repair(self._node, self.compile()._node, source_of(source, name), user_state)

    def source(self) -> str:
        """The Python that `compile` generates, to read. Its form may change in any release.

        >>> "def parse(" in digit.many().source()
        True
        """
        from .._compiler.pipeline import source_of

        alphabet = checked_with_tokens(self._node).alphabet
        target = target_for("lexed" if alphabet.unit == "token" else alphabet.kind)
        return source_of(compiled_part(self._node), target)

    def backtracking(self, *, memo: bool = False) -> Parser[T_co]:
        """A parser that takes the first alternative to match, and needs no LL(1) type.

        It never consumes on failure. As in a PEG, a choice or loop that has succeeded is not
        tried again, so it may refuse a sentence of a grammar that a specification gives.
        Alternatives that share a recursive start can take exponential time; with `memo=True`
        each rule runs at most once at each place, at the cost of memory.

        >>> (string("for") | string("fun")).backtracking().parse("fun")
        'fun'
        """
        from ._backtracking import backtracking

        key = _BACKTRACKING[require_flag(memo, "memo")]
        return key.cached(self._node, lambda: Parser(backtracking(self._node, memo)))

    def parse_all(
        self, source: str | bytes, *, distinct: bool = False, name: str | None = None
    ) -> Iterator[T_co]:
        """The value of each reading, lazily, for any context-free grammar.

        With none, the call raises `ParseError`. `distinct` merges equal values at every node.
        Readings share the values of their common parts, so callbacks must not change those.

        >>> e = fix(lambda e: seq(e << char("-"), e).starmap(lambda a, b: a - b) | digit.map(int))
        >>> list(e.parse_all("9-2-3"))
        [4, 10]
        """
        from ._earley.parsing import Parse

        return Parse(self._node, source, name).values(distinct)

    def count_parses(self, source: str | bytes) -> int:
        """How many values `parse_all` would give; 0 for none.

        It lists no trees, and runs only the callbacks that a `.convert` depends on.

        >>> fix(lambda e: seq(e, e) | char("1")).count_parses("1" * 20)
        1767263190
        """
        from ._earley.parsing import Parse

        return Parse(self._node, source).count()

    def symbols(self) -> CharSet[Any]:
        """Every character that the grammar can read.

        >>> string("ab").sep_by(char(",")).symbols()
        CharSet(',ab')
        """
        from ._views import symbols

        return symbols.symbols(self._node)

    @overload
    def tokens(
        self, source: str, *, name: str | None = ..., user_state: object = ...
    ) -> list[Token[str]]: ...
    @overload
    def tokens(
        self, source: bytes, *, name: str | None = ..., user_state: object = ...
    ) -> list[Token[bytes]]: ...
    def tokens(
        self, source: str | bytes, *, name: str | None = None, user_state: object = None
    ) -> list[Token[Any]]:
        """Each token as the parse cuts it, with blanks and comments, so the texts join up.

        The source need not parse. Text that is no token is a `ParseError`.

        >>> lex = Lexer(skip=space)
        >>> call = seq(lex.token("name", letter.many1()), lex.literal("!"))
        >>> [(token.kind, token.text) for token in call.tokens("go !")]
        [('name', 'go'), ('blank', ' '), ('literal', '!')]
        """
        from ._views import tokens

        if not isinstance(source, str | bytes):
            raise TypeError(f"the input must be a str or bytes, not {type(source).__name__}")
        env = Env(Run(source, name, 100_000), user_state)
        return [Token(*piece) for piece in tokens.pieces_of(self._node, env)]

    def ebnf(self) -> str:
        """The grammar as text: a line for each rule, label, context and class of token.

        >>> print(digit.many1().label("number").sep_by(char(",")).ebnf())
        start ::= (number (',' number)*)?
        number ::= [0-9]+
        """
        from ._views import ebnf

        return ebnf.ebnf(self._node)

    def diagram(self) -> str:
        """The rules of `ebnf` as railroad diagrams, in one SVG. It needs the `diagram` extra.

        >>> digit.many().diagram()[:4]
        '<svg'
        """
        from ._views import diagram

        return diagram.diagram(self._node)

    def sample(self, rng: _lazy.Random, *, size: int = 100) -> Any:
        """A random sentence that the grammar parses: a str or, for a grammar of bytes, bytes.

        It has about `size` characters or tokens at most, unless every sentence is longer.

        >>> import random
        >>> digit.count(3).sample(random.Random(1)).isdigit()
        True
        """
        from random import Random

        from ._views import samples

        if not isinstance(rng, Random):
            raise TypeError(f"sample takes a random.Random, not {type(rng).__name__}")
        return samples.sample(self._node, rng, require_count(size, "size"))
