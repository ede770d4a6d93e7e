"""The step that defines each form."""

from __future__ import annotations

from .._tree.forms import (
    Bind,
    Blanks,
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
from . import chains, combinators, leaves, lines, recursion
from .blanks import Skipping
from .protocol import Bounce, Env, Frame, Step, Then


def _custom(node: Custom[object], env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    return node.step(node, env, pos, frame, then)


# A table is quicker than a `match`. tests/test_forms.py checks that no form is left out.
STEPS: dict[type, Step] = {
    Pure: leaves.pure,
    Fail: leaves.fail,
    Eof: leaves.eof,
    OneOf: leaves.one_of,
    String: leaves.string,
    Strings: leaves.strings,
    Regex: leaves.regex,
    Token: leaves.token,
    Satisfy: leaves.satisfy,
    TakeWhile: leaves.take_while,
    Take: leaves.take,
    GetPosition: leaves.position,
    GetState: leaves.get_state,
    ModifyState: leaves.modify_state,
    Seq: chains.InTurn.step,
    Loop: chains.Repetition.step,
    ManyTill: chains.UntilEnd.step,
    States: chains.Transitions.step,
    Blanks: Skipping.step,
    Choice: combinators.choice,
    Label: combinators.label,
    Context: combinators.context,
    Try: combinators.try_,
    LookAhead: combinators.look_ahead,
    NotFollowedBy: combinators.not_followed_by,
    Map: combinators.revalued,
    Starmap: combinators.revalued,
    Convert: combinators.revalued,
    MatchedText: combinators.revalued,
    Spanned: combinators.revalued,
    Greedy: combinators.transparent,
    Checked: combinators.grammar,
    Bind: recursion.bind,
    Rule: recursion.rule,
    DoBlock: recursion.rule,
    WithLayout: lines.with_layout,
    NextLine: lines.next_line,
    Custom: _custom,
}


def plain(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    return STEPS[type(node)](node, env, pos, frame, then)
