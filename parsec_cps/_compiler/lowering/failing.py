"""The code that leaves a function on a failure, through the labels and contexts that are open.

A *replayable* scope needs no hints of its own until it consumes: one `Miss` of its node stands for
all that has missed inside it. If that scope is the whole function, its caller notes the miss.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..._machine.replay import Miss
from ..._tree.forms import Context, Label, Node, Try
from ..instructions import Block, Leave, Missed, SetHints, StoreHints, Test, unless, when
from .builder import MAYBE, NO, YES, Builder, Consumed, Scope

STATE = "regs.env, regs.progress_offset"
"""What a miss puts back."""
BACKTRACKED_STATE = f"{STATE}, regs.run.recovered"


def failure(builder: Builder, misses: Sequence[Miss] = (), consumed: bool = False) -> Block:
    """For a failure with the hints so far and these misses. If `consumed`, that is sure."""
    states = (YES,) * len(builder.consumed) if consumed else builder.consumed
    unbegun = _outermost_unbegun(builder.scopes, states)
    if unbegun == 0:
        return [Leave("return None")]
    if unbegun is not None:
        misses, states = [Miss(builder.scopes[unbegun].node)], states[:unbegun]
    store = StoreHints()
    for index in reversed(range(1, len(states))):
        store = _inside(out_of_scope(builder, builder.scopes[index], states[index]), store)
    block: Block = [Missed(tuple(misses))] if misses else []
    return block + _out_of_function(builder.scopes[0], states[0], store)


def require(builder: Builder, test: Test, node: Node) -> None:
    """Go on only if the test holds; or else the node has missed."""
    if test.code or not test.guard or not builder.knows_next_is_in(test.guard.symbols):
        builder.add(unless(test, failure(builder, [Miss(node)])))


def note_misses(builder: Builder, misses: Sequence[Miss]) -> None:
    """These have missed, and the code goes on."""
    if misses and not is_within_unbegun(builder):
        builder.add(Missed(tuple(misses)))


def is_within_unbegun(builder: Builder) -> bool:
    return _outermost_unbegun(builder.scopes, builder.consumed) is not None


def _outermost_unbegun(scopes: list[Scope], states: Consumed) -> int | None:
    """The index of the outermost replayable scope that has not consumed."""
    for index, state in enumerate(states):
        if state == NO and scopes[index].replayable:
            return index
    return None


def out_of_scope(builder: Builder, scope: Scope, state: int) -> StoreHints:
    """What a label does to hints that come out of it, or a context to a failure."""
    node = scope.node
    assert isinstance(node, (Label, Context))
    if state == (YES if isinstance(node, Label) else NO):
        return StoreHints()
    consumed = scope.has_consumed() if state == MAYBE else repr(state == YES)
    if scope.replayable:  # which only a label is
        replay = builder.names.replay((Miss(node),))
        return StoreHints("(", f" if {consumed} else ({replay}, pos, {scope.earlier_hints()}))")
    given = f"{builder.field('name', node.name)}, {scope.start()}, {consumed}"
    if isinstance(node, Label):
        return StoreHints(f"labelled({given}, {scope.earlier_hints()}, ", ")")
    return StoreHints(f"within({given}, ", ")")


def _out_of_function(scope: Scope, state: int, store: StoreHints) -> Block:
    if isinstance(scope.node, Try):
        leave = Leave(f"return backtrack(regs, {scope.state(BACKTRACKED_STATE)})")
        if scope.replayable:
            return [SetHints(scope.earlier_hints()), leave]
        return [_inside(StoreHints(f"merge({scope.earlier_hints()}, ", ")"), store), leave]
    if state != MAYBE:
        return [store, Leave("return False" if state == YES else "return None")]
    consumed = scope.has_consumed()
    if scope.replayable:
        return [
            when(consumed, [store, Leave("return False")]),
            SetHints(scope.earlier_hints()),
            Leave("return None"),
        ]
    return [store, Leave(f"return failed(regs, {consumed}, {scope.state(STATE)})")]


def _inside(outer: StoreHints, inner: StoreHints) -> StoreHints:
    return StoreHints(outer.before + inner.before, inner.after + outer.after)
