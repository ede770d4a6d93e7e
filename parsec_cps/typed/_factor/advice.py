"""Saying in a conflict's remedy whether factoring cures it."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from ..._tree.forms import Node
from ..._tree.node import Key, origin_of
from .._check.checker import clashes
from .._check.conflicts import Conflict, ConflictError
from .._check.types import Typing

_UNCURED: Key[set[Node]] = Key()
_INCURABLE = (
    "narrow one of them, as factoring cannot tell them apart and some input may match both. If a"
    " keyword can also be a name, leave it out of the names at this place"
)


@contextmanager
def advised(root: Node, whose: str) -> Iterator[None]:
    try:
        yield
    except ConflictError as error:
        error._remedy = error._remedy or partial(_remedy, root, whose)
        raise


def _remedy(root: Node, whose: str, conflict: Conflict) -> str:
    from .rounds import factored  # which a grammar with no conflict never needs

    uncured = _UNCURED.cached(root, lambda: set(map(origin_of, clashes(Typing(factored(root))))))
    if factored(root) is not root and not conflict._places & uncured:
        return f"call .factored() on {whose}; or {conflict.remedy}"
    is_plain = conflict.kind == "same start" and not conflict.remedy.startswith("take")
    return _INCURABLE if is_plain else conflict.remedy
