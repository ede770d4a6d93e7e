"""Lowering repetition. `Repetition` in `_machine/chains.py` says what a `Loop` must do."""

from __future__ import annotations

import sys
from functools import partial
from typing import Any, cast

from ..._machine.replay import Miss
from ..._regex.regular import plain_symbols
from ..._tree.forms import Hole, Loop, ManyTill, Node, Pure, Seq, States
from ..instructions import (
    BREAK,
    Arm,
    Block,
    Branch,
    Guard,
    Leave,
    Mark,
    Move,
    Scan,
    ScanSeparator,
    Statement,
    StoreHints,
    Test,
    While,
    both,
    when,
)
from ..words import word_for
from .builder import Builder, Consumed, Lower, has_consumed_since, progress_mark
from .calls import lower_call
from .choices import fail_here, lower_or_else
from .failing import STATE, failure, note_misses
from .readers import add_row

_STATES_WRITTEN_OUT = 8  # the first are the nearest to the start, and so the most used


def lower_loop(builder: Builder, lower: Lower, loop: Loop, keep: bool) -> str:
    return _LoopWriter(builder, lower, loop, keep).write()


class _LoopWriter:
    def __init__(self, builder: Builder, lower: Lower, loop: Loop, keep: bool) -> None:
        self.builder, self.lower, self.loop = builder, lower, loop
        # For a fold from the right, the list holds operands and operators by turns.
        self.gathers = loop.gives == "right" or (loop.gives == "list" and keep)
        self.keeps_items = self.gathers or loop.folds
        self.result = builder.computed("[]", "items") if self.gathers else builder.variable("total")
        self.operator = builder.computed("...", "operator") if loop.gives == "left" else ""
        self.counter = ""  # a variable, if turns must be counted and the list cannot tell
        separator = loop.separator
        self.separator_may_be_empty = separator is not None and builder.start(separator).empty

    def write(self) -> str:
        builder, loop = self.builder, self.loop
        item_must_follow = loop.separator and not loop.trailing and not self.separator_may_be_empty
        if item_must_follow and (loop.least or builder.start(loop.item).never_misses):
            self._required_items()
        elif item_must_follow and (guard := builder.decisive_guard(loop.item)):
            self._required_items_if(guard)
        elif loop.most != 0:
            self._optional_items()
        if loop.gives == "right":
            return builder.computed(f"fold_right({self.result})")
        return self.result if self.keeps_items else "None"

    def _required_items(self) -> None:
        """Wherever an item is tried, it has to be there."""
        builder, item = self.builder, self.loop.item
        builder.note_consumed(surely=False)
        with builder.arm() as body:
            self._store(self.lower(builder, item, self.keeps_items))
            self._separator()
        builder.add(While(body))
        builder.note_consumed(surely=not builder.start(item).empty)

    def _required_items_if(self, guard: Guard) -> None:
        """The same, once the next symbol has shown that there is a first."""
        builder = self.builder
        ends: list[Consumed] = []
        with builder.arm(ends) as some:
            builder.note_consumed()
            self._required_items()
        with builder.arm(ends) as none:
            note_misses(builder, [Miss(self.loop.item)])
        builder.add(Branch([Arm(Test(guard), some)], none))
        builder.join(ends)

    def _optional_items(self) -> None:
        builder, loop, item = self.builder, self.loop, self.loop.item
        if not self.gathers and (loop.least or loop.most or loop.separator):
            self.counter = builder.computed("0", "count")
        may_spin = builder.start(item).empty and loop.most is None
        may_spin = may_spin and (loop.separator is None or self.separator_may_be_empty)
        turn = _TurnStart(builder)
        builder.note_consumed(surely=False)
        with builder.arm() as body:
            if loop.separator is None and loop.most is None and loop.least < 2:
                self._row_of_characters()
            if may_spin and loop.separator is None:
                builder.add(Mark(turn.start))
            on_miss = partial(self._no_item, turn)
            value = lower_or_else(builder, self.lower, item, self.keeps_items, on_miss)
            if may_spin:
                later_turn = self._has_items() if loop.separator else ""
                _refuse_endless(builder, loop, both(later_turn, f"pos == {turn.start}"))
            self._store(value)
            if self.separator_may_be_empty:
                builder.add(Mark(turn.start), progress_mark(turn.progress))
                builder.add(Statement(f"{turn.state} = {STATE}"))
            self._separator()
        bounded = loop.most is not None
        builder.add(While(body, f"{self._count()} < {self._bound('most')}" if bounded else "True"))
        builder.note_consumed(surely=loop.least > 0 and not builder.start(item).empty)

    def _row_of_characters(self) -> None:
        builder = self.builder
        if _reads_rows(builder, self.gathers):
            counted = [Statement(f"{self.counter} = 1")] if self.counter else []
            items = self.result if self.gathers else None
            add_row(builder, plain_symbols(self.loop.item, builder.kind), items, *counted)

    def _no_item(self, turn: _TurnStart, misses: list[Miss]) -> None:
        builder, loop = self.builder, self.loop
        note_misses(builder, misses)
        if loop.least:
            builder.add(when(f"{self._count()} < {self._bound('least')}", failure(builder)))
        if loop.separator and not loop.trailing:
            separated = self._has_items()
            if self.separator_may_be_empty:
                separated = both(separated, has_consumed_since(turn.progress))
            builder.add(when(separated, failure(builder, consumed=True)))
            if self.separator_may_be_empty:
                builder.add(when(self._has_items(), self._undo_separator(turn)))
        builder.add(BREAK)

    def _undo_separator(self, turn: _TurnStart) -> Block:
        """One that read nothing does not count, as no item has followed it."""
        undo: Block = [
            StoreHints(),
            Move(f"pos = {turn.start}"),
            Statement(f"{STATE} = {turn.state}"),
        ]
        if self.loop.gives == "right":
            undo.append(Statement(f"{self.result}.pop()"))
        return undo

    def _store(self, value: str) -> None:
        builder, result, operator = self.builder, self.result, self.operator
        if operator:
            folded = f"{value} if {operator} is ... else {operator}({result}, {value})"
            builder.add(applying(f"{result} = {folded}", operator))
        elif self.gathers:
            builder.add(Statement(f"{result}.append({value})"))
        if self.counter:
            builder.add(Statement(f"{self.counter} += 1"))

    def _separator(self) -> None:
        """Read one, if the loop has them; or else leave it."""
        builder, separator, folds = self.builder, self.loop.separator, self.loop.folds
        if separator is None:
            return
        value = lower_or_else(builder, self.lower, separator, folds, partial(_leave_loop, builder))
        whole, stepwise = builder.regular(separator), builder.block[-1]
        if self.operator:
            builder.add(Statement(f"{self.operator} = {value}"))
        elif folds:
            builder.add(Statement(f"{self.result}.append({value})"))
        elif whole and whole.misses_or_consumes and isinstance(stepwise, Branch):
            scan = Scan(separator, whole, None, stepwise.otherwise)
            builder.block[-1] = ScanSeparator(scan, stepwise)

    def _count(self) -> str:
        return self.counter or f"len({self.result})"

    def _has_items(self) -> str:
        return self.counter or self.result

    def _bound(self, field: str) -> str:
        if self.builder.is_template:
            return f"node.{field}"
        bound: int = getattr(self.loop, field)
        return str(bound) if bound < sys.maxsize else hex(bound)  # a huge one has no decimal form


class _TurnStart:
    """Variables for how things stood before a turn, which begins with its separator."""

    def __init__(self, builder: Builder) -> None:
        self.start = builder.variable("start")
        self.progress = builder.variable("progress")
        self.state = builder.variable("state")


def lower_many_till(builder: Builder, lower: Lower, node: ManyTill, keep: bool) -> str:
    items = builder.computed("[]", "items") if keep else None
    builder.note_consumed(surely=False)
    with builder.arm() as body:
        if _reads_rows(builder, keep) and (guard := builder.guard(node.end)):
            add_row(builder, plain_symbols(node.item, builder.kind) - guard.symbols, items)
        on_miss = partial(note_misses, builder)
        lower_or_else(builder, lower, node.end, False, on_miss, lambda *_: builder.add(BREAK))
        start = builder.position("start") if builder.start(node.item).empty else None
        value = lower(builder, node.item, keep)
        if start:
            _refuse_endless(builder, node, f"pos == {start}")
        if items:
            builder.add(Statement(f"{items}.append({value})"))
    builder.add(While(body))
    builder.note_consumed(surely=not builder.start(node.end).empty)
    return items or "None"


def lower_states(builder: Builder, lower: Lower, node: States) -> str:
    steps, state = builder.computed("[]", "steps"), builder.computed("0", "state")

    def go_on(option: Node, step: str) -> None:
        builder.add(Statement(f"{steps}.append({step})"))
        edge = option.parts[0] if isinstance(option, Seq) else None
        if not isinstance(edge, Pure):  # a call, which may take any edge
            builder.add(Statement(f"{state} = {steps}[-1][0].target"))
            builder.add(when(f"{state} is None", [BREAK]))
        elif (target := cast(Any, edge.value).target) is None:
            builder.add(BREAK)
        else:
            builder.add(Statement(f"{state} = {target}"))

    builder.note_consumed(surely=False)
    with builder.arm() as body:
        arms = []
        for index, part in enumerate(node.parts[:_STATES_WRITTEN_OUT]):
            with builder.arm() as block:
                lower_or_else(builder, lower, part, True, partial(fail_here, builder), go_on)
            arms.append(Arm(Test(code=f"{state} == {index}"), block))
        with builder.arm() as otherwise:
            if len(node.parts) > _STATES_WRITTEN_OUT:
                states = builder.names.constant(node.parts, f"{word_for(node)}_states")
                later = Hole(builder.computed(f"{states}[{state}]", "node"), may_be_new=False)
                go_on(later, lower_call(builder, later, True))
        builder.add(Branch(arms, otherwise))
    builder.add(While(body))
    builder.note_consumed(surely=not builder.start(node).empty)
    return steps


def applying(code: str, operator: str) -> Statement:
    """Code that calls an operator, and says so if that is no function."""
    blame = when(
        f"not callable({operator})", [Leave(f"raise not_a_function({operator}) from None")]
    )
    return Statement(code, "TypeError", [blame, Leave("raise")])


def _leave_loop(builder: Builder, misses: list[Miss]) -> None:
    note_misses(builder, misses)
    builder.add(BREAK)


def _refuse_endless(builder: Builder, node: Node, is_stuck: str) -> None:
    builder.add(when(is_stuck, [Leave(f"raise endless({builder.itself(node)})")]))


def _reads_rows(builder: Builder, gathers: bool) -> bool:
    """The items of a row of bytes would be numbers."""
    if builder.is_template or builder.kind in ("lexed", "tokens"):
        return False
    return not (gathers and builder.kind == "bytes")
