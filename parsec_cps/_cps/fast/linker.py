"""Chooses a shortcut for each node that has one."""

import sys
from itertools import groupby
from typing import Any

from ..._tree.node import GUARD_HEIGHT, Loop, Node
from ..._tree.runs import run_in
from ..failures import Replay
from ..machine import BYTES, MUTED, Bounce, Env, Frame, Hints, OnErr, OnOk, Run, Step, reply_of
from ..plain import CHOSEN, Linker, guarded, lazy, node_of
from ..recursion import outermost
from . import chains
from .climbs import Level, climbing
from .narrowing import Ahead
from .routes import Router, cached_token
from .strides import Stride
from .twins import Twins

# Studying a parser costs about as much as this many plain runs of it. One that is built
# inside a callback, and used once, is not worth it.
_USES_BEFORE_STUDY = 16
_MAX_CLIMB = 32


class FastLinker(Linker):
    __slots__ = ("_twins",)

    def __init__(self, mode: int) -> None:
        self.mode, self._twins = mode, Twins()

    def make(self, node: Node) -> Step:
        if node.op == "choice" or (node.parts and cached_token(node, True, self.mode)):
            return self.router(node).step
        return self._assemble(node)

    def router(self, node: Node, keep: bool = True) -> Router:
        key = -self.mode if keep else ("router", self.mode)
        router: Router | None = node.memo.get(key)
        if router is None:
            router = node.memo[key] = Router(node, keep, self)
        return router

    def unrouted(self, node: Node) -> Step:
        """A step for the node that does not consult its own router."""
        key = "unrouted", self.mode
        if key not in node.memo:
            if node.height == GUARD_HEIGHT or cached_token(node, False, self.mode):
                step = lazy(lambda: self._assemble(node))
            else:
                step = self._assemble(node)
            node.memo[key] = guarded(node, step)
        found: Step = node.memo[key]
        return found

    def _assemble(self, node: Node) -> Step:
        if node.op == "seq" and not cached_token(node, True, self.mode):
            parts, kept = self._sequence_plan(node)
            if len(parts) == 3 and kept == 1 and self._loops(parts[1].node):
                return chains.Enclosed.step_around(self._loop_plan(parts[1].node), (parts, kept))
            return chains.Seq.step_for((parts, kept))
        if node.op == "loop" and node.arg.most is None:
            return chains.Repetition.step_for(self._loop_plan(node))
        return self.define(node, self.step)

    def climb(self, node: Node, keep: bool, ahead: Ahead, otherwise: Step) -> Step:
        """A step that reads the node's first token at once, if that saves any work."""
        levels: list[Level] = []
        choices, guards = 0, False
        for _ in range(_MAX_CLIMB * (not self.mode & MUTED)):
            if token := cached_token(node, keep, self.mode):
                if len(levels) + choices < 2:
                    break
                core = self.router(node, keep)
                functions = *core.functions_of(token), core.replay
                return climbing(functions, levels[::-1], guards, otherwise)
            guards |= node.height == GUARD_HEIGHT
            if node.op == "choice" and (option := ahead.first_option(node)):
                node, choices = option, choices + 1
            elif node.op in ("label", "map", "starmap"):
                levels += [(node.op, node.arg, None)] * (node.op != "label")
                node, keep = node.parts[0], keep or node.op != "label"
            elif node.op == "loop" and node.arg.most is None and node.arg.least < 2:
                loop = self._loop_plan(node)
                levels.append(("loop", loop, loop[3] or loop[2]))
                node, keep = loop[2].node, loop[2].keep
            elif node.op == "seq" and len((plan := self._sequence_plan(node))[0]) == 2:
                levels.append(("seq", plan, plan[0][1]))
                node, keep = plan[0][0].node, plan[0][0].keep
            else:
                break
        return otherwise

    def _loops(self, node: Node) -> bool:
        """Whether the node is an unbounded loop that no token or guard stands in for."""
        unbounded = node.op == "loop" and node.arg.most is None
        return unbounded and node.height < GUARD_HEIGHT and not cached_token(node, True, self.mode)

    def _loop_plan(self, node: Node) -> tuple[Node, Loop, Router, Router | None, Stride | None]:
        loop = self.loop_of(node)
        item, separator = self.router(node.parts[0], loop.gives != "none"), None
        if len(node.parts) > 1:
            separator = self.router(node.parts[1], loop.gives in ("left", "right"))
        stride = None
        if loop.gives == "list" and loop.least < 2:
            if (key := ("stride", self.mode)) not in node.memo:
                turn = Node("seq", node.parts[::-1], len(node.parts) - 1)
                run = run_in(node, 1, bool(self.mode & BYTES))
                node.memo[key] = Stride(run or turn, self.mode, self.replay(turn), bool(run))
            stride = node.memo[key]
        return node, loop, item, separator, stride

    def _sequence_plan(self, node: Node) -> tuple[list[Router], int | None]:
        """Routers for the parts, with neighbouring tokens joined into one."""
        key = "plan", self.mode
        if key not in node.memo:
            node.memo[key] = self._joined(node)
        plan: tuple[list[Router], int | None] = node.memo[key]
        return plan

    def _joined(self, node: Node) -> tuple[list[Router], int | None]:
        kept = node.arg
        if kept is None:
            return [self.router(part) for part in node.parts], None

        def is_token(index: int) -> bool:
            return cached_token(node.parts[index], index == kept, self.mode) is not None

        routers: list[Router] = []
        for tokens, group in groupby(range(len(node.parts)), is_token):
            indices = list(group)
            joins = tokens and 1 < len(indices) < len(node.parts)
            for run in [indices] if joins else [[index] for index in indices]:
                parts = tuple(node.parts[index] for index in run)
                inner = run.index(kept) if kept in run else 0
                if kept in run:
                    place = len(routers)
                routers.append(
                    self.router(Node("seq", parts, inner) if joins else parts[0], kept in run)
                )
        return routers, place

    def replay(self, node: Node) -> Replay:
        """Finds the hints or failure that a shortcut did not work out, without callbacks."""
        muted = self.mode | MUTED

        def replay(run: Run, pos: int) -> Hints:
            key = "replay", muted
            if key not in node.memo:
                linker = FastLinker(muted)
                node.memo[key] = linker.define(node, linker.step)
            return reply_of(node.memo[key], Env(run), pos, outermost(sys.maxsize))[4]

        return replay

    def block(self, function: Any) -> Step:
        return chains.Block.step_for((function, self._found, -self.mode))

    def chosen(self, parser: object) -> Step:
        found = self._found(parser)
        return found.step if isinstance(found, Router) else found

    def _found(self, parser: object) -> Router | Step:
        """The router of a parser that a callback has given or, if it has none yet, its step."""
        node = node_of(parser, CHOSEN)
        router: Router | None = (twin := self._twins.first(node)).memo.get(-self.mode)
        if router is None:
            return self.sparing(twin)
        node.memo[-self.mode] = router
        return router

    def sparing(self, node: Node) -> Step:
        memo = node.memo
        router: Router | None = memo.get(-self.mode)
        if router:
            return router.step
        uses = memo["uses"] = memo.get("uses", 0) + 1
        scans = node.op == "loop" and node.parts[0].op == "set"
        if uses >= _USES_BEFORE_STUDY or scans:
            return self._studied(node)
        if node.height == GUARD_HEIGHT:
            return guarded(node, lazy(lambda: self._unstudied(node)))
        return self._unstudied(node)

    def _studied(self, node: Node) -> Step:
        self.check_input(node)
        return self.router(node).step

    def _unstudied(self, node: Node) -> Step:
        if node.op == "loop" and node.arg.most is None:
            return self._warming_loop(node)
        loops = node.op == "loop" or (node.op == "custom" and len(node.parts) > 1)
        return self.define(node, self._warming if loops else self.sparing)

    def _warming_loop(self, node: Node) -> Step:
        def studied() -> object:
            self.check_input(node)
            return self._loop_plan(node)

        loop = self.loop_of(node)
        item, separator, *_ = *map(self.sparing, node.parts), None
        return chains.Warming.step_for((node, loop, item, separator, studied, _USES_BEFORE_STUDY))

    def _warming(self, node: Node) -> Step:
        """The step of a loop's part, which may be run often though the loop is run once."""
        current, runs = self.sparing(node), 0
        if -self.mode in node.memo:
            return current

        def step(
            env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
        ) -> Bounce:
            nonlocal current, runs
            runs += 1
            if runs == _USES_BEFORE_STUDY:
                current = self._studied(node)
            return current, env, pos, frame, cok, cerr, eok, eerr

        return step
