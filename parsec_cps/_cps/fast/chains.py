"""Chains that run their tokens in place, and leave only the other parts to steps.

The lookup of a route is written out in each loop, since a call would cost as much as the match.
"""

from collections.abc import Sequence
from typing import Any

from .. import chains
from ..failures import merge
from ..machine import UNUSED, Bounce, Env, Hints, OnErr
from .routes import Router
from .tokens import Refused


class Seq(chains.Chain):
    __slots__ = ("values",)
    plan: tuple[Sequence[Router], int | None]
    values: list[Any]

    def begin(self, env: Env, pos: int) -> Bounce:
        self.values = []
        return self.took(self, env, pos, None, False)

    def took(self, value: Any, env: Env, pos: int, hints: Hints, moved: bool = True) -> Bounce:
        values = self.values
        if value is not self:
            values.append(value)
        parts, keep = self.plan
        run = env.run
        text = run.text
        for part in parts[len(values) :]:
            try:
                match, read, step, sure = part.table[text[pos]]
            except LookupError:
                match, read, step, sure = part.find(text, pos)
            if match and (found := match(text, pos)) and (end := found.end()) != run.edge:
                try:
                    values.append(read and read(found))
                except Refused as refused:
                    return self.cerr(refused.failure)
                if end > pos:
                    hints, pos, moved = (part.replay, pos), end, True
                else:
                    hints = merge(hints, (part.replay, pos))
                continue
            if sure:
                return step, env, pos, self.frame, self.took, self.cerr, UNUSED, UNUSED
            self.hints, self.moved = hints, moved
            if step is None:
                return self.failed((part.replay, pos))
            return step, env, pos, self.frame, self.took, self.cerr, self.passed, self.failed
        value = tuple(values) if keep is None else values[keep]
        return (self.cok if moved else self.eok)(value, env, pos, hints)


class Repetition(chains.Repetition):
    """The plan has routers for the item and the separator. Only for loops with no upper bound."""

    __slots__ = ()

    def start_item(self, env: Env, pos: int, missed: OnErr) -> Bounce:
        return self.start(self.plan[2].step, env, pos, missed)

    def turn(self, env: Env, pos: int) -> Bounce:
        _, loop, item, separator = self.plan
        run = env.run
        text, edge = run.text, run.edge
        values, gives = self.values, loop.gives
        try:
            while True:
                start = pos
                if separator and self.count:
                    try:
                        match, read, step, _ = separator.table[text[pos]]
                    except LookupError:
                        match, read, step, _ = separator.find(text, pos)
                    if not (
                        match and (found := match(text, pos)) and pos < (end := found.end()) != edge
                    ):
                        self.env, self.pos, self.turn_start = env, pos, pos
                        if step is None:
                            return self.missed((separator.replay, pos))
                        return self.start_separator(separator.step if match else step, env, pos)
                    if read:
                        operator = read(found)
                        if gives in ("left", "right"):
                            values.append(operator)
                    self.hints, self.moved, pos = (separator.replay, pos), True, end
                try:
                    match, read, step, sure = item.table[text[pos]]
                except LookupError:
                    match, read, step, sure = item.find(text, pos)
                if not (
                    match and (found := match(text, pos)) and pos < (end := found.end()) != edge
                ):
                    break
                if gives == "list":
                    values.append(read and read(found))
                    self.count += 1
                else:
                    self.add(read and read(found))
                self.hints, self.moved, pos = (item.replay, pos), True, end
        except Refused as refused:
            return self.cerr(refused.failure)
        self.env, self.pos, self.turn_start = env, pos, start
        if sure:
            return step, env, pos, self.frame, self.took, self.cerr, UNUSED, UNUSED
        missed = self.missed if pos == start or loop.trailing else self.failed
        if step is None:
            return missed((item.replay, pos))
        if match:
            step = item.step  # a match that is empty is not a miss
        return step, env, pos, self.frame, self.took, self.cerr, self.passed, missed


class Block(chains.Block):
    """The plan ends with the memo key of a router, and what links a parser that has none."""

    __slots__ = ()

    def took(self, value: Any, env: Env, pos: int, hints: Hints, moved: bool = True) -> Bounce:
        _, link, key = self.plan  # type: ignore[misc]
        send, run = self.send, env.run
        text = run.text
        while True:
            try:
                parser = send(value)
            except StopIteration as returned:
                value = returned.value
                break
            try:
                part = parser._node.memo[key]
                match, read, step, sure = part.table[text[pos]]
            except (LookupError, AttributeError):
                match, step, sure = None, link(parser), False
            if match and (found := match(text, pos)) and (end := found.end()) != run.edge:
                try:
                    value = read(found)
                except Refused as refused:
                    return self.cerr(refused.failure)
                if end > pos:
                    hints, pos, moved = (part.replay, pos), end, True
                else:
                    hints = merge(hints, (part.replay, pos))
                continue
            if sure:
                return step, env, pos, self.frame, self.took, self.cerr, UNUSED, UNUSED
            self.hints, self.moved = hints, moved
            if step is None:
                return self.failed((part.replay, pos))
            return step, env, pos, self.frame, self.took, self.cerr, self.passed, self.failed
        return (self.cok if moved else self.eok)(value, env, pos, hints)
