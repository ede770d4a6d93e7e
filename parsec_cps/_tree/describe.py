"""A tree as the expression that builds it, cut to a readable length."""

from collections.abc import Iterable, Iterator
from itertools import takewhile
from operator import eq

from .._diagnostics.render import shorten, shown
from .node import Node, is_optional, origin_of

_ATOM, _SHIFT, _OR = 0, 1, 2  # how loosely a form binds
_FUNCTIONS = {"try": "try_", "look_ahead": "look_ahead", "not_followed_by": "not_followed_by"}
_CLASS_NAMES = {
    "hexadecimal digit": "hex_digit",
    "octal digit": "oct_digit",
    "letter or digit": "alpha_num",
    "uppercase letter": "upper",
    "lowercase letter": "lower",
}

Piece = str | tuple[Node, int]


def rule_name(node: Node) -> str:
    """A rule, block or other recursive form, as a message names it."""
    name = node.arg.name if node.op == "custom" else node.arg
    if node.op == "block":
        name = _function(node.arg)
    where = f" ({node.site})" if node.site else ""
    return f"the rule {name!r}{where}" if name else f"the unnamed rule{where}"


def located(node: Node) -> str:
    return describe(node, 60) + (f" ({node.site})" if node.site else "")


def caseless_call(texts: tuple[object, ...], commits: bool) -> str:
    given = ", ".join(map(repr, texts[:50]))
    return f"string{'' if commits else 's'}({given}, ignore_case=True)"


def leading_text(node: Node) -> object:
    """The literal that the node plainly starts with, or None."""
    while node.parts and node.op in ("seq", "map", "label", "text"):
        node = node.parts[0]
    return node.arg if node.op == "literal" else None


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
        elif len(stack) > 40:
            text += "..."
        else:
            stack.append(_pieces(origin_of(piece[0]), piece[1]))
    return shorten(text, limit)


def _label_of_long(node: Node) -> str:
    return str(node.arg) if node.op == "label" and len(describe(node.parts[0], 41)) > 40 else ""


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
    op, parts, arg = node.op, node.parts, node.arg
    if is_optional(node):
        default = parts[1].arg
        yield from _method(parts[0], "optional", [] if default is None else [_value(default)])
    elif op == "seq" and arg == 1 and len(parts) == 2 and parts[1].op == "pure":
        yield from _method(parts[0], "result", [_value(parts[1].arg)])
    elif (op == "choice" and len(parts) > 1) or (op == "seq" and arg is not None):
        looseness = _OR if op == "choice" else _SHIFT
        yield "(" * (looseness > room)
        for index, part in enumerate(parts):
            if index:
                yield " | " if op == "choice" else " >> " if index <= arg else " << "
            yield part, looseness - bool(index)
        yield ")" * (looseness > room)
    elif op in ("choice", "seq") or op in _FUNCTIONS:
        yield from _call(_FUNCTIONS.get(op, op), _arguments(parts))
    elif op == "loop":
        counts = {"count": [_value(arg.least)], "repeat": [_value(arg.least), _value(arg.most)]}
        if arg.name.startswith("end_by"):
            parts = parts[0].parts
        yield from _method(parts[0], arg.name, counts.get(arg.name) or _arguments(parts[1:]))
    elif op == "compiled":
        yield from _method(parts[0], "compile", [])
    elif op == "caseless":
        yield caseless_call(*arg)
    elif op == "rule":
        yield arg or "forward()"
    elif op == "blanks":
        yield op
    elif op == "many_till":
        yield from _method(parts[0], op, _arguments(parts[1:]))
    elif op == "spanned" and arg:
        yield from _call(op, _arguments(parts))
    elif op == "custom" and not arg.name:
        yield parts[0], room
    elif op == "custom" and arg.name.startswith("."):
        given = [_value(arg.data)] if arg.data is not None and len(parts) == 1 else []
        yield from _method(parts[0], arg.name[1:], given or _arguments(parts[1:]))
    elif op == "custom":
        yield from _call(arg.name, _arguments(parts)) if parts else [arg.name]
    elif parts:
        given = [] if arg is None else [_function(arg) if callable(arg) else repr(arg)]
        yield from _method(parts[0], op, given)
    else:
        yield _leaf(node)


def _leaf(node: Node) -> str:
    arg = node.arg
    match node.op:
        case "pure":
            return f"pure({_value(arg)})"
        case "fail":
            return f"unexpected({arg.unexpected!r})" if arg.unexpected else f"fail({arg.message!r})"
        case "literal":
            return f"{'char' if len(arg) == 1 else 'string'}({arg!r})"
        case "strings":
            return f"strings({', '.join(map(repr, sorted(arg)[:50]))})"
        case "regex":
            group = "" if arg.group is None else f", group={arg.group}"
            return str(arg.name or f"regex({arg.pattern().pattern!r}{group})")
        case "satisfy":
            return f"satisfy({arg.label!r})"
        case "take_while":
            return f"take_while{'' if arg.label is None else '1'}(...)"
        case "take":
            return f"take({_value(arg)})"
        case "modify_state":
            return "modify_state(...)"
        case "block":
            return _function(arg)
        case "token":
            return str(arg.name)
        case "set" if arg.name:
            return str(_CLASS_NAMES.get(arg.name, arg.name))
        case "set" if arg.negated and arg.kind is None:
            return "any_char"
        case "set":
            return f"{'none_of' if arg.negated else 'one_of'}({_value(arg.members)})"
    return node.op


def _value(value: object) -> str:
    return _function(value) if callable(value) else shown(value, 40)


def _function(function: object) -> str:
    return getattr(function, "__name__", type(function).__name__)


def _arguments(parts: Iterable[Node]) -> Iterable[Piece]:
    return ((part, _OR) for part in parts)


def _method(receiver: Node, name: str, arguments: Iterable[Piece]) -> Iterator[Piece]:
    yield receiver, _ATOM
    yield from _call(f".{name}", arguments)


def _call(name: str, arguments: Iterable[Piece]) -> Iterator[Piece]:
    yield f"{name}("
    for index, argument in enumerate(arguments):
        yield ", " * bool(index)
        yield argument
    yield ")"
