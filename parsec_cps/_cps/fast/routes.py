"""For one parser, what to do at each next character.

A route is `(match, read, step, sure)`. If `match` is set and matches, the parser has succeeded as a
token. Otherwise `step` runs it, less the alternatives that the character rules out; a `step` of
None means that it fails without consuming. Both shortcuts owe their hints to `Router.replay`.
If `sure`, the step is known to consume, so its caller need make no empty continuations.
"""

from collections.abc import Callable
from itertools import groupby
from typing import Any, Protocol

from ..._tree import patterns
from ..._tree.node import CALLBACKS, GUARD_HEIGHT, Node
from ..._tree.regular import compiled, regular
from .. import combinators
from ..failures import Replay
from ..machine import BYTES, Bounce, Env, Frame, OnErr, OnOk, Step
from .narrowing import Ahead
from .tokens import Read, Refused, Token, token_of

Route = tuple[Callable[[Any, int], Any] | None, Read | None, Step | None, bool]

_MAX_HEIGHT = 10  # how far down to rebuild a step


class Links(Protocol):
    """What a router needs of the linker."""

    @property
    def mode(self) -> int: ...
    def step(self, node: Node) -> Step: ...
    def unrouted(self, node: Node) -> Step: ...
    def replay(self, node: Node) -> Replay: ...
    def open_rule(self, node: Node, body: Step) -> Step: ...
    def define(self, node: Node, link: Callable[[Node], Step]) -> Step: ...


class Router:
    """`table` is filled as characters turn up: on a miss in it, call `find`."""

    __slots__ = ("_by_class", "keep", "links", "node", "replay", "step", "table")

    def __init__(self, node: Node, keep: bool, links: Links) -> None:
        self.node, self.keep, self.links = node, keep, links
        self.replay = links.replay(node)
        self.table: dict[Any, Route] = {}
        self._by_class: dict[int, Route] = {}
        self.step = self._dispatcher()

    def find(self, text: Any, pos: int) -> Route:
        if pos >= len(text):
            return None, None, self.links.unrouted(self.node), False
        code = ord(text[pos : pos + 1])
        bit = patterns.mask_of(code, code + 1)
        if bit not in self._by_class:
            self._by_class[bit] = self._route(Ahead(bit, bool(self.links.mode & BYTES)))
        route = self.table[text[pos]] = self._by_class[bit]
        return route

    def _route(self, ahead: Ahead) -> Route:
        node, mode = self.node, self.links.mode
        if ahead.rules_out(node):
            return None, None, None, False
        token = token_of(node, self.keep, mode, ahead)
        whole = regular(node, ahead.binary)
        if (
            token
            and whole
            and whole.whole
            and token.pattern in (whole.pattern, f"({whole.pattern})")
        ):
            step = self._missing(node)
        else:
            step = self._step(node, ahead, _MAX_HEIGHT)
        if token:
            return self._compile(token.pattern), token.read, step, False
        return None, None, step, ahead.commits(node)

    def _compile(self, pattern: str) -> Callable[[Any, int], Any]:
        key = "pattern", self.links.mode, pattern
        if key not in self.node.memo:
            self.node.memo[key] = compiled(pattern, bool(self.links.mode & BYTES)).match
        match: Callable[[Any, int], Any] = self.node.memo[key]
        return match

    def _step(self, node: Node, ahead: Ahead, height: int) -> Step:
        """The node's step, less what the character rules out."""
        links = self.links
        if height and node.height < GUARD_HEIGHT and node.parts:
            if ahead.commits(node):
                node = ahead.narrowed(node)
            if node.op == "choice" and node.height < GUARD_HEIGHT:
                return self._choose(node, ahead)
            if node.op == "rule" and node.parts:
                return links.open_rule(node, self._step(node.parts[0], ahead, height // 2))
            if node.op in ("label", "context", "try", *CALLBACKS) and node.height < GUARD_HEIGHT:
                return links.define(node, lambda part: self._step(part, ahead, height - 1))
            if not cached_token(node, True, links.mode):
                return links.unrouted(node)
        return links.unrouted(node) if node is self.node else links.step(node)

    def _missing(self, node: Node) -> Step:
        replay = self.links.replay(node)

        def step(
            env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
        ) -> Bounce:
            return eerr((replay, pos))

        return step

    def _choose(self, node: Node, ahead: Ahead) -> Step:
        options: list[Step] = []
        for ruled_out, parts in groupby(node.parts, ahead.rules_out):
            if ruled_out:
                options.append(self._missing(Node("choice", tuple(parts))))
            else:
                options += map(self.links.step, parts)
        return combinators.choice(options)

    def _dispatcher(self) -> Step:
        """The parser's step, by way of the table."""
        table, find, replay = self.table, self.find, self.replay

        def step(
            env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
        ) -> Bounce:
            run = env.run
            text = run.text
            try:
                match, read, rest, _ = table[text[pos]]
            except LookupError:
                match, read, rest, _ = find(text, pos)
            if match and (found := match(text, pos)) and (end := found.end()) != run.edge:
                try:
                    value = read and read(found)
                except Refused as refused:
                    return cerr(refused.failure)
                return (cok if end > pos else eok)(value, env, end, (replay, pos))
            if rest is None:
                return eerr((replay, pos))
            return rest(env, pos, frame, cok, cerr, eok, eerr)

        return step


def cached_token(node: Node, keep: bool, mode: int) -> Token | None:
    key = "token", keep, mode
    if key not in node.memo:
        node.memo[key] = token_of(node, keep, mode)
    token: Token | None = node.memo[key]
    return token
