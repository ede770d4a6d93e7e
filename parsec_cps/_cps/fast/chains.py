"""Chains that run their tokens in place, and leave only the other parts to steps.

The lookup of a route is written out in each loop, since a call would cost as much as the match.
"""

from collections.abc import Sequence
from typing import Any

from .. import chains
from ..failures import merge
from ..machine import UNUSED, Bounce, Env, Frame, Hints, OnErr, OnOk, Step
from ..plain import Runnable
from .readers import Refused
from .routes import Router


class Seq(chains.Chain):
    __slots__ = ("values",)
    plan: tuple[Sequence[Router], int | None]
    values: list[Any]

    @classmethod
    def step_for(cls, plan: Any) -> Step:
        def step(
            env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
        ) -> Bounce:
            chain = cls()
            chain.plan, chain.frame, chain.values = plan, frame, []
            chain.cok, chain.cerr = cok, cerr
            chain.eok, chain.eerr = eok, eerr
            return chain.took(chain, env, pos, None, False)

        return step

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
    """The plan has routers for the item and the separator, and a stride. For unbounded loops."""

    __slots__ = ()

    @classmethod
    def step_for(cls, plan: Any) -> Step:
        def step(
            env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
        ) -> Bounce:
            chain = cls()
            chain.plan, chain.frame, chain.values = plan, frame, []
            chain.cok, chain.cerr = cok, cerr
            chain.eok, chain.eerr = eok, eerr
            chain.hints, chain.moved, chain.count = None, False, 0
            return chain.turn(env, pos)

        return step

    def took(self, value: Any, env: Env, pos: int, hints: Hints, moved: bool = True) -> Bounce:
        if pos == self.turn_start or self.plan[1].gives != "list":
            return super().took(value, env, pos, hints, moved)
        self.hints, self.moved = hints, moved
        self.values.append(value)
        self.count += 1
        return self.turn(env, pos)

    def stop(self, part: Router, env: Env, pos: int) -> Bounce:
        """End the loop, as the part that would begin a turn cannot."""
        if self.count < self.plan[1].least:
            return self.failed((part.replay, pos))
        hints, miss = self.hints, (part.replay, pos)
        self.hints = miss if hints is None else (hints, miss)
        return self.end(env, pos)

    def start_item(self, env: Env, pos: int, missed: OnErr) -> Bounce:
        return self.start(self.plan[2].step, env, pos, missed)

    def turn(self, env: Env, pos: int) -> Bounce:
        _, loop, item, separator, stride = self.plan
        run = env.run
        text, edge = run.text, run.edge
        values, gives = self.values, loop.gives
        try:
            while True:
                if stride and self.count and (match := stride.match):
                    read, last = stride.read, -1
                    add = values.extend if stride.several else values.append
                    while (found := match(text, pos)) and pos < (end := found.end()) != edge:
                        add(read(found))
                        last, pos = pos, end
                    if last >= 0:
                        last = pos - 1 if stride.several else last
                        self.hints, self.moved = (stride.replay, last), True
                start = pos
                if separator and self.count:
                    try:
                        match, read, step, _ = separator.table[text[pos]]
                    except LookupError:
                        match, read, step, _ = separator.find(text, pos)
                    if not (
                        match and (found := match(text, pos)) and pos < (end := found.end()) != edge
                    ):
                        if step is None:
                            return self.stop(separator, env, pos)
                        self.env, self.pos, self.turn_start = env, pos, pos
                        step = separator.step if match and found else step
                        return self.start_separator(step, env, pos)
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
        self.turn_start = start
        if sure:
            return step, env, pos, self.frame, self.took, self.cerr, UNUSED, UNUSED
        if step is None and pos == start:
            return self.stop(item, env, pos)
        self.env, self.pos = env, pos
        missed = self.missed if pos == start or loop.trailing else self.failed
        if step is None:
            return missed((item.replay, pos))
        if match and found:
            step = item.step  # a match that is empty is not a miss
        return step, env, pos, self.frame, self.took, self.cerr, self.passed, missed


class Warming(chains.Repetition):
    """A plain loop that hands over to the quick one, once it has turned often enough."""

    __slots__ = ()  # the plan ends with what makes the quick one's, and that number of turns

    def turn(self, env: Env, pos: int) -> Bounce:
        studied, turns = self.plan[4:]
        if self.count < turns:
            return super().turn(env, pos)
        quick = Repetition()
        for name in (*chains.Chain.__slots__, "count", "values"):
            setattr(quick, name, getattr(self, name))
        quick.plan = studied()
        return quick.turn(env, pos)


class Enclosed(Repetition):
    """A sequence of a token, a loop whose value is kept, and one more part: one chain for all."""

    __slots__ = ("outer",)
    outer: tuple[Sequence[Router], int | None]

    @classmethod
    def step_around(cls, plan: Any, outer: tuple[Sequence[Router], int | None]) -> Step:
        opener, general = outer[0][0], Seq.step_for(outer)

        def step(
            env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
        ) -> Bounce:
            run = env.run
            text = run.text
            try:
                match, read, _, _ = opener.table[text[pos]]
            except LookupError:
                match = None
            if not match or read or not (found := match(text, pos)):
                return general(env, pos, frame, cok, cerr, eok, eerr)
            if not pos < (end := found.end()) != run.edge:
                return general(env, pos, frame, cok, cerr, eok, eerr)
            chain = cls()
            chain.plan, chain.outer, chain.frame = plan, outer, frame
            chain.cok, chain.cerr, chain.values = cok, cerr, []
            chain.hints, chain.moved, chain.count = (opener.replay, pos), True, 0
            return chain.turn(env, end)

        return step

    def finish(self, value: object, env: Env, pos: int) -> Bounce:
        closer, run = self.outer[0][2], env.run
        try:
            match, read, _, _ = closer.table[run.text[pos]]
        except LookupError:
            match = None
        found = match and not read and match(run.text, pos)
        if found and pos < (end := found.end()) != run.edge:
            return self.cok(value, env, end, (closer.replay, pos))
        rest = Seq()
        rest.plan, rest.frame, rest.values = self.outer, self.frame, [None]
        rest.cok, rest.cerr = self.cok, self.cerr
        return rest.took(value, env, pos, self.hints)


class Block(chains.Block):
    """The plan ends with the memo key of a router, and what links a parser that has none."""

    __slots__ = ()

    @classmethod
    def step_for(cls, plan: Any) -> Step:
        function = plan[0]

        def step(
            env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
        ) -> Bounce:
            chain = cls()
            chain.plan, chain.frame, chain.send = plan, frame, chains.sender(function())
            chain.cok, chain.cerr = cok, cerr
            chain.eok, chain.eerr = eok, eerr
            return chain.took(None, env, pos, None, False)

        return step

    def took(self, value: Any, env: Env, pos: int, hints: Hints, moved: bool = True) -> Bounce:
        _, link, key = self.plan
        send, run = self.send, env.run
        text = run.text
        while True:
            try:
                parser = send(value)
            except StopIteration as returned:
                value = returned.value
                break
            part = (isinstance(parser, Runnable) and parser._node.memo.get(key)) or link(parser)
            if type(part) is not Router:
                match, step, sure = None, part, False
            else:
                try:
                    match, read, step, sure = part.table[text[pos]]
                except LookupError:
                    match, read, step, sure = part.find(text, pos)
            if match and (found := match(text, pos)) and (end := found.end()) != run.edge:
                try:
                    value = read and read(found)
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
