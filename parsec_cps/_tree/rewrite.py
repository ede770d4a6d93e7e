"""A changed copy of a tree."""

from __future__ import annotations

from collections.abc import Callable

from .build import body_of
from .forms import Callback, Convert, Loop, Node, Rule, Spanned
from .node import nodes_under
from .walk import postorder


def rewritten(root: Node, rewrite: Callable[[Node, tuple[Node, ...]], Node]) -> Node:
    """`rewrite` gets each node that has parts and is no rule, with the copies of those parts."""
    rules = [node for node in nodes_under(root) if isinstance(node, Rule)]
    copies: dict[Node, Node] = {rule: rule.with_parts(()) for rule in rules}
    for top in [root, *map(body_of, rules)]:
        for node in postorder(top, lambda node: () if node in copies else node.parts):
            if node not in copies:
                parts = tuple([copies[part] for part in node.parts])
                copies[node] = rewrite(node, parts) if parts else node
    for rule in rules:
        copies[rule].parts = (copies[body_of(rule)],)
    return copies[root]


def without_values(root: Node, refuses: bool = False) -> Node:
    """What reads the same text and calls nothing, as long as no `.convert` would refuse.

    If it `refuses`, it keeps each `.convert` that is known to refuse every value.
    """

    def bare(node: Node, parts: tuple[Node, ...]) -> Node:
        is_kept = refuses and isinstance(node, Convert) and node.refusal
        if isinstance(node, (Callback, Spanned)) and not is_kept:
            return parts[0]
        copy = node.with_parts(parts)
        if isinstance(copy, Loop):
            copy.gives = "none"
        return copy

    return rewritten(root, bare)
