"""How far one candidate matches at a place."""

from typing import Any

from ..._compiler.entry import begin
from ..._machine.plain import plain
from ..._machine.protocol import (
    REPLY,
    Env,
    Frame,
    Hints,
    Reply,
    Starved,
    checked_reply,
    drive,
    reply_of,
)
from ..._machine.run import Run
from ..._tree.forms import Node
from .._check.compiling import valueless_part
from .._check.types import Typing
from .stepper import Stepper, items_of

_CHECKPOINT = 32  # characters between the places at which a read is remembered
_FRAMES_IN_USE = 40  # by whatever compiled code has asked for the token


class Memory:
    """What a scanner has found out during one run."""

    __slots__ = ("blanks", "reads", "replies", "tokens", "waits_at", "wary_until", "wasted")

    def __init__(self) -> None:
        self.tokens: dict[int, Any] = {}
        self.replies: dict[tuple[Node, int], Any] = {}  # so that no callback runs twice
        self.waits_at = -1
        # A monadic parser may try a grammar at each place, and so scan one stretch many times. Once
        # that adds up, scans before `wary_until` remember their way (after Reps's maximal munch).
        self.wasted = self.wary_until = 0
        self.blanks: dict[int, int] = {}
        self.reads: dict[object, Any] = {}


def _reply(run: Run, node: Node, pos: int) -> Reply:
    frame = Frame(begin)
    frame.python_frames = _FRAMES_IN_USE
    return reply_of(node, Env(run), pos, frame)


class Matcher:
    def __init__(self, typing: Typing, stepper: Stepper) -> None:
        self._stepper, self._next_bit = stepper, typing.alphabet.next_bit

    def parse(self, run: Run, memory: Memory, node: Node, pos: int) -> tuple[int, Any, Hints]:
        """For a monadic candidate: its end or 0, its value in a tuple, and a consumed failure."""
        key, replies = (node, pos), memory.replies
        if not run.target.streaming and key not in replies:
            replies[key] = None, _reply(run, node, pos)
        try:  # a bounce with no function holds the reply
            reply = drive(replies.get(key) or (plain, node, Env(run), pos, Frame(plain), REPLY))
        except Starved as starved:
            replies[key] = starved.bounce
            raise
        consumed, value, env, end, hints = checked_reply(reply)
        replies[key] = None, reply
        return end, (value,), hints if consumed and not env else None

    def read(self, run: Run, memory: Memory, node: Node, pos: int, quick: bool) -> tuple[int, int]:
        """For a grammar: the end of its longest match or 0, and how far it could read."""
        if quick and not run.target.streaming:
            _, _, env, end, _ = _reply(run, valueless_part(node), pos)
            if env:
                return end, end
        return self._step(run, memory.reads, node, pos, pos < memory.wary_until)

    def _step(
        self, run: Run, reads: dict[object, Any], node: Node, start: int, wary: bool
    ) -> tuple[int, int]:
        stepper, passed = self._stepper, []
        state, pos, matched = reads.pop((node, start), None) or (stepper.start(node), start, 0)
        try:
            while run.has(pos):
                if wary and pos % _CHECKPOINT == 0 and (items := items_of(state, 16)):
                    if known := reads.get(place := (items, pos)):
                        matched, pos = known[0] if known[0] > pos else matched, known[1]
                        break
                    passed.append(place)
                if (after := stepper.step(state, self._next_bit(run, pos))) is None:
                    break
                state, pos = after, pos + 1
                matched = pos if state[2] else matched
            else:
                matched = pos if stepper.ends_with_input(state) else matched
        except Starved:
            reads[node, start] = state, pos, matched
            raise
        if run.target.streaming and not wary and pos - start > _CHECKPOINT:
            reads[node, start] = state, pos, matched  # another candidate may yet wait
        reads.update(dict.fromkeys(passed, (matched, pos)))
        return matched, pos
