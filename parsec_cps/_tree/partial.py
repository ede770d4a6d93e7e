"""Regular expressions for a text that may go on.

`partial(r)` matches up to the end of the text if `r` would look at that end, and otherwise does
just what `r` does. Each step of `r` gets an alternative that holds at the end, so once the
engine is there nothing can fail. Like patterns.py, this reads the private parse tree of `re`.
"""

import importlib
import re
from typing import Any

from .._diagnostics.errors import GrammarError
from .._diagnostics.render import shorten
from .patterns import parsed, sre
from .walk import Recursive, unwind

HISTORY = 1024
"""How much of a stream stays in memory before a record."""

_compiler: Any = importlib.import_module("re._compiler")
_SINGLE = ("LITERAL", "NOT_LITERAL", "ANY", "IN")


def partial(pattern: re.Pattern[Any], marked: bool = False) -> re.Pattern[Any]:
    """If `marked`, a new last group tells a look at the end from a match that just stops there."""
    tree = parsed(pattern)
    rewritten = unwind(_Rewriter(pattern, tree.state, marked).items(tree))
    result: re.Pattern[Any] = _compiler.compile(rewritten)
    return result


class _Rewriter:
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
            case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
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
        what = "a reference to a group of unbounded length" if op.name == "GROUPREF" else op.name
        raise self.refuse(what, "Write that part with .bind")
