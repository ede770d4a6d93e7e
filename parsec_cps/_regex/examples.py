"""A random text that a regex is likely to match. Lookarounds are left out, so the caller checks."""

import re
from random import Random
from typing import Any

from .._tree.walk import Recursive, unwind
from . import syntax
from .embedding import class_text
from .syntax import sre

_PRINTABLE = "".join(map(chr, range(32, 127)))
_MOST_EXTRA_TURNS = 3


def example_of(pattern: re.Pattern[Any], rng: Random) -> Any:
    text = unwind(_Writer(rng).items(syntax.parse_tree(pattern)))
    return text if isinstance(pattern.pattern, str) else text.encode("latin-1")


class _Writer:
    def __init__(self, rng: Random) -> None:
        self.rng = rng
        self.groups: dict[int, str] = {}

    def items(self, items: Any) -> Recursive[str]:
        texts = []
        for op, arg in items:
            texts.append((yield self.item(op.name, arg)))
        return "".join(texts)

    def item(self, name: str, arg: Any) -> Recursive[str]:
        inner: Any = ()
        match name:
            case "LITERAL":
                return chr(arg)
            case "NOT_LITERAL":
                return self.rng.choice(_PRINTABLE.replace(chr(arg), ""))
            case "ANY":
                return self.rng.choice(_PRINTABLE)
            case "IN":
                return self.member(arg)
            case "CATEGORY":
                return self.member([(sre.CATEGORY, arg)])
            case "GROUPREF":
                return self.groups.get(arg, "")
            case "SUBPATTERN":
                text: str = yield self.items(arg[3])
                self.groups[arg[0]] = text
                return text
            case "BRANCH":
                inner = self.rng.choice(arg[1])
            case "ATOMIC_GROUP":
                inner = arg
            case "GROUPREF_EXISTS":
                inner = arg[1] if arg[0] in self.groups else arg[2] or ()
            case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
                least, most, body = arg
                inner = list(body) * self.rng.randint(least, min(most, least + _MOST_EXTRA_TURNS))
        rest: str = yield self.items(inner)
        return rest

    def member(self, members: Any) -> str:
        test = re.compile(class_text(members)).match
        ends = [
            arg[0] if op.name == "RANGE" else arg
            for op, arg in members
            if op.name in ("RANGE", "LITERAL")
        ]
        common = [c for c in _PRINTABLE if test(c)]
        rare = [c for c in [*"\t\n\ré", *map(chr, ends)] if test(c)]
        return self.rng.choice(common or rare or [""])
