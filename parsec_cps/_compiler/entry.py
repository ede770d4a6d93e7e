"""How the machine enters compiled code."""

from __future__ import annotations

from .._machine.plain import STEPS
from .._machine.protocol import Bounce, Env, Frame, Then
from .._machine.run import Run
from .._machine.target import Target, resumable
from .._tree.forms import (
    Bind,
    Checked,
    Choice,
    Context,
    Custom,
    DoBlock,
    Label,
    Loop,
    ManyTill,
    MatchedText,
    Node,
    Rule,
    Try,
)
from .._tree.node import Key
from .guards import is_sure_to_miss, passed_over
from .policy import CHARS_FOR_GUARDS, SPEED_WITH_GUARDS, chars_for_a_choice, should_compile
from .runtime import (
    MOST_CALLS_WITHOUT_PROGRESS,
    MOST_FRAMES,
    RULES_PER_FRAME,
    Function,
    Registers,
    Resumable,
    inputs_of,
    reply_to,
)

_MOST_DIRECT_FRAMES = 40  # with more in use, functions are generators, and the stack grows no more
_GENERATOR_FRAMES = 40  # how many of those may be open at once
_ALLOWANCE_FOR_PARTS = 4  # of input that is sure to be read, one part in so many is for these
_TAIL_LEVELS = 6  # how far to look for a `bind` that comes last

# The first use of one of these may read all the rest of the input.
_LONG_READERS = frozenset([Loop, ManyTill, Rule, MatchedText, Checked])
_ENDED_BY_A_PART = frozenset([Choice, Label, Context, Try])
_ENDS_IN_BIND: Key[bool] = Key()


def begin(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """The usual way to begin each part: compiled if that pays, or else by its plain step."""
    form, run = type(node), env.run
    if form is Custom or not (node.parts or form is DoBlock):
        return STEPS[form](node, env, pos, frame, then)
    if frame.calls_without_progress >= MOST_CALLS_WITHOUT_PROGRESS and frame.pos == pos:
        return STEPS[form](node, env, pos, frame, then)
    target = resumable(run.target) if frame.python_frames > _MOST_DIRECT_FRAMES else run.target
    if target.resumable and _ends_in_bind(node, _TAIL_LEVELS):  # only the machine has tail calls
        return STEPS[form](node, env, pos, frame, then)
    function = node.functions.get(target)
    if function is None:
        if run.has_guards and is_sure_to_miss(node, run, pos, frame):
            _, _, _, eerr = then
            return eerr, (passed_over, pos, node)
        chars = chars_for_a_choice(node) if form is Choice else 1
        if not should_compile(node, run, chars, form in _LONG_READERS):
            return STEPS[form](node, env, pos, frame, then)
        function = compiled_function(node, target)
    regs = Registers(env, frame)
    text, size = inputs_of(run)
    result = function(text, size, pos, frames_at_entry(frame, target), 0, regs)
    if target.resumable:
        return Resumable(result, function, pos, regs, then).resume, None
    return reply_to(then, result, function, pos, regs)


def expect_input(node: Node, run: Run, chars: int) -> None:
    """The node is about to read so much, which may pay for compiling it now, or else for guards."""
    has_function = (isinstance(node, DoBlock) or node.parts) and not isinstance(node, Custom)
    if has_function and run.target not in node.functions:
        pays_for_guards = chars >= CHARS_FOR_GUARDS and not run.target.streaming
        may_be_the_last = not node.chars_read  # a grammar that is used twice is often used again
        counted = chars // SPEED_WITH_GUARDS if pays_for_guards and may_be_the_last else chars
        if should_compile(node, run, counted):
            compiled_function(node, run.target)
        elif pays_for_guards:
            # A small part gains little over its guard, so it must pay for itself.
            run.has_guards, run.compile_allowance = True, 0
            return
    run.compile_allowance += chars // _ALLOWANCE_FOR_PARTS


def frames_at_entry(frame: Frame, target: Target) -> int:
    """How many to count as used, so that the rest keep to both the stack and `max_depth`."""
    free = _GENERATOR_FRAMES if target.resumable else MOST_FRAMES - frame.python_frames
    for_rules = frame.rules_left // RULES_PER_FRAME
    return MOST_FRAMES - (free if free < for_rules else for_rules)


def compiled_function(node: Node, target: Target) -> Function:
    """Compiled now, if it has not been."""
    from .functions import function_of  # with it comes the pipeline, which a short parse is spared

    return function_of(node, target)


def _ends_in_bind(node: Node, levels: int) -> bool:
    if not levels or type(node) not in _ENDED_BY_A_PART:
        return type(node) is Bind
    known = _ENDS_IN_BIND.get(node)
    if known is None:
        known = _ENDS_IN_BIND.keep(
            node, any(_ends_in_bind(part, levels - 1) for part in node.parts)
        )
    return known
