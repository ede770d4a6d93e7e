"""Lowering what reads the input: a regex for a whole part, and the leaves that have none."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

from ..._machine.replay import Miss
from ..._regex.pattern import Pattern
from ..._regex.regular import Regular
from ..._tree.charset import END, CharSet, from_intervals
from ..._tree.classes import Class
from ..._tree.forms import (
    Eof,
    Fail,
    Loop,
    Node,
    NotFollowedBy,
    OneOf,
    Pure,
    Regex,
    Satisfy,
    Seq,
    String,
    Strings,
    Take,
    TakeWhile,
    Token,
    Transparent,
    Try,
)
from ..._tree.queries import is_optional, is_textual
from ..instructions import (
    Arm,
    AtPos,
    Block,
    Branch,
    ClearHints,
    Guard,
    Instruction,
    Move,
    Scan,
    Statement,
    Test,
    when,
)
from ..matching import release_match, user_match_code
from ..names import Names
from ..words import word_for
from .builder import YES, Builder
from .calls import call_test, lower_in_machine, take_tested_reply
from .failing import failure, note_misses, require

_LEVELS = 16  # to look through for the part that gives a value

_ValueKind = Literal["none", "constant", "text", "text or default", "list"]


class Reader:
    def __init__(self, test: Test, take: Callable[[], str]) -> None:
        self.test = test  # which holds unless the node misses
        self.take = take  # adds what then reads the node, and gives its value


# A whole part, by one regex


def is_scan(builder: Builder, node: Node, keep: bool) -> bool:
    """Whether one match of a regex can both test for the node and read it."""
    whole = None if isinstance(node, Seq) else builder.regular(node)
    return bool(whole and whole.all_or_nothing and _value_kind(builder, node, keep))


def lower_as_scan(builder: Builder, node: Node, keep: bool) -> str | None:
    """None if no one regex can run the node. A sequence does better part by part."""
    whole = None if isinstance(node, (Seq, Pure, Fail)) else builder.regular(node)
    if whole is None or _value_kind(builder, node, keep) is None:
        return None
    if not whole.all_or_nothing and min(builder.consumed) < YES:
        # A regex does not tell if its failure has consumed, so the next symbol must.
        if (guard := builder.decisive_guard(node)) is None:
            return None
        require(builder, Test(guard), node)
        builder.note_consumed()
    sure = whole.cannot_fail or builder.knows_next_is_in(whole.single)
    return _scan(builder, node, whole, keep, sure)


def _scan(builder: Builder, node: Node, whole: Regular, keep: bool, sure: bool) -> str:
    kind = _value_kind(builder, node, keep)
    text = None if kind in ("none", "constant") else builder.variable("text")
    builder.add(Scan(node, whole, text, None if sure else failure(builder, [Miss(node)])))
    builder.note_consumed(surely=whole.idle == "fails")
    match kind:
        case "constant":
            return _constant(builder, _giver(node))
        case "text or default":
            return f"({text} or {_constant(builder, node.parts[1])})"
        case "list":
            return builder.computed(f"list({text})", "items")
    return text or "None"


def _value_kind(builder: Builder, node: Node, keep: bool) -> _ValueKind | None:
    """How a regular node's value is made from its text. None if it takes more than that."""
    if not keep:
        return "none"
    giver = _giver(node)
    if isinstance(giver, (String, Pure)):
        return "constant"
    if is_textual(node):
        return "text"
    if isinstance(giver, (Eof, NotFollowedBy)) or (
        isinstance(giver, Loop) and giver.gives == "none"
    ):
        return "none"
    first = builder.regular(node.parts[0]) if node.parts and is_textual(node.parts[0]) else None
    if is_optional(node) and first and first.idle == "fails":
        return "text or default"
    is_row = isinstance(node, Loop) and node.separator is None and first and first.single
    return "list" if is_row and builder.kind != "bytes" else None


def _giver(node: Node) -> Node:
    """The part whose value is the node's."""
    for _ in range(_LEVELS):
        if isinstance(node, (Try, Transparent)):
            node = node.part
        elif isinstance(node, Seq) and node.keep is not None:
            node = node.parts[node.keep]
        else:
            break
    return node


def _constant(builder: Builder, node: Node) -> str:
    assert isinstance(node, (String, Pure))
    return repr(node.text) if isinstance(node, String) else builder.field("value", node.value)


def add_row(builder: Builder, symbols: CharSet[Any], items: str | None, *then: Instruction) -> None:
    """Read at one go a row of characters that are items by themselves, and add them to `items`."""
    row = Loop((OneOf(Class(symbols)),), "many1", least=1)
    if symbols and (whole := builder.regular(row)):
        text = builder.variable("row") if items else None
        block: Block = [Scan(row, whole, text, None), ClearHints(), *then]
        if items:
            block.append(Statement(f"{items} += {text}"))
        builder.add(Branch([Arm(Test(Guard(symbols, row)), block)], []))


# The first part of an alternative


def first_reader(builder: Builder, node: Node, keep: bool, rules: int) -> Reader:
    """The node stands within so many more `rules`."""
    if builder.replayable(node):
        whole = builder.regular(node)
        if whole and whole.misses_or_consumes and _value_kind(builder, node, keep):
            test = Test(builder.guard(node), scans=True)
            return Reader(test, partial(_scan, builder, node, whole, keep, True))
        if reader := _leaf_reader(builder, node):
            return reader
    return Reader(call_test(builder, node, keep, rules), partial(take_tested_reply, builder, node))


# Leaves


def lower_leaf(builder: Builder, node: Node) -> str:
    if isinstance(node, String) and not node.text:
        return repr(node.text)
    if (reader := _leaf_reader(builder, node)) is None:
        return lower_in_machine(builder, node)
    require(builder, reader.test, node)
    return reader.take()


def _leaf_reader(builder: Builder, node: Node) -> Reader | None:
    """For the leaves that no regex of ours can stand for. None leaves it to the machine."""
    names, guard = builder.names, builder.guard(node)
    match node:
        case Token():
            names.token_words[node.kind.code] = word_for(node)
            return _reading(builder, node, Test(guard), _token_value(node), "pos + 1")
        case Regex():
            test = Test(guard, f"(match := {user_match_code(names, node)})")
            return _reading(builder, node, test, _group_value(node.pattern), "match.end()")
        case Eof():
            test = Test(guard) if builder.kind == "lexed" else Test(code="(pos >= size)")
            return Reader(test, lambda: "None")
        case Take():
            end = f"pos + {node.count:#x}"  # as a huge number has no decimal form
            enough = f"({end} <= size)"
            if builder.target.streaming:
                enough = f"({end} <= stream.size or (yield from arrival(stream, {end})))"
            return _reading(builder, node, Test(code=enough), builder.slice("pos", end), end)
        case TakeWhile() if not builder.target.streaming:
            return _take_while(builder, node)
        case OneOf() | String() | Strings() | Satisfy() if builder.kind == "tokens":
            test = Test(code=f"(pos < size and {_accepts_token(node, names)})")
            return _reading(builder, node, test, "text[pos]", "pos + 1")
        case Satisfy():
            binary = builder.kind == "bytes"
            item = "SINGLE_BYTES[symbol]" if binary else "symbol"
            anything = Guard(from_intervals([(0, 256 if binary else END)], binary), node)
            test = Test(anything, f"{names.callback(node.test, node)}({item})")
            return _reading(builder, node, test, item, "pos + 1")
    return None


def _reading(builder: Builder, node: Node, test: Test, value: str, end: str) -> Reader:
    def take() -> str:
        is_constant = isinstance(node, Token) and node.kind.text
        result = value if is_constant else builder.variable()
        if not is_constant:
            builder.add(AtPos(f"{result} = {value}"))
        move: Block = [Move("pos += 1" if end == "pos + 1" else f"pos = {end}"), ClearHints()]
        if builder.start(node).empty:
            builder.add(when(f"{end} > pos", move))
        else:
            builder.add(*move)
        if isinstance(node, Regex):
            builder.add(*release_match(builder.target))
        builder.note_consumed(surely=not builder.start(node).empty)
        return result

    return Reader(test, take)


def _take_while(builder: Builder, node: TakeWhile) -> Reader:
    end = f"(end := passing({builder.names.callback(node.test, node)}, regs.run, pos))"
    test = Test(code=f"({end} >= pos)" if node.label is None else f"({end} > pos)")
    reader = _reading(builder, node, test, builder.slice("pos", "end"), "end")

    def take() -> str:
        value = reader.take()
        if node.label is not None:
            note_misses(builder, [Miss(node)])
        return value

    return Reader(test, take)


def _token_value(node: Token) -> str:
    if node.kind.text:
        return repr(node.kind.text)
    return "regs.run.values.get(pos, texts[pos])" if node.kind.has_own_value else "texts[pos]"


def _group_value(pattern: Pattern) -> str:
    if pattern.group is None:
        return "match[0]"
    empty = repr(pattern.input_type())
    if isinstance(pattern.group, int):
        return f"match[{pattern.group}] or {empty}"
    return f"({''.join(f'match[{each}] or {empty}, ' for each in pattern.group)})"


def _accepts_token(node: OneOf | String | Strings | Satisfy, names: Names) -> str:
    match node:
        case OneOf():
            return f"{names.constant(node.accepted.has_token, f'is_{word_for(node)}')}(text[pos])"
        case Satisfy():
            return f"{names.callback(node.test, node)}(text[pos])"
    return f"text[pos] in {names.constant(node.texts, f'{word_for(node)}_texts')}"
