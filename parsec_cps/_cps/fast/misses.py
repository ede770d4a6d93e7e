"""Assertions that a parser would fail here without consuming, and without a callback."""

from ..._tree import patterns
from ..._tree.node import CALLBACKS, Node, is_optional
from ..._tree.regular import outside, regular
from .openings import opening

_AS_THEIR_FIRST = ("seq", "label", "context", "text", "spanned", "try", "greedy", "compiled")


def miss(node: Node, binary: bool, height: int = 12) -> str | None:
    """A pattern that matches nothing, and only where the parser misses. None if none is known."""
    whole = regular(node, binary)
    if whole and whole.idle == "fails" and whole.head:
        return outside(whole.head)
    if whole and whole.whole:
        return f"(?!{whole.pattern})"
    op, parts = node.op, node.parts
    if (op == "loop" and node.arg.least) or (op == "custom" and node.arg.leads):
        op = "seq"
    found: str | None = None
    if height and node.op == "seq" and parts[1:] and (absent := _absence(parts[0], binary, height)):
        rest = miss(Node("seq", parts[1:]), binary, height - 1)
        found = rest and absent + rest
    elif height and parts and op in (*_AS_THEIR_FIRST, *CALLBACKS):
        found = miss(parts[0], binary, height - 1)
    elif height and op == "choice" and len(parts) < 8:
        misses = [miss(part, binary, height // 2) for part in parts]
        found = None if None in misses else "".join(map(str, misses))
    return found if found is not None else _before_other_characters(node, binary)


def _absence(node: Node, binary: bool, height: int) -> str | None:
    """For an optional part or a loop: the same, where it succeeds without consuming."""
    if is_optional(node) or (node.op == "loop" and not node.arg.least):
        return miss(node.parts[0], binary, height // 2)
    return None


def _before_other_characters(node: Node, binary: bool) -> str | None:
    found = opening(node, binary)
    if found is None or found.passes:
        return None
    negated = not found.mask & patterns.OTHER
    codes = [code for code in range(128) if bool(found.mask >> code & 1) == negated]
    listed = "".join(f"\\x{code:02x}" for code in codes)
    return f"(?=[{'^' * negated}{listed}])" if codes else None


def apart(first: Node, second: Node, binary: bool) -> bool:
    """Whether the first is sure to miss wherever the second consumes."""
    a, b = opening(first, binary), opening(second, binary)
    return a is not None and b is not None and not a.passes and not a.mask & b.mask
