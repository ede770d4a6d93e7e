"""When a node is compiled, and how the machine enters compiled code.

The one rule: a node compiles once it has read, or is about to read, enough input to pay for it.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from .._machine.plain import STEPS, plain
from .._machine.protocol import GENERATOR, STREAM, Bounce, Env, Frame, Run, Then, TokenEnd
from .._tree.classes import LEXED
from .._tree.input_kinds import check_input
from .._tree.node import Loop, Node, Op
from . import runtime
from .replies import Resumable, reply
from .runtime import DEPTH_LIMIT, RULES_PER_FRAME, STALL_LIMIT

# What compiling costs, in the characters that the machine reads in that time.
BASE_PRICE, NODE_PRICE = 64, 12

_DIRECT_LOAD = 40  # with more frames than this in use, functions are generators
_GENERATOR_DEPTH = 40
_LONG_READERS = frozenset(["loop", "many_till", "rule", "text", "compiled"])
_TAIL_CALLS = frozenset(["choice", "label", "context", "try"])
_PLAIN_LEAVES = frozenset(["fail", "eof", "set", "literal", "strings", "regex", "satisfy", "take"])
_WITHOUT_TEMPLATES = _PLAIN_LEAVES | {"take_while", "blanks", "custom", "compiled", "states"}
_FORM_IN_ARGUMENT = frozenset(["seq", "spanned", "loop"])
_MOST_HOLES = 8


def function_of(node: Node, mode: int) -> Callable[..., Any]:
    function: Callable[..., Any] | None = node.code.get(mode)
    if function is None:
        from .functions import compile_node  # a short parse never needs it

        function = compile_node(node, mode)
        node.code = {**node.code, mode: function}
    return function


def pays(node: Node, run: Run, amount: int = 1, on_credit: bool = False) -> bool:
    """Count input toward a node. The price is worked out each time that the count doubles."""
    before = node.heat
    node.heat = heat = before + amount
    if not node.code:
        if before ^ heat <= before:
            return False
        funds = heat + (run.credit if on_credit or heat >= 4 else 0)
        if (price := _price(node, funds)) > funds:
            return False
        run.credit -= max(0, price - heat)
    try:
        check_input(node, run.mode)
    except TypeError:  # which the machine raises, if it gets to that leaf
        return False
    return True


def _price(root: Node, funds: int) -> int:
    price, seen, pending = BASE_PRICE, {root}, [root]
    while pending and price <= funds:
        node, price = pending.pop(), price + NODE_PRICE
        if "weight" not in node.memo:  # or else the compiler has been through all under it
            pending += set(node.parts) - seen
            seen.update(node.parts)
    return price


def warm(node: Node, run: Run, amount: int) -> None:
    """The node is about to read so much input."""
    mode = run.mode | GENERATOR * bool(run.mode & STREAM)
    run.credit += amount >> 2
    if mode not in node.code and _is_form(node) and pays(node, run, amount):
        function_of(node, mode)


def _is_form(node: Node) -> bool:
    return node.op != "custom" if node.parts else node.op == "block"


def callee(node: Node, mode: int, run: Run) -> Callable[..., Any]:
    """The function for a parser that the user's code has chosen, and perhaps just built."""
    op = node.op
    if mode & LEXED:  # a state of an automaton, and no new parser
        return function_of(node, mode)
    if node.heat < 3:
        node.heat += 1
    elif op != "custom" and pays(node, run):
        return function_of(node, mode)
    run.arguments = node
    arg, parts = node.arg if op in _FORM_IN_ARGUMENT else None, len(node.parts)
    if parts > _MOST_HOLES:
        return _template("custom", 0, None, mode)
    if op == "loop" and (arg.least > 1 or arg.most is not None):  # type: ignore[union-attr]
        arg = Loop("", min(node.arg.least, 2), None if node.arg.most is None else 2)
    return _template(op, parts, arg, mode)


@cache
def _template(op: Op, parts: int, arg: object, mode: int) -> Callable[..., Any]:
    """The function for all nodes of one form, which takes the node itself from `r.arguments`.

    The forms are few, and hold nothing of the user's.
    """
    if op in _WITHOUT_TEMPLATES or (op in ("rule", "choice") and not parts):
        if op in _PLAIN_LEAVES:
            return runtime.resumable_leaf if mode & GENERATOR else runtime.cold_leaf
        return runtime.resumable_form if mode & GENERATOR else runtime.cold_form
    from .functions import compile_node

    holes = tuple(Node("hole", (), index) for index in range(parts))
    return compile_node(Node(op, holes, arg), mode, template=True)


def begin(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """The usual way to begin each part: compiled if that pays, or else by its plain step."""
    run, op = env.run, node.op
    if (op == "custom" if node.parts else op != "block") or (
        frame.stalls >= STALL_LIMIT and frame.pos == pos
    ):
        return STEPS[op](node, env, pos, frame, then)
    mode = run.mode | LEXED * (type(env.layout) is TokenEnd)
    if mode & STREAM or frame.load > _DIRECT_LOAD:
        mode |= GENERATOR
        if _ends_in_bind(node, 6):  # only the machine has tail calls
            return plain(node, env, pos, frame, then)
    if not (function := node.code.get(mode)):
        # The machine tries tokens one by one, which is so slow that compiling always pays.
        is_lexed = op == "compiled" and mode & LEXED
        if not is_lexed and not pays(node, run, 1, op in _LONG_READERS):
            return STEPS[op](node, env, pos, frame, then)
        function = function_of(node, mode)
    i = env.layout.scanner.ahead(run, env.layout.end) if mode & LEXED else pos
    run.env, run.frame, run.hints, run.skew = env, frame, None, 0
    d = first_depth(frame, mode)
    if not mode & GENERATOR:
        return reply(function(run.text, len(run.text), i, d, run), function, i, run, then)
    text = None if mode & STREAM else run.text
    return Resumable(function(text, len(run.text), i, d, run), function, i, run, then).resume, None


def first_depth(frame: Frame, mode: int) -> int:
    depth = _GENERATOR_DEPTH if mode & GENERATOR else DEPTH_LIMIT - frame.load
    return DEPTH_LIMIT - min(depth, frame.room // RULES_PER_FRAME) << 8


def _ends_in_bind(node: Node, height: int) -> bool:
    if node.op in _TAIL_CALLS and height:
        if (found := node.memo.get("ends in bind")) is None:
            found = any(_ends_in_bind(part, height - 1) for part in node.parts)
        return bool(node.memo.setdefault("ends in bind", found))
    return node.op == "bind"
