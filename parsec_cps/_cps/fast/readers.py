"""From a token to the two functions that run it."""

import re
from collections.abc import Callable
from operator import itemgetter
from typing import Any

from ..._tree.partial import partial
from ..._tree.regular import compiled
from ..failures import CONTEXT, refusal
from ..machine import BYTES, STREAM, Failure
from .tokens import Token

Match = Callable[[Any, int], Any]
Read = Callable[[re.Match[Any]], Any]


class Refused(Exception):
    """A `.convert` inside a token has failed, after consuming."""

    def __init__(self, failure: Failure) -> None:
        self.failure = failure


def _refused(error: ValueError, start: int, end: int, *contexts: tuple[str, int]) -> Refused:
    failure = refusal(error, start, end)
    for name, pos in contexts:
        failure = CONTEXT, pos, name, failure
    return Refused(failure)


def functions_of(token: Token, keep: bool, mode: int) -> tuple[Match, Read | None]:
    """There is no `read` if the value is not wanted and no callback is due."""
    pattern = compiled(token.pattern, bool(mode & BYTES))
    match = (partial(pattern) if mode & STREAM else pattern).match
    if not keep and not token.lines:
        return match, None
    body = "\n ".join([*token.lines, f"return {token.value}"])
    body = re.sub(r"\bg\d+", lambda name: str(pattern.groupindex[name[0]]), body)
    if group := re.fullmatch(r"return m\[(\d+)\]", body):
        return match, itemgetter(int(group[1]))
    namespace: dict[str, Any] = {f"k{n}": value for n, value in enumerate(token.constants)}
    namespace["refused"] = _refused
    exec(compile(f"def read(m):\n {body}", "<token>", "exec"), namespace)
    return match, namespace["read"]
