"""The blanks and comments of a `Language`. They leave no hints but where they began."""

from typing import Any

from .._tree.node import Node
from .chains import Chain
from .failures import SHARED
from .protocol import Bounce, Env, Failure, Hints, Run


class Blanks(Chain):
    """The first part is spaces, and the others are comments. One that reads nothing is none."""

    __slots__ = ("index", "origin")
    index: int
    origin: int

    def begin(self, env: Env, pos: int) -> Bounce:
        self.index, self.origin = 0, pos
        return self.start(self.node.parts[0], env, pos, self.failed)

    def got(self, value: Any, env: Env, pos: int) -> Bounce:
        if self.index and pos > self.pos:
            self.index = 0
            return self.start(self.node.parts[0], env, pos, self.failed)
        if not self.index:
            self.env, self.pos = env, pos
        return self.next_comment(None)

    def next_comment(self, failure: Failure | None) -> Bounce:
        self.index += 1
        if self.index < len(self.node.parts):
            return self.start(self.node.parts[self.index], self.env, self.pos, self.next_comment)
        self.hints = (blanks_from, self.origin) if self.moved else None
        return self.finish(None, self.env, self.pos)


def blanks_from(run: Run, pos: int) -> None:
    """Hints that expect nothing, and say that blanks began at `pos`."""


def before_blanks(hints: Hints, run: Run, end: int) -> int:
    """Where the blanks before `end` began. The oldest hint is from whatever consumed last."""
    while hints is not None:
        tag = hints[0]
        if tag is blanks_from:
            return min(end, int(hints[1]))
        if tag is SHARED:
            hints = hints[3]
        elif type(tag) is tuple:
            hints = tag
        else:
            hints = tag.oldest(run, *hints[1:]) if hasattr(tag, "oldest") else None
    return end


def spaces_of(node: Node) -> Node:
    """The same blanks, without their comments."""
    spaces: Node = node.memo.setdefault("spaces", Node("blanks", node.parts[:1]))
    return spaces
