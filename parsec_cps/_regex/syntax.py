"""What the parse tree of `re`, which is not a public interface, tells of a pattern.

Each function has a safe answer for a node that it does not know, and for any other surprise.
"""

from __future__ import annotations

import importlib
import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .._tree.charset import END, CharSet, from_intervals, union
from .._tree.first_sets import UNKNOWN, Start
from .._tree.kinds import Kind
from .._tree.walk import Recursive, unwind

sre: Any = importlib.import_module("re._parser")
_SINGLE = ("LITERAL", "NOT_LITERAL", "ANY", "IN", "CATEGORY")
_REPEATS = ("MAX_REPEAT", "MIN_REPEAT", "POSSESSIVE_REPEAT")
_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w"}
_NEVER, _SOMETIMES, _ALWAYS = range(3)  # whether a part can match nothing


def parse_tree(pattern: re.Pattern[Any]) -> Any:
    return sre.parse(pattern.pattern, pattern.flags & ~re.DEBUG)


def is_one_character(items: Any) -> bool:
    return len(items) == 1 and items[0][0].name in _SINGLE


def uses(items: Any, *names: str) -> bool:
    """Whether an operation or an anchor of one of these names stands anywhere in the items."""
    pending = [items]
    while pending:
        each = pending.pop()
        if isinstance(each, list | tuple | sre.SubPattern):
            pending += each
        elif getattr(each, "name", None) in names:
            return True
    return False


def is_class(pattern: str) -> bool:
    """Whether it is one step that reads one character."""
    with suppress(Exception):
        return is_one_character(sre.parse(pattern))
    return False


def start(pattern: re.Pattern[Any] | str, kind: Kind) -> Start:
    """It is `sure` only for a pattern that is one class, or any number of one class."""
    with suppress(Exception):
        tree = sre.parse(pattern) if isinstance(pattern, str) else parse_tree(pattern)
        flags = tree.state.flags
        symbols, empty = unwind(_first(tree, flags, kind))
        if empty == _SOMETIMES:
            return UNKNOWN
        (op, arg), *others = tree or [(sre.FAILURE, None)]
        body: Any = arg[2] if op in (sre.MAX_REPEAT, sre.POSSESSIVE_REPEAT) and not others else ()
        exact = is_one_character(body)
        exact = exact and _class(body[0][0], body[0][1], flags, kind)[1]
        is_run = exact and arg[:2] == (0, sre.MAXREPEAT)
        is_one = not others and op.name in _SINGLE and _class(op, arg, flags, kind)[1]
        return Start(symbols, bool(empty), is_run or is_one, bool(empty))
    return UNKNOWN


def _first(items: Any, flags: int, kind: Kind) -> Recursive[tuple[CharSet[Any], int]]:
    sets: list[CharSet[Any]] = []
    empty = _ALWAYS
    for op, arg in items:
        branches, inner_flags, own = [], flags, _NEVER
        match op.name:
            case name if name in _SINGLE:
                sets.append(_class(op, arg, flags, kind)[0])
            case "AT" | "ASSERT" | "ASSERT_NOT":
                own = _SOMETIMES
            case "BRANCH":
                branches = arg[1]
            case "SUBPATTERN":
                branches, inner_flags = [arg[3]], (flags | arg[1]) & ~arg[2]
            case "ATOMIC_GROUP":
                branches = [arg]
            case name if name in _REPEATS:
                branches, own = [arg[2]], _NEVER if arg[0] else _ALWAYS
            case name if name != "FAILURE":
                raise NotImplementedError(name)
        for branch in branches:
            symbols, inner = yield _first(branch, inner_flags, kind)
            sets.append(symbols)
            own = max(own, inner)
        if (empty := min(empty, own)) == _NEVER:
            break
    return union(sets), empty


def _class(op: Any, arg: Any, flags: int, kind: Kind) -> tuple[CharSet[Any], bool]:
    """A set with all that one step can match, and whether it has nothing else."""
    end = 256 if kind == "bytes" else 128 if kind == "ascii" else END
    items = list(arg) if op.name == "IN" else [(op, arg)]
    negated = items[0][0].name in ("NEGATE", "NOT_LITERAL")
    spans, unsure = [], bool(flags & re.IGNORECASE)  # whether more may match beyond ASCII
    for name, value in ((each.name, value) for each, value in items):
        if name in ("LITERAL", "NOT_LITERAL", "RANGE"):
            first, last = value if name == "RANGE" else (value, value)
            spans.append((first, last + 1))
        elif name == "CATEGORY" and (escape := _CATEGORIES.get(value.name.rpartition("_")[2])):
            test = re.compile(escape, re.ASCII if kind == "bytes" else flags & re.ASCII).match
            inverse, unsure = "_NOT_" in value.name, True
            spans += [(n, n + 1) for n in range(128) if bool(test(chr(n))) is not inverse]
        elif name != "NEGATE":
            return from_intervals([(0, end)], kind == "bytes"), False
    if flags & re.LOCALE or (flags & re.IGNORECASE and (negated or max(spans)[1] > 128)):
        return from_intervals([(0, end)], kind == "bytes"), False  # the Kelvin sign matches k
    chars = from_intervals(spans, kind == "bytes")
    if flags & re.IGNORECASE:
        letters = [n ^ 32 for n in range(128) if chr(n).isalpha() and chr(n) in chars]
        chars |= from_intervals(((n, n + 1) for n in letters), kind == "bytes")
    chars = ~chars if negated else chars
    if unsure and kind != "ascii":
        return chars | from_intervals([(128, end)], kind == "bytes"), False
    return chars, not flags & re.IGNORECASE


def is_always_empty(pattern: re.Pattern[Any]) -> bool:
    with suppress(Exception):
        return bool(parse_tree(pattern).getwidth()[1] == 0)
    return False


def beginnings(pattern: str, kind: Kind) -> Callable[[Any], bool]:
    """A test of whether it may match anything that starts with a given short ASCII text."""

    def may_begin_with(text: Any) -> bool:
        letters = text.decode() if kind == "bytes" else text
        with suppress(Exception):
            return bool(unwind(_ends(tree, {0}, letters, tree.state.flags)))
        return True

    with suppress(Exception):
        tree = sre.parse(pattern, re.ASCII if kind == "bytes" else 0)
        return may_begin_with
    return bool


def _ends(items: Any, starts: set[int], text: str, flags: int) -> Recursive[set[int]]:
    """Where in the text the items may end. Its end stands for any later place too."""
    size = len(text)
    for op, arg in items:
        if starts <= {size}:
            break
        match op.name:
            case name if name in _SINGLE:
                chars, _ = _class(op, arg, flags, "ascii")
                starts = {min(at + 1, size) for at in starts if at == size or text[at] in chars}
            case "AT" | "ASSERT" | "ASSERT_NOT":
                pass
            case "BRANCH":
                before, starts = starts, set()
                for branch in arg[1]:
                    starts |= yield _ends(branch, before, text, flags)
            case "SUBPATTERN":
                starts = yield _ends(arg[3], starts, text, (flags | arg[1]) & ~arg[2])
            case "ATOMIC_GROUP":
                starts = yield _ends(arg, starts, text, flags)
            case name if name in _REPEATS:
                latest, starts = starts, set() if arg[0] else set(starts)
                for _ in range(min(arg[1], size)):
                    latest = yield _ends(arg[2], latest, text, flags)
                    starts |= latest
            case _:
                return {size}
    return starts


def prefix(pattern: re.Pattern[Any]) -> str:
    """ASCII text in lower case, with which each match begins in one case or another."""
    text = ""
    with suppress(Exception):
        pending = [] if pattern.flags & re.LOCALE else list(parse_tree(pattern))[::-1]
        while pending:
            op, arg = pending.pop()
            if op.name == "ATOMIC_GROUP" or (op.name == "SUBPATTERN" and not arg[1] & re.LOCALE):
                pending += list(arg if op.name == "ATOMIC_GROUP" else arg[3])[::-1]
            elif op.name not in ("AT", "ASSERT", "ASSERT_NOT"):
                members = arg if op.name == "IN" else [(op, arg)]
                if any(each.name != "LITERAL" or code > 127 for each, code in members):
                    break
                (letter,) = {chr(code).lower() for _, code in members}
                text += letter
    return text
