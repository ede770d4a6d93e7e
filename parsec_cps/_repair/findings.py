"""From the fixes that a search has found to a `Repair`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .._diagnostics.edits import Edit, Edited
from .._diagnostics.errors import ParseError
from .._diagnostics.source import Source
from .._machine.protocol import Env
from .._machine.run import Run
from .._monadic.running import outcome
from .._tree.forms import Node
from .wording import in_words

MAX_DEPTH = 100_000  # as in `parse`


class Finding(NamedTuple):
    """An error, which is made only if it is reported, and its fix."""

    error: Callable[[], ParseError]
    edits: Sequence[Edit]
    goes_on: bool = False  # with the mistake of the finding before it


class Parsed(NamedTuple):
    value: Any
    error: ParseError | None


def source_of(source: object, name: str | None) -> Source:
    if not isinstance(source, str | bytes):
        raise TypeError(f"repair takes a str or bytes, not {type(source).__name__}")
    return Run(source, name, None).source


def run_over(source: Source) -> Run:
    """The places of its values and errors are as the source gives them."""
    run = Run(source.data, source.name, MAX_DEPTH)
    run.source = source
    return run


def parsed(node: Node, run: Run, user_state: object = None) -> Parsed:
    error, _, value, _, _ = outcome(node, Env(run, user_state), 0, True)
    return Parsed(value, error)


def text_with(findings: Sequence[Finding], source: Source) -> Edited:
    return Edited(source, [edit for finding in findings for edit in finding.edits])


def errors_of(findings: Sequence[Finding], source: Source) -> list[ParseError]:
    """One for each mistake, with all the edits for it as its fix."""
    mistakes: list[tuple[ParseError, list[Edit]]] = []
    for finding in findings:
        if not mistakes or not (finding.goes_on or _shifts_alike(mistakes[-1][1], finding, source)):
            error = finding.error()
            if not mistakes or not _is_within(error, mistakes[-1][0]):
                mistakes.append((error, []))
        _extend(mistakes[-1][1], finding.edits)
    for error, edits in mistakes:
        error.fix = tuple(edits)
        error._fix_in_words = in_words(edits, error, source)
    return [error for error, _ in mistakes]


def _is_within(error: ParseError, earlier: ParseError) -> bool:
    """As when a string has no end, and the fix for that has made tokens of its text."""
    return error.offset < earlier.offset and not error.__cause__


def _extend(edits: list[Edit], more: Sequence[Edit]) -> None:
    for edit in more:
        if edits and edits[-1].end == edit.start:
            last = edits.pop()
            edit = Edit(last.start, edit.end, last.text + edit.text)
        edits.append(edit)


def _shifts_alike(edits: Sequence[Edit], finding: Finding, source: Source) -> bool:
    """Whether both give one new indent to lines of one block, which is one mistake."""
    if not edits or len(finding.edits) != 1:
        return False
    data, last, (edit,) = source.data, edits[-1], finding.edits
    old = data[last.start : last.end]
    if (old + last.text).strip() or (old, last.text) != (data[edit.start : edit.end], edit.text):
        return False
    *between, start = data[last.start : edit.start].splitlines(keepends=True) or [old]
    is_at_line_start = start.splitlines() != [start]
    return is_at_line_start and all(x.startswith(old) or not x.strip() for x in [*between, start])
