"""The scanner's fast path: by the next character, the regexes that can settle the next piece.

Each regex holds a piece in its first group, and then the plain blanks after it. Most characters
have one. A keyword is found by a lookup after the name. Where these cannot tell, the scanner does.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from ..._machine.run import Run
from ..._regex.partial import partial_pattern
from ..._regex.spelling import any_of, compiled, run_of
from ..._regex.syntax import prefix
from ..._tree.case import cases
from ..._tree.charset import CharSet, union
from ..._tree.first_sets import NOTHING
from .candidates import BLANK, LITERAL, Candidate, ends_as_a_word, literal_patterns
from .scanner import Scanner
from .token_kind import TokenKind

Match = Callable[[Any, int], re.Match[Any] | None]
Rival = tuple[Match, int, Candidate | None]
"""A regex and its code; with the candidate, if more must be asked of that."""
Shortcut = tuple[Match | None, int, Any]
"""One of three, in a plain tuple for speed:

    a regex, its code, None       where that settles the piece
    a regex, UNSURE, the rivals   where several compete
    None, its code, its text      for a literal of one character that nothing competes with
"""

UNSURE = -4
"""In the place of a code: ask the scanner."""
LIKE_A_LITERAL = -5
"""In the place of a code: ask `Shortcuts.code_for`."""

_SYMBOLS_KEPT = 4096


def _no_match(text: Any, pos: int) -> None:
    return None


_NO_SHORTCUT: Shortcut = _no_match, UNSURE, None


class Shortcuts(dict[Any, Shortcut]):
    """Filled as characters turn up. If it `reads_lines`, it has none for a line end."""

    def __init__(self, scanner: Scanner, binary: bool, reads_lines: bool, streaming: bool) -> None:
        self.scanner, self.binary = scanner, binary
        self.reads_lines, self.streaming = reads_lines, streaming
        self._blanks = self._plain_blanks()
        self.space: object = None  # as an item of the text, if that is a plain blank
        if " " in self._blanks:
            self.space = ord(" ") if binary else " "
        self._matches: dict[str, Match] = {}
        self._by_two: dict[Any, tuple[Rival, ...]] = {}
        literals = scanner.literals
        self.folds = bool(literals.folded)
        self.codes: dict[Any, int] = {}
        """Of the literals by their texts, in lower case if it `folds`."""
        for text, code in literals.exact.items():
            has_case = self.folds and text.lower() != text.upper()
            self.codes[text.lower() if self.folds else text] = LIKE_A_LITERAL if has_case else code
        self.codes |= literals.folded
        self._folds_beyond_ascii = not all(text.isascii() for text in self.codes)

    def __missing__(self, symbol: str | int) -> Shortcut:
        shortcut = self._shortcut(bytes([symbol]) if isinstance(symbol, int) else symbol)
        if len(self) < _SYMBOLS_KEPT:
            self[symbol] = shortcut
        return shortcut

    def longest(self, rivals: tuple[Rival, ...], run: Run, pos: int) -> tuple[Any, int]:
        """The winner's match and code; or None."""
        best, best_code, end, reach = None, UNSURE, pos, pos
        text = run.text
        two = run.slice(pos, pos + 2)
        for match, code, candidate in self._by_two.get(two) or self._narrowed(rivals, two):
            found = match(text, pos)
            if found is None:
                if candidate and code != UNSURE:  # a grammar, of which a shorter match may be there
                    shorter, read = self.scanner.muncher.read(run, candidate.node, pos, {})
                    if shorter >= 0:
                        return None, UNSURE
                    reach = max(reach, read)
            elif code == UNSURE or (self.streaming and found.end() == len(text)):
                return None, UNSURE
            elif found.end(1) > end:
                best, best_code, end = found, code, found.end(1)
        return (best, best_code) if reach <= end else (None, UNSURE)

    def _narrowed(self, rivals: tuple[Rival, ...], two: Any) -> tuple[Rival, ...]:
        """Those that the second character leaves."""
        left = tuple(each for each in rivals if not (each[2] and self._rules_out(each[2], two)))
        if len(self._by_two) < _SYMBOLS_KEPT:
            self._by_two[two] = left
        return left

    def _rules_out(self, candidate: Candidate, two: Any) -> bool:
        if len(two) < 2 or not two.isascii():
            return False
        if not candidate.monadic:
            end, reach = self.scanner.muncher.read(Run(two, None, None), candidate.node, 0, {})
            return end < 0 and reach < 2
        start = prefix(candidate.opening.compiled())[:2]
        return not (two.decode() if self.binary else two).lower().startswith(start)

    def code_for(self, text: Any, with_next: Any, own: int) -> int:
        """For a match that may be a literal, or the start of one. `with_next` has a letter more."""
        if self.folds:
            if self._folds_beyond_ascii and not with_next.isascii():
                return UNSURE
            with_next = with_next.lower()
        may_go_on = len(with_next) > len(text) and with_next in self.codes
        code = self.scanner.literals.code_of(text, own)
        is_phrase = code != own and ends_as_a_word(text)
        return UNSURE if own != LITERAL and (may_go_on or is_phrase) else code

    def _plain_blanks(self) -> CharSet[Any]:
        """The characters that are always a blank by themselves."""
        plain = NOTHING
        taken: list[CharSet[Any]] = []
        if self.reads_lines:
            taken.append(CharSet(b"\r\n") if self.binary else CharSet("\r\n"))
        for each in self.scanner.candidates:
            if each.code == BLANK and each.regular and each.regular.single is not None:
                plain |= each.regular.single
            elif each.first is None:
                return NOTHING
            else:
                taken.append(each.first)
        literals = self.scanner.literals
        taken += [CharSet(cases(text[:1])) for text in (*literals.exact, *literals.folded)]
        return plain - union(taken)

    def _shortcut(self, symbol: Any) -> Shortcut:
        if symbol in self._blanks:
            return self._match(any_of(self._blanks)), BLANK, None
        if self.reads_lines and symbol.isspace():
            return _NO_SHORTCUT
        competitors = self.scanner.competitors(symbol)
        rivals = [self._rival(each) for whole in competitors.candidates for each in whole.options()]
        if competitors.absent or (self.folds and not symbol.isascii()):
            return _NO_SHORTCUT
        if not rivals and [kind.text for kind in competitors.literals] == [symbol]:
            return None, self.scanner.literals.code_of(symbol, UNSURE), symbol
        if len(rivals) == 1 and rivals[0][1] != UNSURE and symbol.isalpha():
            self._note_prefixes(competitors.literals)
        else:
            literals = literal_patterns(competitors.literals)
            rivals[:0] = [(self._match(pattern), LITERAL, None) for pattern in literals]
        if len(rivals) == 1 and rivals[0][1] != UNSURE:
            return rivals[0][0], rivals[0][1], None
        if self.streaming and any(candidate and code != UNSURE for _, code, candidate in rivals):
            return _NO_SHORTCUT
        return _no_match, UNSURE, tuple(rivals)

    def _note_prefixes(self, literals: list[TokenKind]) -> None:
        """A name beats these unless it is one of them, or the start of one."""
        for kind in literals:
            text = kind.text.lower() if self.folds else kind.text
            last = len(text) if ends_as_a_word(text) else len(text) - 1
            self.codes |= {text[:length]: LIKE_A_LITERAL for length in range(1, last + 1)}

    def _rival(self, candidate: Candidate) -> Rival:
        whole = candidate.regular
        if whole and whole.idle == "fails" and (candidate.regex_decides or not candidate.monadic):
            more = None if candidate.regex_decides else candidate
            return self._match(whole.pattern), candidate.code, more
        opener = candidate.opening.compiled()
        return (partial_pattern(opener) if self.streaming else opener).match, UNSURE, candidate

    def _match(self, pattern: str) -> Match:
        """On a stream, a match that gets to the end of the text is undecided."""
        if pattern not in self._matches:
            blanks = run_of(self._blanks) if self._blanks else ""
            regex = compiled(f"({pattern}){blanks}", self.binary)
            self._matches[pattern] = (partial_pattern(regex) if self.streaming else regex).match
        return self._matches[pattern]
