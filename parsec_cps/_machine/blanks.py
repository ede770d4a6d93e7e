"""The blanks and comments of a `Language`. They leave no hints but where they began."""

from __future__ import annotations

from typing import Any

from .._tree.forms import Blanks, Convert, Node
from .._tree.node import Key
from .chains import Chain
from .failures import SHARED
from .protocol import Bounce, Env, Failure, Hints
from .run import Run

_SHORT_WALK = 32  # over so few hints, walking again is cheaper than keeping the answer
_MOST_SEARCHED = 400  # nodes, so that searching each of many nested parts is not quadratic
_SPACES: Key[Blanks] = Key()
_MAY_READ_BLANKS: Key[bool] = Key()


class Skipping(Chain[Blanks]):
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
        parts, is_idle = self.node.parts, self.node.joins_lines and not self.env.layout.joins
        if self.index < (len(parts) - 1 if is_idle else len(parts)):
            return self.start(self.node.parts[self.index], self.env, self.pos, self.next_comment)
        self.hints = (blanks_from, self.origin) if self.moved else None
        return self.finish(None, self.env, self.pos)


def blanks_from(run: Run, pos: int) -> None:
    """Hints that expect nothing, and say that blanks began at `pos`."""


def before_blanks(hints: Hints, run: Run, end: int) -> int:
    """Where the blanks before `end` began. The oldest hint is from whatever consumed last.

    Nested parts that end at one place each add to the hints of the one inside. So a long walk
    leaves its answer in the run, and the walks of the parts around it stop where they join it.
    """
    known = run.cache.get(before_blanks, ())
    walked = []
    while hints is not None and (tag := hints[0]) is not blanks_from:
        if id(hints) in known:
            _, hints = known[id(hints)]
            break
        walked.append(hints)
        if tag is SHARED:
            hints = hints[3]
        elif type(tag) is tuple:
            hints = tag
        else:
            hints = tag.oldest(run, *hints[1:]) if hasattr(tag, "oldest") else None
    if len(walked) > _SHORT_WALK:
        # Holding each keeps its id from being used again.
        answers = {id(each): (each, hints) for each in walked}
        run.cache.setdefault(before_blanks, {}).update(answers)
    return end if hints is None else min(end, int(hints[1]))


def refused_blanks(node: Convert, hints: Hints, run: Run, end: int) -> int:
    """How much of the match that the node has refused is blanks at its end.

    Compiled code keeps the hints for this only where the tree shows that there may be some.
    """
    return end - before_blanks(hints, run, end) if may_read_blanks(node) else 0


def may_read_blanks(node: Convert) -> bool:
    return _MAY_READ_BLANKS.cached(node, lambda: _is_large_or_has_blanks(node))


def _is_large_or_has_blanks(root: Node) -> bool:
    pending = [root]
    for _ in range(_MOST_SEARCHED):
        if not pending:
            return False
        if isinstance(node := pending.pop(), Blanks):
            return True
        pending += node.parts
    return True


def spaces_of(node: Blanks) -> Blanks:
    """The same blanks, without their comments."""
    return _SPACES.cached(node, lambda: Blanks(node.parts[:1]))
