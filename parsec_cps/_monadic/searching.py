"""Finding and replacing the matches of a parser in free text."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .._compiler.entry import begin
from .._compiler.tracebacks import note_place
from .._machine.protocol import Env, Frame, Halt, reply_of
from .._machine.seeking import next_start
from .._tree.forms import Node
from .._tree.input_kinds import check_input


def matches(node: Node, env: Env) -> Iterator[tuple[Any, int, int]]:
    """Each value, with its start and end. A parser for another kind of input is refused now."""
    check_input(node, env.run.kind)
    return _matches(node, env)


def _matches(node: Node, env: Env) -> Iterator[tuple[Any, int, int]]:
    run, pos, frame = env.run, 0, Frame(begin, env.run.max_depth)
    while (pos := next_start(node, run, pos)) < len(run.text):
        try:
            _, value, after, end, _ = reply_of(node, env, pos, frame)
        except Halt as halt:
            raise halt.error from None
        except Exception as raised:
            note_place(raised)
            raise
        if after and end > pos and not run.recovered:
            yield value, pos, end
            env, pos = after, end
        else:
            pos, run.recovered = pos + 1, None


def replaced(node: Node, env: Env) -> Any:
    run, pieces, done = env.run, list[Any](), 0
    if run.kind == "tokens":
        raise TypeError("sub takes a str or bytes; to search among tokens use find_all")
    empty = run.slice(0, 0)
    for value, start, end in matches(node, env):
        if not isinstance(value, type(empty)):
            raise TypeError(
                "sub puts each value in the place of its match, so it must be"
                f" {type(empty).__name__}, not {type(value).__name__}; add a .map that gives one"
            )
        pieces += run.slice(done, start), value
        done = end
    return empty.join([*pieces, run.slice(done, len(run.text))])
