"""Tokens: parsers that one regex call can run, callbacks and all.

A match proves that the parser succeeds there, and `read(match)` then makes its value. No match
proves nothing, and no callback has run, so the plain step can take over. A token may therefore
stand for only the usual ways through a parser.
"""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from ..._tree import patterns
from ..._tree.node import CALLBACKS, Node, is_optional
from ..._tree.regular import (
    MAX_SIZE,
    Regular,
    any_number,
    cannot_fail,
    decided_by,
    is_textual,
    one_of,
    regular,
)
from ..._tree.runs import run_in
from ..machine import BYTES, MUTED, NOTED
from .misses import apart, miss
from .narrowing import Ahead
from .openings import MAX_RULES

_MAX_HEIGHT, _MAX_OPTIONS = 32, 40


class Token(NamedTuple):
    """`lines` and `value` are Python over the match `m`, its groups `g1`..., and `k0`..."""

    pattern: str
    value: str = "None"
    lines: tuple[str, ...] = ()  # the callbacks, in their order
    group: str = ""  # one that takes part in every match
    exact: bool = False  # no match means a failure that has not consumed
    filled: bool = False  # no match is empty
    may_refuse: bool = False
    constants: Sequence[object] = ()


def token_of(
    node: Node, keep: bool, mode: int, ahead: Ahead | None = None, broad: bool = False
) -> Token | None:
    """A `broad` token has every way that it can; otherwise just the one that `ahead` starts."""
    builder = _Builder(mode, broad)
    token = builder.token(node, keep and not builder.muted, _MAX_HEIGHT, ahead)
    return token and token._replace(constants=builder.constants)


class _Builder:
    def __init__(self, mode: int, broad: bool) -> None:
        self.binary, self.muted, self.noted = (bool(mode & bit) for bit in (BYTES, MUTED, NOTED))
        self.broad, self.room = broad, MAX_SIZE * (4 if broad else 1)
        self.constants: list[object] = []
        self.rules: list[Node] = []
        self.contexts: list[str] = []  # the name and start of each, as Python
        self._serial = count(1)

    def name(self, stem: str) -> str:
        return f"{stem}{next(self._serial)}"

    def constant(self, value: object) -> str:
        self.constants.append(value)
        return f"k{len(self.constants) - 1}"

    def captured(self, token: Token, group: str = "") -> Token:
        group = group or self.name("g")
        return token._replace(pattern=f"(?P<{group}>{token.pattern})", group=group)

    def as_text(self, token: Token, template: str = "m[{}]") -> Token:
        token = self.captured(token)
        return token._replace(value=template.format(token.group))

    def token(self, node: Node, keep: bool, height: int, ahead: Ahead | None) -> Token | None:
        self.room -= 1
        if height == 0 or self.room < 0:
            return None
        op, whole, height = node.op, regular(node, self.binary), height - 1
        if whole and (token := self.without_callbacks(node, whole, keep)):
            self.room -= whole.size
            return token
        if op == "seq":
            return self.sequence(node, keep, height, ahead)
        if op in CALLBACKS:
            return self.callback(node, height, ahead)
        if op == "context":
            self.contexts.append(
                f"({self.constant(node.arg)}, m.start({(group := self.name('g'))}))"
            )
            token = self.token(node.parts[0], keep, height, ahead)
            self.contexts.pop()
            return self.captured(token, group) if token and token.may_refuse else token
        if op == "text":
            token = self.token(node.parts[0], False, height, ahead)
            return self.as_text(token) if token and keep else token
        if op in ("label", "try", "greedy", "compiled") or (op == "custom" and node.arg.refines):
            token = self.token(node.parts[0], keep, height, ahead)
            if token and op == "custom":
                return token._replace(exact=token.exact and node.arg.leads)
            return None if token and token.may_refuse and op == "try" else token
        if op == "custom" and node.arg.name == ".many_till":
            return self.until(node, keep, height)
        if not node.parts or not (ahead or self.broad):
            return None
        if op == "choice" and ahead:
            option = ahead.first_option(node)
            token = self.token(option, keep, height, ahead) if option else None
            return token and token._replace(exact=False)
        if op == "choice":
            return self.choice(node, keep, height)
        if op == "rule" and len(self.rules) < MAX_RULES and node not in self.rules:
            self.rules.append(node)
            token = self.token(node.parts[0], keep, height, ahead)
            self.rules.pop()
            return token
        if op == "loop" and node.arg.most is None and node.arg.least < 2:
            return self.shortest_loop(node, keep, height, ahead)
        return None

    def without_callbacks(self, node: Node, whole: Regular, keep: bool) -> Token | None:
        op, arg, parts = node.op, node.arg, node.parts
        token = Token(whole.pattern, exact=whole.whole, filled=whole.idle == "fails")
        if not keep or op in ("eof", "not_followed_by") or (op == "loop" and arg.gives == "none"):
            return token
        if op in ("pure", "literal"):
            return token._replace(value=self.constant(arg))
        if is_textual(node):
            return self.as_text(token)
        first = regular(parts[0], self.binary) if parts else None
        if not first or first.idle != "fails" or not is_textual(parts[0]):
            return None
        if is_optional(node):
            return self.as_text(token, f"(m[{{}}] or {self.constant(parts[1].arg)})")
        if op == "loop" and len(parts) == 1 and first.single and not self.binary:
            return self.as_text(token, "list(m[{}])")
        return None

    def callback(self, node: Node, height: int, ahead: Ahead | None) -> Token | None:
        if node.op == "convert" and (self.noted or self.muted):
            return None
        inner = self.token(node.parts[0], not self.muted, height, ahead)
        if inner is None or self.muted:
            return inner
        value, star = self.name("v"), "*" * (node.op == "starmap")
        call = f"{value} = {self.constant(node.arg)}({star}{inner.value})"
        if node.op != "convert":
            return inner._replace(value=value, lines=(*inner.lines, call))
        if not inner.filled and patterns.may_be_empty(inner.pattern):
            return None  # on an empty match the refusal would be an empty failure
        if not inner.pattern.startswith(f"(?P<{inner.group}>"):
            inner = self.captured(inner)
        where = ", ".join([f"*m.span({inner.group})", *reversed(self.contexts)])
        handler = "except ValueError as error:", f" raise refused(error, {where}) from None"
        lines = *inner.lines, f"try: {call}", *handler
        return inner._replace(value=value, lines=lines, may_refuse=True)

    def sequence(self, node: Node, keep: bool, height: int, ahead: Ahead | None) -> Token | None:
        kept, tokens = node.arg, []
        for index, part in enumerate(node.parts):
            wanted = keep and kept in (None, index)
            token = self.token(part, wanted, height, None if index else ahead)
            if token is None:
                return None
            tokens.append(token)
        values = [token.value for token in tokens]
        rest = [regular(part, self.binary) for part in node.parts[1:]]
        return Token(
            "".join(token.pattern for token in tokens),
            values[kept] if kept is not None else f"({''.join(v + ', ' for v in values)})",
            tuple(line for token in tokens for line in token.lines),
            next((token.group for token in tokens if token.group), ""),
            all(token.exact for token in tokens)
            and all(each and cannot_fail(each) for each in rest),
            any(token.filled for token in tokens),
            any(token.may_refuse for token in tokens),
        )

    def shortest_loop(
        self, node: Node, keep: bool, height: int, ahead: Ahead | None
    ) -> Token | None:
        """The loop, where it has only plain characters, or hardly more items than it must."""
        loop, item = node.arg, node.parts[0]
        if (run := run_in(node, loop.least, self.binary)) and (stop := miss(item, self.binary)):
            text = self.token(run, True, height, None)
            return text and text._replace(
                pattern=text.pattern + stop, value=f"list({text.value})", exact=False
            )
        if not loop.least and not ahead and not node.parts[1:] and loop.gives == "list":
            one, none = (
                Node("loop", (item,), loop._replace(least=1)),
                Node("map", (Node("seq"),), list),
            )
            return self.choice(Node("choice", (one, none)), keep, height)
        if not loop.least:
            absent = None if ahead else miss(item, self.binary)
            return Token(absent, "[]" if loop.gives == "list" else "None") if absent else None
        stop = miss(node.parts[-1], self.binary)
        token = None if stop is None else self.token(item, keep, height, ahead)
        if token is None or not (token.filled or node.parts[1:]):
            return None
        value = f"[{token.value}]" if loop.gives == "list" else token.value
        return token._replace(pattern=f"{token.pattern}{stop}", value=value, exact=False)

    def until(self, node: Node, keep: bool, height: int) -> Token | None:
        (item, end), binary = node.parts, self.binary
        each, last, goes_on = regular(item, binary), regular(end, binary), miss(end, binary)
        if not (each and each.idle == "fails" and goes_on):
            return None
        if keep and not (each.single and is_textual(item) and not binary):
            return None
        pattern = f"(?>(?:{goes_on}{each.pattern})*)"
        if each.single and last and (stops := decided_by(last)) is not None:
            pattern = any_number(one_of(each.single - stops)).pattern
        items = self.as_text(Token(pattern), "list(m[{}])") if keep else Token(pattern)
        self.room -= each.size + (last.size if last else 0)
        token = self.token(end, False, height, None)
        return token and token._replace(
            pattern=items.pattern + token.pattern, value=items.value, exact=False
        )

    def choice(self, node: Node, keep: bool, height: int) -> Token | None:
        ways: list[Token] = []
        unsure: list[Node] = []  # earlier options, which may have begun though they do not match
        for option in node.parts[:_MAX_OPTIONS]:
            token = self.token(option, keep, height, None)
            if token:
                rivals = [o for o in unsure if not (token.filled and apart(o, option, self.binary))]
                guards = [miss(rival, self.binary) for rival in rivals]
                if None in guards or len(guards) > 8:
                    break
                self.room -= len(guards)
                ways.append(token._replace(pattern="".join(map(str, guards)) + token.pattern))
            if not (token and token.exact):
                unsure.append(option)
        if not ways:
            return None
        exact = len(ways) == len(node.parts) and not unsure
        if len(ways) == 1:
            return ways[0]._replace(exact=exact)
        value, lines = self.name("v"), list[str]()
        if keep or any(way.lines for way in ways):
            for index, way in enumerate(ways):
                if index < len(ways) - 1 and not way.group:
                    group = self.name("g")
                    way = ways[index] = way._replace(
                        pattern=f"{way.pattern}(?P<{group}>)", group=group
                    )
                test = f"{'elif' if index else 'if'} m[{way.group}] is not None:"
                lines.append(test if index < len(ways) - 1 else "else:")
                lines += [f" {line}" for line in (*way.lines, f"{value} = {way.value}")]
        return Token(
            f"(?>{'|'.join(way.pattern for way in ways)})",
            value if lines else "None",
            tuple(lines),
            exact=exact,
            filled=all(way.filled for way in ways),
            may_refuse=any(way.may_refuse for way in ways),
        )
