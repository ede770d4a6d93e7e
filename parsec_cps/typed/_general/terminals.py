"""Where a terminal ends, its value, and why it fails: by the parser that its node means."""

import sys
from collections.abc import Callable
from typing import Any

from ..._cps.machine import MUTED, Env, Hints, Reply, Run, TokenEnd, reply_of
from ..._cps.recursion import outermost
from ..._cps.running import step_at
from ..._tree.node import Node
from ..._tree.regular import compiled, regular
from .._alphabet import Alphabet
from .._program import compiled_part


class Terminals:
    def __init__(self, run: Run, alphabet: Alphabet) -> None:
        self.run, self.alphabet = run, alphabet
        self.before_blanks: dict[int, int] = {}  # by the start of a token, the end of the last
        self._matchers: dict[Node, Callable[[Any, int], Any] | None] = {}

    def reply(self, node: Node, pos: int, muted: bool = True) -> Reply:
        node = compiled_part(node) if node.op == "greedy" else node
        step = step_at(node, self.run.mode | MUTED * muted, sys.maxsize)
        return reply_of(step, Env(self.run), pos, outermost(sys.maxsize))

    def end(self, node: Node, pos: int) -> int:
        """-1 if it does not match. The recogniser has tested the first symbol of a set."""
        if node.op in ("pure", "set"):
            return pos + (node.op == "set")
        if node.op == "literal":
            return pos + len(node.arg) if self.run.text.startswith(node.arg, pos) else -1
        if node not in self._matchers:
            binary = self.alphabet.binary
            whole = regular(compiled_part(node), binary) if node.op == "greedy" else None
            self._matchers[node] = compiled(whole.pattern, binary).match if whole else None
        if match := self._matchers[node]:
            return found.end() if (found := match(self.run.text, pos)) else -1
        _, _, env, end, _ = self.reply(node, pos)
        if env and isinstance(env.layout, TokenEnd):
            self.before_blanks[end] = int(env.layout)
        return end if env else -1

    def value(self, node: Node, start: int, end: int) -> tuple[list[Any], Hints]:
        """A list of its one value; or an empty one, and the failure of a `.convert` in it."""
        if node.op in ("pure", "literal"):
            return [node.arg], None
        if node.op == "set":
            return [self.run.text[start:end]], None
        _, value, env, stop, hints = self.reply(node, start, muted=False)
        return ([value], None) if env and stop == end else ([], hints)
