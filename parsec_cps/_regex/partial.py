"""Patterns for a text that may go on, as a stream does.

    ab      becomes      (?:a|\\Z)(?:b|\\Z)

Each step gets an alternative that holds at the end of the text, so once the engine has looked
there nothing can fail. So the new pattern matches up to the end if the old one would look at the
end, and otherwise does just what the old one does.
"""

from __future__ import annotations

import importlib
import re
from typing import Any

from .._diagnostics.errors import GrammarError
from .._diagnostics.render import shorten
from .._tree.walk import Recursive, unwind
from . import syntax
from .syntax import sre

HISTORY = 1024
"""How much of a stream stays in memory before a record."""


def partial_pattern(pattern: re.Pattern[Any], marked: bool = False) -> re.Pattern[Any]:
    """If `marked`, a new last group tells a look at the end from a match that just stops there."""
    try:
        tree = syntax.parse_tree(pattern)
        rewritten = unwind(_Rewriter(pattern, tree.state, marked).items(tree))
        result: re.Pattern[Any] = importlib.import_module("re._compiler").compile(rewritten)
    except GrammarError:
        raise
    except Exception:  # so it is taken to need all of the input
        everything = r"[\s\S]*()"
        return re.compile(everything if isinstance(pattern.pattern, str) else everything.encode())
    return result


class _Rewriter:
    def __init__(self, pattern: re.Pattern[Any], state: Any, marked: bool) -> None:
        self.pattern, self.state, self.marked = pattern, state, marked
        self.looks_at_end: Any = sre.AT, sre.AT_END_STRING
        self.has_looked: Any = self.looks_at_end  # without a mark, to be there has to count
        if marked:
            mark = state.opengroup()
            state.closegroup(mark, self.row())
            self.looks_at_end = sre.SUBPATTERN, (mark, 0, 0, self.row(self.looks_at_end))
            otherwise = self.row((sre.FAILURE, ()))
            self.has_looked = sre.GROUPREF_EXISTS, (mark, self.row(), otherwise)

    def refuse(self, what: str, cure: str) -> GrammarError:
        shown = shorten(repr(self.pattern.pattern))
        return GrammarError(f"regex({shown}) cannot read a stream, as it has {what}. {cure}")

    def row(self, *items: Any) -> Any:
        return sre.SubPattern(self.state, list(items))

    def either(self, *alternatives: list[Any]) -> Any:
        return sre.BRANCH, (None, [self.row(*each) for each in alternatives])

    def items(self, items: Any) -> Recursive[Any]:
        rewritten = []
        for item in items:
            rewritten.append((yield self.item(item)))
        return self.row(*rewritten)

    def item(self, item: Any) -> Recursive[Any]:
        op, arg = item
        if syntax.is_one_character([item]):
            return self.either([item], [self.looks_at_end])
        match op.name:
            case "AT" if arg is sre.AT_END:  # `$` also holds before a last line end
                line_end = sre.LITERAL, ord("\n")
                return self.either([self.looks_at_end], [line_end, self.looks_at_end], [item])
            case "AT" if arg in (sre.AT_BEGINNING, sre.AT_BEGINNING_STRING):
                return self.either([self.has_looked], [item])
            case "AT":
                return self.either([self.looks_at_end], [item])
            case "FAILURE":
                return self.has_looked
            case "BRANCH":
                alternatives = []
                for each in arg[1]:
                    alternatives.append((yield self.items(each)))
                return op, (None, alternatives)
            case "SUBPATTERN":
                return op, (*arg[:3], (yield self.items(arg[3])))
            case "ATOMIC_GROUP":
                return op, (yield self.items(arg))
            case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
                least, most, body = arg
                if syntax.is_one_character(body):
                    return self.run_of_characters(item)
                return op, (least, most, (yield self.items(body)))
            case "ASSERT" | "ASSERT_NOT" if arg[0] > 0:
                reaching = sre.ATOMIC_GROUP, (yield self.items(arg[1]))
                return self.either([reaching, self.has_looked], [item])
            case "ASSERT" | "ASSERT_NOT":
                return self.lookbehind(item)
            case "GROUPREF" if (width := self.state.groupwidths[arg][1]) < HISTORY:
                return self.either([item], self.fewer_than(width, sre.parse(r"[\s\S]")))
            case "GROUPREF":
                what = "a reference to a group of unbounded length"
                raise self.refuse(what, "Write that part with .bind")
            case "GROUPREF_EXISTS":
                group, if_set, if_unset = arg
                if_set = yield self.items(if_set)
                return op, (group, if_set, if_unset and (yield self.items(if_unset)))
        raise NotImplementedError(op.name)

    def fewer_than(self, count: int, character: Any) -> list[Any]:
        """Items that match if the text ends before so many of the character have come."""
        if count < 2:
            return [self.looks_at_end]
        most = count if count == sre.MAXREPEAT else count - 1
        return [(sre.POSSESSIVE_REPEAT, (0, most, character)), self.looks_at_end]

    def run_of_characters(self, item: Any) -> Any:
        """It stays one repeat, for which `re` keeps no record of each turn."""
        op, (least, most, character) = item
        if self.marked and least < most:
            if op is sre.MIN_REPEAT:
                return self.either([item], self.fewer_than(most, character))
            if most != sre.MAXREPEAT:
                return self.either(self.fewer_than(most, character), [item])
            looking_on = self.either([self.looks_at_end], [])
            item = sre.SUBPATTERN, (None, 0, 0, self.row(item, looking_on))
        return self.either([item], self.fewer_than(least, character)) if least else item

    def lookbehind(self, item: Any) -> Any:
        _, (_, body) = item
        if body.getwidth()[1] >= HISTORY or syntax.uses(body, "ASSERT", "ASSERT_NOT", "AT_END"):
            what = f"a lookbehind that is {HISTORY} wide or more, or that looks around"
            raise self.refuse(what, "Shorten it, or keep what it needs in the user state")
        if syntax.uses(body, "AT_BOUNDARY", "AT_NON_BOUNDARY", "AT_END_STRING"):
            return self.either([self.looks_at_end], [item])
        return self.either([self.has_looked], [item])
