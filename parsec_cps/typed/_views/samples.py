"""Random sentences: a random derivation is proposed, and kept if the grammar parses it."""

from collections.abc import Callable
from random import Random
from typing import Any

from ..._diagnostics.errors import GrammarError
from ..._machine.protocol import Env
from ..._machine.run import Run
from ..._monadic.results import Ok, run_node
from ..._regex import spelling
from ..._regex.examples import example_of
from ..._regex.regular import regular
from ..._tree.charset import CharSet, from_intervals, intervals
from ..._tree.describe import located
from ..._tree.forms import (
    Choice,
    Convert,
    Greedy,
    LookAhead,
    Loop,
    MatchedText,
    Node,
    OneOf,
    Regex,
    String,
    Strings,
    Token,
    Transparent,
)
from ..._tree.kinds import Kind
from ..._tree.node import Key, nodes_under
from ..._tree.queries import contains, is_undefined
from ..._tree.rewrite import without_values
from .._backtracking import backtracking
from .._check.alphabet import AT_END, Word, words_of
from .._check.compiling import compiled
from .._check.conflicts import ConflictError
from .._check.shortest import shortest
from .._check.types import Typing
from .._earley.parsing import Parse
from .._lexer.alphabet import TokenAlphabet
from .._lexer.token_kind import TokenKind

_TRIES, _TRIES_FOR_A_TOKEN, _LONGEST = 300, 50, 1_000_000
_PRINTABLE = from_intervals([(32, 127)])
_SAMPLERS: Key[tuple["_Deriver", Callable[[Any], bool]]] = Key()

# What is left to derive: a node (or a mask to forbid), the rest, and what all that can start with.
Todo = tuple[Node | int, "Todo", int] | None


def sample(root: Node, rng: Random, size: int) -> Any:
    deriver, parses = _SAMPLERS.cached(root, lambda: (_Deriver(root), _judge(root)))
    cause = None
    for turn in range(_TRIES):
        text = deriver.sentence(rng, size if turn < _TRIES // 3 else rng.randint(0, size))
        try:
            if text is not None and parses(text):
                return text
        except GrammarError:
            raise
        except Exception as error:  # from a callback, such as a division by zero
            cause = error
    if cause:
        raise cause
    raise GrammarError(
        f"{located(root)} parsed none of {_TRIES} random sentences: its .greedy(), .convert, eof"
        " or look_ahead parts leave few or none. Sample a part of it"
    )


def _judge(root: Node) -> Callable[[Any], bool]:
    try:
        parser = backtracking(root) if contains(root, LookAhead) else compiled(root)
    except ConflictError:
        return lambda text: Parse(root, text).count() > 0

    parser = parser if contains(root, Convert) else without_values(parser)
    return lambda text: isinstance(run_node(parser, Env(Run(text, None, None)), 0, True), Ok)


class _Deriver:
    def __init__(self, root: Node, binary: bool | None = None) -> None:
        self.root, self.typing = root, Typing(root, binary)
        self.alphabet, self.of = self.typing.alphabet, self.typing.of
        found = shortest(self.typing.terms, self.alphabet)
        # A term is settled after the parts of its shortest text, so the least rank always ends.
        self.ranks = {
            term.node: (text[0], n)
            for n, (term, text) in enumerate(found.items())
            if not term.inner
        }
        if root not in self.ranks:
            raise GrammarError(
                f"{located(root)} has no sentence: each way through it ends in fail or recurses"
                " for ever. Give the recursion a base case"
            )
        if self.ranks[root][0] > _LONGEST:
            raise GrammarError(f"each sentence of {located(root)} is too long; sample a part of it")
        self._spellers: dict[Node, _Deriver] = {}

    def sentence(self, rng: Random, size: int) -> Any:
        word, alphabet = _Derivation(self, rng, size).word(), self.alphabet
        if not isinstance(alphabet, TokenAlphabet):
            return alphabet.spell(word)

        def spelled(node: Node, size: int) -> Any:
            if node not in self._spellers:
                self._spellers[node] = _Deriver(node, alphabet.binary)
            return self._spellers[node].sentence(rng, size)

        def text_for(kind: TokenKind) -> Any:
            if kind.node is None or kind.text:
                return kind.text or ""
            tries = (
                monadic_example(kind, alphabet.kind, rng) if kind.monadic else spelled(kind.node, 8)
                for _ in range(_TRIES_FOR_A_TOKEN)
            )
            return next((text for text in tries if alphabet.is_one(kind, text)), None)

        texts = [text_for(alphabet.kinds[code]) for code in word]
        gap: Any = b" " if alphabet.binary else " "
        if not alphabet.is_one(None, gap):
            gap = spelled(rng.choice(alphabet.skipped), 4) if alphabet.skipped else gap[:0]
        return None if None in texts else alphabet.laid_out(word, texts, gap)


def token_examples(token: TokenKind, alphabet: TokenAlphabet, rng: Random, count: int) -> list[Any]:
    """Short texts that the definition of a class is likely to match."""
    assert token.node is not None
    if token.monadic:
        return [monadic_example(token, alphabet.kind, rng) for _ in range(count)]
    deriver = _Deriver(token.node, alphabet.binary)
    return [deriver.sentence(rng, size // 3) for size in range(count)]


def monadic_example(token: TokenKind, kind: Kind, rng: Random) -> Any:
    """For a parser that regexes can stand for, but for its callbacks."""
    assert token.node is not None
    bare = (
        token.node
        if any(map(is_undefined, nodes_under(token.node)))
        else without_values(token.node)
    )
    patterns = []
    for option in bare.parts if isinstance(bare, Choice) else [bare]:
        while isinstance(option, (Transparent, MatchedText)):
            option = option.part
        if isinstance(option, Regex):
            patterns.append(option.pattern.compiled(kind))
        elif whole := regular(option, kind):
            patterns.append(spelling.compiled(whole.pattern, kind == "bytes"))
    if not patterns:
        raise GrammarError(
            f"the token {token.name} is a monadic parser that no regex can stand for, so it cannot"
            " be sampled. Sample a part without it, or define it by a Grammar"
        )
    return example_of(rng.choice(patterns), rng)


class _Derivation:
    """`room` is how many more symbols it may spend beyond the shortest way to finish."""

    def __init__(self, deriver: _Deriver, rng: Random, size: int) -> None:
        self.ranks, self.of, self.alphabet = deriver.ranks, deriver.of, deriver.alphabet
        self.rng, self.room, self.steps = rng, size - self.ranks[deriver.root][0], 20 * size
        self.forbidden = 0  # what a greedy part before would have taken
        self.todo: Todo = None
        self.push(deriver.root)

    def then(self) -> int:
        return self.todo[2] if self.todo else AT_END

    def starts(self, node: Node) -> int:
        return self.of[node].first | (self.then() if self.of[node].nullable else 0)

    def push(self, *items: Node | int) -> None:
        for item in reversed(items):
            self.todo = item, self.todo, self.then() if isinstance(item, int) else self.starts(item)

    def word(self) -> Word:
        word: list[int] = []
        while self.todo:
            node, self.todo, _ = self.todo
            self.steps -= 1
            if isinstance(node, int):
                self.forbidden |= node
            elif isinstance(node, (OneOf, Token, String, Strings)):
                word += (read := self.leaf(node))
                if read:
                    self.forbidden = 0
            elif not isinstance(node, LookAhead) and (self.steps > 0 or self.ranks[node][0]):
                self.push(*self.parts(node))
        return tuple(word)

    def leaf(self, node: Node) -> Word:
        alphabet, least = self.alphabet, self.ranks[node][0]
        if words := [word for word in words_of(node) if len(word) - least <= max(self.room, 0)]:
            free = [w for w in words if not w or not alphabet.bit(w[0]) & self.forbidden]
            self.room -= len(word := self.rng.choice(free or words)) - least
            return word
        mask = self.of[node].first
        chars: CharSet[Any] = from_intervals(
            intervals(alphabet.symbols(mask & ~self.forbidden or mask))
        )
        if self.rng.random() < 0.95:
            chars = chars & _PRINTABLE or chars
        chars = chars - from_intervals([(0xD800, 0xE000)]) or chars  # which cannot be encoded
        return (self.rng.randrange(*self.rng.choices(*_weighted(chars))[0]),)

    def parts(self, node: Node) -> list[Node | int]:
        if isinstance(node, Choice):
            return [self.option(node)]
        if isinstance(node, Loop):
            return [*self.turns(node)]
        if isinstance(node, Greedy):
            inner = self.of[node.parts[0]]
            return [inner.node, inner.follow | (inner.first if inner.nullable else 0)]
        return list(node.parts)

    def option(self, node: Node) -> Node:
        ranks, least = self.ranks, self.ranks[node][0]
        options = [part for part in node.parts if part in ranks]
        if self.steps <= 0:
            return min(options, key=ranks.__getitem__)
        options = [part for part in options if ranks[part][0] - least <= max(self.room, 0)]
        free = [part for part in options if self.starts(part) & ~self.forbidden]
        option = self.rng.choice(free or options)
        self.room -= ranks[option][0] - least
        return option

    def turns(self, loop: Loop) -> list[Node]:
        item, ranks = loop.item, self.ranks
        turn = list(loop.parts[::-1])
        parts = [item] * min(loop.least, _LONGEST)
        for count in range(loop.least, _LONGEST if loop.most is None else loop.most):
            more = turn if count else [item]
            if self.steps <= 0 or not all(part in ranks for part in more):
                break
            cost = sum(ranks[part][0] for part in more)
            needed = not count and not self.then() & ~self.forbidden
            if not needed and (cost > self.room or self.rng.random() < 0.4):
                break
            self.room -= cost
            parts += more
        if parts and loop.trailing and turn[0] in ranks and self.rng.random() < 0.3:
            parts += turn[:1] * (ranks[turn[0]][0] <= self.room)
            self.room -= ranks[turn[0]][0]
        return parts


def _weighted(chars: CharSet[Any]) -> tuple[list[tuple[int, int]], list[int]]:
    spans = intervals(chars)
    return spans, [end - start for start, end in spans]
