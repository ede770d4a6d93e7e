"""What `run` gives."""

from dataclasses import dataclass
from typing import Any, Generic, Literal, TypeVar

from .._compiler import entry
from .._diagnostics.errors import ParseError
from .._machine.protocol import Env, Step
from .._tree.forms import Node
from .running import outcome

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
    node: Node, env: Env, start: int, to_end: bool, begin: Step = entry.begin
) -> Ok[Any] | Err:
    error, consumed, value, end, state = outcome(node, env, start, to_end, begin=begin)
    return Ok(value, end, state, consumed) if error is None else Err(error, consumed)
