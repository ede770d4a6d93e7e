"""A grammar without its values, in the few terms that analyses need to know."""

from __future__ import annotations

from itertools import pairwise
from typing import Literal

from ..._tree.build import body_of
from ..._tree.forms import Choice, Eof, Greedy, LookAhead, Loop, Node, Pure, Rule, Seq
from ..._tree.walk import postorder
from .alphabet import AT_END, Alphabet, words_of

TermKind = Literal[
    "leaf",
    "seq",  # of two
    "alt",
    "union",  # an alt that needs no check
    "star",
    "greedy",
    "same",  # a rule, a callback, a label
]


class Term:
    """`node` is the user's; several terms may spell it out, of which all but one are `inner`."""

    __slots__ = ("first", "follow", "hollow", "inner", "kind", "node", "nullable", "open", "parts")

    def __init__(
        self, node: Node, kind: TermKind = "leaf", *parts: Term, inner: bool = True
    ) -> None:
        self.node, self.kind, self.parts, self.inner = node, kind, parts, inner
        self.nullable = kind == "star"
        self.hollow = self.nullable  # can match without consuming, if need be by way of `eof`
        self.first = self.follow = 0  # masks
        self.open = 0  # if it is nullable, what it can start with but has not declared greedy


def terms_of(nodes: list[Node], alphabet: Alphabet) -> dict[Node, Term]:
    terms = {node: Term(node, inner=False) for node in nodes}
    for node, term in terms.items():
        parts = [terms[part] for part in node.parts]
        match node:
            case Rule():
                term.kind, term.parts = "same", (terms[body_of(node)],)
            case Seq():
                term.kind, term.parts = "same", (_sequence(node, parts),)
            case Loop():
                term.kind, term.parts = "same", (_loop(node, *parts),)
            case Choice():
                term.kind, term.parts = "alt", tuple(parts)
            case Greedy():
                term.kind, term.parts = "greedy", tuple(parts)
            case _ if parts and not isinstance(node, LookAhead):
                term.kind, term.parts = "same", tuple(parts)
            case _:
                _fill_leaf(term, alphabet)
    return terms


def terms_under(root: Term) -> list[Term]:
    return postorder(root, lambda term: term.parts)


def _fill_leaf(term: Term, alphabet: Alphabet) -> None:
    node, words = term.node, sorted(words_of(term.node))
    term.nullable = isinstance(node, (Pure, LookAhead)) or () in words
    term.hollow = term.nullable or isinstance(node, Eof)
    term.first = AT_END if isinstance(node, Eof) else alphabet.mask(alphabet.set_of(term.node))
    for code in {word[0] for word in words if word}:
        term.first |= alphabet.bit(code)
    # As in a trie, a text can be extended by the next character of any that it begins.
    prefixes: list[tuple[int, ...]] = []
    for before, word in pairwise(words):
        prefixes = [each for each in [*prefixes, before] if each and word[: len(each)] == each]
        for prefix in prefixes:
            term.follow |= alphabet.bit(word[len(prefix)])


def _empty(node: Node) -> Term:
    term = Term(node)
    term.nullable = term.hollow = True
    return term


def _sequence(node: Node, parts: list[Term]) -> Term:
    whole = parts[0] if parts else _empty(node)
    for part in parts[1:]:
        whole = Term(node, "seq", whole, part)
    return whole


def _loop(loop: Loop, item: Term, separator: Term | None = None) -> Term:
    def optional(part: Term) -> Term:
        return Term(loop, "alt", part, _empty(loop))

    if separator:
        more = Term(loop, "star", Term(loop, "seq", separator, item))
        if loop.trailing:
            last = Term(loop, "seq", separator, optional(item))
            more = Term(loop, "union", more, last, optional(separator))
        some = Term(loop, "seq", item, more)
        return some if loop.least else optional(some)
    parts, power = [], item
    for place in range(loop.least.bit_length()):  # by doubling, as a count may be huge
        if loop.least >> place & 1:
            parts.append(power)
        power = Term(loop, "seq", power, power)
    if loop.most is None:
        parts.append(Term(loop, "star", item))
    elif loop.most > loop.least:
        # More than two optional turns have the type of two.
        twice = loop.most - loop.least > 1
        parts.append(optional(Term(loop, "seq", item, optional(item)) if twice else item))
    return _sequence(loop, parts)
