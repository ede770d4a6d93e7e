"""Small parts that can be read as one terminal, because they can end in only one place."""

from ..._tree.node import Node
from ..._tree.walk import postorder
from .._check.checker import checked
from .._check.conflicts import ConflictError
from .._check.forms import Form
from .._check.types import Typing

_MAX_SIZE = 80
_NEVER_IN_ONE = ("rule", "greedy", "look_ahead", "eof", "token")


def deterministic_parts(typing: Typing) -> set[Node]:
    """Each is LL(1), and nothing that can follow it could also extend it."""
    sizes: dict[Node, int] = {}
    for node in typing.nodes:
        inner = sum(sizes.get(part, _MAX_SIZE) for part in node.parts)
        sizes[node] = _MAX_SIZE + 1 if node.op in _NEVER_IN_ONE else 1 + inner
    after, whole_parts = _what_follows(typing), set()

    def parts_left(node: Node) -> tuple[Node, ...]:
        form = typing.of[node]
        if form not in after:  # it is repeated no times
            return ()
        extends = form.follow | (form.first if form.nullable else 0)
        if node.op == "greedy" or (
            1 < sizes[node] <= _MAX_SIZE and not extends & after[form] and is_ll1(node)
        ):
            whole_parts.add(node)
        return () if node in whole_parts else node.parts

    postorder(typing.root.node, parts_left)
    return whole_parts


def is_ll1(node: Node) -> bool:
    try:
        checked(node)
    except ConflictError:
        return False
    return True


def _what_follows(typing: Typing) -> dict[Form, int]:
    after, pending = {typing.root: 0}, [typing.root]
    while pending:
        form = pending.pop()
        for index, part in enumerate(form.parts):
            mask = after[form] | (part.first if form.kind == "star" else 0)
            if form.kind == "seq" and index == 0:
                mask = form.parts[1].first | (mask if form.parts[1].nullable else 0)
            if part not in after or mask & ~after[part]:
                after[part] = after.get(part, 0) | mask
                pending.append(part)
    return after
