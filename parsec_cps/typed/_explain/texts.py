"""Spelling the symbols that a search has found, and asking Earley's parser about the result.

None of the user's callbacks runs. So a `.convert` is taken to refuse nothing.
"""

from contextlib import suppress
from functools import cached_property
from itertools import islice
from random import Random
from typing import Any

from ..._diagnostics.errors import GrammarError, ParseError
from ..._tree.case import folded
from ..._tree.forms import (
    Bind,
    Callback,
    Custom,
    DoBlock,
    Greedy,
    LookAhead,
    ModifyState,
    Node,
    Satisfy,
    Seq,
    Spanned,
    String,
    TakeWhile,
    Token,
)
from ..._tree.node import nodes_under
from ..._tree.queries import contains
from .._check.alphabet import Alphabet, Word
from .._check.checker import clashes
from .._check.types import Typing
from .._earley.parsing import Parse
from .._lexer.alphabet import TokenAlphabet
from .._lexer.token_kind import TokenKind
from .._views.samples import monadic_example
from .copies import edited
from .search import all_sentences
from .stacks import Stacks

_CALL_THE_USER = (Bind, Callback, Custom, DoBlock, ModifyState, Satisfy, TakeWhile)
_TRIES_FOR_A_TOKEN = 20


class Speller:
    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet = alphabet
        self._texts: dict[int, Any] = {}

    def spell(self, word: Word) -> Any:
        alphabet = self.alphabet
        if not isinstance(alphabet, TokenAlphabet):
            return alphabet.spell(word)
        for code in set(word) - self._texts.keys():
            self._texts[code] = self._text_of(alphabet.kinds[code]) or alphabet.spell((code,))
        return alphabet.laid_out(word, [self._texts[code] for code in word], self._gap)

    @cached_property
    def may_cut(self) -> bool:
        """Whether there is a lexer that can cut a text, and would call nothing of the user's."""
        if not isinstance(self.alphabet, TokenAlphabet) or not self.alphabet.can_cut:
            return False
        monadic = [each.node for each in self.alphabet.scanners.candidates if each.monadic]
        return not any(contains(node, _CALL_THE_USER) for node in monadic)

    @cached_property
    def _gap(self) -> Any:
        alphabet = self.alphabet
        assert isinstance(alphabet, TokenAlphabet)
        space: Any = b" " if alphabet.binary else " "
        if not self.may_cut or alphabet.is_one(None, space):
            return space
        blanks = (text for node in alphabet.skipped for text in self._sentences(node))
        return next(filter(None, blanks), space[:0])

    def _text_of(self, kind: TokenKind) -> Any:
        """For a class, a short text that is no literal, if one is found."""
        texts = []
        if kind.grammar:
            texts = self._sentences(kind.grammar)
        elif kind.monadic:
            rng = Random(0)
            with suppress(GrammarError):
                tries = range(_TRIES_FOR_A_TOKEN)
                texts = sorted(
                    (monadic_example(kind, self.alphabet.kind, rng) for _ in tries), key=len
                )
        return next(
            (text for text in texts if text and folded(text) not in kind.lexicon.alike), None
        )

    def _sentences(self, definition: Node) -> list[Any]:
        typing = Typing(definition, self.alphabet.binary)
        words = islice(all_sentences(Stacks(typing)), _TRIES_FOR_A_TOKEN)
        return [typing.alphabet.spell(word) for word in words]


class Judge:
    """Counts readings, as `count_parses` does."""

    def __init__(self, root: Node, speller: Speller) -> None:
        self._root, self._speller = root, speller
        # Where the lexer may not run, each token stands as one character.
        self._by_codes = speller.alphabet.unit == "token" and not speller.may_cut

    def readings(self, word: Word) -> int | None:
        """None if there is no telling."""
        text = "".join(map(chr, word)) if self._by_codes else self._speller.spell(word)
        try:
            return Parse(self._without_callbacks, text).count()
        except (GrammarError, ParseError):
            return None

    @cached_property
    def _without_callbacks(self) -> Node:
        def edit(node: Node) -> Node | None:
            if isinstance(node, Token) and self._by_codes:
                return String(chr(node.kind.code))
            # Earley's parser refuses a greedy part that has a conflict.
            is_refused = isinstance(node, Greedy) and _has_conflicts(node)
            if is_refused or isinstance(node, (Callback, Spanned)):
                return Seq(node.parts, 0)
            return None

        return edited(self._root, edit)


def is_context_free(root: Node) -> bool:
    """Whether `parse_all` takes it."""
    nodes = nodes_under(root)
    if any(isinstance(node, LookAhead) for node in nodes):
        return False
    return not any(_has_conflicts(node) for node in nodes if isinstance(node, Greedy))


def _has_conflicts(node: Node) -> bool:
    return bool(clashes(Typing(node)))
