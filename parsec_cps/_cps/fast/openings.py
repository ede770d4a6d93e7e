"""What a parser does at a character that it cannot start with."""

from typing import NamedTuple

from ..._tree import patterns
from ..._tree.charset import intervals
from ..._tree.node import CALLBACKS, Node
from ..._tree.walk import Recursive, unwind

MAX_RULES = 3


class Opening(NamedTuple):
    """Before a character outside `mask`, the parser consumes nothing and runs no callback."""

    mask: int  # see patterns.OTHER
    passes: bool  # whether it then succeeds
    rules: int = 0  # how deep in rules it goes to find that out


def opening(node: Node, binary: bool) -> Opening | None:
    key = ("opening", binary)
    return node.memo[key] if key in node.memo else unwind(_opening(node, binary, set()))


def _opening(node: Node, binary: bool, open_rules: set[Node]) -> Recursive[Opening | None]:
    key = ("opening", binary)
    if key in node.memo:
        known: Opening | None = node.memo[key]
        return known
    op, arg = node.op, node.arg
    found: Opening | None = None
    if op in ("seq", "choice"):
        found = yield _in_turn(node.parts, op == "seq", binary, open_rules)
    elif not node.parts:
        found = _leaf(node, binary)
    elif op == "rule":
        if node in open_rules:
            return None
        open_rules.add(node)
        inner = yield _opening(node.parts[0], binary, open_rules)
        if inner and inner.rules < MAX_RULES:
            found = inner._replace(rules=inner.rules + 1)
    elif op != "custom" or arg.leads:
        found = yield _opening(node.parts[0], binary, open_rules)
        if found and found.passes and op in (*CALLBACKS, "loop", "custom"):
            found = None
        elif found and op == "loop":
            found = found._replace(passes=arg.least == 0)
        elif found and op == "not_followed_by":
            found = found._replace(passes=not found.passes)
    node.memo[key] = found
    return found


def _in_turn(
    parts: tuple[Node, ...], goes_on_if: bool, binary: bool, open_rules: set[Node]
) -> Recursive[Opening | None]:
    """A sequence goes on while its parts pass; a choice, while they fail."""
    mask = rules = 0
    for part in parts:
        found = yield _opening(part, binary, open_rules)
        if found is None:
            return None
        mask, rules = mask | found.mask, max(rules, found.rules)
        if found.passes != goes_on_if:
            return Opening(mask, found.passes, rules)
    return Opening(mask, goes_on_if, rules)


def _leaf(node: Node, binary: bool) -> Opening | None:
    arg, mask = node.arg, 0
    match node.op:
        case "pure" | "fail" | "eof":
            return Opening(0, node.op == "pure")
        case "set":
            for start, end in intervals(arg.chars(binary)):
                mask |= patterns.mask_of(start, end)
            return Opening(mask, False)
        case "literal" | "strings":
            texts = arg if node.op == "strings" else (arg,)
            for text in filter(None, texts):
                mask |= patterns.mask_of(ord(text[:1]), ord(text[:1]) + 1)
            return Opening(mask, not all(texts))
        case "regex":
            found = patterns.opening(arg)
            return Opening(*found) if found else None
    return None
