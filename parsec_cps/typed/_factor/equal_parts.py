"""Parts that read and give the same are one, whether or not they are one object."""

from __future__ import annotations

from collections.abc import Container

from ..._tree.forms import Callback, Fail, Node, OneOf, Pure, Rule, Seq
from ..._tree.walk import postorder
from .._check.alphabet import Alphabet


class EqualParts:
    def __init__(self, nodes: list[Node], alphabet: Alphabet, apart: Container[Node]) -> None:
        """A node that is `apart` equals no other."""
        self._alphabet = alphabet
        self._first: dict[Node, Node] = {}
        self._by_key: dict[object, Node] = {}
        self._identities: dict[Node, object] = {}
        rules = [node for node in nodes if isinstance(node, Rule) and node not in apart]
        top: Node = Seq(tuple(nodes))
        order = postorder(top, lambda node: () if isinstance(node, Rule) else node.parts)[:-1]
        # The rules are all taken for equal, and then told apart by their bodies until none is.
        classes: dict[Node, Node] = dict.fromkeys(rules, rules[0] if rules else top)
        while True:
            self._first, self._by_key = dict(classes), {}
            for node in order:
                if node not in self._first:
                    self._first[node] = node if node in apart else self.interned(node)
            finer = self._split(classes)
            if finer == classes:
                return
            classes = finer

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
            case Callback():
                return id(node.function)
            case Pure() if not isinstance(node.value, str | bytes):
                return id(node.value)
            case Fail():
                return id(node.reason)
        fields = node.fields()
        return tuple((type(x), x) for name, x in fields.items() if name not in ("parts", "site"))
