"""Cutting a source into the tokens that a grammar over a lexer reads."""

from __future__ import annotations

import re
from typing import Any, Protocol

from ..._machine.lexed import BROKEN, END, UNCUT, LexedRun
from ..._machine.protocol import Env
from .candidates import BLANK, COMMENT
from .scanner import Memory, Piece, Scanner
from .scanners import Scanners
from .shortcuts import LIKE_A_LITERAL, LINE_BREAK

_MOST_AT_ONCE = 1024  # pieces. Until then each batch doubles, so a short match wastes little.


class Expectation(Protocol):
    """What a contextual lexer asks of the parse."""

    cuts_ahead: bool

    def mask(self) -> int | None:
        """Of the tokens that can come next; None once the parse has failed, for all."""

    def take(self, code: int) -> None: ...


class Cutter(LexedRun):
    """Each method leaves it in a state from which it can go on, if that raises `Starved`."""

    __slots__ = (
        "broken",
        "env",
        "expectation",
        "furthest",
        "is_over",
        "memory",
        "next_piece",
        "overreads",
        "pos",
        "rules_left",
        "scanners",
        "skipped",
        "states",
    )

    reads_lines = False

    def __init__(
        self,
        scanners: Scanners,
        env: Env,
        start: int,
        rules_left: int,
        expectation: Expectation | None,
    ) -> None:
        super().__init__(env.run)
        self.scanners, self.rules_left, self.expectation = scanners, rules_left, expectation
        self.env = env  # with the user's state, as monadic tokens and comments have left it
        self.states = [(0, env)]  # and as it was, with how many tokens had been read by then
        self.pos = self.furthest = start  # in the source: of the next piece, and of all reading
        self.memory: Memory = env.run.cache.get(scanners) or env.run.cache.setdefault(
            scanners, Memory()
        )
        self.next_piece: Piece | None = (
            None  # a token at `pos` that has been scanned, but not added
        )
        self.is_over = False
        self.broken: Piece | None = None  # why the last token is none
        self.overreads: list[tuple[int, Piece]] = []  # where a candidate read past the winner
        self.skipped: list[tuple[int, int, int]] | None = None  # if wanted: code, start and end

    def cut(self) -> int:
        first = len(self.starts)
        self.text.pop()
        try:
            self._cut_batch(first)
        finally:
            self.text.append(UNCUT)
        code: int = self.text[first]
        return code

    def start_of_uncut(self) -> int:
        while self._skip_piece():
            pass
        return self.pos

    def env_at(self, pos: int) -> Env:
        """Once the tokens before `pos` have been read, and the blanks after them."""
        return next(env for count, env in reversed(self.states) if count <= pos)

    def scanner(self) -> Scanner:
        return self.scanners.scanner(self.expectation.mask() if self.expectation else None)

    def _cut_batch(self, first: int) -> None:
        """One token, and then those that can be cut without waiting or calling the user's code."""
        starts = self.starts
        room = min(first + 2, _MOST_AT_ONCE) if self.cuts_ahead else 1
        while len(starts) == first:
            if not self._cut_quickly(room) and len(starts) == first:
                self._cut_piece()
        while len(starts) < first + room and not self.is_over:
            if not self._cut_quickly(first + room - len(starts)) and not self.is_over:
                if self.target.streaming or self._may_call():
                    return
                self._cut_piece()

    @property
    def cuts_ahead(self) -> bool:
        return self.expectation is None or self.expectation.cuts_ahead

    def _may_call(self) -> bool:
        symbol = self.outer.slice(self.pos, self.pos + 1)
        return bool(symbol) and self.scanners.scanner(None).competitors(symbol).may_call

    def _is_plain(self) -> bool:
        """Whether the next piece needs nothing but to be scanned and added."""
        return self.next_piece is None and self.skipped is None and not self.memory.is_careful

    def _cut_quickly(self, count: int) -> bool:
        """Up to so many pieces, by the shortcuts. Gives whether all of those were cut.

        It is one function because a call for each token would be a large part of a parse. Each
        `break` leaves the piece at `pos` to the scanner. `Shortcut` lists the three kinds.
        """
        if not self._is_plain():
            return False
        run, pos, expectation = self.outer, self.pos, self.expectation
        by_mask = self.scanners.shortcuts(run, self.reads_lines)
        shortcuts = by_mask[expectation.mask() if expectation else None]
        source, size, space = run.text, len(run.text), by_mask.patterns.space
        undecided_end = size if self.target.streaming else -1  # more input may lengthen the match
        codes, texts, starts = self.text, self.texts, self.starts
        for _ in range(count):
            try:
                match, code, text_or_rivals = shortcuts.by_one[source[pos]]
            except KeyError:  # the first time that this character turns up
                match, code, text_or_rivals = shortcuts.for_one(source[pos])
            except IndexError:  # the end of the text
                break

            if match is None:  # a literal of one character, and perhaps a space
                text, end = text_or_rivals, pos + 1
                if end < size and source[end] == space:
                    end += 1
            else:
                if text_or_rivals:
                    found, regex_code = shortcuts.contested(run, pos)
                else:
                    found, regex_code = match(source, pos), code
                if found is None or (end := found.end()) == undecided_end:
                    break

                # A literal with this text, such as a keyword, wins over the regex's own class.
                text = found[1]
                if not shortcuts.folds:
                    code = shortcuts.codes.get(text, regex_code)
                elif text.isascii():
                    code = shortcuts.codes.get(text.lower(), regex_code)
                else:
                    code = LIKE_A_LITERAL

                if code < 0:  # it is no token, or not surely one
                    if regex_code == LINE_BREAK:
                        self.pos = pos
                        if not self._break_line(found):
                            return False
                        pos = end
                        if expectation:
                            shortcuts = by_mask[expectation.mask()]
                        continue
                    if code == LIKE_A_LITERAL:
                        code = shortcuts.code_for(text, regex_code)
                    if code in (BLANK, COMMENT):
                        pos = end
                        continue
                    if code < 0:
                        break

            codes.append(code)
            texts.append(text)
            starts.append(pos)
            pos = end
            if expectation:
                expectation.take(code)
                shortcuts = by_mask[expectation.mask()]
        else:
            self.pos = pos
            return True
        self.pos = pos
        return False

    def _break_line(self, found: re.Match[Any]) -> bool:
        """Go from a line end to the next line's first piece, and give whether that was done."""
        return False

    def _cut_piece(self) -> None:
        """Pass over one blank or comment, or add one token."""
        if self._skip_piece():
            return
        if not self.outer.has(self.pos):
            self.add(END, self.pos)
            return
        piece = self.next_piece or self._scan(self.scanner())
        if piece.code < 0:  # in what can come next here, it is no token after all
            self._skip(piece)
            return
        if piece.code == BROKEN:
            self.broken = piece
        if piece.reply:
            self.values[len(self.starts)] = piece.reply[1]
        self._take_state(piece, len(self.starts) + 1)
        self.add(piece.code, piece.end)

    def _skip_piece(self) -> bool:
        """Pass over one blank or comment, if one is next. It scans a token only if it must."""
        run, pos = self.outer, self.pos
        if self.next_piece or not run.has(pos):
            return False
        scanner = self.scanner()
        if not scanner.competitors(run.slice(pos, pos + 1)).may_skip:
            return False
        if self.memory.is_careful and self._skip_remembering():
            return True
        piece = self._scan(scanner)
        if piece.code >= 0:
            self.next_piece = piece
            return False
        self._skip(piece)
        return True

    def _skip_remembering(self) -> bool:
        """All the blanks from here, if they depend on nothing but the text."""
        if self.reads_lines or self.expectation or self.skipped is not None:
            return False
        run, known, scanner = self.outer, self.memory.blanks, self.scanner()
        passed, pos = [], self.pos
        while pos not in known and run.has(pos):
            if scanner.competitors(run.slice(pos, pos + 1)).may_call:
                break
            piece = scanner.scan(self.env, pos, self.memory, self.rules_left)
            if piece.code >= 0:
                break
            passed.append(pos)
            pos = piece.end
        end = known.get(pos, pos)
        known.update(dict.fromkeys(passed, end))
        has_moved, self.pos = end > self.pos, end
        return has_moved

    def _scan(self, scanner: Scanner) -> Piece:
        piece = scanner.scan(self.env, self.pos, self.memory, self.rules_left)
        if piece.code == BROKEN and piece.culprit is None and self.expectation:
            # What stands there may be a token that cannot come next, which the error should name.
            piece = self.scanners.scanner(None).scan(
                self.env, self.pos, self.memory, self.rules_left
            )
        self.furthest = max(self.furthest, piece.reach)
        if piece.reach > piece.end > self.pos:
            self.overreads.append((self.pos, piece))
        return piece

    def _skip(self, piece: Piece) -> None:
        self._take_state(piece, len(self.starts))
        self.skip_to(piece.end, piece.code)

    def _take_state(self, piece: Piece, tokens_read: int) -> None:
        env = piece.reply and piece.reply[2]
        if env and env.user_state is not self.env.user_state:
            self.env = env
            self.states.append((tokens_read, env))

    def skip_to(self, end: int, code: int) -> None:
        if self.skipped is not None:
            self.skipped.append((code, self.pos, end))
        self.pos, self.next_piece = end, None

    def add(self, code: int, end: int) -> None:
        """A token from here to `end`. The UNCUT at the end of the codes is off for now."""
        self.text.append(code)
        self.texts.append(self.outer.slice(self.pos, end))
        self.starts.append(self.pos)
        self.pos, self.next_piece = end, None
        self.is_over = code in (END, BROKEN)
        if self.expectation:
            self.expectation.take(code)
