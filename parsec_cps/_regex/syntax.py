"""All that reads the parse tree of `re`, which is not a public interface.

Each function has a safe answer for a node that it does not know, and for any other surprise.
"""

import importlib
import re
from contextlib import suppress
from typing import Any

from .._diagnostics.errors import GrammarError
from .._diagnostics.render import shorten
from .._tree.charset import END, CharSet, from_intervals, union
from .._tree.classes import ASCII, BYTES
from .._tree.first_sets import UNKNOWN, Start
from .._tree.walk import Recursive, unwind

HISTORY = 1024
"""How much of a stream stays in memory before a record."""

sre: Any = importlib.import_module("re._parser")
_SINGLE = ("LITERAL", "NOT_LITERAL", "ANY", "IN", "CATEGORY")
_REPEATS = ("MAX_REPEAT", "MIN_REPEAT", "POSSESSIVE_REPEAT")
_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w"}
_NEVER, _SOMETIMES, _ALWAYS = range(3)  # whether a part can match nothing


def _parsed(pattern: re.Pattern[Any]) -> Any:
    return sre.parse(pattern.pattern, pattern.flags & ~re.DEBUG)


def start(pattern: re.Pattern[Any], kind: int) -> Start:
    """It is `sure` only for a pattern that is one class, or any number of one class."""
    with suppress(Exception):
        tree = _parsed(pattern)
        symbols, empty = unwind(_first(tree, pattern.flags, kind))
        if empty == _SOMETIMES:
            return UNKNOWN
        (op, arg), *others = tree or [(sre.FAILURE, None)]
        body: Any = arg[2] if op in (sre.MAX_REPEAT, sre.POSSESSIVE_REPEAT) and not others else ()
        exact = len(body) == 1 and body[0][0].name in _SINGLE
        exact = exact and _class(body[0][0], body[0][1], pattern.flags, kind)[1]
        is_run = exact and arg[:2] == (0, sre.MAXREPEAT)
        is_one = not others and op.name in _SINGLE and _class(op, arg, pattern.flags, kind)[1]
        return Start(symbols, bool(empty), is_run or is_one, bool(empty))
    return UNKNOWN


def _first(items: Any, flags: int, kind: int) -> Recursive[tuple[CharSet[Any], int]]:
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


def _class(op: Any, arg: Any, flags: int, kind: int) -> tuple[CharSet[Any], bool]:
    """A set with all that one step can match, and whether it has nothing else."""
    end = 256 if kind == BYTES else 128 if kind == ASCII else END
    items = list(arg) if op.name == "IN" else [(op, arg)]
    negated = items[0][0].name in ("NEGATE", "NOT_LITERAL")
    spans, unsure = [], bool(flags & re.IGNORECASE)  # whether more may match beyond ASCII
    for name, value in ((each.name, value) for each, value in items):
        if name in ("LITERAL", "NOT_LITERAL", "RANGE"):
            first, last = value if name == "RANGE" else (value, value)
            spans.append((first, last + 1))
        elif name == "CATEGORY" and (escape := _CATEGORIES.get(value.name.rpartition("_")[2])):
            test = re.compile(escape, re.ASCII if kind == BYTES else flags & re.ASCII).match
            inverse, unsure = "_NOT_" in value.name, True
            spans += [(n, n + 1) for n in range(128) if bool(test(chr(n))) is not inverse]
        elif name != "NEGATE":
            return from_intervals([(0, end)], kind == BYTES), False
    if flags & re.LOCALE or (flags & re.IGNORECASE and (negated or max(spans)[1] > 128)):
        return from_intervals([(0, end)], kind == BYTES), False  # the Kelvin sign matches k
    chars = from_intervals(spans, kind == BYTES)
    if flags & re.IGNORECASE:
        letters = [n ^ 32 for n in range(128) if chr(n).isalpha() and chr(n) in chars]
        chars |= from_intervals(((n, n + 1) for n in letters), kind == BYTES)
    chars = ~chars if negated else chars
    if unsure and kind != ASCII:
        return chars | from_intervals([(128, end)], kind == BYTES), False
    return chars, not flags & re.IGNORECASE


def least_width(pattern: str) -> int:
    """No match is shorter."""
    with suppress(Exception):
        return int(sre.parse(pattern).getwidth()[0])
    return 0


def prefix(pattern: re.Pattern[Any]) -> str:
    """ASCII text in lower case, with which each match begins in one case or another."""
    text = ""
    with suppress(Exception):
        pending = [] if pattern.flags & re.LOCALE else list(_parsed(pattern))[::-1]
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


def partial(pattern: re.Pattern[Any], marked: bool = False) -> re.Pattern[Any]:
    """The pattern for a text that may go on.

    It matches up to the end of the text if the pattern would look at that end, and otherwise does
    just what the pattern does. Each step gets an alternative that holds at the end, so once the
    engine is there nothing can fail. If `marked`, a new last group tells a look at the end from a
    match that just stops there.
    """
    try:
        tree = _parsed(pattern)
        rewritten = unwind(_Partial(pattern, tree.state, marked).items(tree))
        result: re.Pattern[Any] = importlib.import_module("re._compiler").compile(rewritten)
    except GrammarError:
        raise
    except Exception:  # so it is taken to need all of the input
        everything = r"[\s\S]*()"
        return re.compile(everything if isinstance(pattern.pattern, str) else everything.encode())
    return result


class _Partial:
    def __init__(self, pattern: re.Pattern[Any], state: Any, marked: bool) -> None:
        self.pattern, self.state, self.marked = pattern, state, marked
        self.end: Any = sre.AT, sre.AT_END_STRING
        if marked:
            group = state.opengroup()
            state.closegroup(group, self.sequence())
            self.end = sre.SUBPATTERN, (group, 0, 0, self.sequence(self.end))

    def refuse(self, what: str, cure: str) -> GrammarError:
        shown = shorten(repr(self.pattern.pattern))
        return GrammarError(f"regex({shown}) cannot read a stream, as it has {what}. {cure}")

    def sequence(self, *items: Any) -> Any:
        return sre.SubPattern(self.state, list(items))

    def either(self, *ways: list[Any]) -> Any:
        return sre.BRANCH, (None, [self.sequence(*way) for way in ways])

    def items(self, items: Any) -> Recursive[Any]:
        rewritten = []
        for item in items:
            rewritten.append((yield self.item(item)))
        return self.sequence(*rewritten)

    def item(self, item: Any) -> Recursive[Any]:
        op, arg = item
        match op.name:
            case "AT" if arg is sre.AT_END:  # `$` also holds before a last line end
                return self.either([self.end], [(sre.LITERAL, 10), self.end], [item])
            case "AT":
                return self.either([self.end], [item])
            case "FAILURE":
                return self.end
            case name if name in _SINGLE:
                return self.either([item], [self.end])
            case "BRANCH":
                ways = []
                for way in arg[1]:
                    ways.append((yield self.items(way)))
                return op, (None, ways)
            case "SUBPATTERN":
                return op, (*arg[:3], (yield self.items(arg[3])))
            case "ATOMIC_GROUP":
                return op, (yield self.items(arg))
            case name if name in _REPEATS:
                least, most, body = arg
                if len(body) != 1 or body[0][0].name not in _SINGLE:
                    return op, (least, most, (yield self.items(body)))
                too_few = [(sre.POSSESSIVE_REPEAT, (0, least - 1, body))] * (least > 1)
                if self.marked and op is not sre.MIN_REPEAT and most > least:
                    item = (
                        sre.SUBPATTERN,
                        (None, 0, 0, self.sequence(item, self.either([self.end], []))),
                    )
                return self.either([item], [*too_few, self.end]) if least else item
            case "ASSERT" | "ASSERT_NOT" if arg[0] > 0:
                reaching = sre.ATOMIC_GROUP, (yield self.items(arg[1]))
                return self.either([reaching, self.end], [item])
            case "ASSERT" | "ASSERT_NOT":
                if arg[1].getwidth()[1] >= HISTORY or re.search("ASSERT|AT_END,?\\)", repr(arg[1])):
                    what = f"a lookbehind that is {HISTORY} wide or more, or that looks around"
                    raise self.refuse(what, "Shorten it, or keep what it needs in the user state")
                return self.either([self.end], [item])
            case "GROUPREF" if (width := self.state.groupwidths[arg][1]) < HISTORY:
                anything = sre.parse(r"[\s\S]")
                too_few = [(sre.POSSESSIVE_REPEAT, (0, max(width - 1, 0), anything))]
                return self.either([item], [*too_few, self.end])
            case "GROUPREF_EXISTS":
                yes = yield self.items(arg[1])
                return op, (arg[0], yes, arg[2] and (yield self.items(arg[2])))
            case "GROUPREF":
                what = "a reference to a group of unbounded length"
                raise self.refuse(what, "Write that part with .bind")
        raise NotImplementedError(op.name)
