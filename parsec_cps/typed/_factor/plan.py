"""How a part is to be rewritten."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from ..._tree.forms import Node


class Maker(NamedTuple):
    """What a plan builds with."""

    origin: Node  # the user's part that is rewritten
    copy: Callable[[Node], Node]  # gives the factored form of another part

    def __call__(self, node: Node) -> Node:
        """Notes where a new node comes from."""
        node.site, node.origin = self.origin.site, self.origin
        return node


class Plan(Protocol):
    @property
    def reads(self) -> Sequence[Node]:
        """The parts on whose follow-last sets it relies."""

    @property
    def text_only(self) -> bool:
        """Whether it cuts up a part that could read a longer token."""

    def node(self, made: Maker) -> Node: ...
