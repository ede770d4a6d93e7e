"""For one parser, what to do at each next character.

A route is `(match, read, step, sure)`. If `match` is set and matches, the parser has succeeded as a
token. Otherwise `step` runs it, less the alternatives that the character rules out; a `step` of
None means that it fails without consuming. Both shortcuts owe their hints to `Router.replay`.
If `sure`, the step is known to consume, so its caller need make no empty continuations.
"""

from collections.abc import Callable
from itertools import islice
from typing import Any, Protocol

from ..._tree import patterns
from ..._tree.node import CALLBACKS, GUARD_HEIGHT, Node
from ..._tree.regular import compiled, regular
from .. import combinators
from ..failures import Replay
from ..machine import BYTES, MUTED, STREAM, Bounce, Env, Frame, OnErr, OnOk, Step
from .openings import MAX_RULES, opening
from .tokens import Read, Refused, Token, applying, token_of

Route = tuple[Callable[[Any, int], Any] | None, Read | None, Step | None, bool]

_LEADS = ("seq", "loop", "label", "context", "text", "spanned", "rule", *CALLBACKS)
_MAX_HEIGHT = 10  # how far down to look for a token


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
            token, step = self._route(self.node, self.keep, bit, _MAX_HEIGHT, MAX_RULES)
            match = token and self._compile(token.pattern)
            sure = not token and self._commits(self.node, bit)
            self._by_class[bit] = match, token and token.read, step, sure
        route = self.table[text[pos]] = self._by_class[bit]
        return route

    def _compile(self, pattern: str) -> Callable[[Any, int], Any]:
        key = "pattern", self.links.mode, pattern
        if key not in self.node.memo:
            self.node.memo[key] = compiled(pattern, bool(self.links.mode & BYTES)).match
        match: Callable[[Any, int], Any] = self.node.memo[key]
        return match

    def _rules_out(self, node: Node, bit: int) -> bool:
        found = opening(node, bool(self.links.mode & BYTES))
        return found is not None and not found.passes and not found.mask & bit

    def _commits(self, node: Node, bit: int) -> bool:
        """Whether the parser is sure to consume at this character."""
        for _ in range(2 * _MAX_HEIGHT):
            if node.op in ("literal", "set"):
                found = opening(node, bool(self.links.mode & BYTES))
                return bit != patterns.OTHER and found is not None and bool(found.mask & bit)
            parts = node.parts
            if node.op == "choice":
                parts = tuple(islice((part for part in parts if not self._rules_out(part, bit)), 1))
            elif node.op not in _LEADS or (node.op == "loop" and node.arg.most == 0):
                return False
            if not parts:
                return False
            node = parts[0]
        return False

    def _route(
        self, node: Node, keep: bool, bit: int, height: int, rules: int
    ) -> tuple[Token | None, Step | None]:
        links, op = self.links, node.op
        if self._rules_out(node, bit):
            return None, None
        if token := cached_token(node, keep, links.mode):
            whole = regular(node, bool(links.mode & BYTES))
            if whole and whole.whole and not links.mode & STREAM:
                return token, self._missing(node)
            return token, links.unrouted(node)
        step = None
        if height == 0 or not node.parts:
            pass
        elif op == "choice":
            token, step = self._choose(node, keep, bit, height, rules)
        elif op == "rule" and rules:
            token, step = self._route(node.parts[0], keep, bit, height - 1, rules - 1)
            step = step and links.open_rule(node, step)
        elif op in ("map", "starmap") and not links.mode & MUTED:
            token, _ = self._route(node.parts[0], True, bit, height - 1, rules)
            if token and token.read:
                token = token._replace(read=applying(node, token.read))
        elif op in ("label", "context", "try"):
            token, inner = self._route(node.parts[0], keep, bit, height - 1, rules)
            if token and token.may_refuse and op != "label":
                token = None
            elif inner and op == "label" and self._commits(node, bit):
                step = inner
            elif inner:
                step = links.define(node, lambda part: inner)
        if step is None or node.height == GUARD_HEIGHT:
            step = links.unrouted(node) if node is self.node else links.step(node)
        return token, step

    def _missing(self, node: Node) -> Step:
        replay = self.links.replay(node)

        def step(
            env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
        ) -> Bounce:
            return eerr((replay, pos))

        return step

    def _choose(
        self, node: Node, keep: bool, bit: int, height: int, rules: int
    ) -> tuple[Token | None, Step | None]:
        token: Token | None = None
        options: list[Step] = []
        skipped: list[Node] = []
        tried = False
        for part in node.parts:
            if self._rules_out(part, bit):
                skipped.append(part)
                continue
            if skipped:
                options.append(self._missing(Node("choice", tuple(skipped))))
                skipped = []
            if tried:
                options.append(self.links.step(part))
                continue
            tried = True
            token, step = self._route(part, keep, bit, height - 1, rules)
            options.append(step or self._missing(part))
            if self._commits(part, bit):
                return token, options[-1]
        if skipped:
            options.append(self._missing(Node("choice", tuple(skipped))))
        return token, combinators.choice(options)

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
