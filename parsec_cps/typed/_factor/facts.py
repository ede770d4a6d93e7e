"""What is known of the user's parts, and of those that factoring makes of them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from ..._tree.classes import Class
from ..._tree.forms import Eof, Loop, Node, OneOf, Pure, Rule, Seq, String, Token
from ..._tree.node import origin_of
from ..._tree.walk import components, cycles, is_cycle, postorder, users_of
from .._check.terms import Term
from .._check.types import Typing, leading
from .equal_parts import EqualParts


class Facts(NamedTuple):
    """The first four are as in a `Term`."""

    nullable: bool
    first: int
    follow: int
    open: int
    height: int  # more than that of any part that it can start with, but on a cycle

    @property
    def takes(self) -> int:
        """The symbols that it could read in the place of the next part."""
        return self.follow | self.open if self.nullable else self.follow


class Knowledge:
    def __init__(self, typing: Typing) -> None:
        self.alphabet = typing.alphabet
        self.left_cycles: dict[Node, frozenset[Node]] = {}  # for each node on one
        heights: dict[Term, int] = {}
        for group in components(typing.terms, leading):
            below = [heights.get(part, 0) for term in group for part in leading(term)]
            heights |= dict.fromkeys(group, 1 + max(below, default=0))
            if is_cycle(group, leading):
                members = frozenset(term.node for term in group)
                self.left_cycles |= dict.fromkeys(members, members)
        self.facts = {
            node: Facts(term.nullable, term.first, term.follow, term.open, heights.get(term, 0))
            for node, term in typing.of.items()
        }
        self.recursive = {node for cycle in cycles(typing.nodes, _parts) for node in cycle}
        self.end_in_themselves = {
            node
            for cycle in cycles(self.recursive, _last_parts)
            for node in cycle
            if isinstance(node, Rule) and node not in self.left_cycles
        }
        self.most_parts = max(len(node.parts) for node in typing.nodes)
        self._equal = EqualParts(typing, self.recursive, self.left_cycles)
        self.same = self._equal.first
        self.made: dict[Node, None] = {}  # the nodes that the user did not write, parts first
        self._pieces: dict[int, Node] = {}
        self._nodes = typing.nodes

    @cached_property
    def _users(self) -> dict[Node, list[Node]]:
        return users_of(self._nodes, _parts)

    def above(self, nodes: Iterable[Node]) -> set[Node]:
        """These, and all the user's parts that contain one."""
        top: Node = Pure()
        found = postorder(top, lambda node: nodes if node is top else self._users[node])
        return set(found[:-1])

    def make(self, node: Node, origin: Node | None = None) -> Node:
        """A conflict in it is reported as one of its `origin`."""
        if origin:
            node.site, node.origin = origin.site, origin_of(origin)
        node = self._equal.interned(node)
        if node not in self.facts:
            self.facts[node] = self._facts_of(node)
            self.made[node] = None
        return node

    def piece(self, mask: int) -> Node:
        """A part that reads one of these symbols."""
        if mask not in self._pieces:
            self._pieces[mask] = self.make(OneOf(Class(self.alphabet.symbols(mask))))
        return self._pieces[mask]

    def learn(self, follows: Iterable[tuple[Node, int]]) -> bool:
        """Take in what can extend each part, as its factored form shows. Gives if any is new."""
        has_grown = False
        for node, follow in follows:
            for each in (node, self.same(node)):
                has_grown |= self._extend(each, follow)
        if has_grown:
            for node in self.made:
                self._extend(node, self._facts_of(node).follow)
        return has_grown

    def _extend(self, node: Node, follow: int) -> bool:
        known = self.facts[node]
        if not follow & ~known.follow:
            return False
        self.facts[node] = known._replace(follow=known.follow | follow)
        return True

    def _facts_of(self, node: Node) -> Facts:
        parts = [self.facts[part] for part in node.parts]
        nullable, first, follow = isinstance(node, (Seq, Pure)), 0, 0
        if isinstance(node, String):
            first = self.alphabet.bit(ord(node.text[:1]))
        elif isinstance(node, OneOf):
            first = self.alphabet.mask(node.accepted.members)
        for part in parts:
            if isinstance(node, Seq):
                follow = part.follow | follow | part.first if part.nullable else part.follow
                first |= part.first if nullable else 0
                nullable = nullable and part.nullable
            else:
                nullable = nullable or part.nullable
                first, follow = first | part.first, follow | part.follow
        if isinstance(node, Loop):
            nullable, follow = nullable or not node.least, follow | first
        height = 1 + max((part.height for part in parts), default=0)
        return Facts(nullable, first, follow, first, height)


def is_symbol(node: Node) -> bool:
    """Whether it reads just one, and so does not open up."""
    if isinstance(node, String):
        return len(node.text) == 1
    return isinstance(node, (OneOf, Token, Eof))


def _parts(node: Node) -> tuple[Node, ...]:
    return node.parts


def _last_parts(node: Node) -> Iterable[Node]:
    """Those after which the node reads nothing more."""
    if isinstance(node, Seq):
        return [part for part in node.parts if not isinstance(part, Pure)][-1:]
    if isinstance(node, Loop) and node.most != 1:
        return []
    return list(node.parts)
