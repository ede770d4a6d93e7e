"""The step that defines each kind of node."""

from .._tree.node import Node
from . import chains, combinators, leaves, recursion
from .blanks import Blanks
from .protocol import Bounce, Env, Frame, Step, Then


def _own(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    bounce: Bounce = node.arg.step(node, env, pos, frame, then)
    return bounce


STEPS: dict[str, Step] = {
    "pure": leaves.pure,
    "fail": leaves.fail,
    "eof": leaves.eof,
    "set": leaves.one_of,
    "literal": leaves.literal,
    "strings": leaves.strings,
    "regex": leaves.regex,
    "satisfy": leaves.satisfy,
    "take_while": leaves.take_while,
    "take": leaves.take,
    "position": leaves.position,
    "get_state": leaves.get_state,
    "modify_state": leaves.modify_state,
    "seq": chains.Seq.step,
    "loop": chains.Repetition.step,
    "many_till": chains.ManyTill.step,
    "states": chains.States.step,
    "blanks": Blanks.step,
    "choice": combinators.choice,
    "label": combinators.label,
    "context": combinators.context,
    "try": combinators.try_,
    "look_ahead": combinators.look_ahead,
    "not_followed_by": combinators.not_followed_by,
    "bind": recursion.bind,
    **dict.fromkeys(["map", "starmap", "convert", "text", "spanned"], combinators.revalued),
    "greedy": combinators.transparent,
    "compiled": combinators.grammar,
    **dict.fromkeys(["rule", "block"], recursion.rule),
    **dict.fromkeys(["custom", "token"], _own),
}


def plain(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    return STEPS[node.op](node, env, pos, frame, then)
