"""The steps of `explain`: plain ones that note each decision, and can take one differently."""

import re
from collections import deque
from typing import Any, Literal, NamedTuple

from .._machine.chains import Chain
from .._machine.plain import plain
from .._machine.protocol import Bounce, Env, Failure, Frame, Hints, Then
from .._tree import build
from .._tree.describe import describe
from .._tree.forms import (
    Choice,
    Custom,
    DoBlock,
    LookAhead,
    Loop,
    ManyTill,
    Node,
    Rule,
    Seq,
    String,
    Try,
)
from .._tree.node import Key
from .._tree.reason import Reason

Change = Literal["backtrack", "skip", "first", "strings", "trailing", "peek"]
_KEPT = 12
_IDENTITIES: Key[object] = Key()


class Decision(NamedTuple):
    """Something that the parser did at `pos`, and a change to the grammar that would undo it."""

    change: Change
    node: Node
    option: int
    pos: int
    other: int = 0  # the option to put "first", or to join with this one in "strings"

    def key(self) -> object:
        pos = self.pos if self.change == "skip" else None
        return self.change, _identity(self.node), self.option, pos


def _identity(node: Node) -> object:
    """Its line and text, as a block makes its parsers anew on each run."""
    return _IDENTITIES.cached(node, lambda: (node.site, len(node.parts), describe(node, 1000)))


def literals_of(node: Node, *options: int) -> list[Any]:
    """The texts of these parts; or none, unless each is a literal."""
    texts = [part.text for index in options if isinstance(part := node.parts[index], String)]
    return texts if len(texts) == len(options) else []


class OutOfPatience(Exception):
    """The changed grammar backtracks too much."""


class Notes:
    def __init__(self, trial: Decision | None = None, budget: float = float("inf")) -> None:
        self.trial, self.changed = trial, trial and trial.key()
        self.budget, self.steps = budget, 0
        self.commits: deque[Decision] = deque(maxlen=2 * _KEPT)  # the innermost comes first
        self.matches: deque[tuple[Decision, int]] = deque(maxlen=_KEPT)  # with their ends
        self.rules: list[
            tuple[Rule | DoBlock, int]
        ] = []  # those that the last failure passed through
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


def watched(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """A way to begin each part."""
    notes: Notes = env.run.notes
    cok, cerr, eok, eerr = then
    owner = getattr(cok, "__self__", None)
    blanks = None if env.run.kind == "lexed" else notes.blanks
    if blanks and isinstance(owner, Chain) and _separates_tokens(owner.node):
        onward = cok

        def cok(value: Any, env: Env, end: int, hints: Hints, /) -> Bounce:
            found = blanks.match(env.run.text, end)
            return onward(value, env, found.end() if found else end, hints)

    decisions: list[Decision] = []
    original, parts, (_, offset) = node, node.parts, env.run.in_source(pos)
    if isinstance(node, Choice):
        node = Choice(_options(node, notes))
    elif isinstance(node, ManyTill):
        node = node.with_parts((node.item, _part(node, 1)))
    elif isinstance(node, Loop) and len(parts) == 1:
        node = node.with_parts((_part(node, 0),))
    elif isinstance(node, Loop):
        notes.begin()
        changes = _list_changes(node)
        decisions = [Decision(change, node, 0, offset) for change in changes]
        node = next((changes[d.change] for d in decisions if d.key() == notes.changed), node)

    def failed(failure: Failure) -> Bounce:
        for decision in decisions:
            notes.committed(decision)
        if isinstance(original, (Rule, DoBlock)):
            notes.rules.append((original, offset))
        return cerr, failure

    notable = decisions or isinstance(node, (Rule, DoBlock))
    return plain(node, env, pos, frame, (cok, failed if notable else cerr, eok, eerr))


def _separates_tokens(node: Node) -> bool:
    return isinstance(node, (Seq, DoBlock)) or (isinstance(node, Loop) and len(node.parts) == 2)


def _options(node: Node, notes: Notes) -> tuple[Node, ...]:
    options, trial = [_part(node, index) for index in range(len(node.parts))], notes.trial
    if trial and trial.change in ("first", "strings") and _identity(trial.node) == _identity(node):
        other = options.pop(trial.other)  # which comes after the option
        if trial.change == "first":
            options.insert(0, Try(other))
        else:
            options[trial.option] = build.strings(literals_of(node, trial.option, trial.other))
    return tuple(options)


def _list_changes(loop: Loop) -> dict[Change, Node]:
    item, separator = loop.parts
    peeking = Try(Seq((separator, LookAhead(item)), 0))
    changes: dict[Change, Node] = {"peek": loop.with_parts((item, peeking))}
    if loop.gives == "list" and not loop.trailing:
        trailing = loop.with_parts(loop.parts)
        trailing.trailing = True
        changes = {"trailing": trailing, **changes}
    return changes


def _part(node: Node, option: int) -> Node:
    """A part at which the node decides something."""
    return Custom("", _decide, (node.parts[option],), (node, option))


def _decide(
    wrapper: Custom[tuple[Node, int]], env: Env, pos: int, frame: Frame, then: Then
) -> Bounce:
    (node, option), (cok, cerr, eok, eerr) = wrapper.data, then
    _, offset = env.run.in_source(pos)
    has_other = not isinstance(node, Choice) or option < len(node.parts) - 1
    notes: Notes = env.run.notes
    notes.begin()
    commit, match = (
        Decision("backtrack", node, option, offset),
        Decision("skip", node, option, offset),
    )
    if notes.changed == match.key():
        return eerr, (Reason(), pos)

    def matched(value: Any, env: Env, end: int, hints: Hints) -> Bounce:
        trial = notes.trial
        if trial and (trial.pos, _identity(trial.node)) == (offset, _identity(node)):
            notes.taken = option if option > trial.option else notes.taken
        if has_other and isinstance(node, Choice):
            notes.matches.appendleft((match, env.run.in_source(end)[1]))
        return cok, value, env, end, hints

    def failed(failure: Failure) -> Bounce:
        if has_other:
            notes.committed(commit)
        return cerr, failure

    part = Try(wrapper.parts[0]) if notes.changed == commit.key() else wrapper.parts[0]
    return watched, part, env, pos, frame, (matched, failed, eok, eerr)
