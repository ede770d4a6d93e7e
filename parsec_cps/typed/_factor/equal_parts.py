"""Parts that read and give the same are one, whether or not they are one object."""

from __future__ import annotations

from collections.abc import Container

from ..._tree.forms import Callback, Fail, Node, OneOf, Pure, Rule, Seq
from ..._tree.walk import postorder
from .._check.types import Typing

_MOST_ROUNDS = 20  # each looks one rule deeper. After these, no two recursive rules count as equal.


class EqualParts:
    def __init__(self, typing: Typing, recursive: set[Node], apart: Container[Node]) -> None:
        """A node that is `apart` equals no other."""
        self._alphabet, self._apart = typing.alphabet, apart
        self._first: dict[Node, Node] = {}
        self._by_key: dict[object, Node] = {}
        self._identities: dict[Node, object] = {}
        cut = {node: None for node in typing.nodes if isinstance(node, Rule) and node in recursive}
        top: Node = Seq(tuple(typing.nodes))
        self._order = postorder(top, lambda node: () if node in cut else node.parts)[:-1]
        # Recursive rules that start alike are taken for equal, until their bodies tell them apart.
        firsts: dict[int, Node] = {}
        classes: dict[Node, Node] = {
            rule: firsts.setdefault(typing.of[rule].first, rule)
            for rule in cut
            if rule not in apart
        }
        for _ in range(_MOST_ROUNDS):
            self._intern_all(classes)
            if (finer := self._split(classes)) == classes:
                return
            classes = finer
        self._intern_all({rule: rule for rule in classes})

    def _intern_all(self, classes: dict[Node, Node]) -> None:
        self._first, self._by_key = dict(classes), {}
        for node in self._order:
            if node not in self._first:
                self._first[node] = node if node in self._apart else self.interned(node)

    def first(self, node: Node) -> Node:
        """The one that stands for all that equal it."""
        return self._first.get(node, node)

    def interned(self, node: Node) -> Node:
        """The same for a new node, whose parts are known."""
        if node not in self._identities:
            self._identities[node] = self._identity(node)
        key = type(node), self._identities[node], *map(self.first, node.parts)
        return self._by_key.setdefault(key, node)

    def _split(self, classes: dict[Node, Node]) -> dict[Node, Node]:
        firsts: dict[object, Node] = {}
        return {
            rule: firsts.setdefault((first, self._first[rule.parts[0]]), rule)
            for rule, first in classes.items()
        }

    def _identity(self, node: Node) -> object:
        """What tells it from others of its form with equal parts."""
        match node:
            case OneOf():
                return self._alphabet.mask(self._alphabet.set_of(node)), node.accepted.reason()
            case Rule():
                return None
            case Callback():
                return id(node.function)
            case Pure() if not isinstance(node.value, str | bytes):
                return id(node.value)
            case Fail():
                return id(node.reason)
        fields = node.fields()
        return tuple((type(x), x) for name, x in fields.items() if name not in ("parts", "site"))
