"""Where in the input a callback raised. It is read off the traceback, so a good parse pays nothing.

The innermost frame of the run knows the place: a step of the machine has it in `pos`. A
compiled function has it there too, unless it has joined the scans around the callback.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from types import FrameType, TracebackType
from typing import Any

from .._diagnostics.errors import GrammarError
from .._diagnostics.source import Part, Source
from .._machine.lexed import LexedRun
from .._machine.protocol import Env
from .._machine.run import Run

COMPILED = "compiled parser"
"""What the name of a generated function's file begins with."""


def is_compiled(frame: FrameType) -> bool:
    return frame.f_code.co_filename.startswith(f"<{COMPILED} ")


def is_wrapped(cause: BaseException | None) -> bool:
    """Whether it is a callback's StopIteration, which left generated code as a RuntimeError."""
    trace = cause.__traceback__ if isinstance(cause, StopIteration) else None
    return trace is not None and is_compiled(trace.tb_frame)


def note_place(error: BaseException) -> None:
    """Tell on the error how far the outermost run in its traceback had read."""
    places = list(_places(error.__traceback__))
    if places and not isinstance(error, GrammarError):
        # A callback may have begun another run, which has added a note of its own.
        whole = _whole_source(places[0][0])
        run, pos = [place for place in places if _whole_source(place[0]) is whole][-1]
        note_position(error, run, pos)


def note_position(error: BaseException, run: Run, pos: int) -> None:
    with suppress(Exception):  # a frozen exception takes no note
        if isinstance(run, LexedRun):
            pos = run.end(pos - 1) if pos else run.start(0)
        position, name = run.source.position(pos), run.source.name or "the input"
        note = f"while parsing {name}, at line {position.line}, column {position.column}"
        if note not in getattr(error, "__notes__", ()):
            error.add_note(note)


def _whole_source(run: Run) -> Source:
    return run.source._whole if isinstance(run.source, Part) else run.source


def _places(trace: TracebackType | None) -> Iterator[tuple[Run, int]]:
    while trace:
        frame = trace.tb_frame
        if is_compiled(frame):
            yield _compiled_place(frame, trace.tb_lineno)
        elif _is_ours(frame) and (place := _machine_place(frame.f_locals)):
            yield place
        trace = trace.tb_next


def _is_ours(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).startswith("parsec_cps.")


def _compiled_place(frame: FrameType, line: int) -> tuple[Run, int]:
    variables = frame.f_locals
    run, pos = variables["regs"].run, variables["pos"]
    if read_so_far := frame.f_globals["READ_SO_FAR"].get(line):
        pattern = re.compile(read_so_far.encode("latin-1") if run.kind == "bytes" else read_so_far)
        if found := pattern.match(run.text, variables["match"].start()):
            pos = found.end()
    return run, pos


def _machine_place(variables: dict[str, Any]) -> tuple[Run, int] | None:
    env, run, pos = variables.get("env"), variables.get("run"), variables.get("pos")
    if not isinstance(pos, int):
        return None
    if isinstance(env, Env):
        return env.run, pos
    return (run, pos) if isinstance(run, Run) else None
