"""In a loop such as `(plain | escape).many()`, the characters that are items by themselves."""

from typing import Any

from .charset import CharSet
from .classes import Class
from .node import CALLBACKS, Loop, Node
from .regular import NOTHING, decided_by, is_textual, regular

_WRAPS = ("label", "context", "greedy", "compiled")


def run_in(loop: Node, least: int, binary: bool) -> Node | None:
    """A parser of a row of such items, as text. For a list of str with no bound or separator."""
    arg, item = loop.arg, loop.parts[0]
    if binary or loop.parts[1:] or arg.gives != "list" or arg.most is not None or arg.least > 1:
        return None
    while item.op in _WRAPS:
        item = item.parts[0]
    plain = claimed = NOTHING
    for option in item.parts if item.op == "choice" else ():
        whole = regular(option, binary)
        if whole and whole.single and is_textual(option):
            plain |= whole.single - claimed
        elif (first := _first(option)) is not None:
            claimed |= first
        else:
            break
    if not plain:
        return None
    return Node("text", (Node("loop", (Node("set", (), Class(plain)),), Loop("many", least)),))


def _first(node: Node) -> CharSet[Any] | None:
    """Characters outside which the parser fails at once."""
    while node.parts and node.op in ("seq", "try", "text", *_WRAPS, *CALLBACKS):
        node = node.parts[0]
    whole = regular(node, False)
    return whole and decided_by(whole)
