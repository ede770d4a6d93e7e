"""Constructors that check their arguments, shared by both layers."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import index
from typing import Any, AnyStr

from .._diagnostics.errors import GrammarError
from .._diagnostics.render import shown
from .charset import CharSet
from .classes import Class
from .describe import describe, rule_name
from .forms import Choice, Fail, Label, Loop, Node, OneOf, Pure, Rule, Seq, String, Strings
from .node import caller
from .queries import is_textual
from .reason import Reason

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
    return Fail(Reason(message=require_str(message, "a message")))


def char(c: object) -> String:
    if not isinstance(c, str | bytes):
        raise TypeError(
            f"char takes a str or bytes, not {type(c).__name__}; for a token use one_of([token])"
        )
    if len(text := exact(c)) != 1:  # type: ignore[type-var]
        raise ValueError(f"char takes one character, not {c!r}; use string for more")
    return String(text)


def string(text: object) -> String:
    if not isinstance(text, str | bytes):
        raise TypeError(f"string takes a str or bytes, not {type(text).__name__}")
    return String(exact(text))  # type: ignore[type-var]


def strings(texts: Sequence[Any]) -> Node:
    if not texts:
        raise ValueError("strings needs at least one string")
    if not any(all(isinstance(text, kind) for text in texts) for kind in (str, bytes)):
        raise TypeError("strings takes str arguments, or bytes arguments; unpack a list with *")
    distinct = set(map(exact, texts))
    return Strings(tuple(sorted(distinct, key=lambda text: (-len(text), text))))


def member(items: Any, negated: bool, function: str) -> Node:
    if isinstance(items, str | bytes | CharSet):
        return OneOf(Class(items if isinstance(items, CharSet) else exact(items), negated))  # type: ignore[type-var]
    if not isinstance(items, Iterable) or hasattr(items, "_node"):
        raise TypeError(f"{function} takes a str, bytes or tokens, not {type(items).__name__}")
    tokens: tuple[Any, ...] = tuple(items)
    for empty in ("", b""):
        if tokens and all(isinstance(token, type(empty)) and len(token) == 1 for token in tokens):
            return OneOf(Class(empty.join(map(exact, tokens)), negated))
    return OneOf(Class(tokens, negated))


def newline() -> Node:
    return Label(strings(["\n", "\r\n"]), "newline")


def either(first: Node, second: Node) -> Node:
    is_flat = type(first) is Choice and len(first.parts) < _FLAT
    choice = Choice((*first.parts, second) if is_flat else (first, second))
    choice.site = caller(3)
    return choice


def pair(first: Node, second: Node, keep_second: bool) -> Node:
    if type(first) is Seq and first.keep is not None:
        parts = first.parts
        # The first two stay a pair: often that is a token and its blanks, with code of its own.
        if type(parts[0]) is Seq and len(parts) < _FLAT:
            return Seq((*parts, second), len(parts) if keep_second else first.keep)
    return Seq((first, second), 1 if keep_second else 0)


def result(part: Node, value: object) -> Node:
    return pair(part, Pure(value), keep_second=True)


def optional(part: Node, default: object) -> Node:
    return Choice((part, Pure(default))).built_at(caller(3))


def require_operator(node: Node) -> None:
    giver = node
    while isinstance(giver, Seq) and giver.keep is not None:
        giver = giver.parts[giver.keep]
    matches_nothing = isinstance(giver, Choice) and not giver.parts
    if is_textual(giver) and not matches_nothing:
        raise TypeError(
            f"an operator must give a function, but {describe(node, 60)} gives text;"
            " add .result(function)"
        )


def loop(method: str, *parts: Node) -> Loop:
    """For the method of that name, but for `count` and `repeat`."""
    least = 1 if method[-1] == "1" else 0
    match method:
        case "skip_many":
            node = Loop(parts, method, gives="none")
        case "sep_end_by" | "sep_end_by1":
            node = Loop(parts, method, least, trailing=True)
        case "end_by" | "end_by1":
            node = Loop((Seq(parts, 0),), method, least)
        case "chainl1" | "chainr1":
            require_operator(parts[1])
            node = Loop(parts, method, least, gives="left" if method == "chainl1" else "right")
        case _:
            node = Loop(parts, method, least)
    return node.built_at(caller(3))


def count(part: Node, n: int) -> Node:
    n = require_count(n, "a count")
    return Loop((part,), "count", n, n).built_at(caller(3))


def repeat(part: Node, least: int, most: int | None) -> Node:
    least = require_count(least, "min")
    if most is not None and (most := require_count(most, "max")) < least:
        raise ValueError(f"max ({shown(most)}) must not be less than min ({shown(least)})")
    return Loop((part,), "repeat", least, most).built_at(caller())


def rule(name: str | None) -> Rule:
    return Rule(name if name is None else require_str(name, "a name")).built_at(caller())


def rule_for(function: object) -> Node:
    """An undefined rule, named after the function given to `fix` or a lambda's parameter."""
    name = getattr(require_function(function, "fix"), "__name__", "")
    if name == "<lambda>":
        name = "".join(function.__code__.co_varnames[:1]).strip("_")  # type: ignore[attr-defined]
    return rule(name if name.isidentifier() else None)


def define(node: Node, body: Node) -> None:
    if not isinstance(node, Rule):
        raise TypeError("only the result of forward() can be defined")
    if node.parts:
        raise GrammarError(f"{rule_name(node)} is already defined; make another forward()")
    node.parts = (body,)


def body_of(node: Rule) -> Node:
    if not node.parts:
        raise GrammarError(f"{rule_name(node)} is not defined; call its .define(...) first")
    return node.parts[0]
