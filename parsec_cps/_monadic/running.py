"""Starting the machine, and reading its reply."""

from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

from .._compiler import tiers
from .._diagnostics.errors import ParseError
from .._machine.failures import error_of, merge
from .._machine.leaves import END_OF_INPUT
from .._machine.protocol import Env, Frame, Halt, Step, reply_of
from .._machine.recovery import recorded
from .._tree.input_kinds import check_input
from .._tree.node import Node

T_co = TypeVar("T_co", covariant=True)


@dataclass(frozen=True, slots=True)
class Ok(Generic[T_co]):
    """A success from `run`. `offset` is where the match ends.

    >>> from parsec_cps import digit
    >>> digit.run("12")
    Ok(value='1', offset=1, user_state=None, consumed=True)
    """

    value: T_co
    offset: int
    user_state: Any
    consumed: bool


@dataclass(frozen=True, slots=True)
class Err:
    """A failure from `run`, which is false. If `consumed`, a choice would not have gone on.

    >>> from parsec_cps import string
    >>> string("ab").run("ax").consumed
    True
    """

    error: ParseError
    consumed: bool

    def __bool__(self) -> Literal[False]:
        return False


def run_node(
    node: Node,
    env: Env,
    start: int,
    to_end: bool,
    recovering: bool = False,
    begin: Step = tiers.begin,
) -> Ok[Any] | Err:
    """Unless `recovering`, the first error that was recovered from is the result."""
    run = env.run
    check_input(node, run.mode)
    if to_end and begin is tiers.begin:
        tiers.warm(node, run, len(run.text))
    try:
        consumed, value, after, end, hints = reply_of(node, env, start, Frame(begin, run.max_depth))
    except Halt as halt:
        return Err(recorded(run)[0] if run.recovered and not recovering else halt.error, True)
    if run.recovered and not recovering:
        return Err(recorded(run)[0], True)
    if after is None:
        return Err(error_of(hints, run), consumed)
    if to_end and end < len(run.text):
        return Err(error_of(merge(hints, (END_OF_INPUT, end)), run), consumed)
    return Ok(value, end, after.user_state, consumed)
