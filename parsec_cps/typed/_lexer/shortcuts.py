"""The scanner's fast path: by the next character, the regexes that can settle the next piece.

Each regex holds a piece in its first group, and then the plain blanks after it. Most characters
have one, and for most others the second character leaves one. A keyword is found by a lookup after
the name. Where these cannot tell, the scanner does.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

from ..._machine.run import Run
from ..._regex.partial import partial_pattern
from ..._regex.spelling import any_of, compiled, run_of
from ..._toolkits.lines import LINE_END
from ..._tree.case import cases
from ..._tree.charset import CharSet, union
from ..._tree.first_sets import NOTHING
from ..._tree.forms import Node
from ..._tree.kinds import Kind
from .candidates import BLANK, LITERAL, Candidate, ends_as_a_word, is_word, literal_patterns
from .scanner import Scanner
from .token_kind import TokenKind

Match = Callable[[Any, int], re.Match[Any] | None]


class Rival(NamedTuple):
    match: Match
    code: int
    grammar: Node | None = None  # if that may have a shorter match where the regex has none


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
_ASK_FOR_TWO: Shortcut = _no_match, UNSURE, [Rival(_no_match, UNSURE)]
"""And if it is the shortcut for two characters, there is none."""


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
        literals = [*whole.literals.exact, *whole.literals.folded]
        letters = {
            word[at : at + 1] for word in filter(is_word, literals) for at in range(len(word))
        }
        self._keyword_letter = any_of(union(CharSet(cases(each)) for each in letters))
        self._matches: dict[str, Match] = {}

    def piece(self, pattern: str, unless: Iterable[str] = ()) -> Match:
        guards = "".join(f"(?!{each})" for each in unless)
        return self._match(f"{guards}({pattern}){run_of(self.blanks) if self.blanks else ''}")

    def word(self, pattern: str) -> Match:
        """A name, where no keyword can be longer."""
        return self.piece(f"(?>{pattern})(?!{self._keyword_letter})")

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
        self.codes |= dict.fromkeys(filter(ends_as_a_word, self.codes), LIKE_A_LITERAL)
        if patterns.reads_lines:
            self.codes = {text: code for text, code in self.codes.items() if not text.isspace()}

    def for_one(self, item: str | int) -> Shortcut:
        shortcut = self._shortcut(bytes([item]) if isinstance(item, int) else item)
        if len(self.by_one) < _SYMBOLS_KEPT:
            self.by_one[item] = shortcut
        return shortcut

    def contested(self, run: Run, pos: int) -> tuple[Any, int]:
        """Where the first character leaves rivals: the winner's match and code; or None."""
        text = run.text
        two = run.slice(pos, pos + 2)
        match, code, rivals = self._by_two.get(two) or self._for_two(two)
        if match and not rivals:
            return match(text, pos), code
        best, best_code, end, reach = None, UNSURE, pos, pos
        for match, code, grammar in rivals:
            if found := match(text, pos):
                if self.patterns.streaming and found.end() == len(text):
                    return None, UNSURE
                if found.end(1) > end:
                    best, best_code, end = found, code, found.end(1)
            elif grammar:
                shorter, read = self.scanner.muncher.read(run, grammar, pos, {})
                if shorter >= 0:
                    return None, UNSURE
                reach = max(reach, read)
        return (best, best_code) if reach <= end else (None, UNSURE)

    def code_for(self, text: Any, own: int) -> int:
        """For a match that may be a literal. Only its own regex knows where a phrase may end."""
        code = self.scanner.literals.code_of(text, own)
        return UNSURE if own not in (LITERAL, code) and ends_as_a_word(text) else code

    def _for_two(self, two: Any) -> Shortcut:
        shortcut = self._shortcut(two if two.isascii() else two[:1])
        if len(self._by_two) < _SYMBOLS_KEPT:
            self._by_two[two] = shortcut
        return shortcut

    def _shortcut(self, start: Any) -> Shortcut:
        """For a text that starts with this one character, or these two."""
        patterns, symbol = self.patterns, start[:1]
        if symbol in patterns.blanks:
            return patterns.piece(any_of(patterns.blanks)), BLANK, None
        if patterns.reads_lines and symbol.isspace():
            return patterns.line_break(), LINE_BREAK, None
        if self.folds and not symbol.isascii():
            return _NO_SHORTCUT
        competitors = self.scanner.competitors(symbol)
        classes = self._starting(competitors.candidates, start)
        absent = self._starting(competitors.absent, start)
        literals = [
            kind
            for kind in competitors.literals
            if kind.ignore_case or kind.text.startswith(start) or kind.text == symbol
        ]
        if not classes and not absent and start == symbol == _only_text(literals):
            return None, self.scanner.literals.code_of(symbol, UNSURE), symbol
        if len(classes + absent) == 1 and all(is_word(kind.text) for kind in literals):
            # Even where no name may come, the name's regex finds the keyword.
            (name,) = classes + absent
            if pattern := name.whole_pattern:
                match = patterns.word(pattern) if literals else patterns.piece(pattern)
                return match, UNSURE if absent else name.code, None
        if absent:
            return _ASK_FOR_TWO
        return self._contest(classes, literals, start)

    def _contest(self, classes: list[Candidate], literals: list[TokenKind], start: Any) -> Shortcut:
        """No regex matches where a class opens that has none for all of it."""
        unless = [each.opening_pattern for each in classes if not each.whole_pattern]
        piece = partial(self.patterns.piece, unless=unless)
        rivals = [Rival(piece(pattern), LITERAL) for pattern in literal_patterns(literals)]
        rivals += [
            Rival(piece(each.whole_pattern), each.code, None if each.regex_decides else each.node)
            for each in classes
            if each.whole_pattern
        ]
        if len(rivals) == 1:
            return rivals[0].match, rivals[0].code, None
        if self.patterns.streaming and any(each.grammar for each in rivals):
            return _ASK_FOR_TWO
        return _no_match, UNSURE, rivals

    def _starting(self, candidates: list[Candidate], start: Any) -> list[Candidate]:
        """They can all start with the first character."""
        options = [each for whole in candidates for each in whole.options(self.patterns.kind)]
        return [each for each in options if len(start) == 1 or self._goes_on(each, start)]

    def _goes_on(self, candidate: Candidate, two: Any) -> bool:
        if candidate.monadic:
            return candidate.may_open_with(two)
        end, reach = self.scanner.muncher.read(Run(two, None, None), candidate.node, 0, {})
        return end >= 0 or reach == len(two)


def _only_text(literals: list[TokenKind]) -> Any:
    return literals[0].text if len(literals) == 1 else None
