"""Running small parts again, muted, to learn what they expected.

Compiled code does not work hints out. After `digit.many1() << char(".").optional()` has read "12",
it leaves only this, where `replay` is a constant and 0 is where the digits began:

    (replay, 0, None)      with      replay.steps == (digit.many1(), char(".").optional())

If an error is reported, those steps run in the machine from there, and give "digit" and "'.'". A
muted run has no callbacks, so none runs twice; the test of a `satisfy` may. An alternative that was
passed over is a step too: a `Miss`.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from .._regex.partial import partial_pattern
from .._regex.regular import plain_symbols, regular
from .._regex.spelling import any_of, compiled
from .._tree.first_sets import start_of
from .._tree.forms import Blanks, Callback, Loop, MatchedText, Node, Seq, Spanned
from .._tree.kinds import Kind
from .._tree.node import Key
from .._tree.queries import contains
from .._tree.reason import Reason
from .blanks import blanks_from
from .chains import Repetition
from .failures import merge
from .plain import STEPS
from .protocol import Bounce, Env, Frame, Hints, Then, reply_of
from .run import Run
from .target import Target

_TURNS_BEFORE_SKIPPING = 16  # so that a short loop costs no regex
_TURNS_AT_ONCE = 256  # `re` keeps a record of each, so it is given a few at a time
_CHARS_AT_ONCE = 64

_VALUELESS: Key[Loop] = Key()
_SKIPPERS: Key[dict[Target, list[re.Pattern[Any]]]] = Key()


def muted(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """A way to begin each part. No `.convert` refuses in it."""
    if isinstance(node, (Callback, MatchedText, Spanned)):
        return muted, node.part, env, pos, frame, then
    if isinstance(node, Loop):
        loop = _VALUELESS.cached(node, partial(_valueless, node))
        return _SkippingRepetition.step(loop, env, pos, frame, then)
    return STEPS[type(node)](node, env, pos, frame, then)


def _valueless(loop: Loop) -> Loop:
    copy = loop.with_parts(loop.parts)
    copy.gives = "none"
    return copy


class _SkippingRepetition(Repetition):
    """Only the last turn of a loop leaves hints, so regexes may step over the others."""

    __slots__ = ()

    def turn(self, env: Env, pos: int) -> Bounce:
        run, loop = env.run, self.node
        if self.count >= max(loop.least, _TURNS_BEFORE_SKIPPING) and loop.most is None:
            known = _SKIPPERS.cached(loop, dict)
            if run.target not in known:
                known[run.target] = _skippers(loop, run.target)
            pos = _skipped(known[run.target], run.text, pos)
        return super().turn(env, pos)


def _skipped(patterns: list[re.Pattern[Any]], text: Any, pos: int) -> int:
    start = -1
    while pos > start:
        start = pos
        for pattern in patterns:
            while (found := pattern.match(text, pos)) and found.end() < len(text):
                pos = found.end()
    return pos


def _skippers(loop: Loop, target: Target) -> list[re.Pattern[Any]]:
    """Each matches some whole turns, if another follows them."""
    kind, binary = target.kind, target.kind == "bytes"
    turn = regular(Seq(loop.parts[::-1]), kind)
    if turn is None or turn.idle != "fails":
        return []

    def turns(most: int) -> re.Pattern[Any]:
        return compiled(f"(?>(?:(?:{turn.pattern})(?={turn.pattern})){{1,{most}}})", binary)

    if target.streaming:  # a match that gets to the end of the text is void, so shorter ones follow
        patterns = [partial_pattern(turns(most)) for most in (_TURNS_AT_ONCE, 16, 1)]
    else:
        patterns = [turns(_TURNS_AT_ONCE)]
    if loop.separator is None and (chars := plain_symbols(loop.item, kind)):
        row = f"(?={any_of(chars)}{{{_CHARS_AT_ONCE + 1}}})[\\s\\S]{{{_CHARS_AT_ONCE}}}"
        patterns.insert(0, compiled(f"(?:{row}){{1,{_TURNS_AT_ONCE}}}", binary))
    return patterns


def is_replayable(node: Node, kind: Kind) -> bool:
    """Whether a muted run can tell all about its miss. Its function then leaves the hints alone."""
    start = start_of(node, kind)
    return start.quiet and not start.empty


class Miss(NamedTuple):
    """A part that compiled code passed over, unless `ran` says that it did run there."""

    node: Node
    ran: Callable[[Run, int], bool] | None = None


Steps = tuple[Node | Miss, ...]
"""Parts that matched, and parts that missed, in their order."""


class Replay:
    """As `(replay, pos, earlier)`, it stands for the earlier hints and what its steps leave."""

    __slots__ = ("_before_blanks", "continues", "followed_by", "steps")

    def __init__(self, steps: Steps, continues: bool = False) -> None:
        self.steps = steps
        self.continues = continues  # for generated code: whether there may be earlier hints
        self.followed_by = _Longer(steps, continues)
        self._before_blanks: re.Pattern[Any] | bool | None = None

    def __call__(self, run: Run, pos: int, earlier: Hints) -> Hints:
        env = Env(run)
        for step in self.steps:
            node, ran = step if isinstance(step, Miss) else (step, None)
            if ran and ran(run, pos):
                continue
            consumed, _, after, end, hints = reply_of(node, env, pos, Frame(muted))
            if after and isinstance(step, Miss):  # the user's test has changed its mind
                consumed, hints = False, (Reason(), pos)
            elif after:
                pos = end
            earlier = hints if consumed else merge(earlier, hints)
        return earlier

    def oldest(self, run: Run, pos: int, earlier: Hints) -> Hints:
        """The same for `before_blanks`, which seldom needs a run."""
        if earlier is not None:
            return earlier
        if self._before_blanks is None:
            read = [step for step in self.steps if not isinstance(step, Miss)]
            self._before_blanks = _before_blanks(read, run.kind)
        if isinstance(self._before_blanks, bool):
            return self(run, pos, None) if self._before_blanks else None
        found = self._before_blanks.match(run.text, pos)
        return found and (blanks_from, found.end())


class _Longer(dict[Replay, Replay]):
    """By another replay, that of some steps and then the other's. A lookup is the quickest call."""

    __slots__ = ("continues", "steps")

    def __init__(self, steps: Steps, continues: bool) -> None:
        self.steps, self.continues = steps, continues

    def __missing__(self, more: Replay) -> Replay:
        both = self[more] = Replay(self.steps + more.steps, self.continues)
        return both


def _before_blanks(parts: list[Node], kind: Kind) -> re.Pattern[Any] | bool:
    """The pattern for all but the closing blanks; or else whether the parts may read any."""
    blanks = [contains(part, Blanks) for part in parts]
    only_last = parts and isinstance(parts[-1], Blanks) and not any(blanks[:-1])
    if only_last and (head := regular(Seq(tuple(parts[:-1])), kind)):
        return compiled(head.pattern, kind == "bytes")
    return any(blanks)
