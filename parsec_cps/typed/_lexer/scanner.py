"""The next piece of a text: a token, a blank or a comment.

The next character picks the candidates that can start there. Each is matched by its own regex or
parser, and the longest wins. On a tie a literal wins, and then the earliest candidate.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

from ..._compiler.entry import begin
from ..._machine.lexed import BROKEN
from ..._machine.protocol import (
    REPLY,
    Bounce,
    Env,
    Failure,
    Frame,
    Reply,
    Starved,
    checked_reply,
    drive,
)
from ..._machine.run import Run
from ..._regex.pattern import Pattern
from ..._regex.spelling import compiled
from ..._tree.forms import Node
from .candidates import LITERAL, Candidate, Literals, literal_patterns
from .munch import Munch, Muncher

_SYMBOLS_KEPT = 4096
_FRAMES_IN_USE = 40  # by whatever compiled code has asked for the token
_WASTE_ALLOWED = 4  # times the length of the text


class Piece:
    """`code` is that of a token; or BLANK or COMMENT; or BROKEN, if nothing matches."""

    __slots__ = ("code", "culprit", "end", "failure", "reach", "reply")

    def __init__(self, start: int) -> None:
        self.code, self.end = BROKEN, start
        self.reply: Reply | None = None  # of the winner, if a monadic parser has read it
        self.reach = start  # how far any candidate has read
        self.culprit: Candidate | None = None  # the one that read furthest, or failed
        self.failure: Failure | None = None  # of a monadic one that had consumed

    @property
    def is_wrong_indent(self) -> bool:
        return self.failure is not None and self.culprit is None


class Memory:
    """What the scanners of a lexer have found out during one run."""

    __slots__ = ("blanks", "is_careful", "munches", "replies", "waiting", "wasted")

    def __init__(self) -> None:
        self.replies: dict[tuple[Node, int], tuple[object, Bounce]] = {}  # with the user's state
        self.waiting: dict[Any, Any] = {}
        self.wasted = 0  # characters that were read, but not taken
        self.is_careful = False  # once those add up, nothing is read twice
        self.munches: dict[Any, Munch] = {}
        self.blanks: dict[int, int] = {}  # where each run of blanks and comments ends

    def note_waste(self, run: Run, characters: int) -> None:
        self.wasted += characters
        self.is_careful = self.wasted > _WASTE_ALLOWED * len(run.text)


class Competitors:
    """Those that can start with one character."""

    def __init__(self, scanner: Scanner, symbol: Any) -> None:
        self.binary = isinstance(symbol, bytes)
        self.candidates = [each for each in scanner.candidates if each.may_start(symbol)]
        self.literals = scanner.literals.starting_with(symbol)
        self.absent = [each for each in scanner.absent if self.literals and each.may_start(symbol)]
        self.may_skip = any(each.code < 0 for each in self.candidates)
        self.may_call = any(each.monadic and not each.regex_decides for each in self.candidates)

    @cached_property
    def literal_regexes(self) -> list[Pattern]:
        """Where a shortcut settles each piece, they are never compiled."""
        return [Pattern(compiled(each, self.binary)) for each in literal_patterns(self.literals)]


class Scanner:
    """For one set of tokens. A contextual lexer has one for each set that can come next."""

    def __init__(
        self,
        candidates: list[Candidate],
        literals: Literals,
        muncher: Muncher,
        absent: list[Candidate],
    ) -> None:
        self.candidates, self.literals, self.muncher = candidates, literals, muncher
        self.absent = absent  # the classes that do not compete
        self._competitors: dict[Any, Competitors] = {}
        self._spans: dict[tuple[Candidate, Any], bool] = {}

    def competitors(self, symbol: Any) -> Competitors:
        found = self._competitors.get(symbol)
        if found is None:
            found = Competitors(self, symbol)
            if len(self._competitors) < _SYMBOLS_KEPT:
                self._competitors[symbol] = found
        return found

    def scan(self, env: Env, start: int, memory: Memory, rules_left: int) -> Piece:
        """There is a character at `start`. It may raise `Starved`, and then be asked again."""
        run, piece = env.run, Piece(start)
        competitors = self.competitors(run.slice(start, start + 1))
        for regex in competitors.literal_regexes:
            if (found := run.match(regex, start)) and found.end() > piece.end:
                piece.code, piece.end = LITERAL, found.end()
        if competitors.absent and piece.code == LITERAL:
            self._keep_words_whole(env, start, memory, rules_left, competitors, piece)
        for candidate in competitors.candidates:
            end, reach, reply = self._match(candidate, env, start, memory, rules_left)
            if reply and reply[0] and reply[2] is None:  # it has failed after consuming
                piece = Piece(start)
                piece.culprit, piece.failure = candidate, reply[4]
                return piece
            if end > piece.end:
                piece.code, piece.end, piece.reply = candidate.code, end, reply
            if reach > piece.reach:
                piece.reach, piece.culprit = reach, candidate
        if piece.code == LITERAL:
            piece.code = self.literals.code_of(run.slice(start, piece.end), BROKEN)
        if piece.reach > piece.end:
            memory.note_waste(run, piece.reach - piece.end)
        memory.waiting.clear()
        return piece

    def _match(
        self, candidate: Candidate, env: Env, start: int, memory: Memory, rules_left: int
    ) -> tuple[int, int, Reply | None]:
        """Its end or -1, how far it has read, and its reply if a monadic parser has run."""
        run = env.run
        # A grammar's regex could neither go on from where it waited, nor remember what it read.
        tries_regex = candidate.monadic or not (memory.is_careful or run.target.streaming)
        if tries_regex and candidate.regex:
            if found := run.match(candidate.regex, start):
                return found.end(), found.end(), None
            if candidate.regex_decides:
                return -1, start, None
        if candidate.monadic:
            if not run.target.streaming and not run.match(candidate.opening, start):
                return -1, start, None
            reply = _reply(candidate.node, env, start, memory, rules_left)
            return (-1, start, reply) if reply[2] is None else (reply[3], reply[3], reply)
        if memory.is_careful:
            return *self.muncher.remembering(run, candidate.node, start, memory.munches), None
        return *self.muncher.read(run, candidate.node, start, memory.waiting), None

    def _keep_words_whole(
        self,
        env: Env,
        start: int,
        memory: Memory,
        rules_left: int,
        competitors: Competitors,
        piece: Piece,
    ) -> None:
        """A literal that a class also matches never takes the front of a longer match of that."""
        run = env.run
        ends = {
            each: self._match(each, env, start, memory, rules_left)[0]
            for each in competitors.absent
        }
        while piece.code == LITERAL:
            text = run.slice(start, piece.end)
            if not any(
                end > piece.end and self._matches(each, text, env) for each, end in ends.items()
            ):
                return
            piece.code, longest, piece.end = BROKEN, piece.end, start
            for regex in competitors.literal_regexes:
                found = regex.compiled().match(run.text, start, longest - 1)
                if found and found.end() > piece.end:
                    piece.code, piece.end = LITERAL, found.end()

    def _matches(self, candidate: Candidate, text: Any, env: Env) -> bool:
        """Whether the class takes all of this text."""
        if (candidate, text) not in self._spans:
            alone = Env(Run(text, None, None), env.user_state)
            end, _, _ = self._match(candidate, alone, 0, Memory(), alone.run.max_depth)
            if len(self._spans) > _SYMBOLS_KEPT:
                self._spans.clear()
            self._spans[candidate, text] = end == len(text)
        return self._spans[candidate, text]


def _reply(node: Node, env: Env, start: int, memory: Memory, rules_left: int) -> Reply:
    """It is kept, so that no callback runs twice. A bounce with no function holds a reply."""
    state, bounce = memory.replies.get((node, start), (None, None))
    if bounce is None or state is not env.user_state:
        frame = Frame(begin, rules_left)
        frame.python_frames = _FRAMES_IN_USE
        bounce = begin, node, env, start, frame, REPLY
    try:
        reply = checked_reply(drive(bounce))
    except Starved as starved:
        memory.replies[node, start] = env.user_state, starved.bounce
        raise
    memory.replies[node, start] = env.user_state, (None, reply)
    return reply
