"""Constructors that check their arguments, shared by both layers."""

from collections.abc import Iterable, Sequence
from operator import index
from typing import Any, AnyStr

from .._diagnostics.errors import GrammarError
from .._diagnostics.render import shown
from .charset import CharSet
from .classes import Class
from .describe import describe, rule_name
from .node import Loop, Node, Op, Reason, caller, is_textual

# `a | b | c` is stored flat. The bound keeps a fold over n parsers linear.
_FLAT = 64


def exact(text: AnyStr) -> AnyStr:
    """Without the subclass, such as a `StrEnum`, whose `repr` and slices may be anything."""
    if type(text) is str or type(text) is bytes:
        return text
    return str.__str__(text) if isinstance(text, str) else bytes(memoryview(text))


def require_str(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{what} must be a str, not {type(value).__name__}")
    return exact(value)


def require_count(value: object, what: str) -> int:
    if not isinstance(value, int) or isinstance(value, bool):
        raise TypeError(f"{what} must be an int, not {type(value).__name__}")
    if value < 0:
        raise ValueError(f"{what} must not be negative, but is {shown(value)}")
    return index(value)


def require_flag(value: object, what: str) -> bool:
    if not isinstance(value, bool):
        raise TypeError(f"{what} must be True or False, not {type(value).__name__}")
    return value


def require_function(value: object, function: str) -> Any:
    if hasattr(value, "_node") or not callable(value):
        raise TypeError(f"{function} takes a function, not {type(value).__name__}")
    return value


def fail(message: str) -> Node:
    return Node("fail", (), Reason(message=require_str(message, "a message")))


def char(c: object) -> Node:
    if not isinstance(c, str | bytes):
        raise TypeError(
            f"char takes a str or bytes, not {type(c).__name__}; for a token use one_of([token])"
        )
    if len(text := exact(c)) != 1:  # type: ignore[type-var]
        raise ValueError(f"char takes one character, not {c!r}; use string for more")
    return Node("literal", (), text)


def string(text: object) -> Node:
    if not isinstance(text, str | bytes):
        raise TypeError(f"string takes a str or bytes, not {type(text).__name__}")
    return Node("literal", (), exact(text))  # type: ignore[type-var]


def strings(texts: Sequence[Any]) -> Node:
    if not texts:
        raise ValueError("strings needs at least one string")
    if not any(all(isinstance(text, kind) for text in texts) for kind in (str, bytes)):
        raise TypeError("strings takes str arguments, or bytes arguments; unpack a list with *")
    distinct = set(map(exact, texts))
    return Node("strings", (), tuple(sorted(distinct, key=lambda text: (-len(text), text))))


def one(members: Class) -> Node:
    return Node("set", (), members)


def member(items: Any, negated: bool, function: str) -> Node:
    if isinstance(items, str | bytes | CharSet):
        return one(Class(items if isinstance(items, CharSet) else exact(items), negated))  # type: ignore[type-var]
    if not isinstance(items, Iterable) or hasattr(items, "_node"):
        raise TypeError(f"{function} takes a str, bytes or tokens, not {type(items).__name__}")
    tokens: tuple[Any, ...] = tuple(items)
    for empty in ("", b""):
        if tokens and all(isinstance(token, type(empty)) and len(token) == 1 for token in tokens):
            return one(Class(empty.join(map(exact, tokens)), negated))
    return one(Class(tokens, negated))


def newline() -> Node:
    return named("label", strings(["\n", "\r\n"]), "newline")


def callback(op: Op, part: Node, function: object) -> Node:
    return Node(op, (part,), require_function(function, op))


def named(op: Op, part: Node, name: str) -> Node:
    return Node(op, (part,), require_str(name, f"a {op}"))


def either(first: Node, second: Node) -> Node:
    flat = first.op == "choice" and len(first.parts) < _FLAT
    return Node("choice", (*first.parts, second) if flat else (first, second), None, caller(3))


def pair(first: Node, second: Node, keep_second: bool) -> Node:
    # The first two stay a pair: often that is a token and its blanks, with code of its own.
    is_chain = first.op == "seq" and first.arg is not None and first.parts[0].op == "seq"
    if is_chain and len(first.parts) < _FLAT:
        return Node("seq", (*first.parts, second), len(first.parts) if keep_second else first.arg)
    return Node("seq", (first, second), int(keep_second))


def result(part: Node, value: object) -> Node:
    return pair(part, Node("pure", (), value), keep_second=True)


def optional(part: Node, default: object) -> Node:
    return Node("choice", (part, Node("pure", (), default)), None, caller(3))


_LOOPS = {
    loop.name: loop
    for loop in [
        Loop("many"),
        Loop("many1", 1),
        Loop("skip_many", gives="none"),
        Loop("sep_by"),
        Loop("sep_by1", 1),
        Loop("sep_end_by", trailing=True),
        Loop("sep_end_by1", 1, trailing=True),
        Loop("end_by"),
        Loop("end_by1", 1),
        Loop("chainl1", 1, gives="left"),
        Loop("chainr1", 1, gives="right"),
    ]
}


def require_operator(node: Node) -> None:
    giver = node
    while giver.op == "seq" and giver.arg is not None:
        giver = giver.parts[giver.arg]
    if is_textual(giver) and (giver.parts or giver.op != "choice"):
        raise TypeError(
            f"an operator must give a function, but {describe(node, 60)} gives text;"
            " add .result(function)"
        )


def loop(name: str, *parts: Node) -> Node:
    if name.startswith("chain"):
        require_operator(parts[1])
    if name.startswith("end_by"):
        parts = (Node("seq", parts, 0),)
    return Node("loop", parts, _LOOPS[name], caller(3))


def count(part: Node, n: int) -> Node:
    n = require_count(n, "a count")
    return Node("loop", (part,), Loop("count", n, n), caller(3))


def repeat(part: Node, least: int, most: int | None) -> Node:
    least = require_count(least, "min")
    if most is not None and (most := require_count(most, "max")) < least:
        raise ValueError(f"max ({shown(most)}) must not be less than min ({shown(least)})")
    return Node("loop", (part,), Loop("repeat", least, most), caller())


def rule(name: str | None) -> Node:
    return Node("rule", (), name if name is None else require_str(name, "a name"), caller())


def rule_for(function: object) -> Node:
    """An undefined rule, named after the function given to `fix` or a lambda's parameter."""
    name = getattr(require_function(function, "fix"), "__name__", "")
    if name == "<lambda>":
        name = "".join(function.__code__.co_varnames[:1]).strip("_")  # type: ignore[attr-defined]
    return rule(name if name.isidentifier() else None)


def define(node: Node, body: Node) -> None:
    if node.op != "rule":
        raise TypeError("only the result of forward() can be defined")
    if node.parts:
        raise GrammarError(f"{rule_name(node)} is already defined; make another forward()")
    node.parts = (body,)


def body_of(node: Node) -> Node:
    if not node.parts:
        raise GrammarError(f"{rule_name(node)} is not defined; call its .define(...) first")
    return node.parts[0]
