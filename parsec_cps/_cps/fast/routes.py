"""For one parser, what to do at each next character.

A route is `(match, read, step, sure)`. If `match` is set and matches, the parser has succeeded as a
token. Otherwise `step` runs it, less the alternatives that the character rules out; a `step` of
None means that it fails without consuming. Both shortcuts owe their hints to `Router.replay`.
If `sure`, the step is known to consume, so its caller need make no empty continuations.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import groupby, takewhile
from typing import Any, Protocol

from ..._tree import patterns
from ..._tree.node import CALLBACKS, GUARD_HEIGHT, Node
from .. import combinators
from ..failures import Replay
from ..machine import BYTES, STREAM, Bounce, Env, Frame, OnErr, OnOk, Step
from ..plain import guarded
from .narrowing import Ahead
from .readers import Match, Read, Refused, functions_of
from .tokens import Token, token_of

Route = tuple[Match | None, Read | None, Step | None, bool]

_MAX_HEIGHT = 10  # how far down to rebuild a step

# A broad token takes milliseconds to compile, and wastes time wherever it does not match.
VISITS_BEFORE_TRIAL, TRIALS = 300, 24


class Links(Protocol):
    """What a router needs of the linker."""

    @property
    def mode(self) -> int: ...
    def step(self, node: Node) -> Step: ...
    def unrouted(self, node: Node) -> Step: ...
    def replay(self, node: Node) -> Replay: ...
    def climb(self, node: Node, keep: bool, ahead: Ahead, otherwise: Step) -> Step: ...
    def open_rule(self, node: Node, body: Step) -> Step: ...
    def define(self, node: Node, link: Callable[[Node], Step]) -> Step: ...


class Router:
    """`table` is filled as characters turn up: on a miss in it, call `find`."""

    def __init__(self, node: Node, keep: bool, links: Links) -> None:
        self.node, self.keep, self.links = node, keep, links
        self.replay = links.replay(node)
        self.table: dict[Any, Route] = {}
        self.visits = 0
        self._by_class: dict[int, Route] = {}
        self._functions: dict[object, tuple[Match, Read | None]] = {}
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
        match, read = self.functions_of(token) if token else (None, None)
        if token and token.exact and not mode & STREAM:
            return match, read, self._missing(node), False
        step = self.links.climb(node, self.keep, ahead, self._step(node, ahead, _MAX_HEIGHT))
        route = match, read, step, ahead.commits(node)
        return route if cached_token(node, self.keep, mode) else self._on_trial(route, ahead.bit)

    def functions_of(self, token: Token) -> tuple[Match, Read | None]:
        key = token.pattern, token.lines, token.value, *map(id, token.constants)
        if key not in self._functions:
            self._functions[key] = functions_of(token, self.keep, self.links.mode)
        return self._functions[key]

    @cached_property
    def _broad(self) -> tuple[Match, Read | None] | None:
        token = token_of(self.node, self.keep, self.links.mode, broad=True)
        return token and self.functions_of(token)

    def _on_trial(self, route: Route, bit: int) -> Route:
        """The route, until it is busy enough to tell whether the broad token would serve better."""
        narrow, trials, gains = route[0], 0, 0

        def match(text: Any, pos: int) -> Any:
            nonlocal trials, gains
            found = narrow and narrow(text, pos)
            self.visits += 1
            if self.visits > VISITS_BEFORE_TRIAL:
                trials += 1
                gains += bool(not found and self._broad and self._broad[0](text, pos))
                if trials >= TRIALS:
                    better = self._broad if gains * 4 >= trials else None
                    self._by_class[bit] = (*better, *route[2:]) if better else route
                    self.table.clear()
            return found

        return match, *route[1:]

    def _step(self, node: Node, ahead: Ahead, height: int) -> Step:
        """The node's step, less what the character rules out."""
        links = self.links
        if height and node.parts:
            if ahead.commits(node):
                node = ahead.narrowed(node)
                if node.op == "label":  # and a guard, or it would be gone
                    return guarded(node, self._step(node.parts[0], ahead, height - 1))
            if node.op == "rule" and node.parts:
                body = self._step(node.parts[0], ahead, height // 2)
                return links.open_rule(node, links.climb(node.parts[0], True, ahead, body))
            if node.op == "choice":
                return guarded(node, self._choose(node, ahead, height - 1))
            if node.op in ("label", "context", "try", *CALLBACKS):
                step = links.define(node, lambda part: self._step(part, ahead, height - 1))
                return guarded(node, step)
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

    def _choose(self, node: Node, ahead: Ahead, height: int) -> Step:
        if (option := ahead.first_option(node)) and ahead.commits(option):
            return self._step(option, ahead, height)
        parts = list(node.parts)
        if parts and parts[0].op == "choice" and parts[0].height < GUARD_HEIGHT:
            parts[:1] = parts[0].parts
        skipped = tuple(takewhile(ahead.rules_out, parts[:-1]))
        options: list[Step] = []
        for ruled_out, group in groupby(parts[len(skipped) :], ahead.rules_out):
            if ruled_out:
                options.append(self._missing(Node("choice", tuple(group))))
            else:
                options += map(self.links.step, group)
        return combinators.choice(
            options, self.links.replay(Node("choice", skipped)) if skipped else None
        )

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
