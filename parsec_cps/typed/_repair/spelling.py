"""A fix of tokens as an edit of the text, in which no token runs into its neighbour."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from random import Random
from typing import Any

from ..._diagnostics.edits import Edit
from ..._diagnostics.errors import GrammarError
from ..._machine.protocol import Env
from ..._machine.run import Run
from ..._repair.closers import like
from .._lexer.alphabet import TokenAlphabet
from .._lexer.scanner import Memory, Piece
from .._lexer.token_kind import TokenKind
from .._views.samples import token_examples
from .reader import OVER, Code, Fix, Symbol

_STAND_INS = ["x", "0", '""', "''", "X", "0.0"]  # tried first, as a reader knows them for such
_EXAMPLES_TRIED = 30
_SAMPLE = 2000  # characters on either side that show whether a word starts lines or ends them
_AHEAD = 40  # characters after a token that are shown to the scanner with it


class Speller:
    """For one lexer, and the user's state with which its tokens and comments start."""

    def __init__(self, alphabet: TokenAlphabet, user_state: object = None) -> None:
        self.alphabet, self.user_state = alphabet, user_state
        self.empty: Any = b"" if alphabet.binary else ""
        self._texts: dict[int, Any] = {}

    def text_of(self, code: int) -> Any:
        """None for a class of which no text is known."""
        if code not in self._texts:
            kind = self.alphabet.kinds[code]
            texts = (text for text in self._guesses(kind) if self._is_one(kind, text))
            self._texts[code] = kind.text or next(texts, None)
        return self._texts[code]

    def _is_one(self, kind: TokenKind | None, text: Any) -> bool:
        return self.alphabet.is_one(kind, text, self.user_state)

    def _guesses(self, kind: TokenKind) -> Iterator[Any]:
        yield from (like(self.empty, text) for text in _STAND_INS)
        with suppress(GrammarError):
            examples = token_examples(kind, self.alphabet, Random(0), _EXAMPLES_TRIED)
            yield from sorted(examples, key=len)

    @cached_property
    def gap(self) -> Any:
        """What may stand between any two tokens; it is empty if nothing is known to."""
        guesses = [*(like(self.empty, each) for each in " \t"), *self.alphabet.skipped_examples()]
        return next((x for x in guesses if x and self._is_one(None, x)), self.empty)

    def first_piece(self, text: Any) -> Piece:
        env = Env(Run(text, None, None), self.user_state)
        return self.alphabet.scanners.scanner(None).scan(env, 0, Memory(), env.run.max_depth)

    def stays_whole(self, token: Any, after: Any) -> bool:
        return not token or self.first_piece(token + after[:_AHEAD]).end == len(token)


class Editor:
    """For one source."""

    def __init__(self, speller: Speller, source: Any) -> None:
        self.speller, self.source = speller, source
        self.newline = like(source, "\r\n" if like(source, "\r\n") in source else "\n")

    def edit(self, fix: Fix, first: Symbol, following: Symbol, pads_always: bool) -> Edit:
        """`first` is the symbol at the fix's point, and `following` the one where it resumes."""
        if fix.edit is not None:
            return fix.edit
        if indent := self._new_indent(fix, first):
            return indent
        start, end = self._extent(fix, first, following)
        source, token = self.source, self._token_before(fix, start)
        is_before_blank = start == end and source[end : end + 1] == like(source, " ")
        pieces: list[Any] = []
        opening, following_closely = like(source, "([{."), like(source, ")]},;:.")
        for code in fix.inserted:
            if isinstance(code, str):
                pieces.append(self.newline + like(source, code))
                token = source[:0]
            else:
                text = self.speller.text_of(code)
                if pieces:
                    stands_apart = text[:1].isalnum()
                else:
                    stands_apart = is_before_blank and text[:1] not in following_closely
                pads = pads_always or (stands_apart and token[-1:] not in opening)
                pieces += self._gap(token, text, pads), text
                token = text
        pieces.append(self._gap(token, source[end : end + _AHEAD], pads_always))
        return Edit(start, end, source[:0].join(pieces))

    def _token_before(self, fix: Fix, start: int) -> Any:
        """Nothing, unless it ends just here. Where the token is not known, its last character."""
        previous = fix.previous
        if previous is None:
            return self.source[max(0, start - 1) : start].strip()
        touches = previous.end == start and isinstance(previous.code, int)
        return self.source[previous.start if touches else start : start]

    def _gap(self, token: Any, after: Any, pads: bool) -> Any:
        pads = pads or (token[-1:] + after[:1]).isalnum()  # a reader would see one word
        is_needed = token and after and (pads or not self.speller.stays_whole(token, after))
        return self.speller.gap if is_needed else self.source[:0]

    def _new_indent(self, fix: Fix, first: Symbol) -> Edit | None:
        """If one line break gives way to another, the comments and blank lines in it stay."""
        old, (new, *others) = first.code, fix.inserted or (OVER,)
        if not (isinstance(old, str) and isinstance(new, str)) or others or fix.resume != first.end:
            return None
        start = first.end - len(old)
        if self.source[max(0, start - 1) : first.end].lstrip(self.newline) != like(
            self.source, old
        ):
            return None
        if start and self.source[start - 1 : start] != self.newline[-1:]:
            return None
        return Edit(start, first.end, like(self.source, new))

    def _extent(self, fix: Fix, first: Symbol, following: Symbol) -> tuple[int, int]:
        pos, is_token = max(0, fix.point.pos), _is_token(following.code)
        if fix.resume == fix.point.pos:
            goes_after = is_token and (not pos or self._opens_next_line(fix, following))
            start = end = following.start if goes_after else pos
        else:
            start, end = pos if isinstance(first.code, str) else first.start, fix.resume
        if not is_token:
            return start, end
        ends_in_break = bool(fix.inserted) and isinstance(fix.inserted[-1], str)
        starts_line = fix.previous is not None and isinstance(fix.previous.code, str)
        if ends_in_break or (not fix.inserted and starts_line):
            return start, following.start  # or else the blanks would add to the indent
        is_spaced = not fix.inserted and not self.source[start - 1 : start].strip()
        if is_spaced and not self.source[end : following.start].strip(like(self.source, " ")):
            return start, following.start
        return start, end

    def _opens_next_line(self, fix: Fix, following: Symbol) -> bool:
        """Between two lines, a word or an opening bracket goes with the second."""
        code = fix.inserted[0] if fix.inserted else OVER
        if not _is_token(code) or self.newline not in self.source[fix.resume : following.start]:
            return False
        assert isinstance(code, int)
        text = self.speller.text_of(code)
        if not (text[:1].isalnum() or text in like(self.source, "([")):
            return False
        before = self.source[max(0, fix.resume - _SAMPLE) : fix.resume + _SAMPLE]
        lines = [line.split() for line in before.splitlines() if text in line]
        return sum(words[0] == text for words in lines) >= sum(w[-1] == text for w in lines)


def _is_token(code: Code) -> bool:
    return isinstance(code, int) and code != OVER
