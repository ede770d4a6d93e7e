"""Tokens: parsers that one regex call can run, callbacks and all.

A match proves that the parser succeeds there, and `read(match)` then makes its value. No match
proves nothing, and no callback has run, so the plain step can take over.
"""

from collections.abc import Callable
from operator import itemgetter
from re import Match
from typing import Any, NamedTuple

from ..._tree import patterns
from ..._tree.node import CALLBACKS, Node
from ..._tree.regular import MAX_SIZE, is_textual, regular
from ..failures import refusal
from ..machine import BYTES, MUTED, NOTED, Failure
from .narrowing import Ahead
from .openings import MAX_RULES, opening

Read = Callable[[Match[Any]], Any]

_MAX_HEIGHT = 24


class Refused(Exception):
    """A `.convert` inside a token has failed, after consuming."""

    def __init__(self, failure: Failure) -> None:
        self.failure = failure


class Token(NamedTuple):
    pattern: str
    read: Read | None  # None if the value is not wanted and no callback is due
    may_refuse: bool = False


def token_of(node: Node, keep: bool, mode: int, ahead: Ahead | None = None) -> Token | None:
    """Given the next character, the token may stand for just one way through the parser."""
    builder = _Builder(mode)
    token = builder.token(node, keep and not builder.muted, _MAX_HEIGHT, ahead)
    return token if token and builder.size <= MAX_SIZE else None


def _applying(node: Node, read: Read) -> Read:
    """What reads the value of a `map` or `starmap` node, given what reads its part's."""
    function = node.arg
    if node.op == "starmap":
        return lambda match: function(*read(match))
    if isinstance(read, itemgetter):
        group = read(range(MAX_SIZE))
        return lambda match: function(match[group])
    return lambda match: function(read(match))


class _Builder:
    def __init__(self, mode: int) -> None:
        self.binary, self.muted, self.noted = (bool(mode & bit) for bit in (BYTES, MUTED, NOTED))
        self.groups = self.size = self.rules = 0

    def new_group(self) -> int:
        self.groups += 1
        return self.groups

    def token(self, node: Node, keep: bool, height: int, ahead: Ahead | None) -> Token | None:
        self.size += 1
        if height == 0 or self.size > MAX_SIZE // 2:
            return None
        op, whole = node.op, regular(node, self.binary)
        if whole and (token := self.without_callbacks(node, whole.pattern, keep)):
            self.size += whole.size
            return token
        if op == "seq":
            return self.sequence(node, keep, height, ahead)
        if op in CALLBACKS:
            return self.callback(node, height, ahead)
        if op in ("label", "context", "try", "greedy", "compiled") or (
            op == "custom" and node.arg.refines
        ):
            token = self.token(node.parts[0], keep, height - 1, ahead)
            return None if token and token.may_refuse and op in ("context", "try") else token
        if ahead is None or not node.parts:
            return None
        if op == "choice" and (option := ahead.first_option(node)):
            return self.token(option, keep, height - 1, ahead)
        if op == "rule" and self.rules < MAX_RULES:
            self.rules += 1
            return self.token(node.parts[0], keep, height - 1, ahead)
        if op == "loop" and node.arg.gives in ("left", "right"):
            return self.lone_operand(node, keep, height, ahead)
        return None

    def lone_operand(self, node: Node, keep: bool, height: int, ahead: Ahead) -> Token | None:
        operator = opening(node.parts[1], self.binary)
        if operator is None or operator.passes or operator.mask & patterns.OTHER:
            return None
        token = self.token(node.parts[0], keep, height - 1, ahead)
        signs = "".join(f"\\x{code:02x}" for code in range(128) if operator.mask >> code & 1)
        return token._replace(pattern=f"{token.pattern}(?=[^{signs}])") if token and signs else None

    def without_callbacks(self, node: Node, pattern: str, keep: bool) -> Token | None:
        op, arg, parts = node.op, node.arg, node.parts
        if not keep:
            return Token(pattern, None)
        if op in ("pure", "literal"):
            return Token(pattern, lambda match: arg)
        if op in ("eof", "not_followed_by") or (op == "loop" and arg.gives == "none"):
            return Token(pattern, lambda match: None)
        if is_textual(node):
            return Token(f"({pattern})", itemgetter(self.new_group()))
        first = regular(parts[0], self.binary) if parts else None
        if not first or first.idle != "fails" or not is_textual(parts[0]):
            return None
        if op == "choice" and len(parts) == 2 and parts[1].op == "pure":
            group, default = self.new_group(), parts[1].arg
            return Token(f"({pattern})", lambda match: match[group] or default)
        if op == "loop" and len(parts) == 1 and first.single and not self.binary:
            group = self.new_group()
            return Token(f"({pattern})", lambda match: list(match[group]))
        return None

    def callback(self, node: Node, height: int, ahead: Ahead | None) -> Token | None:
        if self.noted and node.op == "convert":
            return None
        if self.muted:
            return (
                None
                if node.op == "convert"
                else self.token(node.parts[0], False, height - 1, ahead)
            )
        group = self.new_group() if node.op == "convert" else 0
        inner = self.token(node.parts[0], True, height - 1, ahead)
        if inner is None or inner.read is None:
            return None
        if node.op != "convert":
            return inner._replace(read=_applying(node, inner.read))
        if patterns.may_be_empty(inner.pattern):
            return None  # on an empty match the refusal would be an empty failure
        function, read = node.arg, inner.read

        def convert(match: Match[Any]) -> Any:
            value = read(match)
            try:
                return function(value)
            except ValueError as error:
                raise Refused(refusal(error, match.start(group))) from None

        return Token(f"({inner.pattern})", convert, True)

    def sequence(self, node: Node, keep: bool, height: int, ahead: Ahead | None) -> Token | None:
        kept, tokens = node.arg, []
        for index, part in enumerate(node.parts):
            token = self.token(
                part, keep and kept in (None, index), height - 1, None if index else ahead
            )
            if token is None:
                return None
            tokens.append(token)
        reads = [token.read for token in tokens if token.read]
        read: Read | None
        if keep and kept is None:
            read = lambda match: tuple([each(match) for each in reads])  # noqa: E731
        elif len(reads) < 2:
            read = reads[0] if reads else None
        else:
            place = sum(1 for token in tokens[: kept or 0] if token.read) if keep else 0
            read = lambda match: [each(match) for each in reads][place]  # noqa: E731
        pattern = "".join(token.pattern for token in tokens)
        return Token(pattern, read, any(token.may_refuse for token in tokens))
