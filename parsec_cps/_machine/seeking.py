"""Skipping to where a parser can match."""

from collections.abc import Callable
from itertools import count
from typing import Any

from .._regex.opening import opening
from .._regex.spelling import any_of, compiled
from .._tree.classes import BYTES, TOKENS
from .._tree.first_sets import start_of
from .._tree.input_kinds import check_input
from .._tree.node import Node, nodes_under
from .._tree.rewrite import rewritten
from .protocol import KIND, STREAM, Bounce, Env, Failure, Frame, Hints, Run, Then


def next_start(node: Node, run: Run, pos: int) -> int:
    """The first place from `pos` on at which the node may succeed, or else the end of the text."""
    if run.mode & TOKENS:
        return pos
    if node.op == "literal" and hasattr(run.text, "find"):
        found: int = run.text.find(node.arg, pos)
        cut_off = len(node.arg) - 1 if run.mode & STREAM else 0
        return found if found >= 0 else max(pos, len(run.text) - cut_off)
    if (key := ("search", run.mode)) not in node.memo:
        node.memo[key] = _search(node, run.mode)
    if not (search := node.memo[key]):
        return pos
    return match.start() if (match := search(run.text, pos)) else len(run.text)


def _search(node: Node, mode: int) -> Callable[..., Any] | None:
    kind, start = mode & KIND, start_of(node, mode & KIND)
    first = any_of(start.symbols) if start.symbols is not None and not start.passes else ""
    is_whole = all(each.parts or each.op != "rule" for each in nodes_under(node))
    pattern = ""
    if is_whole and not start.empty and not mode & STREAM:
        prefixes = (f"regex{number}_" for number in count())
        pattern = opening(rewritten(node, _unmapped), kind, tried=True, group_prefixes=prefixes)
    if not pattern:
        return compiled(first, kind == BYTES).search if first else None
    whole = compiled(pattern, kind == BYTES)
    if not first or whole.groups:  # which a lookbehind may not refer to
        return whole.search
    # `re` skips quickly only if a pattern plainly starts with a class.
    return compiled(rf"{first}(?<=(?={pattern})[\s\S])", kind == BYTES).search


def _unmapped(node: Node, parts: tuple[Node, ...]) -> Node:
    return parts[0] if node.op in ("map", "starmap", "spanned") else Node(node.op, parts, node.arg)


def take_until(node: Node, env: Env, start: int, frame: Frame, then: Then) -> Bounce:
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

    check_input(end, run.mode)
    return attempt, start
