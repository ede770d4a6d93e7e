"""Running a small part again, muted, to learn what it expected.

Compiled code only notes which part missed and where. A muted run has no callbacks, so none runs
twice.
"""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from .._regex.partial import partial_pattern
from .._regex.regular import plain_symbols, regular, sequence
from .._regex.spelling import any_of, compiled
from .._tree.classes import BYTES, TOKENS
from .._tree.first_sets import start_of
from .._tree.node import CALLBACKS, Node, Reason, nodes_under
from .blanks import blanks_from
from .chains import Repetition
from .failures import merge
from .plain import STEPS
from .protocol import KIND, STREAM, Bounce, Env, Frame, Hints, Run, Then, TokenEnd, reply_of

_TURNS_BEFORE_SKIPPING = 16


def muted(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """A way to begin each part. No `.convert` refuses in it."""
    if node.op in (*CALLBACKS, "text", "spanned"):
        return muted, node.parts[0], env, pos, frame, then
    if node.op == "loop":
        if "muted" not in node.memo:
            node.memo["muted"] = Node("loop", node.parts, node.arg._replace(gives="none"))
        return _Skipping.step(node.memo["muted"], env, pos, frame, then)
    return STEPS[node.op](node, env, pos, frame, then)


class _Skipping(Repetition):
    """Only the last turn of a loop leaves hints, so regexes may step over the others."""

    __slots__ = ()

    def turn(self, env: Env, pos: int) -> Bounce:
        run, loop, start = env.run, self.node.arg, -1
        if self.count >= max(loop.least, _TURNS_BEFORE_SKIPPING) and loop.most is None:
            while pos > start:
                start = pos
                for pattern in _skippers(self.node, run.mode):
                    while (found := pattern.match(run.text, pos)) and found.end() < len(run.text):
                        pos = found.end()
        return super().turn(env, pos)


def _skippers(loop: Node, mode: int) -> list[re.Pattern[Any]]:
    """Each matches some whole turns, if another follows them."""
    key, kind = ("skippers", mode), mode & KIND
    if key not in loop.memo:
        parts = [None if kind == TOKENS else regular(part, kind) for part in loop.parts[::-1]]
        patterns = []
        if all(parts) and (turn := sequence(list(filter(None, parts)))).idle == "fails":
            for most in (256, 16, 1) if mode & STREAM else (256,):
                text = f"(?>(?:(?:{turn.runs or turn.pattern})(?={turn.pattern})){{1,{most}}})"
                pattern = compiled(text, kind == BYTES)
                patterns.append(partial_pattern(pattern) if mode & STREAM else pattern)
            if len(parts) == 1 and (chars := plain_symbols(loop.parts[0], kind)):
                text = f"(?:(?={any_of(chars)}{{65}})[\\s\\S]{{64}}){{1,64}}"
                patterns.append(compiled(text, kind == BYTES))
        loop.memo[key] = patterns
    found: list[re.Pattern[Any]] = loop.memo[key]
    return found


def is_replayable(node: Node, kind: int) -> bool:
    """Whether a muted run can tell all about its miss. Its function then leaves the hints alone."""
    start = start_of(node, kind)
    return start.quiet and not start.empty


class Miss(NamedTuple):
    """A part that compiled code passed over, unless `ran` says that it did run there."""

    node: Node
    ran: Callable[[Run, Any], bool] | None = None


class Replay(dict["Replay", "Replay"]):
    """As `(replay, pos, earlier)`, it stands for the earlier hints and what its steps leave.

    A step is a part that matched, or a `Miss`. Over a lexer, `pos` is a token. `a[b]` is the replay
    of both in turn.
    """

    __slots__ = ("_head", "continues", "lexed", "steps")
    __hash__, __eq__ = object.__hash__, object.__eq__  # type: ignore[assignment]

    def __init__(
        self, steps: tuple[Node | Miss, ...], lexed: bool = False, continues: bool = False
    ) -> None:
        self.steps, self.lexed = steps, lexed
        self.continues = continues  # for generated code: whether there are earlier hints
        self._head: re.Pattern[Any] | bool | None = None

    def __bool__(self) -> bool:
        return True

    def __missing__(self, more: "Replay") -> "Replay":
        both = self[more] = Replay(self.steps + more.steps, self.lexed, self.continues)
        return both

    def __call__(self, run: Run, place: Any, earlier: Hints) -> Hints:
        env, pos = Env(run), place
        if self.lexed:
            env, pos = Env(run, None, TokenEnd(place[1].pos, None)), place[1].end(1)
        for step in self.steps:
            node, ran = step if isinstance(step, Miss) else (step, None)
            if not (ran and ran(run, place if self.lexed else pos)):
                consumed, _, after, end, hints = reply_of(node, env, pos, Frame(muted))
                if after and node is not step:  # the user's test has changed its mind
                    consumed, hints = False, (Reason(), pos)
                elif after:
                    pos = end
                earlier = hints if consumed else merge(earlier, hints)
        return earlier

    def oldest(self, run: Run, pos: int, earlier: Hints) -> Hints:
        """The same for `before_blanks`, which seldom needs a run."""
        if earlier is not None:
            return earlier
        if self._head is None:
            read = [step for step in self.steps if not isinstance(step, Miss)]
            self._head = _before_blanks(read, run.mode & KIND)
        if isinstance(self._head, bool):
            return self(run, pos, None) if self._head else None
        found = self._head.match(run.text, pos)
        return found and (blanks_from, found.end())


def _before_blanks(parts: list[Node], kind: int) -> re.Pattern[Any] | bool:
    """The pattern for all but the closing blanks; or else whether the parts may read any."""
    blanks = [any(each.op == "blanks" for each in nodes_under(part)) for part in parts]
    if parts and parts[-1].op == "blanks" and not any(blanks[:-1]):
        head = sequence(list(filter(None, (regular(part, kind) for part in parts[:-1]))))
        return compiled(head.pattern, kind == BYTES)
    return any(blanks)
