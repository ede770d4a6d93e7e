"""Skipping to where a parser can match."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import count
from typing import Any

from .._regex.opening import opening
from .._regex.spelling import any_of, compiled
from .._tree.first_sets import start_of
from .._tree.forms import Custom, Map, Node, Spanned, Starmap, String
from .._tree.input_kinds import check_input
from .._tree.node import Key, nodes_under
from .._tree.queries import is_undefined
from .._tree.rewrite import rewritten
from .protocol import Bounce, Env, Failure, Frame, Hints, Then
from .run import Run
from .target import Target

_Search = Callable[[Any, int], re.Match[Any] | None]
_SEARCHES: Key[dict[Target, _Search | None]] = Key()


def next_start(node: Node, run: Run, pos: int) -> int:
    """The first place from `pos` on at which the node may succeed, or else the end of the text."""
    if run.kind == "tokens":
        return pos
    if isinstance(node, String) and hasattr(run.text, "find"):
        found: int = run.text.find(node.text, pos)
        cut_off = len(node.text) - 1 if run.target.streaming else 0
        return found if found >= 0 else max(pos, len(run.text) - cut_off)
    searches = _SEARCHES.cached(node, dict)
    if run.target not in searches:
        searches[run.target] = _search(node, run.target)
    if not (search := searches[run.target]):
        return pos
    return match.start() if (match := search(run.text, pos)) else len(run.text)


def _search(node: Node, target: Target) -> _Search | None:
    kind, binary = target.kind, target.kind == "bytes"
    start = start_of(node, kind)
    first = any_of(start.symbols) if start.symbols is not None and not start.passes else ""
    pattern = ""
    if not (start.empty or target.streaming or any(map(is_undefined, nodes_under(node)))):
        prefixes = (f"regex{number}_" for number in count())
        pattern = opening(rewritten(node, _unmapped), kind, tried=True, group_prefixes=prefixes)
    if not pattern:
        return compiled(first, binary).search if first else None
    whole = compiled(pattern, binary)
    if not first or whole.groups:  # which a lookbehind may not refer to
        return whole.search
    # `re` skips quickly only if a pattern plainly starts with a class.
    return compiled(rf"{first}(?<=(?={pattern})[\s\S])", binary).search


def _unmapped(node: Node, parts: tuple[Node, ...]) -> Node:
    return parts[0] if isinstance(node, (Map, Starmap, Spanned)) else node.with_parts(parts)


def take_until(node: Custom[None], env: Env, start: int, frame: Frame, then: Then) -> Bounce:
    (cok, _, eok, eerr), (end,), run, recovered = then, node.parts, env.run, env.run.recovered

    def attempt(pos: int) -> Bounce:
        def found(value: Any, after: Env, stop: int, hints: Hints) -> Bounce:
            run.recovered = recovered
            return cok if pos > start else eok, run.slice(start, pos), env, pos, None

        def missed(failure: Failure) -> Bounce:
            run.recovered = recovered
            return (attempt, pos + 1) if run.has(pos) else (eerr, failure)

        pos = next_start(end, run, pos)
        return frame.begin, end, env, pos, frame, (found, missed, found, missed)

    check_input(end, run.kind)
    return attempt, start
