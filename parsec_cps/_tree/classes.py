"""Which single items a `OneOf` accepts."""

from __future__ import annotations

from typing import Any

from .._diagnostics.render import alternatives, shorten, shown
from .charset import CharSet, from_intervals
from .kinds import Kind
from .reason import Reason

_SMALL = 16  # up to this many members are each named in an error


class Class:
    """`members` is a str, bytes or CharSet, a tuple of tokens, or a test on a character."""

    __slots__ = ("_chars", "input_type", "members", "name", "negated")

    def __init__(self, members: Any, negated: bool = False, name: str | None = None) -> None:
        self.members = members
        self.negated = negated
        self.name = name
        self._chars: CharSet[Any] | None = None
        self.input_type: type | None  # None for any
        if isinstance(members, tuple):
            self.input_type = tuple if members else None
        elif isinstance(members, CharSet):
            self.input_type = bytes if members._binary else str
        else:
            self.input_type = bytes if isinstance(members, bytes) else str

    def has(self, item: Any) -> bool:
        """For a character or byte of its own kind."""
        members = self.members
        return bool(members(item) if callable(members) else item in members) is not self.negated

    def has_token(self, token: object) -> bool:
        members = self.members
        if isinstance(members, tuple):
            return (token in members) is not self.negated
        is_one = isinstance(token, self.input_type or ()) and len(token) == 1  # type: ignore[arg-type]
        return self.has(token) if is_one else self.negated

    def chars(self, kind: Kind) -> CharSet[Any]:
        """The accepted characters. A Unicode class is first spelled out here."""
        members = self.members
        if isinstance(members, tuple):
            nothing = from_intervals((), kind == "bytes")
            return ~nothing if self.negated else nothing
        if kind == "ascii" and callable(members):
            return CharSet("".join(filter(members, map(chr, range(128)))))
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
