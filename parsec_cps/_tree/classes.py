"""The argument of a "set" node: which single items it accepts."""

from typing import Any

from .._diagnostics.render import alternatives, shorten, shown
from .charset import CharSet, from_intervals
from .node import Reason

# What is known of the input. It decides which characters a class is spelled out over.
BYTES, ASCII, TOKENS = 1, 2, 4
LEXED = 64  # its symbols are the codes of a lexer's tokens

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

    def has(self, item: Any) -> bool:
        """For a character or byte of its own kind."""
        members = self.members
        return bool(members(item) if callable(members) else item in members) is not self.negated

    def has_token(self, token: object) -> bool:
        members = self.members
        if isinstance(members, tuple):
            return (token in members) is not self.negated
        is_one = isinstance(token, self.kind or ()) and len(token) == 1  # type: ignore[arg-type]
        return self.has(token) if is_one else self.negated

    def chars(self, kind: int) -> CharSet[Any]:
        """The accepted characters. A Unicode class is first spelled out here."""
        members = self.members
        if isinstance(members, tuple):
            nothing = from_intervals((), kind == BYTES)
            return ~nothing if self.negated else nothing
        if kind == ASCII and callable(members):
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
