"""Regexes for recursive tokens and comments. They match as long as the nesting is shallow."""

from ..._regex.opening import opening
from ..._regex.pattern import Pattern
from ..._regex.regular import Regular, regular
from ..._regex.spelling import compiled
from ..._tree.classes import ANY, Class
from ..._tree.first_sets import start_of
from ..._tree.forms import (
    Choice,
    Fail,
    LookAhead,
    MatchedText,
    Node,
    NotFollowedBy,
    OneOf,
    Pure,
    Regex,
    Rule,
    Seq,
    Transparent,
    Try,
)
from ..._tree.kinds import Kind
from ..._tree.node import nodes_under
from ..._tree.reason import Reason
from ..._tree.walk import Recursive, unwind

_CATCHING = (Try, LookAhead, NotFollowedBy)
_MAX_NODES, _MAX_LENGTH = 400, 6000

Linear = dict[Node | None, str]
"""Alternatives: a pattern, and the rule that comes after it, if any."""


def shallow(node: Node, kind: Kind, is_ll1: bool = False) -> Regular | None:
    nodes = nodes_under(node)
    rules = [each for each in nodes if isinstance(each, Rule)]
    # Around a part that was cut off, these would take its failure for an answer.
    if not rules or any(isinstance(each, _CATCHING) and not regular(each, kind) for each in nodes):
        return regular(node, kind)
    if is_ll1 and len(nodes) <= _MAX_NODES:
        for depth in (3, 2, 1):
            try:
                return Regular(f"(?>{unwind(_solved(node, depth, kind))})", "fails", False, None)
            except _TooLarge:
                continue
    unrolled = (regular(_unrolled(node, depth, kind), kind) for depth in (4, 3, 2, 1))
    return next(filter(None, unrolled), None) if all(rule.parts for rule in rules) else None


class _TooLarge(Exception):
    pass


def _solved(node: Node, depth: int, kind: Kind) -> Recursive[str]:
    """Rules that call each other last become loops, by Arden's rule; other calls use up depth.

    The pattern backtracks, but an LL(1) grammar has only one match for it to find.
    """
    equations: dict[Node | None, Linear] = {None: (yield _linear(node, depth, kind))}
    while pending := [r for each in equations.values() for r in each if r not in equations]:
        assert pending[0]
        equations[pending[0]] = yield _linear(pending[0].parts[0], depth, kind)
    while len(equations) > 1:
        rule, ways = equations.popitem()
        loop = f"(?:{ways.pop(rule)})*" if rule in ways else ""
        for equation in equations.values():
            if (before := equation.pop(rule, None)) is not None:
                for after, pattern in ways.items():
                    _add(equation, after, f"(?:{before}){loop}(?:{pattern})")
    return f"(?:{equations[None].get(None, '(?!)')})"


def _add(ways: Linear, rule: Node | None, pattern: str) -> None:
    ways[rule] = f"{ways[rule]}|{pattern}" if rule in ways else pattern
    if len(ways[rule]) > _MAX_LENGTH:
        raise _TooLarge


def _linear(node: Node, depth: int, kind: Kind) -> Recursive[Linear]:
    ways: Linear = {}
    if whole := regular(node, kind):
        return {None: whole.pattern}
    if isinstance(node, Rule):
        return {node: ""}
    if not isinstance(node, (Choice, Seq, MatchedText, Transparent)):
        raise _TooLarge
    before = ""
    for part in node.parts[:-1] if isinstance(node, Seq) else ():
        if whole := regular(part, kind):
            before += whole.pattern
        else:
            before += (yield _solved(part, depth - 1, kind)) if depth else "(?!)"
    for part in node.parts[-1:] if isinstance(node, Seq) else node.parts:
        for rule, pattern in (yield _linear(part, depth, kind)).items():
            _add(ways, rule, f"{before}(?:{pattern})")
        if isinstance(node, Choice) and part is not node.parts[-1] and start_of(node, kind).empty:
            before += f"(?!{opening(part, kind)})"  # for the empty alternative, which is last
    return ways


def _unrolled(root: Node, depth: int, kind: Kind) -> Node:
    """With rules written out so many deep. A deeper one fails once it has begun."""
    copies: dict[tuple[Node, int], Node] = {}

    def copy(node: Node, room: int) -> Recursive[Node]:
        if (node, room) not in copies:
            parts = []
            for part in node.parts if room or not isinstance(node, Rule) else ():
                parts.append((yield copy(part, room - (isinstance(node, Rule)))))
            if not isinstance(node, Rule):
                copies[node, room] = node.with_parts(parts) if parts else node
            else:
                copies[node, room] = parts[0] if parts else _too_deep(node, kind)
        return copies[node, room]

    return unwind(copy(root, depth))


def _too_deep(rule: Node, kind: Kind) -> Node:
    start = start_of(rule, kind)
    first: Node = OneOf(ANY if start.symbols is None else Class(start.symbols))
    if (opener := opening(rule, kind)) and not start.empty:
        first = Regex(Pattern(compiled(f"(?={opener})[\\s\\S]", kind == "bytes")))
    begun = Seq((first, Fail(Reason())))
    return Choice((begun, Pure())) if start.empty else begun
