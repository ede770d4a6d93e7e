"""Failures and hints: tiny tuples that are only read if an error is reported.

(Reason, pos)                      a leaf failed here
(failure, failure)                 both; the further one wins
(LABEL, pos, name, failure)        what is expected at pos is called name
(CONTEXT, pos, name, failure)      it happened within name, which began at pos
(SHARED, pos, cell, failure)       the cell, a list, keeps its summary
(function, pos, ...)               whatever function(run, pos, ...) gives, when it is asked
"""

from __future__ import annotations

from collections.abc import Callable

from .._diagnostics.errors import ParseError
from .._diagnostics.render import found
from .._tree.reason import Reason
from .._tree.walk import Recursive, unwind
from .protocol import Failure, Hints
from .run import Run

LABEL, CONTEXT, SHARED = "label", "context", "shared"


class Resumed(str):
    """The name of a context that began earlier, with the nearest context named `BEGINNING`."""

    __slots__ = ()


class Beginning(str):
    __slots__ = ()


BEGINNING = Beginning()

KEEP_LABELLED = object()
"""As a run's `notes`: a label adds its name to what is expected, and hides nothing."""


def merge(first: Hints, second: Hints) -> Hints:
    if first is None:
        return second
    return first if second is None else (first, second)


class Displaced(ValueError):
    """The error, start and end of a `.convert` whose callback was put off until later."""


def refusal(error: ValueError, start: int, end: int, blanks: int = 0) -> Failure:
    """The failure for a ValueError from a `.convert`, whose match ends in so many blanks."""
    if type(error) is Displaced:
        error, start, end = error.args
    # The report of an inner parse has an excerpt of its own, which stays in the cause.
    message = error._as_message() if isinstance(error, ParseError) else str(error)
    message, width = message or type(error).__name__, end - start
    return Reason(message=message, cause=error, width=width, length=max(0, width - blanks)), start


def unwanted(run: Run, pos: int, end: int) -> Failure:
    """The failure of `not_followed_by`, whose part matched up to `end`."""
    width = end - pos if run.kind == "tokens" else len(run.slice(pos, end).rstrip()) or end - pos
    return Reason(unexpected=found_at(run, pos, max(1, width)), length=max(1, width)), pos


def found_at(run: Run, pos: int, width: int) -> str:
    if run.kind != "tokens" and run.slice(pos, pos + 1) == "\r":
        run.reach(pos + 2)
    return found(run.slice(pos, pos + min(width, 40) + 1), 0, width)


class Summary:
    """A failure, worked out."""

    __slots__ = (
        "contexts",
        "expected",
        "length",
        "literals",
        "messages",
        "pos",
        "refusal",
        "unexpected",
    )

    def __init__(self, reason: Reason, pos: int) -> None:
        self.pos = pos
        self.expected = set(reason.expected)
        self.messages = {reason.message}
        self.unexpected = reason.unexpected
        self.length = reason.length
        self.literals = set(reason.literals)
        self.refusal = reason if reason.cause else None
        self.contexts: list[tuple[str, int]] = []  # innermost first

    def copy(self) -> Summary:
        other = Summary(Reason(unexpected=self.unexpected, length=self.length), self.pos)
        other.expected, other.messages = set(self.expected), set(self.messages)
        other.literals, other.refusal = set(self.literals), self.refusal
        other.contexts = self.contexts[:]
        return other

    def absorb(self, other: Summary) -> Summary:
        if self.pos != other.pos:
            return self if self.pos > other.pos else other
        refusals = filter(None, [self.refusal, other.refusal])
        widest = max(refusals, key=lambda reason: (reason.width, reason.message), default=None)
        if len(self.expected) < len(other.expected):
            self, other = other, self
        self.refusal = widest
        self.expected |= other.expected
        self.messages |= other.messages
        self.literals |= other.literals
        self.unexpected = max(self.unexpected, other.unexpected, key=lambda text: (len(text), text))
        if other.length is not None:
            self.length = max(self.length or 0, other.length)
        if self.contexts != other.contexts:
            self.contexts = []
        return self


def summarize(failure: Hints, run: Run) -> Summary | None:
    return unwind(_summarize(failure, run))


def _summarize(failure: Hints, run: Run) -> Recursive[Summary | None]:
    total: Summary | None = None
    pending = [failure]
    while pending:
        if (failure := pending.pop()) is None:
            continue
        tag = failure[0]
        summary: Summary | None = None
        if type(tag) is Reason:
            summary = Summary(tag, failure[1])
        elif type(tag) is tuple:
            pending += failure
        elif tag is SHARED:
            if not (cell := failure[2]):
                cell.append((yield _summarize(failure[3], run)))
            summary = cell[0] and cell[0].copy()
        elif type(tag) is str:
            _, pos, name, inner = failure
            summary = yield _summarize(inner, run)
            if summary and type(name) is Beginning:
                summary.contexts = [
                    (str(each), pos) if type(each) is Resumed else (each, at)
                    for each, at in summary.contexts
                ]
            elif summary and tag == CONTEXT:
                summary.contexts.append((name, pos))
            elif summary and summary.pos == pos:
                hidden = summary.expected if run.notes is KEEP_LABELLED else set()
                summary.expected = {name} | hidden
        else:
            pending.append(tag(run, *failure[1:]))
        if summary:
            total = total.absorb(summary) if total else summary
    return total


def error_of(failure: Hints, run: Run) -> ParseError:
    summary = summarize(failure, run)
    assert summary is not None
    return error_from(summary, run)


def settled(failure: Failure, run: Run, start: int, end_name: str) -> Failure:
    """A failure in a part of the input, as one of the whole, in which that part is at `start`."""
    summary = summarize(failure, run)
    assert summary is not None
    pos, texts = summary.pos + start, [_unexpected(summary, run), *summary.expected]
    unexpected, *expected = (end_name if text == "end of input" else text for text in texts)
    length = min(_length(summary, run), len(run.text) - summary.pos)
    result: Failure = Reason(tuple(expected), "", unexpected, length=length), pos
    return rebuilt(summary, result, lambda pos: pos + start)


def rebuilt(summary: Summary, expected: Failure, moved: Callable[[int], int]) -> Failure:
    """What is `expected`, with the rest of the summary. `moved` gives each position's new one.

    The length of what was found is for `expected` to tell.
    """
    result, pos = expected, moved(summary.pos)
    if refusal := summary.refusal:
        width = moved(summary.pos + refusal.width) - pos
        result = result, (refusal._replace(width=width, length=None), pos)
    for message in summary.messages:
        result = result, (Reason(message=message), pos)
    for name, begun in summary.contexts:
        result = CONTEXT, moved(begun), name, result
    return result


def _compared(summary: Summary, run: Run) -> int:
    """How many items the expected literals were compared with."""
    pos, width = summary.pos, 1
    if run.kind != "tokens":
        for literal in summary.literals:
            # Show the input up to the first character that differs.
            while width < min(len(literal), 40) and run.slice(pos, pos + width) == literal[:width]:
                width += 1
    return width


def _unexpected(summary: Summary, run: Run) -> str:
    return summary.unexpected or found_at(run, summary.pos, _compared(summary, run))


def _length(summary: Summary, run: Run) -> int:
    """Of the error's span. It may reach past the end of the input."""
    if summary.length is not None:
        return summary.length
    is_crlf = run.kind != "tokens" and run.slice(summary.pos, summary.pos + 2) == "\r\n"
    return max(_compared(summary, run), 2 if is_crlf else 1)


def error_from(summary: Summary, run: Run) -> ParseError:
    error = ParseError(
        run.excerpt(summary.pos + (summary.length or 0)),
        summary.pos,
        unexpected=_unexpected(summary, run),
        expected=summary.expected,
        messages=summary.messages,
        contexts=summary.contexts,
        length=_length(summary, run),
    )
    if summary.refusal:
        error.__cause__ = summary.refusal.cause
    return error
