"""Where a terminal ends, its value, and why it fails: by the parser that its node means."""

from collections.abc import Callable, Sequence
from typing import Any

from ..._compiler.entry import begin
from ..._machine.protocol import Env, Frame, Hints, Reply, reply_of
from ..._machine.run import Run
from ..._regex.regular import regular
from ..._regex.spelling import compiled
from ..._tree.forms import Convert, Node, OneOf, Pure, String
from ..._tree.kinds import Kind, key_for_each_kind
from ..._tree.node import Key
from ..._tree.queries import contains
from .._check.alphabet import Alphabet
from .._check.compiling import compiled_part, valueless_part

_MATCHERS: dict[Kind, Key[Callable[[Any, int], Any] | None]] = key_for_each_kind()


class Terminals:
    def __init__(self, run: Run, alphabet: Alphabet) -> None:
        self.run, self.alphabet = run, alphabet

    def reply(self, node: Node, pos: int, muted: bool = True) -> Reply:
        if node.parts:
            node = valueless_part(node) if muted else compiled_part(node)
        return reply_of(node, Env(self.run), pos, Frame(begin))

    def end(self, node: Node, pos: int) -> int:
        """-1 if it does not match. The recogniser has tested the first symbol of a set."""
        if isinstance(node, OneOf):
            return pos + 1
        if isinstance(node, Pure):
            return pos
        if isinstance(node, String):
            return pos + len(node.text) if self.run.text.startswith(node.text, pos) else -1
        if match := self._match(node):
            return found.end() if (found := match(self.run.text, pos)) else -1
        _, _, env, end, _ = self.reply(node, pos)
        return end if env else -1

    def any_at_end(self, nodes: Sequence[Node], pos: int) -> bool:
        """Whether one of them matches by `eof` here. Only a `.convert` can keep it from that."""
        return not self.run.has(pos) and any(
            not contains(node, Convert) or self.reply(node, pos, muted=False)[2] for node in nodes
        )

    def value(self, node: Node, start: int, end: int) -> tuple[list[Any], Hints]:
        """A list of its one value; or an empty one, and the failure of a `.convert` in it."""
        if isinstance(node, Pure):
            return [node.value], None
        if isinstance(node, (OneOf, String)):
            return [self.run.slice(start, end)], None
        _, value, env, stop, hints = self.reply(node, start, muted=False)
        return ([value], None) if env and stop == end else ([], hints)

    def _match(self, node: Node) -> Callable[[Any, int], Any] | None:
        """A regex for where a part ends, if it has one."""
        kind = self.run.kind
        if not _MATCHERS[kind].has(node):
            whole = regular(valueless_part(node), kind) if node.parts else None
            _MATCHERS[kind].keep(node, whole and compiled(whole.pattern, kind == "bytes").match)
        return _MATCHERS[kind].get(node)
