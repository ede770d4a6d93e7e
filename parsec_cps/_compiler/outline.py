"""Stage 1: which nodes get a function of their own. The rest are written out where they are used.

    value = number | value.sep_by(comma).between(open, close)

Here the second alternative is a function. That breaks the cycle, and a number costs no call.
"""

from __future__ import annotations

from collections import Counter

from .._tree.forms import Blanks, Choice, LookAhead, Loop, NextLine, Node, NotFollowedBy, Rule
from .._tree.node import Key
from .._tree.queries import is_textual
from .._tree.walk import components, is_cycle, postorder

_MOST_SHARED_WEIGHT = 40  # nodes in a part that is written out at each of its uses
_MOST_REGEX_WEIGHT = 400  # about as large as one regex may be
_FEWEST_LEVELS = 3  # of a table of operators that is quicker as one function than as nested loops
_MOST_LEVELS = 32  # in one such function, as each is a test in one `if`

_WEIGHTS: Key[int] = Key()
_FUNCTIONS: Key[bool] = Key()


def outline(root: Node) -> list[Node]:
    """Marks and gives the functions among the nodes that have not been outlined before."""
    if is_outlined(root):
        return []
    nodes = postorder(root, _new_parts)
    for cycle in components([root], _new_parts):
        if is_cycle(cycle, _new_parts):
            members = set(cycle)
            for top in _reentered(cycle[0], members):
                for node in _cuts(top, members):
                    _FUNCTIONS.keep(node, True)
    uses = Counter(part for node in nodes for part in node.parts)
    for node in nodes:
        if isinstance(node, Rule) and node.parts and levels_of(node.parts[0]):
            _FUNCTIONS.keep(node.parts[0], True)  # so the rule around it needs none
        if _WEIGHTS.keep(node, _weighed(node)) > _MOST_SHARED_WEIGHT and uses[node] > 1:
            _FUNCTIONS.keep(node, True)
    return list(filter(is_function, nodes))


def is_outlined(node: Node) -> bool:
    return _WEIGHTS.has(node)


def is_function(node: Node) -> bool:
    return _FUNCTIONS.has(node)


def weight_of(node: Node) -> int:
    """About how many nodes are written out for it."""
    return _WEIGHTS.get(node) or 0


def levels_of(node: Node) -> list[Loop]:
    """The nested folds of a table of operators, tightest first; or none if they are few."""
    levels: list[Loop] = []
    while isinstance(node, Loop) and node.folds and len(levels) < _MOST_LEVELS:
        levels.append(node)
        node = node.item
    return levels[::-1] if len(levels) >= _FEWEST_LEVELS else []


def _new_parts(node: Node) -> list[Node]:
    return [part for part in node.parts if not _WEIGHTS.has(part)]


def _weighed(node: Node) -> int:
    if isinstance(node, (NextLine, LookAhead, NotFollowedBy)):
        return 1  # these call their part
    weight = 1
    for part in node.parts:
        if not is_function(part):
            weight += _WEIGHTS.get(part) or _MOST_SHARED_WEIGHT  # on a cycle it has none yet
    if isinstance(node, Blanks) or (1 < weight < _MOST_REGEX_WEIGHT and is_textual(node)):
        return 1  # it is likely to be one regex
    return weight


def _reentered(start: Node, members: set[Node]) -> set[Node]:
    """The nodes that a depth-first walk comes back to while it is inside them."""
    order = postorder(start, lambda node: [part for part in node.parts if part in members])
    places = {node: place for place, node in enumerate(order)}
    return {part for node in order for part in node.parts if places.get(part, -1) >= places[node]}


def _cuts(top: Node, members: set[Node]) -> list[Node]:
    """A choice is cut at its recursive alternatives, so the others cost no call."""
    if isinstance(top, Rule) and levels_of(top.parts[0]):
        return list(top.parts)  # which is a function anyway
    node = top
    inside = [part for part in node.parts if part in members]
    while len(inside) == 1 and not isinstance(node, Choice):
        if isinstance(inside[0], Rule):
            return [top]
        node = inside[0]
        inside = [part for part in node.parts if part in members]
    return inside if isinstance(node, Choice) and len(inside) < len(node.parts) else [top]
