"""The steps of `explain`: plain ones that note each decision, and can take one differently."""

import re
from collections import deque
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from .._tree import build
from .._tree.describe import describe
from .._tree.node import Node, Reason
from . import chains, combinators
from .machine import Bounce, Env, Failure, Frame, Hints, OnErr, OnOk, Step
from .plain import Linker

Change = Literal["backtrack", "skip", "first", "strings", "trailing", "peek"]
_KEPT = 12


class Decision(NamedTuple):
    """Something that the parser did at `pos`, and a change to the grammar that would undo it."""

    change: Change
    node: Node
    option: int
    pos: int
    rival: int = 0  # the option to put "first", or to join with this one in "strings"

    def key(self) -> object:
        pos = self.pos if self.change == "skip" else None
        return self.change, _identity(self.node), self.option, pos


def _identity(node: Node) -> object:
    """Its line and text, as a block makes its parsers anew on each run."""
    if "identity" not in node.memo:
        node.memo["identity"] = node.site, len(node.parts), describe(node, 1000)
    return node.memo["identity"]


class OutOfPatience(Exception):
    """The changed grammar backtracks too much."""


class Notes:
    def __init__(self, trial: Decision | None = None, budget: float = float("inf")) -> None:
        self.trial, self.changed = trial, trial and trial.key()
        self.budget, self.steps = budget, 0
        self.commits: deque[Decision] = deque(maxlen=2 * _KEPT)  # the innermost comes first
        self.matches: deque[tuple[Decision, int]] = deque(maxlen=_KEPT)  # with their ends
        self.rules: list[tuple[Node, int]] = []  # those that the last failure passed through
        self.taken: int | None = None  # the option that the trial took instead
        self.blanks: re.Pattern[Any] | None = None  # what the trial skips after each token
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

    def chosen(self, parser: object) -> Step:
        return _then_blanks(super().chosen(parser))

    def define(self, node: Node, link: Callable[[Node], Step]) -> Step:
        if node.op == "seq":
            return super().define(node, lambda part: _then_blanks(link(part)))
        if node.op == "choice":
            return _watch_choice(node, link)
        if node.op == "loop" and len(node.parts) == 1:
            item = _watch(node, 0, link(node.parts[0]))
            return chains.Repetition.step_for((node, node.arg, item, None))
        if node.op == "loop":
            return _watch_list(node, *(_then_blanks(link(part)) for part in node.parts))
        if node.op == "custom" and node.arg.name == ".many_till":
            item, end = map(link, node.parts)
            return chains.ManyTill.step_for((node, item, _watch(node, 1, end)))
        return super().define(node, link)


def _then_blanks(part: Step) -> Step:
    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        blanks = env.run.notes.blanks

        def matched(value: Any, env: Env, end: int, hints: Hints) -> Bounce:
            return cok(value, env, blanks.match(env.run.text, end).end(), hints)

        return part(env, pos, frame, matched if blanks else cok, cerr, eok, eerr)

    return step


def _watch_choice(node: Node, link: Callable[[Node], Step]) -> Step:
    options = [_watch(node, index, link(part)) for index, part in enumerate(node.parts)]
    usual = combinators.choice(options)

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        trial, part = env.run.notes.trial, usual
        if (
            trial
            and trial.change in ("first", "strings")
            and _identity(trial.node) == _identity(node)
        ):
            changed = options[:]
            rival = changed.pop(trial.rival)  # which comes after the option
            if trial.change == "first":
                changed.insert(0, combinators.try_(rival))
            else:
                texts = [node.parts[index].arg for index in (trial.option, trial.rival)]
                changed[trial.option] = link(build.strings(texts))
            part = combinators.choice(changed)
        return part(env, pos, frame, cok, cerr, eok, eerr)

    return step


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
            if trial and (trial.pos, _identity(trial.node)) == (pos, _identity(node)):
                notes.taken = option if option > trial.option else notes.taken
            if has_rival and node.op == "choice":
                notes.matches.appendleft((match, end))
            return cok(value, env, end, hints)

        def failed(failure: Failure) -> Bounce:
            if has_rival:
                notes.committed(commit)
            return cerr(failure)

        run = combinators.try_(part) if notes.changed == commit.key() else part
        return run(env, pos, frame, matched, failed, eok, eerr)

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
