"""A pattern for where a parser begins. Where that does not match, the parser consumes nothing."""

from collections.abc import Iterator
from itertools import takewhile

from .._tree.first_sets import start_of
from .._tree.node import LED_BY_FIRST_PART, Node
from .embedding import before_any_reference, embedded
from .regular import outside, regular, sequence
from .spelling import any_of


def opening(
    node: Node,
    kind: int,
    tried: bool = False,
    group_prefixes: Iterator[str] | None = None,
    height: int = 8,
) -> str:
    """If it is `tried`, a failure consumes nothing either, so more of it can be asked for.

    With `group_prefixes` the pattern may have groups, and so hold all of a regex that needs some.
    """
    whole, start, parts = regular(node, kind), start_of(node, kind), node.parts
    if whole and (tried or whole.whole) and whole.idle == "fails":
        return whole.pattern
    if whole and whole.head:
        return f"(?!{outside(whole.head)})"
    if node.op == "regex":
        pattern = node.arg.pattern(kind)
        exact = embedded(pattern, next(group_prefixes)) if group_prefixes else None
        if found := exact or before_any_reference(pattern):
            return found.text
    if height and node.op == "seq" and tried:
        known = takewhile(bool, (regular(part, kind) for part in parts[:8]))
        if (lead := sequence(list(filter(None, known)))).idle == "fails":
            return lead.pattern
    if height and node.op == "choice" and 0 < len(parts) < 20:
        options = [opening(part, kind, tried, group_prefixes, height - 1) for part in parts]
        return f"(?:{'|'.join(options)})"
    is_led = node.op in (*LED_BY_FIRST_PART, "try")
    if height and is_led and parts and not start_of(parts[0], kind).empty:
        return opening(parts[0], kind, tried or node.op == "try", group_prefixes, height - 1)
    return "" if start.symbols is None else any_of(start.symbols)
