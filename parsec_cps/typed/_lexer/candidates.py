"""What competes for the text at a place: the classes of tokens, the blanks, and the literals."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

from ..._regex.opening import opening
from ..._regex.pattern import Pattern
from ..._regex.regular import Regular, regular
from ..._regex.spelling import alternation, compiled
from ..._regex.syntax import beginnings
from ..._tree.case import folded
from ..._tree.charset import CharSet
from ..._tree.first_sets import start_of
from ..._tree.forms import Choice, Loop, Node, Regex, Seq, String
from ..._tree.kinds import Kind
from ..._tree.queries import contains, is_textual
from .._check.compiling import valueless_part
from .token_kind import TokenKind

BLANK = -1
COMMENT = -2
LITERAL = -3
"""In the place of a code: for `skip`, for `comment`, and for a literal that is yet to be named."""


class Candidate:
    """A class of tokens, or something that is skipped."""

    def __init__(self, code: int, name: str, node: Node, monadic: bool, kind: Kind) -> None:
        self.code, self.name, self.node, self.monadic, self.kind = code, name, node, monadic, kind
        self.first: CharSet[Any] | None = None  # None if it may start with anything
        self._options: dict[Kind, list[Candidate]] = {}

    def may_start(self, symbol: str | bytes) -> bool:
        return self.first is None or symbol in self.first

    @cached_property
    def regular(self) -> Regular | None:
        """Where this matches, that is the longest match, and no parser need run."""
        if not self.monadic:
            return regular(valueless_part(self.node), self.kind)
        gives_text = self.code < 0 or is_textual(self.node)
        return regular(self.node, self.kind) if gives_text else None

    @cached_property
    def regex(self) -> Pattern | None:
        if isinstance(self.node, Regex) and (self.code < 0 or is_textual(self.node)):
            return self.node.pattern  # which may have a backreference
        return self.regular and self._pattern(self.regular.pattern)

    @cached_property
    def regex_decides(self) -> bool:
        """Whether it is simply absent where `regex` does not match."""
        if isinstance(self.node, Regex):
            return self.regex is not None
        if self.regular is None:
            return False
        if self.monadic:
            return self.regular.all_or_nothing
        return self.regular.single is not None or not contains(self.node, (Seq, Loop, String))

    @cached_property
    def whole_pattern(self) -> str | None:
        """Of a regex that may stand for it within another, if there is one."""
        whole = self.regular
        fits = whole and whole.idle == "fails" and (self.regex_decides or not self.monadic)
        return whole.pattern if whole and fits else None

    @cached_property
    def opening_pattern(self) -> str:
        """Where this does not match, it consumes nothing."""
        return opening(self.node, self.kind)

    @cached_property
    def opening(self) -> Pattern:
        return self._pattern(self.opening_pattern)

    @cached_property
    def may_open_with(self) -> Callable[[Any], bool]:
        return beginnings(self.opening_pattern, self.kind)

    def options(self, kind: Kind) -> list[Candidate]:
        """Itself, for a kind of text, as ASCII needs simpler regexes.

        For a monadic choice: the alternatives that one regex decides, and the others. Where the
        others do not open, the first is as good as the whole.
        """
        if kind not in self._options:
            self._options[kind] = (
                self if kind == self.kind else self._like(self.node, kind)
            )._split()
        return self._options[kind]

    def _split(self) -> list[Candidate]:
        if not (self.monadic and isinstance(self.node, Choice)) or self.regex_decides:
            return [self]
        plain, others = [], []
        for part in self.node.parts:
            whole, start = self._like(part, self.kind).regular, start_of(part, self.kind)
            if whole and whole.misses_or_consumes:
                plain.append(part)
            elif start.empty or not start.quiet:
                return [self]
            else:
                others.append(part)
        return [self._like(Choice(tuple(parts)), self.kind) for parts in (plain, others) if parts]

    def _like(self, node: Node, kind: Kind) -> Candidate:
        return Candidate(self.code, self.name, node, self.monadic, kind)

    def _pattern(self, text: str) -> Pattern:
        return Pattern(compiled(text, self.kind == "bytes"))


class Literals:
    """The literals that compete. A literal is matched only where its first letter stands."""

    def __init__(self, kinds: Iterable[tuple[int, TokenKind]]) -> None:
        self.exact: dict[Any, int] = {}
        self.folded: dict[Any, int] = {}  # those that ignore case
        self._by_first: dict[Any, list[TokenKind]] = {}
        for code, kind in kinds:
            if kind.ignore_case:
                self.folded[folded(kind.text)] = code
            else:
                self.exact[kind.text] = code
            self._by_first.setdefault(folded(kind.text[:1]), []).append(kind)

    def code_of(self, text: Any, otherwise: int) -> int:
        code = self.exact.get(text)
        return code or (self.folded.get(folded(text), otherwise) if self.folded else otherwise)

    def starting_with(self, symbol: Any) -> list[TokenKind]:
        alike = self._by_first.get(folded(symbol), [])
        return [kind for kind in alike if kind.ignore_case or kind.text[:1] == symbol]


def literal_patterns(kinds: list[TokenKind]) -> list[str]:
    """The longest match of any of these patterns is the longest of the literals."""
    groups: dict[tuple[bool, bool], list[Any]] = {}
    for kind in kinds:
        groups.setdefault((kind.ignore_case, ends_as_a_word(kind.text)), []).append(kind.text)
    return [
        alternation(texts, ignore_case, atomic=False) + (r"(?!\w)" if is_phrase else "")
        for (ignore_case, is_phrase), texts in groups.items()
    ]


def is_word(text: Any) -> bool:
    underscore = "_" if isinstance(text, str) else b"_"
    return bool(text.replace(underscore, text[:0]).isalnum())


def ends_as_a_word(text: Any) -> bool:
    """One of several words must end where a word does: `is not` is no part of `is nothing`."""
    last = text[-1:]
    return len(text.split()) > 1 and (last.isalnum() or last in ("_", b"_"))
