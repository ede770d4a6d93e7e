"""The scanner's fast path: by the next character, the regexes that can settle the next piece.

Each regex holds a piece in its first group, and then the plain blanks after it. Most characters
have one, and for most others the second character leaves one. A keyword is found by a lookup after
the name. Where these cannot tell, the scanner does.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from ..._machine.run import Run
from ..._regex.partial import partial_pattern
from ..._regex.spelling import any_of, compiled, run_of
from ..._regex.syntax import may_begin_with
from ..._toolkits.lines import LINE_END
from ..._tree.case import cases
from ..._tree.charset import CharSet, union
from ..._tree.first_sets import NOTHING
from ..._tree.kinds import Kind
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
LINE_BREAK = -6
"""In the place of a code: a line end, any blank lines, and in the second group an indent."""

_SYMBOLS_KEPT = 4096


def _no_match(text: Any, pos: int) -> None:
    return None


_NO_SHORTCUT: Shortcut = _no_match, UNSURE, None
_ASK_FOR_TWO: Shortcut = _no_match, UNSURE, ((_no_match, UNSURE, None),)


class Patterns:
    """The regexes of a lexer's shortcuts, for one kind of text."""

    def __init__(self, whole: Scanner, kind: Kind, reads_lines: bool, streaming: bool) -> None:
        """All the lexer's tokens compete in `whole`."""
        self.kind, self.reads_lines, self.streaming = kind, reads_lines, streaming
        self.binary = kind == "bytes"
        self.blanks = self._plain_blanks(whole)
        self.space: object = None  # as an item of the text, if that is a plain blank
        if " " in self.blanks:
            self.space = ord(" ") if self.binary else " "
        self._matches: dict[str, Match] = {}

    def piece(self, pattern: str) -> Match:
        return self._match(f"({pattern}){run_of(self.blanks) if self.blanks else ''}")

    def line_break(self) -> Match:
        indenting = self.blanks & (CharSet(b" \t") if self.binary else CharSet(" \t"))
        indent = run_of(indenting) if indenting else ""
        return self._match(rf"({LINE_END})(?:{indent}{LINE_END})*+({indent})(?=\S)")

    def _match(self, pattern: str) -> Match:
        """On a stream, a match that gets to the end of the text is undecided."""
        if pattern not in self._matches:
            regex = compiled(pattern, self.binary)
            self._matches[pattern] = (partial_pattern(regex) if self.streaming else regex).match
        return self._matches[pattern]

    def _plain_blanks(self, whole: Scanner) -> CharSet[Any]:
        """The characters that are always a blank by themselves."""
        plain = NOTHING
        taken: list[CharSet[Any]] = []
        if self.reads_lines:
            taken.append(CharSet(b"\r\n") if self.binary else CharSet("\r\n"))
        for each in whole.candidates:
            if each.code == BLANK and each.regular and each.regular.single is not None:
                plain |= each.regular.single
            elif each.first is None:
                return NOTHING
            else:
                taken.append(each.first)
        literals = whole.literals
        taken += [CharSet(cases(text[:1])) for text in (*literals.exact, *literals.folded)]
        return plain - union(taken)


class Shortcuts:
    """For one scanner. They are found as characters turn up."""

    def __init__(self, scanner: Scanner, patterns: Patterns) -> None:
        self.scanner, self.patterns = scanner, patterns
        self.by_one: dict[str | int, Shortcut] = {}  # by an item of the text
        self._by_two: dict[Any, Shortcut] = {}  # by a slice of it, where the first leaves rivals
        literals = scanner.literals
        self.folds = bool(literals.folded)
        self.codes: dict[Any, int] = {}
        """Of the literals by their texts, in lower case if it `folds`."""
        for text, code in literals.exact.items():
            has_case = self.folds and text.lower() != text.upper()
            self.codes[text.lower() if self.folds else text] = LIKE_A_LITERAL if has_case else code
        self.codes |= literals.folded
        if patterns.reads_lines:
            self.codes = {text: code for text, code in self.codes.items() if not text.isspace()}
        self._folds_beyond_ascii = not all(text.isascii() for text in self.codes)

    def for_one(self, item: str | int) -> Shortcut:
        shortcut = self._shortcut(bytes([item]) if isinstance(item, int) else item)
        if len(self.by_one) < _SYMBOLS_KEPT:
            self.by_one[item] = shortcut
        return shortcut

    def contested(self, run: Run, pos: int) -> tuple[Any, int]:
        """Where the first character leaves rivals: the winner's match and code; or None."""
        two = run.slice(pos, pos + 2)
        match, code, rivals = self._by_two.get(two) or self._for_two(two)
        assert match is not None
        return self._longest(rivals, run, pos) if rivals else (match(run.text, pos), code)

    def _for_two(self, two: Any) -> Shortcut:
        shortcut = self._shortcut(two if two.isascii() else two[:1])
        if len(self._by_two) < _SYMBOLS_KEPT:
            self._by_two[two] = shortcut
        return shortcut

    def _longest(self, rivals: tuple[Rival, ...], run: Run, pos: int) -> tuple[Any, int]:
        best, best_code, end, reach = None, UNSURE, pos, pos
        text = run.text
        for match, code, candidate in rivals:
            found = match(text, pos)
            if found is None:
                if candidate and code != UNSURE:  # a grammar, of which a shorter match may be there
                    shorter, read = self.scanner.muncher.read(run, candidate.node, pos, {})
                    if shorter >= 0:
                        return None, UNSURE
                    reach = max(reach, read)
            elif code == UNSURE or (self.patterns.streaming and found.end() == len(text)):
                return None, UNSURE
            elif found.end(1) > end:
                best, best_code, end = found, code, found.end(1)
        return (best, best_code) if reach <= end else (None, UNSURE)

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

    def _shortcut(self, start: Any) -> Shortcut:
        """For a text that starts with this one character, or these two."""
        symbol = start[:1]
        if symbol in self.patterns.blanks:
            return self.patterns.piece(any_of(self.patterns.blanks)), BLANK, None
        if self.patterns.reads_lines and symbol.isspace():
            return self.patterns.line_break(), LINE_BREAK, None
        competitors = self.scanner.competitors(symbol)
        if self.folds and not symbol.isascii():
            return _NO_SHORTCUT
        rivals = self._rivals(competitors.candidates, start)
        literals = [
            kind
            for kind in competitors.literals
            if kind.ignore_case or kind.text.startswith(start) or kind.text == symbol
        ]
        if absent := self._rivals(competitors.absent, start):
            return self._whole_words(literals, rivals, absent, start)
        if not rivals and [kind.text for kind in literals] == [symbol] and start == symbol:
            return None, self.scanner.literals.code_of(symbol, UNSURE), symbol
        if len(rivals) == 1 and rivals[0][1] != UNSURE and symbol.isalpha():
            self._note_prefixes(literals)
        else:
            rivals[:0] = [
                (self.patterns.piece(each), LITERAL, None) for each in literal_patterns(literals)
            ]
        if len(rivals) == 1 and rivals[0][1] != UNSURE:
            return rivals[0][0], rivals[0][1], None
        if self.patterns.streaming and any(
            candidate and code != UNSURE for _, code, candidate in rivals
        ):
            return _NO_SHORTCUT
        return _no_match, UNSURE, tuple(rivals)

    def _whole_words(
        self, literals: list[TokenKind], rivals: list[Rival], absent: list[Rival], start: Any
    ) -> Shortcut:
        """Where a keyword may come but no name, the name's regex still finds the keyword."""
        (match, code, _), *others = absent
        if rivals or others or code == UNSURE or not start[:1].isalpha():
            return _NO_SHORTCUT if len(start) > 1 else _ASK_FOR_TWO
        self._note_prefixes(literals)
        return match, UNSURE, None

    def _rivals(self, candidates: list[Candidate], start: Any) -> list[Rival]:
        options = [each for whole in candidates for each in whole.options(self.patterns.kind)]
        return [self._rival(each) for each in options if self._may_start(each, start)]

    def _may_start(self, candidate: Candidate, start: Any) -> bool:
        """It can start with the first of these characters."""
        if len(start) == 1:
            return True
        if candidate.monadic:
            return may_begin_with(candidate.opening.compiled(), start)
        end, reach = self.scanner.muncher.read(Run(start, None, None), candidate.node, 0, {})
        return end >= 0 or reach == len(start)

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
            return self.patterns.piece(whole.pattern), candidate.code, more
        opener = candidate.opening.compiled()
        return (
            (partial_pattern(opener) if self.patterns.streaming else opener).match,
            UNSURE,
            candidate,
        )
