"""Simple questions about a node. "No" is always a safe answer, so a new form needs no case here."""

from __future__ import annotations

from .forms import (
    Bind,
    Callback,
    Choice,
    MatchedText,
    Node,
    OneOf,
    Pure,
    Regex,
    Rule,
    Seq,
    Spanned,
    String,
    Strings,
    Transparent,
    Try,
)
from .node import nodes_under

_DEEPEST_TEXTUAL = 4  # levels of choices and labels to look through, which bounds the recursion

LED_BY_FIRST_PART = (Callback, Transparent, MatchedText, Spanned, Rule, Bind, Seq)
"""These begin with their first part, and fail as that does."""


def is_optional(node: Node) -> bool:
    """Whether it is its first part or else a constant, as from `.optional`."""
    return isinstance(node, Choice) and len(node.parts) == 2 and isinstance(node.parts[1], Pure)


def is_textual(node: Node, levels: int = _DEEPEST_TEXTUAL) -> bool:
    """Whether the node's value is sure to be the text that it matched."""
    if isinstance(node, (OneOf, String, Strings, MatchedText)):
        return True
    if isinstance(node, Regex):
        return node.pattern.group is None
    if isinstance(node, (Choice, Try, Transparent)) and levels:
        return all(is_textual(part, levels - 1) for part in node.parts)
    return False


def is_undefined(node: Node) -> bool:
    """Whether it is a rule that has no body yet."""
    return isinstance(node, Rule) and not node.parts


def contains(root: Node, form: type | tuple[type, ...]) -> bool:
    return any(isinstance(node, form) for node in nodes_under(root))
