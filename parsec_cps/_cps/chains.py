"""The plain definitions of the forms that run one parser after another.

Each call of such a form makes one `Chain`, whose methods are the continuations of its parts.
A chain starts each part by a bounce, so its length never shows on the stack.
"""

from collections.abc import Callable, Generator, Sequence
from typing import Any

from .._diagnostics.errors import GrammarError
from .._tree.describe import describe
from .._tree.node import Node
from .failures import merge
from .folds import applied, fold_right
from .machine import Bounce, Env, Failure, Frame, Hints, OnErr, OnOk, Step


class Chain:
    """Parsec's rule for sequences, which all the subclasses share.

    The whole has consumed if any part has. Hints gather over empty parts, join an empty
    failure, and are dropped when a part consumes.
    """

    __slots__ = ("cerr", "cok", "eerr", "eok", "frame", "hints", "moved", "plan")
    plan: Any
    frame: Frame
    cok: OnOk
    cerr: OnErr
    eok: OnOk
    eerr: OnErr
    hints: Hints
    moved: bool

    @classmethod
    def step_for(cls, plan: object) -> Step:
        def step(
            env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
        ) -> Bounce:
            chain = cls()
            chain.plan, chain.frame = plan, frame
            chain.cok, chain.cerr = cok, cerr
            chain.eok, chain.eerr = eok, eerr
            chain.hints, chain.moved = None, False
            return chain.begin(env, pos)

        return step

    def begin(self, env: Env, pos: int) -> Bounce:
        raise NotImplementedError

    def took(self, value: Any, env: Env, pos: int, hints: Hints, moved: bool = True) -> Bounce:
        """A part has succeeded: store `hints` and `moved`, and go on."""
        raise NotImplementedError

    def passed(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        return self.took(value, env, pos, merge(self.hints, hints), self.moved)

    def failed(self, failure: Failure) -> Bounce:
        if self.hints is not None:
            failure = self.hints, failure
        return (self.cerr if self.moved else self.eerr)(failure)

    def start(self, part: Step, env: Env, pos: int, missed: OnErr) -> Bounce:
        return part, env, pos, self.frame, self.took, self.cerr, self.passed, missed

    def finish(self, value: object, env: Env, pos: int) -> Bounce:
        return (self.cok if self.moved else self.eok)(value, env, pos, self.hints)


class Seq(Chain):
    __slots__ = ("values",)
    plan: tuple[Sequence[Step], int | None]  # the parts, and which to keep
    values: list[Any]

    def begin(self, env: Env, pos: int) -> Bounce:
        self.values = []
        return self.next_part(env, pos)

    def took(self, value: Any, env: Env, pos: int, hints: Hints, moved: bool = True) -> Bounce:
        self.hints, self.moved = hints, moved
        self.values.append(value)
        return self.next_part(env, pos)

    def next_part(self, env: Env, pos: int) -> Bounce:
        (parts, keep), values = self.plan, self.values
        if len(values) < len(parts):
            return self.start(parts[len(values)], env, pos, self.failed)
        return self.finish(tuple(values) if keep is None else values[keep], env, pos)


def endless(node: Node) -> GrammarError:
    name = node.arg.name.lstrip(".")
    where = f" ({node.site})" if node.site else ""
    return GrammarError(
        f"{describe(node, 80)}{where} went round without consuming input, so it would never"
        f" end. Make each turn of {name} consume: use many1 for many, + for * in a regex, or"
        " drop an .optional()"
    )


class Repetition(Chain):
    """A turn is a separator (but for the first turn) and an item."""

    __slots__ = ("count", "env", "pos", "turn_start", "values")
    plan: Any  # the node, its Loop, the item, and the separator or None
    values: list[Any]  # for a fold, operands and operators by turns
    count: int
    turn_start: int
    env: Env  # with pos, where the loop ends if this turn fails without consuming
    pos: int

    def begin(self, env: Env, pos: int) -> Bounce:
        self.values, self.count = [], 0
        return self.turn(env, pos)

    def turn(self, env: Env, pos: int) -> Bounce:
        _, loop, item, separator = self.plan[:4]
        if self.count == loop.most:
            return self.end(env, pos)
        self.env, self.pos, self.turn_start = env, pos, pos
        if separator and self.count:
            return self.start_separator(separator, env, pos)
        return self.start(item, env, pos, self.missed)

    def start_separator(self, separator: Step, env: Env, pos: int) -> Bounce:
        consumed, empty = self.took_separator, self.passed_separator
        return separator, env, pos, self.frame, consumed, self.cerr, empty, self.missed

    def took_separator(
        self, value: Any, env: Env, pos: int, hints: Hints, moved: bool = True
    ) -> Bounce:
        self.hints, self.moved = hints, moved
        loop = self.plan[1]
        if loop.gives in ("left", "right"):
            self.values.append(value)
        if loop.trailing:
            self.env, self.pos = env, pos
        return self.start_item(env, pos, self.missed if pos == self.pos else self.failed)

    def start_item(self, env: Env, pos: int, missed: OnErr) -> Bounce:
        return self.start(self.plan[2], env, pos, missed)

    def passed_separator(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        return self.took_separator(value, env, pos, merge(self.hints, hints), self.moved)

    def took(self, value: Any, env: Env, pos: int, hints: Hints, moved: bool = True) -> Bounce:
        self.hints, self.moved = hints, moved
        node, loop, _, separator = self.plan[:4]
        if pos == self.turn_start and loop.most is None and (self.count or not separator):
            raise endless(node)
        self.add(value)
        return self.turn(env, pos)

    def add(self, value: object) -> None:
        gives, values = self.plan[1].gives, self.values
        if gives == "left" and values:
            values[0] = applied(values.pop(), values[0], value)
        elif gives != "none":
            values.append(value)
        self.count += 1

    def missed(self, failure: Failure) -> Bounce:
        loop = self.plan[1]
        if self.count < loop.least:
            return self.failed(failure)
        if loop.gives in ("left", "right") and len(self.values) % 2 == 0:
            self.values.pop()  # an empty operator, with no operand after it
        self.hints = merge(self.hints, failure)
        return self.end(self.env, self.pos)

    def end(self, env: Env, pos: int) -> Bounce:
        gives, values = self.plan[1].gives, self.values
        value = values if gives == "list" else None if gives == "none" else fold_right(values)
        return self.finish(value, env, pos)


class ManyTill(Chain):
    __slots__ = ("ending", "env", "pos", "values")
    plan: tuple[Node, Step, Step]  # then the item and the end
    values: list[Any]
    ending: bool  # whether it is the end that runs now
    env: Env
    pos: int

    def begin(self, env: Env, pos: int) -> Bounce:
        self.values = []
        return self.turn(env, pos)

    def turn(self, env: Env, pos: int) -> Bounce:
        self.env, self.pos, self.ending = env, pos, True
        return self.start(self.plan[2], env, pos, self.no_end)

    def no_end(self, failure: Failure) -> Bounce:
        self.hints, self.ending = merge(self.hints, failure), False
        return self.start(self.plan[1], self.env, self.pos, self.failed)

    def took(self, value: Any, env: Env, pos: int, hints: Hints, moved: bool = True) -> Bounce:
        self.hints, self.moved = hints, moved
        if self.ending:
            return self.finish(self.values, env, pos)
        if pos == self.pos:
            raise endless(self.plan[0])
        self.values.append(value)
        return self.turn(env, pos)


def sender(generator: Generator[Any, Any, Any]) -> Callable[[Any], Any]:
    try:
        return generator.send
    except AttributeError:
        kind = type(generator).__name__
        raise TypeError(f"the function given to do must yield, but returned {kind}") from None


class Block(Chain):
    """A `@do` block."""

    __slots__ = ("send",)
    plan: Any  # the generator function, and how to link what it yields
    send: Callable[[Any], Any]

    def begin(self, env: Env, pos: int) -> Bounce:
        self.send = sender(self.plan[0]())
        return self.took(None, env, pos, None, False)

    def took(self, value: Any, env: Env, pos: int, hints: Hints, moved: bool = True) -> Bounce:
        self.hints, self.moved = hints, moved
        try:
            parser = self.send(value)
        except StopIteration as returned:
            value = returned.value
        else:
            return self.start(self.plan[1](parser), env, pos, self.failed)
        return self.finish(value, env, pos)


class Permutation(Chain):
    """In each round, the first of the remaining parts to consume is taken."""

    __slots__ = ("env", "index", "lacking", "pos", "remaining", "values")
    plan: Sequence[Step]
    values: list[Any]
    remaining: list[int]
    index: int  # into remaining
    lacking: bool  # whether a part of this round has failed
    env: Env
    pos: int

    def begin(self, env: Env, pos: int) -> Bounce:
        self.values, self.remaining = [None] * len(self.plan), list(range(len(self.plan)))
        self.env, self.pos, self.index, self.lacking = env, pos, 0, False
        return self.next_part()

    def next_part(self) -> Bounce:
        if self.index < len(self.remaining):
            part = self.plan[self.remaining[self.index]]
            return self.start(part, self.env, self.pos, self.missed)
        if self.lacking and self.hints:
            return (self.cerr if self.moved else self.eerr)(self.hints)
        return self.finish(tuple(self.values), self.env, self.pos)

    def took(self, value: Any, env: Env, pos: int, hints: Hints, moved: bool = True) -> Bounce:
        self.hints, self.moved = hints, moved
        self.values[self.remaining.pop(self.index)] = value
        self.env, self.pos, self.index, self.lacking = env, pos, 0, False
        return self.next_part()

    def passed(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        self.values[self.remaining[self.index]] = value  # which stands if it turns out absent
        self.hints, self.index = merge(self.hints, hints), self.index + 1
        return self.next_part()

    def missed(self, failure: Failure) -> Bounce:
        self.hints, self.index, self.lacking = merge(self.hints, failure), self.index + 1, True
        return self.next_part()
