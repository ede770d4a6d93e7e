"""What a user's regular expression can start with, and how to embed it in a larger one.

This reads the parse tree of `re`, which is not a public interface. Whatever it does not
recognise it reports as unknown, and the plain step runs.
"""

import importlib
import re
from typing import Any

from .walk import Recursive, unwind

sre: Any = importlib.import_module("re._parser")

OTHER = 1 << 128
"""In a mask, bit n is the ASCII character n, and this bit is all the other characters."""
EVERYTHING = (OTHER << 1) - 1

_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w"}
_FLAGS = {re.I: "i", re.M: "m", re.S: "s", re.X: "x", re.A: "a"}
_GROUP_OPENERS = r"(?s)\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\(\?#[^)]*\)|(\((?!\?)|\(\?P<\w+>)"


class _Unknown(Exception):
    pass


def mask_of(start: int, end: int) -> int:
    """The mask of the code points from start up to end."""
    return (1 << min(end, 129)) - (1 << min(start, 128))


def parsed(pattern: re.Pattern[Any]) -> Any:
    return sre.parse(pattern.pattern, pattern.flags & ~re.DEBUG)


def may_be_empty(pattern: str) -> bool:
    return bool(sre.parse(pattern).getwidth()[0] == 0)


def opening(pattern: re.Pattern[Any]) -> tuple[int, bool] | None:
    """A mask that has every possible first character, and whether it matches empty otherwise."""
    try:
        mask, empty, conditional = unwind(_opening(parsed(pattern), pattern.flags))
    except _Unknown:
        return None
    return None if empty and conditional else (mask, empty)


def _opening(items: Any, flags: int) -> Recursive[tuple[int, bool, bool]]:
    total, conditional = 0, False
    for op, arg in items:
        branches, inner_flags, optional = [], flags, False
        match op.name:
            case "LITERAL" | "NOT_LITERAL" | "ANY" | "IN":
                return total | _class_mask(op.name, arg, flags), False, conditional
            case "AT" | "ASSERT" | "ASSERT_NOT":
                conditional = True
                continue
            case "BRANCH":
                branches = arg[1]
            case "SUBPATTERN":
                branches, inner_flags = [arg[3]], (flags | arg[1]) & ~arg[2]
            case "ATOMIC_GROUP":
                branches = [arg]
            case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
                branches, optional = [arg[2]], arg[0] == 0
            case _:
                raise _Unknown
        for branch in branches:
            mask, empty, depends = yield _opening(branch, inner_flags)
            total, optional, conditional = total | mask, optional or empty, conditional or depends
        if not optional:
            return total, False, conditional
    return total, True, conditional


def _class_mask(op: str, arg: Any, flags: int) -> int:
    if flags & re.LOCALE or op in ("ANY", "NOT_LITERAL"):
        return EVERYTHING
    mask = 0
    for name, value in [(op, arg)] if op == "LITERAL" else [(o.name, v) for o, v in arg]:
        if name == "LITERAL":
            mask |= mask_of(value, value + 1)
        elif name == "RANGE":
            mask |= mask_of(value[0], value[1] + 1)
        elif name == "CATEGORY" and (escape := _CATEGORIES.get(value.name[len("CATEGORY_") :])):
            mask |= OTHER | sum(1 << code for code in range(128) if re.match(escape, chr(code)))
        else:
            return EVERYTHING
    if flags & re.IGNORECASE:
        if mask & OTHER:  # the Kelvin sign, for one, matches an ASCII letter
            return EVERYTHING
        letters = (mask >> ord("A") | mask >> ord("a")) & (1 << 26) - 1
        mask |= letters << ord("A") | letters << ord("a") | OTHER
    return mask


def embeddable(pattern: re.Pattern[Any]) -> str | None:
    """The pattern as an atomic group that captures nothing, if it can be written so."""
    binary = isinstance(pattern.pattern, bytes)
    text = pattern.pattern.decode("latin-1") if binary else pattern.pattern
    if pattern.flags & re.LOCALE or re.search(r"\\[1-9]|\(\?P=|\(\?\(", text):
        return None  # it may refer to its own groups
    text = re.sub(r"\A(?:\(\?[aimsux]+\))+", "", text)  # `flags` has these already
    if pattern.groups:
        if pattern.flags & re.VERBOSE or re.search(r"\(\?[a-z]*x", text):
            return None
        text = re.sub(_GROUP_OPENERS, lambda found: "(?:" if found[1] else found[0], text)
    flags = "".join(letter for flag, letter in _FLAGS.items() if pattern.flags & flag)
    if flags:
        text = f"(?{flags}:{text}{chr(10) * ('x' in flags)})"
    try:
        groups = sre.parse(f"(?>{text})").state.groups
    except re.error:
        return None
    return f"(?>{text})" if groups == 1 and text.count("(") < 40 else None
