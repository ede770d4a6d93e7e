"""The public form of the protocol: `State`, four continuations, and `trampoline`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from .. import _lazy
from .._compiler.entry import begin
from .._compiler.tracebacks import note_place
from .._diagnostics.render import shown
from .._machine.protocol import Bounce, Env, Failure, Frame, Halt, OnErr, OnOk, Then, drive
from .._machine.recursion import nest
from .._machine.run import Run
from .._tree.build import require_count, require_str
from .._tree.forms import Custom, Node
from .._tree.reason import Reason


class State:
    """Where a parser stands. Immutable.

    >>> state = State("abc").advance(1)
    >>> state.offset, state.peek(), state.peek(5)
    (1, 'b', 'bc')
    """

    __module__ = "parsec_cps"
    __slots__ = ("_env", "_frame", "_pos", "_recovered")

    def __init__(
        self,
        source: Sequence[object] | _lazy.Tokens[Any],
        *,
        name: str | None = None,
        user_state: object = None,
        max_depth: int | None = 100_000,
    ) -> None:
        run = Run(source, name, max_depth)
        self._env = Env(run, user_state)
        self._pos = 0
        self._recovered: object = None
        self._frame = Frame(begin, run.max_depth)

    @property
    def offset(self) -> int:
        """How many characters, bytes or tokens come before."""
        return self._env.run.source.origin[0] + self._pos

    @property
    def user_state(self) -> Any:
        return self._env.user_state

    def peek(self, n: int = 1) -> Any:
        """The next `n` items, as a slice of the input; shorter at its end.

        >>> State(b"ab").peek(3)
        b'ab'
        """
        run, end = self._env.run, self._pos + require_count(n, "n")
        run.reach(end)
        return run.slice(self._pos, end)

    def advance(self, n: int) -> State:
        """The state `n` items further on.

        >>> State("ab").advance(2)
        <State at offset 2>
        """
        run, end = self._env.run, self._pos + require_count(n, "n")
        run.reach(end)
        if end > len(run.text):
            raise ValueError(
                f"cannot advance by {shown(n)}: only {len(run.text) - self._pos} remain"
            )
        return _state(self._env, end, self._frame, self._recovered)

    def expecting(self, label: str) -> object:
        """An opaque failure here, to give to `eerr` or `cerr`, or as hints.

        >>> primitive(lambda s, cok, cerr, eok, eerr: eerr(s.expecting("x"))).run("").error.expected
        ('x',)
        """
        return Reason((require_str(label, "a label"),)), self._pos

    def __repr__(self) -> str:
        return f"<State at offset {self.offset}>"


def _state(env: Env, pos: int, frame: Frame, recovered: object) -> State:
    state = State.__new__(State)
    state._env, state._pos, state._frame, state._recovered = env, pos, frame, recovered
    return state


def _unboxed(state: State) -> tuple[Env, int]:
    if not isinstance(state, State):
        raise TypeError(f"expected a State, not {type(state).__name__}; to parse, call .parse()")
    state._env.run.recovered = state._recovered
    return state._env, state._pos


class Suspended:
    """A step that has yet to run. Return it, or give it to `trampoline`."""

    __slots__ = ("bounce",)

    def __init__(self, bounce: Bounce) -> None:
        self.bounce = bounce


def trampoline(step: object) -> Any:
    """Run suspended steps, and give what the last continuation returned.

    >>> from parsec_cps import State, digit
    >>> ok = lambda value, state, hints: (value, state.offset)
    >>> trampoline(digit(State("7"), ok, print, ok, print))
    ('7', 1)
    """
    if not isinstance(step, Suspended):
        return step
    try:
        return drive(step.bounce)
    except Halt as halt:
        raise halt.error from None
    except Exception as raised:
        note_place(raised)
        raise


def call(node: Node, state: State, *continuations: Any) -> Suspended:
    """Run a node with the user's continuations."""
    env, pos = _unboxed(state)
    frame = state._frame

    def onward(result: object) -> Bounce:
        return result.bounce if isinstance(result, Suspended) else (None, result)

    def on_ok(continuation: Any) -> OnOk:
        return lambda value, env, pos, hints: onward(
            continuation(value, _state(env, pos, frame, env.run.recovered), hints)
        )

    def on_err(continuation: Any) -> OnErr:
        return lambda failure: onward(continuation(failure))

    cok, cerr, eok, eerr = continuations
    then = on_ok(cok), on_err(cerr), on_ok(eok), on_err(eerr)
    return Suspended(nest(node, node, env, pos, frame, then))


def step(
    node: Custom[Callable[..., object]], env: Env, pos: int, frame: Frame, then: Then
) -> Bounce:
    """Run a user's four-continuation function."""
    name, function, (cok, cerr, eok, eerr) = node.name, node.data, then
    recovered = env.run.recovered

    def checked(failure: object) -> Failure:
        if type(failure) is not tuple or len(failure) < 2:
            raise TypeError(
                f"{name} gave {failure!r} as a failure or hints; use state.expecting(...)"
            )
        return failure

    def on_ok(continuation: OnOk) -> Callable[[object, State, object], Suspended]:
        return lambda value, state, hints: Suspended(
            (continuation, value, *_unboxed(state), None if hints is None else checked(hints))
        )

    def failed(failure: object) -> Suspended:
        return Suspended((cerr, checked(failure)))

    def missed(failure: object) -> Suspended:
        env.run.recovered = recovered
        return Suspended((eerr, checked(failure)))

    result = function(_state(env, pos, frame, recovered), on_ok(cok), failed, on_ok(eok), missed)
    if not isinstance(result, Suspended):
        raise TypeError(f"{name} must return the call of one of its continuations")
    return result.bounce
