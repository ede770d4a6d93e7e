"""A grammar as named rules of bounded depth, without its values: what EBNF and diagrams show."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any, Literal, NamedTuple

from ..._diagnostics.render import printable
from ..._tree.build import body_of
from ..._tree.forms import (
    Caseless,
    Choice,
    Context,
    Eof,
    Fail,
    Label,
    LookAhead,
    Loop,
    Node,
    OneOf,
    Pure,
    Rule,
    Seq,
    String,
    Strings,
    Token,
)
from ..._tree.kinds import Kind
from ..._tree.node import nodes_under
from ..._tree.walk import postorder
from .._check.alphabet import alphabet_of

_MAX_DEPTH, _MAX_SHARED_SIZE = 16, 10


class Shape(NamedTuple):
    """A "terminal" or a "name" has `text`; a "repeat" has an item and perhaps a separator."""

    kind: Literal["terminal", "name", "seq", "alt", "repeat", "ahead"]
    parts: tuple[Shape, ...] = ()
    text: str = ""
    least: int = 0
    most: int | None = None
    size: int = 1
    depth: int = 0


EMPTY = Shape("seq")


def _shape(kind: Any, parts: list[Shape], least: int = 0, most: int | None = None) -> Shape:
    if kind in ("seq", "alt"):
        parts = [each for part in parts for each in (part.parts if part.kind == kind else [part])]
        if len(parts) == 1:
            return parts[0]
    if kind == "alt" and EMPTY in parts:
        others = [part for part in parts if part != EMPTY]
        return _shape("repeat", [_shape("alt", others)], 0, 1) if others else EMPTY
    size = 1 + sum(part.size for part in parts) * (len(parts) if kind == "repeat" else 1)
    depth = 1 + max((part.depth for part in parts), default=0)
    return Shape(kind, tuple(parts), "", least, most, size, depth) if parts else Shape(kind)


def _quoted(text: str | bytes) -> Shape:
    return Shape("terminal", text=repr(text).removeprefix("b")) if text else EMPTY


def _parts(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Token):
        return (node.kind.grammar,) if node.kind.grammar else ()
    return (body_of(node),) if isinstance(node, Rule) else node.parts


def _own_name(node: Node) -> str | None:
    if isinstance(node, Token):
        return node.kind.name if _parts(node) else None
    if isinstance(node, Rule):
        return node.name or "rule"
    return node.name or None if isinstance(node, (Label, Context)) else None


def rules_of(root: Node) -> list[tuple[str, Shape]]:
    """Rules, labels, contexts and tokens have names. So does a large part that is used twice."""
    alphabet = alphabet_of(nodes_under(root))
    tops = [root, *alphabet.skipped]
    nodes = list(dict.fromkeys(node for top in tops for node in postorder(top, _parts)))
    uses = Counter(part for node in nodes for part in _parts(node))
    uses.update(
        part for node in nodes if isinstance(node, Loop) and node.parts[1:] for part in node.parts
    )
    taken: Counter[str] = Counter()
    shapes: dict[Node, Shape] = {}
    bodies: dict[str, Shape] = {}

    def named(wish: str) -> Shape:
        stem = name = re.sub(r"\s+", "_", printable(wish))
        while taken[name]:
            taken[stem] += 1
            name = f"{stem}_{taken[stem]}"
        taken[name] = 1
        return Shape("name", text=name)

    rules = [node for node in reversed(nodes) if isinstance(node, Rule)]
    shapes |= {rule: named(rule.name or "rule") for rule in rules}
    echoes = {
        r.parts[0] for r in rules if _own_name(r.parts[0]) == r.name and uses[r.parts[0]] == 1
    }
    for top in [*tops, *(rule.parts[0] for rule in rules)]:
        for node in postorder(top, lambda node: () if node in shapes else _parts(node)):
            if node not in shapes:
                shape = _drawn(node, [shapes[part] for part in _parts(node)], alphabet.kind)
                name = None if node in echoes else _own_name(node)
                if shape.depth > _MAX_DEPTH or (uses[node] > 1 and shape.size > _MAX_SHARED_SIZE):
                    name = name or "part"
                shapes[node] = named(name) if name else shape
                bodies |= {shapes[node].text: shape} if name else {}
    bodies |= {shapes[rule].text: shapes[rule.parts[0]] for rule in rules}
    starts = []
    for wish, nodes in [("start", tops[:1]), ("skipped", tops[1:])][: 1 + bool(tops[1:])]:
        shape = _shape("alt", [shapes[node] for node in nodes])
        if shape.kind != "name" or wish == "skipped":
            shape, body = named(wish), shape
            bodies[shape.text] = body
        starts.append(shape.text)
    return _in_order_of_use(starts, bodies)


def _in_order_of_use(names: list[str], bodies: dict[str, Shape]) -> list[tuple[str, Shape]]:
    rules: dict[str, Shape] = {}
    pending = [Shape("name", text=name) for name in reversed(names)]
    while pending:
        shape = pending.pop()
        if shape.kind == "name" and shape.text not in rules:
            rules[shape.text] = bodies[shape.text]
            pending.append(bodies[shape.text])
        pending += reversed(shape.parts)
    return list(rules.items())


def _drawn(node: Node, parts: list[Shape], kind: Kind) -> Shape:
    match node:
        case Pure():
            return EMPTY
        case Fail():
            return Shape("alt")
        case Eof():
            return Shape("terminal", text="EOF")
        case String():
            return _quoted(node.text)
        case Token() if node.kind.text is not None:
            return (
                _in_any_case(node.kind.text) if node.kind.ignore_case else _quoted(node.kind.text)
            )
        case Token() if node.kind.grammar is None:
            return Shape("terminal", text=f"<{printable(node.kind.name)}>")
        case Caseless():
            return _shape("alt", [_in_any_case(text) for text in node.texts])
        case Strings():
            return _shape("alt", [_quoted(text) for text in sorted(node.texts)])
        case OneOf() if callable(node.accepted.members):  # a Unicode class has hundreds of ranges
            return Shape("terminal", text=f"<{node.accepted.name}>")
        case OneOf():
            chars = node.accepted.chars(kind)
            if len(chars) == 1:
                return _quoted(next(iter(chars)))
            return Shape("terminal", text=str(chars) if ~chars else ".")
        case Seq():
            return _shape("seq", parts)
        case Choice():
            return _shape("alt", parts)
        case LookAhead():
            return _shape("ahead", parts)
        case Loop() if node.separator:
            some = _shape("repeat", parts, 1)
            if node.trailing:
                some = _shape("seq", [some, _shape("repeat", parts[1:], 0, 1)])
            return some if node.least else _shape("repeat", [some], 0, 1)
        case Loop():
            return _shape("repeat", parts, node.least, node.most)
    return parts[0]


def _in_any_case(text: str | bytes) -> Shape:
    return Shape("terminal", text=f"{_quoted(text).text}i") if text else EMPTY
