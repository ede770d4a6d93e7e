"""Passing over a part that is not compiled, where the next symbol shows that it would miss.

Before "x", the machine takes a dozen steps to find that `plus << blanks | minus << blanks` misses.
Its guard is {"+", "-"}, and with that it misses in one. What it expected is worked out only if an
error is reported, by taking those steps then.
"""

from __future__ import annotations

from typing import NamedTuple

from .._machine.lexed import BROKEN, END, UNCUT
from .._machine.plain import plain
from .._machine.protocol import Env, Frame, Hints, reply_of
from .._machine.run import Run
from .._tree.charset import intervals
from .._tree.first_sets import start_of
from .._tree.forms import Node
from .._tree.input_kinds import can_read
from .._tree.kinds import Kind, key_for_each_kind
from .._tree.node import Key

_MOST_SYMBOLS = 256  # a part that starts with more seldom misses


class Guard(NamedTuple):
    items: frozenset[str | int]  # of a run's text. Before any other, the part just misses.
    rules: int  # that it opens on the way


_NO_GUARD = Guard(frozenset(), 0)
_GUARDS: dict[Kind, Key[Guard]] = key_for_each_kind()


def is_sure_to_miss(node: Node, run: Run, pos: int, frame: Frame) -> bool:
    """If so, running it would also call nothing, and keep to `max_depth`."""
    key, text = _GUARDS[run.kind], run.text
    guard = node.results.get(key)
    if guard is None:
        if not node.chars_read:  # a node that a block has just built is seldom used again
            return False
        guard = key.keep(node, _guard(node, run.kind))
    if guard is _NO_GUARD or pos >= len(text) or text[pos] in guard.items:
        return False
    return guard.rules < frame.rules_left


def passed_over(run: Run, pos: int, node: Node) -> Hints:
    """The failure that the node would have given."""
    return reply_of(node, Env(run), pos, Frame(plain))[4]


def _guard(node: Node, kind: Kind) -> Guard:
    if kind == "tokens" or not can_read(node, kind):
        return _NO_GUARD
    start = start_of(node, kind)
    only_misses = start.quiet and not start.empty
    if not only_misses or start.symbols is None or len(start.symbols) > _MOST_SYMBOLS:
        return _NO_GUARD
    codes = [code for first, end in intervals(start.symbols) for code in range(first, end)]
    if kind == "lexed":
        codes += UNCUT, END, BROKEN
    items = codes if kind in ("bytes", "lexed") else map(chr, codes)
    return Guard(frozenset(items), start.rules)
