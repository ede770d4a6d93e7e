"""Where a terminal ends, its value, and why it fails: by the parser that its node means."""

from collections.abc import Callable, Sequence
from typing import Any

from ..._compiler.tiers import begin
from ..._machine.protocol import Env, Frame, Hints, Reply, Run, TokenEnd, reply_of
from ..._regex.regular import regular
from ..._regex.spelling import compiled
from ..._tree.node import Node, nodes_under
from .._check.alphabet import Alphabet
from .._check.compiling import compiled_part, valueless_part


class Terminals:
    def __init__(self, run: Run, alphabet: Alphabet) -> None:
        self.run, self.alphabet = run, alphabet
        self.before_blanks: dict[int, int] = {}  # by the start of a token, the end of the last

    def reply(self, node: Node, pos: int, muted: bool = True) -> Reply:
        if node.parts:
            node = valueless_part(node) if muted else compiled_part(node)
        return reply_of(node, Env(self.run, None, self.alphabet.layout(pos)), pos, Frame(begin))

    def end(self, node: Node, pos: int) -> int:
        """-1 if it does not match. The recogniser has tested the first symbol of a set."""
        if node.op in ("pure", "set"):
            return pos + (node.op == "set")
        if node.op == "literal":
            return pos + len(node.arg) if self.run.text.startswith(node.arg, pos) else -1
        if match := self._match(node):
            return found.end() if (found := match(self.run.text, pos)) else -1
        _, _, env, end, _ = self.reply(node, pos)
        if env and end > pos and isinstance(env.layout, TokenEnd):
            self.before_blanks[end] = env.layout.end
        return end if env else -1

    def any_at_end(self, nodes: Sequence[Node], pos: int) -> bool:
        """Whether one of them matches by `eof` here. Only a `.convert` can keep it from that."""
        return pos == len(self.run.text) and any(
            all(each.op != "convert" for each in nodes_under(node))
            or self.reply(node, pos, muted=False)[2]
            for node in nodes
        )

    def value(self, node: Node, start: int, end: int) -> tuple[list[Any], Hints]:
        """A list of its one value; or an empty one, and the failure of a `.convert` in it."""
        if node.op in ("pure", "literal"):
            return [node.arg], None
        if node.op == "set":
            return [self.run.text[start:end]], None
        _, value, env, stop, hints = self.reply(node, start, muted=False)
        return ([value], None) if env and stop == end else ([], hints)

    def _match(self, node: Node) -> Callable[[Any, int], Any] | None:
        """A regex for where a part ends, if it has one."""
        if (key := ("terminal", self.run.mode)) not in node.memo:
            whole = regular(valueless_part(node), self.run.mode) if node.parts else None
            node.memo[key] = whole and compiled(whole.pattern, self.alphabet.binary).match
        match: Callable[[Any, int], Any] | None = node.memo[key]
        return match
