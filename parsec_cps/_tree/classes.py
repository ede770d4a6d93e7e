"""The argument of a "set" node: which single items it accepts."""

from collections.abc import Callable
from typing import Any

from .._diagnostics.render import alternatives, shorten, shown
from .charset import CharSet, from_intervals
from .node import Reason

_SMALL = 16  # up to this many members are each named in an error


class Class:
    """`members` is a str, bytes or CharSet, a tuple of tokens, or a test on a character."""

    __slots__ = ("_chars", "kind", "members", "name", "negated")

    def __init__(self, members: Any, negated: bool = False, name: str | None = None) -> None:
        self.members = members
        self.negated = negated
        self.name = name
        self._chars: CharSet[Any] | None = None
        self.kind: type | None  # of the input it reads; None for any
        if isinstance(members, tuple):
            self.kind = tuple if members else None
        elif isinstance(members, CharSet):
            self.kind = bytes if members._binary else str
        else:
            self.kind = bytes if isinstance(members, bytes) else str

    def test(self, on_tokens: bool) -> Callable[[Any], bool]:
        members = self.members
        holds: Callable[[Any], bool]
        if callable(members):
            holds = members
            if on_tokens:
                return lambda token: isinstance(token, str) and len(token) == 1 and holds(token)
        elif on_tokens and isinstance(members, str | bytes):
            holds = tuple(CharSet(members)).__contains__  # type: ignore[type-var]
        else:
            holds = members.__contains__
        return (lambda item: not holds(item)) if self.negated else holds

    def chars(self, binary: bool) -> CharSet[Any]:
        """The accepted characters. A Unicode class is first spelled out here."""
        members = self.members
        if isinstance(members, tuple):
            nothing = from_intervals((), binary)
            return ~nothing if self.negated else nothing
        if self._chars is None:
            if callable(members):
                members = CharSet.where(members)
            chars = members if isinstance(members, CharSet) else CharSet(members)
            self._chars = ~chars if self.negated else chars
        return self._chars

    def reason(self) -> Reason:
        if self.name is not None:
            return Reason((self.name,))
        members = self.members
        if isinstance(members, bytes):
            members = CharSet(members)
        if isinstance(members, tuple) or len(members) <= _SMALL:
            names = tuple(map(shown, members))
        else:
            chars = members if isinstance(members, CharSet) else CharSet(members)
            names = (shorten(str(chars)),)
        if not self.negated:
            return Reason(names)
        if not names:
            return Reason(("any character",))
        return Reason((f"anything but {alternatives(sorted(set(names)))}",))


ANY = Class((), negated=True)
DIGIT = Class("0123456789", name="digit")
HEX_DIGIT = Class("0123456789abcdefABCDEF", name="hexadecimal digit")
OCT_DIGIT = Class("01234567", name="octal digit")
LETTER = Class(str.isalpha, name="letter")
ALPHA_NUM = Class(str.isalnum, name="letter or digit")
UPPER = Class(str.isupper, name="uppercase letter")
LOWER = Class(str.islower, name="lowercase letter")
SPACE = Class(str.isspace, name="space")
