"""The steps of `explain`: plain ones that note each decision, and can take one differently."""

from collections import deque
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from .._tree.node import Node, Reason
from . import chains, combinators
from .machine import Bounce, Env, Failure, Frame, Hints, OnErr, OnOk, Step
from .plain import Linker

Change = Literal["backtrack", "skip", "trailing", "peek"]
_KEPT = 12


class Decision(NamedTuple):
    """Something that the parser did at `pos`, and a change to the grammar that would undo it."""

    change: Change
    node: Node
    option: int
    pos: int

    def key(self) -> object:
        # By its line, as a block makes its parsers anew on each run.
        where = self.node.site, self.node.op, len(self.node.parts), self.option
        return self.change, where, self.pos if self.change == "skip" else None


class OutOfPatience(Exception):
    """The changed grammar backtracks too much."""


class Notes:
    def __init__(self, trial: Decision | None = None, budget: float = float("inf")) -> None:
        self.trial, self.changed = trial, trial and trial.key()
        self.budget, self.steps = budget, 0
        self.commits: deque[Decision] = deque(maxlen=2 * _KEPT)  # the innermost comes first
        self.matches: deque[tuple[Decision, int]] = deque(maxlen=_KEPT)  # with their ends
        self.rules: list[tuple[Node, int]] = []  # those that the last failure passed through
        self.taken: Node | None = None  # the option that the trial took instead
        self._unwound = 0

    def begin(self) -> None:
        self.steps, self._unwound, self.rules = self.steps + 1, 0, []
        if self.steps > self.budget:
            raise OutOfPatience

    def committed(self, decision: Decision) -> None:
        if self._unwound < _KEPT:
            if len(self.commits) == self.commits.maxlen:
                self.commits.pop()
            self.commits.insert(self._unwound, decision)
            self._unwound += 1


class WatchingLinker(Linker):
    __slots__ = ()

    def plain(self) -> Linker:
        return self

    def open_rule(self, node: Node, body: Step) -> Step:
        return _watch_rule(node, super().open_rule(node, body))

    def define(self, node: Node, link: Callable[[Node], Step]) -> Step:
        if node.op == "choice":
            parts = enumerate(node.parts)
            return combinators.choice([_watch(node, index, link(part)) for index, part in parts])
        if node.op == "loop" and len(node.parts) == 1:
            item = _watch(node, 0, link(node.parts[0]))
            return chains.Repetition.step_for((node, node.arg, item, None))
        if node.op == "loop":
            return _watch_list(node, *map(link, node.parts))
        if node.op == "custom" and node.arg.name == ".many_till":
            item, end = map(link, node.parts)
            return chains.ManyTill.step_for((node, item, _watch(node, 1, end)))
        return super().define(node, link)


def _watch(node: Node, option: int, part: Step) -> Step:
    has_rival = node.op != "choice" or option < len(node.parts) - 1

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        notes: Notes = env.run.notes
        notes.begin()
        commit, match = (
            Decision("backtrack", node, option, pos),
            Decision("skip", node, option, pos),
        )
        if notes.changed == match.key():
            return eerr((Reason(), pos))

        def matched(value: Any, env: Env, end: int, hints: Hints) -> Bounce:
            trial = notes.trial
            if trial and (trial.pos, trial.node.site, trial.node.op) == (pos, node.site, node.op):
                notes.taken = node.parts[option]
            if has_rival and node.op == "choice":
                notes.matches.appendleft((match, end))
            return cok(value, env, end, hints)

        def failed(failure: Failure) -> Bounce:
            if notes.changed == commit.key():
                return eerr(failure)
            if has_rival:
                notes.committed(commit)
            return cerr(failure)

        return part(env, pos, frame, matched, failed, eok, eerr)

    return step


def _watch_list(node: Node, item: Step, separator: Step) -> Step:
    def loop(separator: Step, trailing: bool) -> Step:
        return chains.Repetition.step_for(
            (node, node.arg._replace(trailing=trailing), item, separator)
        )

    peeking = combinators.try_(chains.Seq.step_for(([separator, combinators.look_ahead(item)], 0)))
    usual = loop(separator, node.arg.trailing)
    changes: dict[Change, Step] = {"peek": loop(peeking, node.arg.trailing)}
    if node.arg.gives == "list" and not node.arg.trailing:
        changes = {"trailing": loop(separator, True), **changes}

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        notes: Notes = env.run.notes
        notes.begin()
        decisions = [Decision(change, node, 0, pos) for change in changes]

        def failed(failure: Failure) -> Bounce:
            for decision in decisions:
                notes.committed(decision)
            return cerr(failure)

        part = next((changes[d.change] for d in decisions if d.key() == notes.changed), usual)
        return part(env, pos, frame, cok, failed, eok, eerr)

    return step


def _watch_rule(node: Node, rule: Step) -> Step:
    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        def failed(failure: Failure) -> Bounce:
            env.run.notes.rules.append((node, pos))
            return cerr(failure)

        return rule(env, pos, frame, cok, failed, eok, eerr)

    return step
