"""A user's regex, written out again from its parse tree so that it can stand inside another.

    (?i)(?P<sign>[+-])? (\\d+)      becomes      (?i:(?:[\\+\\-])?\\ [\\d]+)

Its flags get a scope, and its groups capture nothing, so those around it keep their numbers.
"""

import re
from contextlib import suppress
from typing import Any, NamedTuple

from .._tree.walk import Recursive, unwind
from . import syntax
from .syntax import sre

_FLAG_LETTERS = {re.IGNORECASE: "i", re.MULTILINE: "m", re.DOTALL: "s", re.ASCII: "a"}
_REPEAT_SUFFIXES = {"MAX_REPEAT": "", "MIN_REPEAT": "?", "POSSESSIVE_REPEAT": "+"}
_REPEAT_SIGNS = {(0, None): "*", (1, None): "+", (0, 1): "?"}
_ESCAPES = {
    "AT_BEGINNING": "^",
    "AT_BEGINNING_STRING": r"\A",
    "AT_BOUNDARY": r"\b",
    "AT_NON_BOUNDARY": r"\B",
    "AT_END": "$",
    "AT_END_STRING": r"\Z",
    "CATEGORY_DIGIT": r"\d",
    "CATEGORY_NOT_DIGIT": r"\D",
    "CATEGORY_SPACE": r"\s",
    "CATEGORY_NOT_SPACE": r"\S",
    "CATEGORY_WORD": r"\w",
    "CATEGORY_NOT_WORD": r"\W",
}


class Embedded(NamedTuple):
    text: str  # with no `|` outside its groups; for a pattern of bytes, in Latin-1
    depth: int  # of its groups


def embedded(pattern: re.Pattern[Any], group_prefix: str | None = None) -> Embedded | None:
    """None if it refers to its own groups, unless those may stay, with names of this prefix."""
    with suppress(Exception):
        whole = _whole(pattern, list(syntax.parse_tree(pattern)), group_prefix)
        if group_prefix:
            sre.parse(whole.text)  # a condition may name no group that comes after it
        return whole
    return None


def before_any_reference(pattern: re.Pattern[Any]) -> Embedded | None:
    """Its start, up to where it first refers to a group. That matches wherever the whole does."""
    with suppress(Exception):
        items = []
        for item in syntax.parse_tree(pattern):
            if syntax.uses([item], "GROUPREF", "GROUPREF_EXISTS"):
                break
            items.append(item)
        return _whole(pattern, items, None)
    return None


def repeat_sign(least: int, most: int | None) -> str:
    if least == most:
        return f"{{{least}}}"
    return _REPEAT_SIGNS.get((least, most), f"{{{least},{most or ''}}}")


def _whole(pattern: re.Pattern[Any], items: list[Any], group_prefix: str | None) -> Embedded:
    body = unwind(_row(items, group_prefix))
    letters = _letters(pattern.flags)
    return _group(f"?{letters}:", body) if letters else body


def _letters(flags: int) -> str:
    if flags & re.LOCALE:
        raise NotImplementedError("LOCALE")
    return "".join(letter for flag, letter in _FLAG_LETTERS.items() if flags & flag)


def _group(kind: str, *alternatives: Embedded) -> Embedded:
    text = "|".join(each.text for each in alternatives)
    return Embedded(f"({kind}{text})", 1 + max(each.depth for each in alternatives))


def _row(items: Any, group_prefix: str | None) -> Recursive[Embedded]:
    texts, depth = [], 0
    for op, arg in items:
        if text := _atom(op.name, arg):
            texts.append(text)
        else:
            inner = yield _compound(op.name, arg, group_prefix)
            texts.append(inner.text)
            depth = max(depth, inner.depth)
    return Embedded("".join(texts), depth)


def _atom(name: str, arg: Any) -> str | None:
    match name:
        case "LITERAL":
            return re.escape(chr(arg))
        case "NOT_LITERAL":
            return f"[^{re.escape(chr(arg))}]"
        case "ANY":
            return "."
        case "AT" | "CATEGORY":
            return _ESCAPES[arg.name]
        case "FAILURE":
            return "(?!)"
        case "IN":
            return class_text(arg)
    return None


def class_text(members: Any) -> str:
    return f"[{''.join(_member(op.name, value) for op, value in members)}]"


def _member(name: str, arg: Any) -> str:
    match name:
        case "NEGATE":
            return "^"
        case "LITERAL":
            return re.escape(chr(arg))
        case "RANGE":
            return f"{re.escape(chr(arg[0]))}-{re.escape(chr(arg[1]))}"
        case "CATEGORY":
            return _ESCAPES[arg.name]
    raise NotImplementedError(name)


def _compound(name: str, arg: Any, group_prefix: str | None) -> Recursive[Embedded]:
    match name:
        case "BRANCH":
            alternatives = []
            for items in arg[1]:
                alternatives.append((yield _row(items, group_prefix)))
            return _group("?:", *alternatives)
        case "SUBPATTERN":
            number, added, removed, items = arg
            body: Embedded = yield _row(items, group_prefix)
            if number and group_prefix:
                return _group(f"?P<{group_prefix}{number}>", body)
            if added & re.UNICODE:
                body = _group("?u:", body)
            on, off = _letters(added), _letters(removed)
            if off:
                return _group(f"?{on}-{off}:", body)
            return _group(f"?{on}:", body) if on else body
        case "ATOMIC_GROUP":
            return _group("?>", (yield _row(arg, group_prefix)))
        case "ASSERT" | "ASSERT_NOT":
            direction, items = arg
            kind = ("?<" if direction < 0 else "?") + ("=" if name == "ASSERT" else "!")
            return _group(kind, (yield _row(items, group_prefix)))
        case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
            least, most, items = arg
            body = yield _row(items, group_prefix)
            if not syntax.is_one_character(items):
                body = _group("?:", body)
            sign = repeat_sign(least, None if most == sre.MAXREPEAT else most)
            return Embedded(body.text + sign + _REPEAT_SUFFIXES[name], body.depth)
        case "GROUPREF" if group_prefix:
            return Embedded(f"(?P={group_prefix}{arg})", 1)
        case "GROUPREF_EXISTS" if group_prefix:
            number, if_set, if_unset = arg
            alternatives = [(yield _row(if_set, group_prefix))]
            alternatives.append((yield _row(if_unset or [], group_prefix)))
            return _group(f"?({group_prefix}{number})", *alternatives)
    raise NotImplementedError(name)
