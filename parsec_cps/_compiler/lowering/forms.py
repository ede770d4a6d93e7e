"""Which lowering each form gets."""

from __future__ import annotations

from typing import assert_never

from ..._machine.replay import Miss
from ..._tree.forms import (
    Bind,
    Blanks,
    Caseless,
    Checked,
    Choice,
    Context,
    Convert,
    Custom,
    DoBlock,
    Eof,
    Fail,
    GetPosition,
    GetState,
    Greedy,
    Hole,
    Label,
    LookAhead,
    Loop,
    ManyTill,
    Map,
    MatchedText,
    ModifyState,
    NextLine,
    Node,
    NotFollowedBy,
    OneOf,
    Pure,
    Regex,
    Rule,
    Satisfy,
    Seq,
    Spanned,
    Starmap,
    States,
    String,
    Strings,
    Take,
    TakeWhile,
    Token,
    Try,
    WithLayout,
)
from ..._tree.queries import is_undefined
from ..instructions import Statement
from .blanks import lower_blanks
from .builder import Builder
from .calls import lower_call, lower_in_machine
from .choices import lower_choice
from .control import (
    lower_bind,
    lower_context,
    lower_do_block,
    lower_label,
    lower_look_ahead,
    lower_not_followed_by,
)
from .failing import failure
from .lines import lower_next_line, lower_with_layout
from .loops import lower_loop, lower_many_till, lower_states
from .precedence import climbs
from .readers import lower_as_scan, lower_leaf
from .spans import lower_spanned
from .values import lower_convert, lower_map, lower_seq, lower_starmap, lower_text

# How many levels of Python's blocks, and of recursion here, a form can take. Others take one.
_NESTING: dict[type, int] = {Choice: 2, Loop: 3, ManyTill: 3, States: 4}


def lower(builder: Builder, node: Node, keep: bool) -> str:
    """Add what runs the node, and give its value."""
    builder.nodes_written += 1
    if builder.tested is None:
        if (value := lower_as_scan(builder, node, keep)) is not None:
            return value
        if node.parts and (not builder.writes_out(node) or climbs(builder, node)):
            return lower_call(builder, node, keep)
    elif builder.tested.node is node:
        take, builder.tested = builder.tested.take, None
        return take()
    return write_out(builder, node, keep)


def write_out(builder: Builder, node: Node, keep: bool) -> str:
    """The same, by the node's own code."""
    nesting = _NESTING.get(type(node), 1)
    rules = 1 if isinstance(node, (Rule, DoBlock)) and not is_undefined(node) else 0
    builder.nesting += nesting
    builder.open_rules += rules
    builder.most_rules = max(builder.most_rules, builder.open_rules)
    match node:
        case Seq():
            value = lower_seq(builder, lower, node, keep)
        case Pure():
            value = builder.field("value", node.value) if keep else "None"
        case Token() | Regex() | OneOf() | String() | Strings() | Eof():
            value = lower_leaf(builder, node)
        case Map():
            value = lower_map(builder, lower, node)
        case Starmap():
            value = lower_starmap(builder, lower, node)
        case Choice() if node.parts:
            value = lower_choice(builder, lower, node, keep)
        case Choice() | Fail():
            builder.add(*failure(builder, [Miss(node)]))
            value = "None"
        case Label():
            value = lower_label(builder, lower, node, keep)
        case Context():
            value = lower_context(builder, lower, node, keep)
        case Loop():
            value = lower_loop(builder, lower, node, keep)
        case Convert():
            value = lower_convert(builder, lower, node)
        case MatchedText() if keep:
            value = lower_text(builder, lower, node)
        case Spanned() if keep:
            value = lower_spanned(builder, lower, node)
        case MatchedText() | Spanned() | Greedy() | Checked():
            value = lower(builder, node.part, keep)
        case Rule() if node.parts:
            value = lower(builder, node.parts[0], keep)
        case Blanks():
            value = lower_blanks(builder, lower, node)
        case ManyTill():
            value = lower_many_till(builder, lower, node, keep)
        case States():
            value = lower_states(builder, lower, node)
        case WithLayout():
            value = lower_with_layout(builder, lower, node, keep)
        case NextLine():
            value = lower_next_line(builder, node)
        case LookAhead():
            value = lower_look_ahead(builder, node, keep)
        case NotFollowedBy():
            value = lower_not_followed_by(builder, node)
        case Bind():
            value = lower_bind(builder, lower, node)
        case DoBlock():
            value = lower_do_block(builder, node)
        case Satisfy() | TakeWhile() | Take():
            value = lower_leaf(builder, node)
        case GetPosition():
            value = builder.computed(f"regs.run.source.position({builder.position('start')})")
        case GetState():
            value = builder.computed("regs.env.user_state")
        case ModifyState():
            value = _lower_modify_state(builder, node)
        case Try() | Hole():
            value = lower_call(builder, node, keep)
        case Custom() | Rule() | Caseless():  # the machine can run any form, if more slowly
            value = lower_in_machine(builder, node)
        case _:
            assert_never(node)
    builder.nesting -= nesting
    builder.open_rules -= rules
    return value


def _lower_modify_state(builder: Builder, node: ModifyState) -> str:
    new = f"{builder.function(node)}(regs.env.user_state)"
    builder.add(Statement(f"regs.env = Env(regs.run, {new}, regs.env.layout)"))
    builder.note_side_effects()
    return "None"
