"""A pattern for where a parser begins. Where that does not match, the parser consumes nothing."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import takewhile

from .._tree.first_sets import start_of
from .._tree.forms import Choice, Node, Regex, Seq, Try
from .._tree.kinds import Kind
from .._tree.queries import LED_BY_FIRST_PART
from .embedding import before_any_reference, embedded
from .regular import outside, regular, sequence
from .spelling import any_of

# How far to look into a parser. Past these, its first character stands for it.
_MOST_LEVELS, _MOST_PARTS, _MOST_OPTIONS = 8, 8, 20


def opening(
    node: Node,
    kind: Kind,
    tried: bool = False,
    group_prefixes: Iterator[str] | None = None,
    levels: int = _MOST_LEVELS,
) -> str:
    """If it is `tried`, a failure consumes nothing either, so more of it can be asked for.

    With `group_prefixes` the pattern may have groups, and so hold all of a regex that needs some.
    """
    whole, start, parts = regular(node, kind), start_of(node, kind), node.parts
    if whole and (tried or whole.all_or_nothing) and whole.idle == "fails":
        return whole.pattern
    if whole and whole.head:
        return f"(?!{outside(whole.head)})"
    if isinstance(node, Regex):
        pattern = node.pattern.compiled(kind)
        exact = embedded(pattern, next(group_prefixes)) if group_prefixes else None
        if found := exact or before_any_reference(pattern):
            return found.text
    if levels and isinstance(node, Seq) and tried:
        known = takewhile(bool, (regular(part, kind) for part in parts[:_MOST_PARTS]))
        if (lead := sequence(list(filter(None, known)))).idle == "fails":
            return lead.pattern
    if levels and isinstance(node, Choice) and 0 < len(parts) < _MOST_OPTIONS:
        options = [opening(part, kind, tried, group_prefixes, levels - 1) for part in parts]
        return f"(?:{'|'.join(options)})"
    is_led = isinstance(node, (*LED_BY_FIRST_PART, Try))
    if levels and is_led and parts and not start_of(parts[0], kind).empty:
        return opening(parts[0], kind, tried or isinstance(node, Try), group_prefixes, levels - 1)
    return "" if start.symbols is None else any_of(start.symbols)
