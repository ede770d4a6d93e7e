"""The argument of a "regex" node."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from .._tree.classes import ASCII
from .._tree.first_sets import Start
from . import syntax

_FLAGS = {re.I: "i", re.M: "m", re.S: "s", re.X: "x", re.A: "a"}
_GROUP_OPENERS = r"(?s)\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\(\?#[^)]*\)|(\((?!\?)|\(\?P<\w+>)"


class Regex:
    """A user's pattern; or a function that writes one, given whether the input is all ASCII."""

    __slots__ = ("_made", "_probe", "failure", "group", "kind", "name", "source")

    def __init__(
        self,
        source: re.Pattern[Any] | Callable[[bool], Any],
        name: str | None = None,
        failure: Callable[..., Any] | None = None,
        group: int | tuple[int, ...] | None = None,
    ) -> None:
        self.source, self.name, self.group = source, name, group
        self.failure = failure  # given the run and the position, it says why nothing matched
        self.kind = type(source.pattern) if isinstance(source, re.Pattern) else str
        self._made: list[re.Pattern[str] | None] | None = None
        self._probe: re.Pattern[Any] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Regex, (self.source, self.name, self.failure, self.group)

    def pattern(self, mode: int = ASCII) -> re.Pattern[Any]:
        if isinstance(self.source, re.Pattern):
            return self.source
        made = self._made = self._made or [None, None]
        ascii = bool(mode & ASCII)
        found = made[ascii] = made[ascii] or re.compile(self.source(ascii))
        return found

    def value(self, match: re.Match[Any]) -> Any:
        if type(group := self.group) is not tuple:
            return match[group or 0] or self.kind()  # type: ignore[index]
        return tuple([match[each] or self.kind() for each in group])

    def probe(self) -> re.Pattern[Any]:
        """Its last group takes part if the pattern would look at the end of the text."""
        self._probe = self._probe or syntax.partial(self.pattern(0), marked=True)
        return self._probe

    def start(self, kind: int) -> Start:
        return syntax.start(self.pattern(kind), kind)

    def superset(self, kind: int) -> str | None:
        """Like `embedded`, but where that cannot be had it may match more."""
        if (exact := self.embedded(kind)) or self.kind is bytes:
            return exact
        pattern = self.pattern(kind)
        if re.search(r"\(\?[!<>(]|[*+?}]\+", pattern.pattern):  # in these, more may match less
            return None
        reference = r"(?s)\[\^?\]?(?:\\.|[^\]\\])*\]|(\\[1-9](?!\d)|\(\?P=\w+\))|\\."
        text = re.sub(reference, lambda x: r"(?:[\s\S]*?)" if x[1] else x[0], pattern.pattern)
        return Regex(re.compile(text, pattern.flags)).embedded(kind)

    def embedded(self, kind: int) -> str | None:
        """The pattern as an atomic group that captures nothing, if it can be written so."""
        if not isinstance(self.source, re.Pattern):
            if not (pattern := self.pattern(kind)).groups:
                return f"(?>{pattern.pattern})"
        else:
            pattern = self.source
        text = pattern.pattern.decode("latin-1") if self.kind is bytes else pattern.pattern
        if pattern.flags & re.LOCALE or re.search(r"\\[1-9]|\(\?P=|\(\?\(", text):
            return None  # it may refer to its own groups
        text = re.sub(r"\A(?:\(\?[aimsux]+\))+", "", text)  # `flags` has these already
        if pattern.groups:
            if pattern.flags & re.VERBOSE or re.search(r"\(\?[a-z]*x", text):
                return None
            text = re.sub(_GROUP_OPENERS, lambda found: "(?:" if found[1] else found[0], text)
        if flags := "".join(letter for flag, letter in _FLAGS.items() if pattern.flags & flag):
            text = f"(?{flags}:{text}{chr(10) * ('x' in flags)})"
        if text != pattern.pattern:
            try:
                if re.compile(f"(?>{text})").groups:
                    return None
            except re.error:
                return None
        return f"(?>{text})"


def fixed(pattern: str) -> Regex:
    """One of this package's own, which is compiled when it is first needed."""
    return Regex(partial(_whatever_the_input, pattern))


def _whatever_the_input(pattern: str, ascii: bool) -> str:
    return pattern
