"""The plain definitions of the forms that run one parser after another.

Each start of such a form makes one `Chain`, whose methods are the continuations of its parts.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import Any, Generic, TypeVar

from .._diagnostics.errors import GrammarError
from .._tree.describe import describe
from .._tree.face import chosen_node
from .._tree.forms import DoBlock, Loop, ManyTill, Node, Seq, States
from .._tree.node import BaseNode
from .failures import merge
from .folds import applied, fold_right
from .protocol import Bounce, Env, Failure, Frame, Hints, OnErr, Then

Form = TypeVar("Form", bound=BaseNode)


class Chain(Generic[Form]):
    """Parsec's rule for sequences, which all the subclasses share.

    The whole has consumed if any part has. Hints gather over empty parts, join an empty
    failure, and are dropped when a part consumes.
    """

    __slots__ = ("env", "frame", "hints", "moved", "node", "pos", "then", "values")
    node: Form
    frame: Frame
    then: Then
    hints: Hints
    moved: bool
    values: list[Any]
    env: Env  # with pos, where to go on if the running part fails without consuming
    pos: int

    @classmethod
    def step(cls, node: Form, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
        chain = cls()
        chain.node, chain.frame, chain.then = node, frame, then
        chain.hints, chain.moved, chain.values = None, False, []
        return chain.begin(env, pos)

    def begin(self, env: Env, pos: int) -> Bounce:
        raise NotImplementedError

    def got(self, value: Any, env: Env, pos: int) -> Bounce:
        """A part has succeeded."""
        raise NotImplementedError

    def consumed(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        self.hints, self.moved = hints, True
        return self.got(value, env, pos)

    def passed(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        self.hints = merge(self.hints, hints)
        return self.got(value, env, pos)

    def failed(self, failure: Failure) -> Bounce:
        _, cerr, _, eerr = self.then
        return cerr if self.moved else eerr, merge(self.hints, failure)

    def start(self, part: Node, env: Env, pos: int, missed: OnErr) -> Bounce:
        frame = self.frame
        return (
            frame.begin,
            part,
            env,
            pos,
            frame,
            (self.consumed, self.then[1], self.passed, missed),
        )

    def finish(self, value: object, env: Env, pos: int) -> Bounce:
        cok, _, eok, _ = self.then
        return cok if self.moved else eok, value, env, pos, self.hints


class InTurn(Chain[Seq]):
    __slots__ = ()

    def begin(self, env: Env, pos: int) -> Bounce:
        parts, keep, values = self.node.parts, self.node.keep, self.values
        if len(values) < len(parts):
            return self.start(parts[len(values)], env, pos, self.failed)
        return self.finish(tuple(values) if keep is None else values[keep], env, pos)

    def got(self, value: Any, env: Env, pos: int) -> Bounce:
        self.values.append(value)
        return self.begin(env, pos)


def endless(node: Loop | ManyTill) -> GrammarError:
    name = node.method if isinstance(node, Loop) else "many_till"
    where = f" ({node.site})" if node.site else ""
    return GrammarError(
        f"{describe(node, 80)}{where} went round without consuming input, so it would never"
        f" end. Make each turn of {name} consume: use many1 for many, + for * in a regex, or"
        " drop an .optional()"
    )


class Repetition(Chain[Loop]):
    """A turn is a separator (but for the first turn) and an item.

    For a fold, `values` holds operands and operators by turns.
    """

    __slots__ = ("count", "turn_start")
    count: int
    turn_start: int

    def begin(self, env: Env, pos: int) -> Bounce:
        self.count = 0
        return self.turn(env, pos)

    def turn(self, env: Env, pos: int) -> Bounce:
        parts, frame = self.node.parts, self.frame
        if self.count == self.node.most:
            return self.end(env, pos)
        self.env, self.pos, self.turn_start = env, pos, pos
        if len(parts) == 1 or not self.count:
            return self.start(parts[0], env, pos, self.missed)
        then = self.separated, self.then[1], self.separated_by_nothing, self.missed
        return frame.begin, parts[1], env, pos, frame, then

    def separated(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        self.hints, self.moved = hints, True
        return self.item(value, env, pos, self.missed if self.node.trailing else self.failed)

    def separated_by_nothing(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        self.hints = merge(self.hints, hints)
        return self.item(value, env, pos, self.missed)

    def item(self, separator: Any, env: Env, pos: int, missed: OnErr) -> Bounce:
        loop = self.node
        if loop.gives in ("left", "right"):
            self.values.append(separator)
        if loop.trailing:
            self.env, self.pos = env, pos
        return self.start(self.node.parts[0], env, pos, missed)

    def got(self, value: Any, env: Env, pos: int) -> Bounce:
        loop, values = self.node, self.values
        if pos == self.turn_start and loop.most is None and (self.count or len(loop.parts) == 1):
            raise endless(loop)
        if loop.gives == "left" and values:
            values[0] = applied(values.pop(), values[0], value)
        elif loop.gives != "none":
            values.append(value)
        self.count += 1
        return self.turn(env, pos)

    def missed(self, failure: Failure) -> Bounce:
        loop = self.node
        if self.count < loop.least:
            return self.failed(failure)
        if loop.gives in ("left", "right") and len(self.values) % 2 == 0:
            self.values.pop()  # an empty operator, with no operand after it
        self.hints = merge(self.hints, failure)
        return self.end(self.env, self.pos)

    def end(self, env: Env, pos: int) -> Bounce:
        gives, values = self.node.gives, self.values
        value = values if gives == "list" else None if gives == "none" else fold_right(values)
        return self.finish(value, env, pos)


class UntilEnd(Chain[ManyTill]):
    __slots__ = ("ending",)
    ending: bool  # whether it is the end that runs now

    def begin(self, env: Env, pos: int) -> Bounce:
        self.env, self.pos, self.ending = env, pos, True
        return self.start(self.node.end, env, pos, self.no_end)

    def no_end(self, failure: Failure) -> Bounce:
        self.hints, self.ending = merge(self.hints, failure), False
        return self.start(self.node.item, self.env, self.pos, self.failed)

    def got(self, value: Any, env: Env, pos: int) -> Bounce:
        if self.ending:
            return self.finish(self.values, env, pos)
        if pos == self.pos:
            raise endless(self.node)
        self.values.append(value)
        return self.begin(env, pos)


class Transitions(Chain[States]):
    """A finite automaton, whose states are the parts. It gives the value of each that ran."""

    __slots__ = ()

    def begin(self, env: Env, pos: int) -> Bounce:
        return self.start(self.node.parts[0], env, pos, self.failed)

    def got(self, value: Any, env: Env, pos: int) -> Bounce:
        self.values.append(value)
        if value[0].target is None:
            return self.finish(self.values, env, pos)
        return self.start(self.node.parts[value[0].target], env, pos, self.failed)


def sender(generator: Generator[Any, Any, Any]) -> Callable[[Any], Any]:
    try:
        return generator.send
    except AttributeError:
        kind = type(generator).__name__
        raise TypeError(f"the function given to do must yield, but returned {kind}") from None


class Yielding(Chain[DoBlock]):
    """The body of a `@do` block."""

    __slots__ = ("send",)
    send: Callable[[Any], Any]

    def begin(self, env: Env, pos: int) -> Bounce:
        self.send = sender(self.node.function())
        return self.got(None, env, pos)

    def got(self, value: Any, env: Env, pos: int) -> Bounce:
        try:
            parser = self.send(value)
        except StopIteration as returned:
            return self.finish(returned.value, env, pos)
        return self.start(chosen_node(parser), env, pos, self.failed)
