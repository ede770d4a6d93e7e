"""Lowering labels, lookahead, and the forms whose next parser the user's code chooses."""

from __future__ import annotations

from ..._tree.forms import Bind, Context, DoBlock, Hole, Label, LookAhead, NotFollowedBy, Try
from ..instructions import BREAK, Block, ClearHints, SetHints, Statement, StoreHints, While, when
from .builder import YES, Builder, Lower
from .calls import add_call, call_code, fail_unless_replied, lower_call
from .failing import BACKTRACKED_STATE, failure, out_of_scope


def lower_label(builder: Builder, lower: Lower, node: Label, keep: bool) -> str:
    scope = builder.open_scope(node, builder.replayable(node))
    # To rename just its own hints it must keep them apart, unless a replay or consuming settles it.
    keeps_apart = not scope.replayable and builder.consumed[-1] != YES
    if keeps_apart:
        scope.earlier_hints()
        builder.add(ClearHints())
        builder.note_side_effects()
    value = lower(builder, node.part, keep)
    if keeps_apart and builder.consumed[-1] != YES:
        builder.add(out_of_scope(builder, scope, builder.consumed[-1]))
    builder.close_scope()
    return value


def lower_context(builder: Builder, lower: Lower, node: Context, keep: bool) -> str:
    builder.open_scope(node, replayable=False)
    value = lower(builder, node.part, keep)
    builder.close_scope()
    return value


def lower_try_function(builder: Builder, lower: Lower, node: Try) -> str:
    """A `try_` is a function, so that any failure in it can return; `failing.py` backtracks."""
    scope = builder.scopes[0]
    if scope.replayable:
        return lower(builder, node.part, True)
    earlier = scope.earlier_hints()
    builder.add(ClearHints())
    value = lower(builder, node.part, True)
    if builder.start(node).empty:
        builder.add(when(f"not {scope.has_consumed()}", [StoreHints(f"merge({earlier}, ", ")")]))
    return value


def lower_look_ahead(builder: Builder, node: LookAhead, keep: bool) -> str:
    before = _Before(builder)
    add_call(builder, node.part, call_code(builder, node.part, keep))
    fail_unless_replied(builder, node.part)
    value = builder.computed("reply[0]")
    _rewind(builder, before)
    return value


def lower_not_followed_by(builder: Builder, node: NotFollowedBy) -> str:
    before = _Before(builder)
    add_call(builder, node.part, call_code(builder, node.part, keep=False))
    _rewind(builder, before)
    unwanted = SetHints(f"merge({before.hints}, (unwanted, pos, reply[1]))")
    builder.add(when("reply", [unwanted, *failure(builder)]))
    return "None"


class _Before:
    """Variables for how things stood."""

    def __init__(self, builder: Builder) -> None:
        self.hints = builder.saved_hints()
        self.state = builder.computed(BACKTRACKED_STATE, "state")


def _rewind(builder: Builder, before: _Before) -> None:
    """The position has not moved, as the reply of the call was not taken."""
    builder.add(Statement(f"{BACKTRACKED_STATE} = {before.state}"), SetHints(before.hints))
    builder.note_side_effects()


def lower_bind(builder: Builder, lower: Lower, node: Bind) -> str:
    value = lower(builder, node.part, True)
    return _chosen(builder, builder.computed(f"{builder.function(node)}({value})", "parser"))


def lower_do_block(builder: Builder, node: DoBlock) -> str:
    send = builder.computed(f"sender({builder.function(node)}())", "send")
    value, parser = builder.computed("None"), builder.variable("parser")
    builder.note_consumed(surely=False)
    with builder.arm() as body:
        returned: Block = [Statement(f"{value} = returned.value"), BREAK]
        builder.add(Statement(f"{parser} = {send}({value})", "StopIteration as returned", returned))
        builder.add(Statement(f"{value} = {_chosen(builder, parser)}"))
    builder.add(While(body, stores_hints=True))
    return value


def _chosen(builder: Builder, parser: str) -> str:
    node = f"{parser}._node if isinstance({parser}, Runnable) else chosen_node({parser})"
    builder.note_side_effects()
    return lower_call(builder, Hole(builder.computed(node, "node")), True)
