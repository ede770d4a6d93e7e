"""Small parts that can be read as one terminal, because they can end in only one place."""

from ..._tree.forms import Eof, Greedy, LookAhead, Node, Rule, Token
from ..._tree.walk import postorder
from .._check.checker import is_ll1
from .._check.terms import Term
from .._check.types import Typing

_MAX_SIZE = 80
_NEVER_IN_ONE = (Rule, Greedy, LookAhead, Eof, Token)


def deterministic_parts(typing: Typing) -> set[Node]:
    """Each is LL(1), and nothing that can follow it could also extend it."""
    sizes: dict[Node, int] = {}
    for node in typing.nodes:
        inner = sum(sizes.get(part, _MAX_SIZE) for part in node.parts)
        sizes[node] = _MAX_SIZE + 1 if isinstance(node, _NEVER_IN_ONE) else 1 + inner
    after, whole_parts = _what_follows(typing), set()

    def parts_left(node: Node) -> tuple[Node, ...]:
        term = typing.of[node]
        if term not in after:  # it is repeated no times
            return ()
        extends = term.follow | (term.first if term.nullable else 0)
        if isinstance(node, Greedy) or (
            1 < sizes[node] <= _MAX_SIZE and not extends & after[term] and is_ll1(node)
        ):
            whole_parts.add(node)
        return () if node in whole_parts else node.parts

    postorder(typing.root.node, parts_left)
    return whole_parts


def _what_follows(typing: Typing) -> dict[Term, int]:
    after, pending = {typing.root: 0}, [typing.root]
    while pending:
        term = pending.pop()
        for index, part in enumerate(term.parts):
            mask = after[term] | (part.first if term.kind == "star" else 0)
            if term.kind == "seq" and index == 0:
                mask = term.parts[1].first | (mask if term.parts[1].nullable else 0)
            if part not in after or mask & ~after[part]:
                after[part] = after.get(part, 0) | mask
                pending.append(part)
    return after
