"""A tree as the expression that builds it, cut to a readable length."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import repeat, takewhile
from operator import eq
from typing import assert_never

from .._diagnostics.render import shorten, shown
from .classes import Class
from .forms import (
    Bind,
    Blanks,
    Caseless,
    Checked,
    Choice,
    Context,
    Convert,
    Custom,
    DoBlock,
    Eof,
    Fail,
    GetPosition,
    GetState,
    Greedy,
    Hole,
    Label,
    LookAhead,
    Loop,
    ManyTill,
    Map,
    MatchedText,
    ModifyState,
    NextLine,
    Node,
    NotFollowedBy,
    OneOf,
    Pure,
    Regex,
    Rule,
    Satisfy,
    Seq,
    Spanned,
    Starmap,
    States,
    String,
    Strings,
    Take,
    TakeWhile,
    Token,
    Try,
    WithLayout,
)
from .node import origin_of

_ATOM, _SHIFT, _OR = 0, 1, 2  # how loosely a form binds
_DEEPEST = 40  # below which a part is shown as "..."
_MOST_TEXTS = 50  # of a `strings`, which is more than any limit has room for
_LONG_PART = 40  # characters, past which a part with a label may be shown as that
_CLASS_NAMES = {
    "hexadecimal digit": "hex_digit",
    "octal digit": "oct_digit",
    "letter or digit": "alpha_num",
    "uppercase letter": "upper",
    "lowercase letter": "lower",
}

Piece = str | tuple[Node, int]
"""Text; or a part, and how loosely it may bind there without parentheses."""


def rule_name(node: Rule | DoBlock) -> str:
    """A rule or block, as a message names it."""
    name = node.name if isinstance(node, Rule) else name_of(node.function)
    where = f" ({node.site})" if node.site else ""
    return f"the rule {name!r}{where}" if name else f"the unnamed rule{where}"


def located(node: Node) -> str:
    return describe(node, 60) + (f" ({node.site})" if node.site else "")


def caseless_call(texts: tuple[object, ...], commits: bool) -> str:
    given = ", ".join(map(repr, texts[:_MOST_TEXTS]))
    return f"string{'' if commits else 's'}({given}, ignore_case=True)"


def describe(root: Node, limit: int = 200, by_label: bool = False) -> str:
    """If `by_label`, a long part that has a label is shown as that, in angle brackets."""
    text = ""
    stack: list[Iterator[Piece]] = [iter([(root, _OR)])]
    while stack and len(text) <= limit:
        piece = next(stack[-1], None)
        if piece is None:
            stack.pop()
        elif isinstance(piece, str):
            text += piece
        elif by_label and stack[1:] and (label := _label_of_long(origin_of(piece[0]))):
            text += f"<{label}>"
        elif len(stack) > _DEEPEST:
            text += "..."
        else:
            stack.append(_pieces(origin_of(piece[0]), piece[1]))
    return shorten(text, limit)


def _label_of_long(node: Node) -> str:
    if isinstance(node, Label) and len(describe(node.part, _LONG_PART + 1)) > _LONG_PART:
        return node.name
    return ""


def contrasted(a: Node, b: Node, limit: int = 60, by_label: bool = False) -> tuple[str, str]:
    """Both described, from just before their first difference if a cut would hide it.

    The texts are still equal for nodes that differ only where `describe` never looks.
    """
    first, second = describe(a, 100_000, by_label), describe(b, 100_000, by_label)
    shared = sum(takewhile(bool, map(eq, first, second)))
    if first != second and shared > limit * 2 // 3 and max(len(first), len(second)) > limit:
        start = shared - limit // 3
        start = first.find(" ", start, shared) + 1 or start
        first, second = "..." + first[start:], "..." + second[start:]
    return shorten(first, limit), shorten(second, limit)


def _pieces(node: Node, room: int) -> Iterator[Piece]:
    """The text of one node, with its parts left to be filled in."""
    match node:
        case Seq():
            yield from _sequence(node, room)
        case Choice():
            yield from _choice(node, room)
        case Loop():
            yield from _loop(node)
        case ManyTill():
            yield from _method(node.item, "many_till", node.end)
        case Map():
            yield from _method(node.part, "map", name_of(node.function))
        case Starmap():
            yield from _method(node.part, "starmap", name_of(node.function))
        case Convert():
            yield from _method(node.part, "convert", name_of(node.function))
        case Bind():
            yield from _method(node.part, "bind", name_of(node.function))
        case MatchedText():
            yield from _method(node.part, "text")
        case Spanned():
            is_method = node.gives == "span"
            yield from _method(node.part, "spanned") if is_method else _call("spanned", node.part)
        case Label():
            yield from _method(node.part, "label", repr(node.name))
        case Context():
            yield from _method(node.part, "context", repr(node.name))
        case Greedy():
            yield from _method(node.part, "greedy")
        case Checked():
            yield from _method(node.part, "compile")
        case States():
            yield from _method(node.parts[0], "states")
        case Try():
            yield from _call("try_", node.part)
        case LookAhead():
            yield from _call("look_ahead", node.part)
        case NotFollowedBy():
            yield from _call("not_followed_by", node.part)
        case WithLayout():
            yield from _call(name_of(node.function), node.part)
        case NextLine():
            yield name_of(node.function)
        case Custom():
            yield from _custom(node, room)
        case Rule():
            yield node.name or "forward()"
        case Caseless():
            yield caseless_call(node.texts, node.commits)
        case String():
            yield f"{'char' if len(node.text) == 1 else 'string'}({node.text!r})"
        case Strings():
            yield f"strings({', '.join(map(repr, sorted(node.texts)[:_MOST_TEXTS]))})"
        case OneOf():
            yield _class(node.accepted)
        case Regex():
            group = "" if node.pattern.group is None else f", group={node.pattern.group}"
            yield node.pattern.name or f"regex({node.pattern.compiled().pattern!r}{group})"
        case Token():
            yield node.kind.name
        case Pure():
            yield f"pure({_value(node.value)})"
        case Fail():
            what = node.reason.unexpected
            yield f"unexpected({what!r})" if what else f"fail({node.reason.message!r})"
        case Satisfy():
            yield f"satisfy({node.label!r})"
        case TakeWhile():
            yield "take_while(...)" if node.label is None else "take_while1(...)"
        case Take():
            yield f"take({_value(node.count)})"
        case DoBlock():
            yield name_of(node.function)
        case Eof():
            yield "eof"
        case GetPosition():
            yield "position"
        case GetState():
            yield "get_state"
        case ModifyState():
            yield "modify_state(...)"
        case Blanks():
            yield "blanks"
        case Hole():
            yield node.code
        case _:
            assert_never(node)


def _sequence(node: Seq, room: int) -> Iterator[Piece]:
    parts, keep = node.parts, node.keep
    if keep is None:
        return _call("seq", *parts)
    if len(parts) == 2 and keep == 1 and isinstance(parts[1], Pure):
        return _method(parts[0], "result", _value(parts[1].value))
    signs = (" >> " if index <= keep else " << " for index in range(1, len(parts)))
    return _operators(parts, signs, _SHIFT, room)


def _choice(node: Choice, room: int) -> Iterator[Piece]:
    match node.parts:
        case (part, Pure(value=None)):
            return _method(part, "optional")
        case (part, Pure(value=default)):
            return _method(part, "optional", _value(default))
        case () | (_,):
            return _call("choice", *node.parts)
    return _operators(node.parts, repeat(" | "), _OR, room)


def _loop(node: Loop) -> Iterator[Piece]:
    if node.method == "count":
        return _method(node.item, "count", _value(node.least))
    if node.method == "repeat":
        return _method(node.item, "repeat", _value(node.least), _value(node.most))
    item, *others = node.item.parts if node.method.startswith("end_by") else node.parts
    return _method(item, node.method, *others)


def _custom(node: Custom[object], room: int) -> Iterator[Piece]:
    if not node.name:
        yield node.parts[0], room
    elif not node.parts:
        yield node.name
    elif not node.name.startswith("."):
        yield from _call(node.name, *node.parts)
    elif node.data is not None and len(node.parts) == 1:
        yield from _method(node.parts[0], node.name[1:], _value(node.data))
    else:
        yield from _method(node.parts[0], node.name[1:], *node.parts[1:])


def _class(accepted: Class) -> str:
    if accepted.name:
        return _CLASS_NAMES.get(accepted.name, accepted.name)
    if accepted.negated and accepted.input_type is None:
        return "any_char"
    return f"{'none_of' if accepted.negated else 'one_of'}({_value(accepted.members)})"


def _value(value: object) -> str:
    return name_of(value) if callable(value) else shown(value, 40)


def name_of(function: object) -> str:
    return str(getattr(function, "__name__", type(function).__name__))


def _operators(
    parts: tuple[Node, ...], signs: Iterable[str], looseness: int, room: int
) -> Iterator[Piece]:
    if looseness > room:
        yield "("
    yield parts[0], looseness
    for sign, part in zip(signs, parts[1:], strict=False):
        yield sign
        yield part, looseness - 1
    if looseness > room:
        yield ")"


def _method(receiver: Node, name: str, *arguments: Node | str) -> Iterator[Piece]:
    yield receiver, _ATOM
    yield from _call(f".{name}", *arguments)


def _call(name: str, *arguments: Node | str) -> Iterator[Piece]:
    yield f"{name}("
    for index, argument in enumerate(arguments):
        if index:
            yield ", "
        yield argument if isinstance(argument, str) else (argument, _OR)
    yield ")"
