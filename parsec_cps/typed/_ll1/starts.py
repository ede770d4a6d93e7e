"""What each node does before it consumes, so that a branch can decide without trying it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..._tree.charset import CharSet
from ..._tree.node import CALLBACKS, Node
from ..._tree.walk import postorder
from .._alphabet import AT_END
from .code import Guard
from .types import Typing


class Start(NamedTuple):
    nullable: bool
    hollow: bool
    at_end: bool  # it may pass an `eof` first
    unsure: frozenset[Any]  # texts of `strings` whose first character alone does not commit
    eager: bool  # it may run a callback, and then fail without consuming
    refuses: bool  # that callback may be a `.convert`, which no guard can foresee


class Starts:
    def __init__(self, typing: Typing) -> None:
        self.typing = typing
        self._known: dict[Node, Start] = {}

    def __getitem__(self, root: Node) -> Start:
        known = self._known
        if root not in known:
            for node in postorder(root, lambda node: () if node in known else self._leading(node)):
                if node not in known:
                    known[node] = self._start(node)
        return known[root]

    def guard(self, node: Node) -> Guard:
        """Where the node consumes."""
        symbols, texts = self.typing.alphabet.symbols(self.typing.of[node].first), self[node].unsure
        if texts:
            firsts = [text[:1] for text in texts]
            symbols -= CharSet(firsts[0][:0].join(firsts))
        return Guard(symbols, texts)

    def _leading(self, node: Node) -> Sequence[Node]:
        if node.op == "loop" and node.arg.most == 0:
            return ()
        if node.op in ("seq", "loop"):
            for index, part in enumerate(node.parts):
                if not self.typing.of[part].nullable:
                    return node.parts[: index + 1]
        return node.parts

    def _start(self, node: Node) -> Start:
        form, parts = self.typing.of[node], [self._known[part] for part in self._leading(node)]
        texts = [part.unsure for part in parts if part.unsure]
        if node.op == "strings":
            options = set(node.arg)
            texts = [frozenset(t for t in options if len(t) > 1 and t[:1] not in options)]
        calls = node.op in CALLBACKS and form.nullable
        return Start(
            form.nullable,
            form.hollow,
            bool(form.first & AT_END),
            texts[0] if len(texts) == 1 else frozenset().union(*texts),
            calls or any(part.eager for part in parts),
            (calls and node.op == "convert") or any(part.refuses for part in parts),
        )
