"""A choice among many alternatives: a table gives the few that can match at a place."""

from collections.abc import Generator, Sequence
from functools import cached_property
from typing import Any

from .._machine.protocol import GENERATOR, KIND, STREAM, Run
from .._regex.syntax import prefix
from .._tree.charset import END, from_intervals
from .._tree.classes import LEXED, TOKENS
from .._tree.first_sets import start_of
from .._tree.node import CALLBACKS, TRANSPARENT, Node
from .builder import Builder
from .instructions import Guard, Test
from .runtime import RULES_PER_FRAME
from .tiers import function_of

_FEW, _SYMBOLS_KEPT = 4, 4096


def holds(guard: Guard, lexed: bool, run: Run, place: Any) -> bool:
    if lexed:
        return guard.at_end if place[0] == 1 else chr(place[0]) in guard.symbols
    return run.slice(place, place + 1) in guard.symbols if place < len(run.text) else guard.at_end


class Table(dict[Any, Any]):
    """By the next symbol, filled as symbols turn up: alternatives, or a table for one more."""

    def __init__(self, options: Sequence[Node], mode: int, offset: int = 0) -> None:
        self.options, self.mode, self.offset = options, mode, offset

    def test(self, b: Builder) -> Test:
        """It sets `t` to the first reply that is not a miss."""
        call = "{}({}[{}], s, n, i, d + {}, r)".format(
            b.names.constant(_first_resumable if self.mode & GENERATOR else _first_reply),
            b.names.constant(self, "alternatives"),
            "None" if b.kind == TOKENS else "c",
            (2 - -b.rules // RULES_PER_FRAME << 8) + b.rules,
        )
        code = f"(t := {f'(yield from {call})' if self.mode & GENERATOR else call}) is not None"
        anywhere = Guard(from_intervals([(0, END)]), at_end=True)
        loud = not all(map(b.replayable, self.options))
        return Test(None if b.kind == TOKENS else anywhere, code, stores_hints=loud)

    @cached_property
    def _index(self) -> dict[int | None, list[int]]:
        """The places of the options by each symbol, for those that start with few; or by None."""
        index: dict[int | None, list[int]] = {}
        for place, option in enumerate(self.options):
            start = start_of(option, self.mode & LEXED or self.mode & KIND)
            is_narrow = start.excludes and not start.at_end and not self.offset
            few = start.symbols if is_narrow and len(start.symbols or "") <= _FEW else None
            for code in [None] if few is None else map(ord, few):
                index.setdefault(code, []).append(place)
        return index

    def __missing__(self, symbol: Any) -> Any:
        code = symbol if type(symbol) is int else ord(symbol) if symbol else -1
        places = sorted(self._index.get(code, []) + self._index.get(None, []))
        options = [self.options[n] for n in places if self._may_match(self.options[n], code)]
        found: Any = options
        if len(options) > _FEW and not self.mode & (STREAM | TOKENS | LEXED) and code >= 0:
            longer = sum(
                len(_spelling(option, self.mode & KIND)) > self.offset + 1 for option in options
            )
            found = Table(options, self.mode, self.offset + 1) if longer > 1 else options
        if len(self) < _SYMBOLS_KEPT:
            self[symbol] = found
        return found

    def _may_match(self, option: Node, code: int) -> bool:
        if self.offset:
            letter = _spelling(option, self.mode & KIND)[self.offset : self.offset + 1]
            return not letter or code > 127 or (code >= 0 and chr(code).lower() == letter)
        start = start_of(option, self.mode & LEXED or self.mode & KIND)
        if start.symbols is None or start.passes:
            return True
        if code == (1 if self.mode & LEXED else -1):
            return start.at_end
        return chr(code) in start.symbols


def _spelling(option: Node, kind: int) -> str:
    """ASCII text in lower case. Without it in some case, the option misses and calls nothing."""
    if "spelling" not in option.memo:
        node, tried, text = option, False, ""
        while node.parts and node.op in ("seq", "try", "text", "spanned", *CALLBACKS, *TRANSPARENT):
            node, tried = node.parts[0], tried or node.op == "try"
        if node.op == "regex":
            text = prefix(node.arg.pattern(0))
        elif (node.op == "literal" and tried) or (node.op == "strings" and len(node.arg) == 1):
            word = node.arg if node.op == "literal" else node.arg[0]
            text = word.decode("latin-1") if isinstance(word, bytes) else word
        quiet = start_of(option, kind).quiet
        option.memo["spelling"] = text.lower() if text.isascii() and quiet else ""
    spelling: str = option.memo["spelling"]
    return spelling


def _narrowed(found: Any, s: Any, n: int, i: int) -> Any:
    while type(found) is Table:
        found = found[s[i + found.offset] if i + found.offset < n else -1]
    return found


def _first_reply(found: Any, s: Any, n: int, i: Any, d: int, r: Run) -> Any:
    mode = r.mode | LEXED * (type(i) is not int)
    for option in found if type(found) is list else _narrowed(found, s, n, i):
        if (
            reply := (option.code.get(mode) or function_of(option, mode))(s, n, i, d, r)
        ) is not None:
            return reply
    return None


def _first_resumable(
    found: Any, s: Any, n: int, i: Any, d: int, r: Run
) -> Generator[Any, Any, Any]:
    mode = r.mode | GENERATOR | LEXED * (type(i) is not int)
    for option in _narrowed(found, s, n, i):
        if (reply := (yield from function_of(option, mode)(s, n, i, d, r))) is not None:
            return reply
    return None
