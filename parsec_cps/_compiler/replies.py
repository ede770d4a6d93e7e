"""The reply of a compiled function as the machine's, and running one that is a generator."""

from collections.abc import Generator
from typing import Any

from .._machine.failures import merge
from .._machine.plain import plain
from .._machine.protocol import Bounce, Env, Failure, Hints, Run, Then, TokenEnd
from . import runtime
from .tracebacks import is_wrapped


def reply(result: Any, function: Any, start: Any, run: Run, then: Then) -> Bounce:
    """A function's reply as the machine's."""
    cok, cerr, eok, eerr = then
    env, hints = run.env, run.hints
    run.env = run.frame = run.arguments = None  # so that no cycle keeps the input alive
    if result is None:
        return eerr, merge(hints, function.replay and (function.replay, start, None))
    if result is False:
        return cerr, hints
    value, i = result
    if type(i) is int:
        return cok if i + run.skew != start else eok, value, env, i, hints
    env = env.at(TokenEnd(i[1].pos, env.layout.scanner))
    return cok if i[1].pos != start[1].pos else eok, value, env, i[1].end(1), hints


class Resumable:
    """A generated generator. What it yields, the machine runs, with no Python frame between."""

    __slots__ = ("function", "generator", "registers", "run", "start", "then")
    registers: runtime.Registers

    def __init__(
        self, generator: Generator[Any, Any, Any], function: Any, start: Any, run: Run, then: Then
    ) -> None:
        self.generator, self.function, self.start = generator, function, start
        self.run, self.then = run, then

    def resume(self, result: Any) -> Bounce:
        run, stop = self.run, None
        try:
            request = self.generator.send(result)
        except StopIteration as returned:
            return reply(returned.value, self.function, self.start, run, self.then)
        except RuntimeError as error:
            if not is_wrapped(stop := error.__cause__):
                raise
        if stop:
            raise stop
        return self.serve(request)

    def serve(self, request: Any) -> Bounce:
        if request is None:
            return self.wait, len(self.run.text)
        self.registers, *call = runtime.hand_over(self.run, *request)
        return plain, *call, (self.consumed, self.failed, self.passed, self.missed)

    def wait(self, size: int) -> Bounce:
        self.run.reach(size + 1)
        return self.resume, None

    def consumed(self, value: Any, env: Env | None, pos: int, hints: Hints) -> Bounce:
        return self.take_back, (True, value, env, pos, hints)

    def passed(self, value: Any, env: Env | None, pos: int, hints: Hints) -> Bounce:
        return self.take_back, (False, value, env, pos, hints)

    def failed(self, failure: Failure) -> Bounce:
        return self.consumed(None, None, 0, failure)

    def missed(self, failure: Failure) -> Bounce:
        return self.passed(None, None, 0, failure)

    def take_back(self, given: Any) -> Bounce:
        return self.resume, runtime.take_back(self.run, self.registers, given)
