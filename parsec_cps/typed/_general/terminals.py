"""Where a terminal ends, its value, and why it fails: by the parser that its node means."""

from collections.abc import Sequence
from typing import Any

from ..._cps.fast.readers import Match, Read, Refused, functions_of
from ..._cps.fast.tokens import token_of
from ..._cps.machine import MUTED, Hints, Reply, Run, TokenEnd
from ..._cps.running import reply_at
from ..._tree.node import Node, nodes_under
from ..._tree.regular import compiled, regular
from ..._tree.rewrite import without_values
from .._alphabet import Alphabet
from .._program import compiled_part


class Terminals:
    def __init__(self, run: Run, alphabet: Alphabet) -> None:
        self.run, self.alphabet = run, alphabet
        self.before_blanks: dict[int, int] = {}  # by the start of a token, the end of the last

    def reply(self, node: Node, pos: int, muted: bool = True) -> Reply:
        node = compiled_part(node) if node.parts else node
        return reply_at(node, self.run, pos, self.run.mode | MUTED * muted)

    def end(self, node: Node, pos: int) -> int:
        """-1 if it does not match. The recogniser has tested the first symbol of a set."""
        if node.op in ("pure", "set"):
            return pos + (node.op == "set")
        if node.op == "literal":
            return pos + len(node.arg) if self.run.text.startswith(node.arg, pos) else -1
        if match := self._quick(node)[0]:
            return found.end() if (found := match(self.run.text, pos)) else -1
        _, _, env, end, _ = self.reply(node, pos)
        if env and isinstance(env.layout, TokenEnd):
            self.before_blanks[end] = int(env.layout)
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
        _, match, read = self._quick(node)
        if match and read and (found := match(self.run.text, start)):
            try:
                return [read(found)], None
            except Refused as refused:
                return [], refused.failure
        _, value, env, stop, hints = self.reply(node, start, muted=False)
        return ([value], None) if env and stop == end else ([], hints)

    def _quick(self, node: Node) -> tuple[Match | None, Match | None, Read | None]:
        """A regex for where a lump ends, and a token for its value, as far as it has them."""
        mode, binary = self.run.mode, self.alphabet.binary
        if (key := ("terminal", mode)) not in node.memo:
            whole = token = None
            if node.parts:
                whole = regular(without_values(compiled_part(node)), binary)
                token = token_of(compiled_part(node), True, mode, broad=True)
            functions = functions_of(token, True, mode) if token else (None, None)
            node.memo[key] = whole and compiled(whole.pattern, binary).match, *functions
        quick: tuple[Match | None, Match | None, Read | None] = node.memo[key]
        return quick
