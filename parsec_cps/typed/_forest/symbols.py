"""A grammar as symbols of at most two parts in a row, each with a way to make its value."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Literal

from ..._diagnostics.errors import GrammarError
from ..._tree.describe import located
from ..._tree.forms import (
    Callback,
    Choice,
    Convert,
    LookAhead,
    Loop,
    Map,
    MatchedText,
    Node,
    Pure,
    Rule,
    Seq,
    Spanned,
    Starmap,
    String,
    Strings,
)
from ..._tree.queries import contains
from ..._tree.walk import components, postorder
from .._check.alphabet import AT_END
from .._check.checker import is_ll1
from .._check.types import Typing

SymbolKind = Literal["terminal", "pair", "alt", "wrap"]
_ACTING = (Callback, MatchedText, Spanned)


class Rope:
    """Two values in a row; either may be a rope. Joining costs the same however long it is."""

    __slots__ = ("left", "right")

    def __init__(self, left: Any, right: Any) -> None:
        self.left, self.right = left, right


NO_VALUES = object()


def items_of(rope: object) -> list[Any]:
    items, pending = [], [rope]
    while pending:
        if type(rope := pending.pop()) is Rope:
            pending += rope.left, rope.right
        elif rope is not NO_VALUES:
            items.append(rope)
    return items[::-1]


class Symbol:
    """A "wrap" applies its node or its `action`; a "pair" joins two values by its `action`."""

    __slots__ = (
        "action",
        "actor",
        "after",
        "core",
        "cycle",
        "filled",
        "first",
        "hollow",
        "kind",
        "may_refuse",
        "node",
        "nullable",
        "parts",
        "preferred",
    )

    def __init__(
        self, kind: SymbolKind, *parts: Symbol, action: Any = None, node: Node | None = None
    ) -> None:
        self.kind, self.parts, self.action, self.node = kind, parts, action, node
        self.core = self  # what the recogniser looks for: wraps are nothing to it
        self.actor = self  # the same, but wraps that change the value count
        self.after = 0  # the symbols that can follow it
        self.may_refuse = False  # it is a .convert, or a terminal with one in it
        self.preferred: Sequence[Node] = ()  # it fails where one of these matches by `eof`
        self.filled = False  # it may not be empty
        self.cycle: object = None  # shared by the symbols that can be each other over one span
        self.first = 0  # which leaves out nothing possible
        for part in parts:
            self.first |= part.first
            if kind == "pair" and not part.hollow:
                break
        self.hollow: bool = (all if kind == "pair" else any)(part.hollow for part in parts)
        self.nullable: bool = (all if kind == "pair" else any)(part.nullable for part in parts)


def _left(left: object, right: object) -> object:
    return left


def _right(left: object, right: object) -> object:
    return right


def _constant(value: object) -> Symbol:
    symbol = Symbol("terminal", node=Pure(value))
    symbol.hollow = symbol.nullable = True
    return symbol


def _pair(left: Symbol, right: Symbol, action: Callable[[Any, Any], object] = Rope) -> Symbol:
    return Symbol("pair", left, right, action=action)


def _filled(part: Symbol) -> Symbol:
    if not part.hollow:
        return part
    symbol = Symbol("alt", part)
    symbol.filled, symbol.hollow, symbol.nullable = True, False, False
    return symbol


def _by_eof(nodes: Sequence[Node], parts: Sequence[Symbol]) -> list[Node]:
    """Those that are empty only by `eof`. Being LL(1), none leads back to what it beats."""
    pairs = zip(nodes, parts, strict=False)
    return [node for node, part in pairs if part.hollow and not part.nullable and is_ll1(node)]


def _stop(preferred: Sequence[Node]) -> Symbol:
    """Nothing; but as in `parse`, what matches by `eof` wins over that."""
    symbol = _constant(NO_VALUES)
    symbol.preferred = preferred
    return symbol


def symbols_of(typing: Typing, whole_parts: set[Node]) -> Symbol:
    """The symbol for the whole grammar. Each of the `whole_parts` is a terminal."""
    nodes = postorder(typing.root.node, lambda node: () if node in whole_parts else node.parts)
    symbols = {node: Symbol("wrap", node=node) for node in nodes}
    for node, symbol in symbols.items():
        term = typing.of[node]
        symbol.first, symbol.hollow, symbol.nullable = term.first, term.hollow, term.nullable
    for node, symbol in symbols.items():
        if isinstance(node, LookAhead):
            raise GrammarError(f"{located(node)} is not context-free: parse with .backtracking()")
        if node in whole_parts:
            symbol.kind, symbol.may_refuse = "terminal", contains(node, Convert)
        else:
            symbol.may_refuse = isinstance(node, Convert)
            _fill_in(node, symbols, whole_parts)
    root = symbols[typing.root.node]
    everything = postorder(root, lambda symbol: symbol.parts)
    _mark_cycles(everything)
    _look_through_wraps(everything)
    _spread_what_follows(root)
    return root


def _fill_in(node: Node, symbols: dict[Node, Symbol], whole_parts: set[Node]) -> None:
    """Give the node's symbol its parts. It stays a wrap unless it is a choice or a leaf."""
    symbol, parts = symbols[node], tuple(symbols[part] for part in node.parts)
    match node:
        case Choice() | Rule():
            symbol.kind = "alt"
            symbol.parts = _with_eof_first(node, parts) if symbol.nullable else parts
        case Map() | Starmap() if _is_tuple(node.part) and node.part not in whole_parts:
            # In one step, so that no tuple need be stored.
            function = node.function
            if isinstance(node, Map):
                function = partial(_packed, function)
            items = [symbols[part] for part in node.part.parts]
            symbol.node, symbol.parts = None, (_tuple(items, function),)
        case Strings():
            options = [Symbol("terminal", node=String(text)) for text in node.texts]
            for option in options:
                option.first, option.hollow = symbol.first, symbol.hollow
            symbol.kind, symbol.parts = "alt", tuple(options)
        case Seq():
            symbol.parts = (_sequence(node, *parts),)
        case Loop():
            symbol.parts = (_loop(node, *parts),)
        case _ if parts:
            symbol.parts = parts
        case _:
            symbol.kind = "terminal"


def _with_eof_first(choice: Node, options: tuple[Symbol, ...]) -> tuple[Symbol, ...]:
    """Each option that can be empty gives way to those that match by `eof`."""
    preferred = _by_eof(choice.parts, options)

    def giving_way(option: Symbol) -> Symbol:
        competes = option.nullable and not option.first & AT_END
        return _pair(_stop(preferred), option, _right) if competes else option

    return tuple(map(giving_way, options)) if preferred else options


def _mark_cycles(symbols: list[Symbol]) -> None:
    """A rule that cannot be itself over one span is a mere wrap."""
    for group in components(symbols, _over_the_same_span):
        first = group[0]
        if len(group) > 1 or first in first.parts:
            for symbol in group:
                symbol.cycle = group
        elif isinstance(first.node, Rule):
            first.kind = "wrap"


def _look_through_wraps(symbols: list[Symbol]) -> None:
    """Set the `core` and the `actor` of each wrap, from the inside out."""

    def unsettled_parts(symbol: Symbol) -> tuple[Symbol, ...]:
        return symbol.parts if symbol.kind == "wrap" and symbol.core is symbol else ()

    for top in symbols:
        for symbol in postorder(top, unsettled_parts):
            if symbol.kind == "wrap":
                inner = symbol.parts[0]
                acts = isinstance(symbol.node, _ACTING) if symbol.node else symbol.action
                symbol.core = inner.core
                symbol.actor = symbol if acts else inner.actor


def _spread_what_follows(root: Symbol) -> None:
    root.after, pending, seen = AT_END, [root], {root}
    while pending:
        symbol = pending.pop()
        for index, part in enumerate(symbol.parts):
            after = symbol.after
            if symbol.kind == "pair" and index == 0:
                after = symbol.parts[1].first | (after if symbol.parts[1].hollow else 0)
            if part not in seen or after & ~part.after:
                part.after |= after
                seen.add(part)
                pending.append(part)


def _over_the_same_span(symbol: Symbol) -> list[Symbol]:
    if symbol.kind != "pair":
        return list(symbol.parts)
    return [part for part, other in (symbol.parts, symbol.parts[::-1]) if other.hollow]


def _is_tuple(node: Node) -> bool:
    return isinstance(node, Seq) and node.keep is None and len(node.parts) > 1


def _packed(function: Callable[[Any], object], *values: object) -> object:
    return function(values)


def _tuple(parts: Sequence[Symbol], function: Callable[..., object] | None = None) -> Symbol:
    """Two parts or more, whose values are given to the function, if there is one."""
    if len(parts) == 2:
        return _pair(parts[0], parts[1], function or (lambda a, b: (a, b)))
    whole = _tuple(parts[:2])
    for part in parts[2 : -1 if function else None]:
        whole = _pair(whole, part, lambda values, last: (*values, last))
    return (
        _pair(whole, parts[-1], lambda values, last: function(*values, last)) if function else whole
    )


def _sequence(node: Seq, *parts: Symbol) -> Symbol:
    if _is_tuple(node):
        return _tuple(parts)
    if node.keep is None:
        return Symbol("wrap", *parts, action=lambda value: (value,)) if parts else _constant(())
    whole = parts[0]
    for index, part in enumerate(parts[1:], 1):
        if isinstance(part.node, Pure):  # as from .result, which must not hide a tail call
            whole = (
                Symbol("wrap", whole, action=partial(_left, part.node.value))
                if index <= node.keep
                else whole
            )
        else:
            whole = _pair(whole, part, _left if index > node.keep else _right)
    return whole


def _then_any(start: Symbol, turn: Symbol, action: Callable[[Any, Any], object] = Rope) -> Symbol:
    """`start turn*`, by left recursion, which is linear in an Earley parser."""
    whole = Symbol("alt", start)
    whole.first |= turn.first if start.hollow else 0
    whole.parts = _pair(whole, _filled(turn), action), start
    return whole


def _exactly(count: int, item: Symbol) -> Symbol:
    whole = None
    while count:  # by doubling, as a count may be huge
        if count & 1:
            whole = _pair(whole, item) if whole else item
        count, item = count >> 1, _pair(item, item)
    return whole or _constant(NO_VALUES)


def _at_most(count: int, item: Symbol) -> Symbol:
    """Each number of items in just one way."""
    nothing, levels = _constant(NO_VALUES), []
    while count:
        levels.append((count & 1, item))
        count, item = (count >> 1, _pair(item, item)) if count & 1 else (count - 1, item)
    whole = nothing
    for odd, item in reversed(levels):
        more = _pair(Symbol("alt", item, nothing) if odd else item, whole)
        whole = more if odd else Symbol("alt", more, nothing)
    return whole


def _loop(loop: Loop, item: Symbol, separator: Symbol | None = None) -> Symbol:
    if separator and loop.gives == "left":
        return _then_any(item, _pair(separator, item), lambda a, turn: turn.left(a, turn.right))
    if separator and loop.gives == "right":
        whole = Symbol("alt", item)
        whole.first |= separator.first if item.hollow else 0
        turn = _filled(_pair(item, separator))
        whole.parts = _pair(turn, whole, lambda turn, b: turn.right(turn.left, b)), item
        return whole
    if loop.gives == "none":
        return _then_any(_constant(None), item, _left)
    stop = _stop(_by_eof(loop.parts, [item]))
    if separator:
        whole = _then_any(item, _pair(separator, item, _right))
        if loop.trailing:
            last = _pair(_filled(separator), stop) if stop.preferred else _filled(separator)
            whole = Symbol("alt", _pair(whole, last, _left), whole)
        whole = whole if loop.least else Symbol("alt", whole, stop)
    elif stop.preferred and loop.most not in (None, loop.least):
        fewer = _repeat(_filled(item), loop.least, loop.most - 1)
        whole = Symbol("alt", _exactly(loop.most, item), _pair(fewer, stop))
    else:
        whole = _repeat(item, loop.least, loop.most)
    return Symbol("wrap", whole, action=items_of)


def _repeat(item: Symbol, least: int, most: int | None) -> Symbol:
    """Items may be empty only where there are no more than there must be."""
    if least == most:
        return _exactly(least, item)
    padded = bool(least and item.hollow)
    start = _exactly(least + padded, filled := _filled(item))
    whole = (
        _then_any(start, filled)
        if most is None
        else _pair(start, _at_most(most - least - padded, filled))
    )
    return Symbol("alt", whole, _exactly(least, item)) if padded else whole
