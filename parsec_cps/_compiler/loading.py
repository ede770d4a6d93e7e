"""Generated source as a function that tracebacks, debuggers and profilers can show."""

from __future__ import annotations

import linecache
import weakref
from types import FunctionType
from typing import Any


def load(source: str, name: str, namespace: dict[str, Any], kind: str) -> FunctionType:
    """The function that the source defines under `name`, with `namespace` as its globals.

    Its file gets a name of its own, as a profiler merges functions that agree in file, line and
    name. `linecache` holds the text for as long as the code lives.
    """
    lines = source.splitlines(keepends=True)
    file_name = f"<{kind} {name} at {id(lines):#x}>"
    exec(compile(source, file_name, "exec"), namespace)
    function: FunctionType = namespace[name]
    never_out_of_date = None
    linecache.cache[file_name] = len(source), never_out_of_date, lines, file_name
    weakref.finalize(function.__code__, _forget, file_name, lines).atexit = False
    return function


def _forget(file_name: str, lines: list[str]) -> None:
    """Until now `lines` had to be kept, so that no other file would get its address."""
    linecache.cache.pop(file_name, None)
