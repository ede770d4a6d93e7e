"""`string` and `strings` that ignore case. They give the text as the grammar spells it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby, takewhile
from operator import eq
from typing import Any

from .._tree import build
from .._tree.case import cases, folded
from .._tree.classes import Class
from .._tree.describe import caseless_call
from .._tree.forms import Caseless, Choice, Label, Map, Node, OneOf, Pure, Regex, Seq, String
from .._tree.reason import Reason
from .._tree.walk import Recursive, unwind
from .pattern import Pattern
from .spelling import alternation, compiled


def in_case(node: Node, given: Sequence[Any], ignore_case: bool, make: Callable[..., Node]) -> Node:
    """A `String` or `Strings`; or, to ignore case, a `parser` or `grammar` of its texts."""
    if not build.require_flag(ignore_case, "ignore_case"):
        return node
    texts = {folded(text): text for text in map(build.exact, reversed(given))}
    return make(tuple(texts.values())[::-1], isinstance(node, String))


def parser(texts: tuple[Any, ...], commits: bool) -> Node:
    node = _parser(texts, commits)
    node.origin = Caseless((), texts, commits)  # to be shown as one call
    return node


def _parser(texts: tuple[Any, ...], commits: bool) -> Node:
    first, binary = texts[0], isinstance(texts[0], bytes)
    name = caseless_call(texts, commits)
    pattern = compiled(alternation(texts, ignore_case=True), binary)
    match = Regex(Pattern(pattern, name, partial(_missing, texts, 0)))
    if texts[1:]:
        return Map(match, partial(_spelled, {folded(text): text for text in texts}))
    if not commits or len(first) < 2:
        return build.result(match, first)
    begun = Label(_letter(first[:1]), repr(first))
    broken = Pattern(compiled("(?!)", binary), name, partial(_missing, texts, 1))
    halfway = Seq((begun, Regex(broken)))
    return Choice((build.result(match, first), halfway))


def _missing(texts: tuple[Any, ...], back: int, run: Any, pos: int) -> tuple[Reason, int]:
    there = run.slice(pos - back, pos - back + max(map(len, texts)))
    # What is shown as unexpected goes up to the first character that differs from a literal.
    shared = max(_shared(there, text) for text in texts)
    return Reason(tuple(map(repr, texts)), literals=(there[: shared + 1],)), pos - back


def _shared(a: Any, b: Any) -> int:
    return sum(takewhile(bool, map(eq, folded(a), folded(b))))


def _spelled(by_folded: dict[Any, Any], text: Any) -> Any:
    return by_folded[folded(text)]


def _letter(letter: Any) -> Node:
    return OneOf(Class(cases(letter)))


def grammar(texts: tuple[Any, ...], commits: bool) -> Node:
    """Its part is the trie of the texts, for the checker and the views. It runs as `parser`."""

    def trie(some: list[Any], done: int) -> Recursive[Node]:
        shared = folded(some[0])[: _shared(some[0], some[-1])]
        options = []
        for letter, group in groupby(some, lambda text: folded(text[len(shared) :][:1])):
            longer = list(group)
            end = Pure(longer[0])
            options.append((yield trie(longer, len(shared))) if letter else end)
        letters = [_letter(shared[place : place + 1]) for place in range(done, len(shared))]
        return Seq((*letters, Choice(tuple(options[::-1]))), len(letters))

    return Caseless((unwind(trie(sorted(texts, key=folded), 0)),), texts, commits)
