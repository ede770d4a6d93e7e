"""`repair` for a `Parser`: which changes to try for an error, and in which order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any

from .._diagnostics.source import Source
from .._tree.forms import Node
from . import changes
from .changes import BRACKETS, LONGEST_LINE, STAND_INS, Change, joined
from .familiarity import DISTANCE
from .findings import Finding, errors_of, parsed, run_over, text_with
from .judging import Judge, Trial
from .places import TOKEN, Place, indent_at, is_content, places_after, places_before
from .reparser import Reparser, reach_of
from .result import Repair
from .search import DONE, best_attempt, replacement_size

_NEAR_PLACES, _FAR_PLACES = 3, 12  # at the error and before it, for small fixes and for large ones
_CLOSERS = [*BRACKETS, '"', "'", ">"]
_MOST_CLOSERS = 100  # besides one for each opening bracket
_MOST_REPEATS = 5


def repair(node: Node, source: Source, user_state: object) -> Repair[Any]:
    value, error = parsed(node, run_over(source), user_state)
    if error is None:
        return Repair((), source.data, value, None)
    first = Trial(None, 0, 0)
    first.edits, first.error, first.reach = [], error, reach_of(error)
    mender = Mending(Judge(Reparser(node, source, user_state)))
    best = best_attempt(first, mender)
    findings = _findings(best, mender.text)
    errors, text = errors_of(findings, source), text_with(findings, source)
    if best.error:
        return Repair(errors, text.data, None, errors[-1])
    value, error = parsed(node, run_over(text), user_state)
    return Repair([*errors, error] if error else errors, text.data, value, error)


def _findings(best: Trial, text: str) -> list[Finding]:
    findings = []
    for index, trial in enumerate(best.history()):
        if error := trial.error:
            read = len(TOKEN.findall(text, trial.fixed_to, error.offset))
            goes_on = index > 0 and read <= trial.hides
            findings.append(
                Finding(partial(_itself, error), best.edits[index : index + 1], goes_on)
            )
    if best.error:  # the last mistake has no fix, so what was begun for it is dropped
        while findings[-1].goes_on:
            findings.pop()
        findings[-1] = findings[-1]._replace(edits=[])
    return findings


def _itself(value: Any) -> Any:
    return value


class Mending:
    width = 2

    def __init__(self, judge: Judge) -> None:
        self.judge, self.reparser, self.text = judge, judge.reparser, judge.text

    def has_effort(self, reach: int) -> bool:
        return self.reparser.has_effort

    def small_fixes(self, attempts: list[Trial]) -> list[Trial]:
        return [
            trial
            for attempt in attempts
            for trial in self._one_edit(attempt, islice(self._places(attempt), _NEAR_PLACES))
        ]

    def large_fixes(self, attempt: Trial) -> list[Trial]:
        """One edit further back; or deleting more; or putting in two tokens."""
        further = islice(self._places(attempt), _NEAR_PLACES, _FAR_PLACES)
        pos, _, offers = self._error_place(attempt)
        several = list(changes.deletions(self.text, pos, attempt.fixed_to, _refused_from(attempt)))
        for first in offers:
            after = self._offers(attempt, pos, first) if first.isalpha() else None
            seconds = [STAND_INS[0], *(each for each in after or () if each.isalpha())]
            several += [Change(pos, pos, joined(first, second), size=2) for second in seconds]
        return self._one_edit(attempt, further) + self._best(attempt, several)

    def fallback(self, attempt: Trial) -> list[Trial]:
        """Closing what is open: each bracket that may come, and some of a word such as `end`."""
        pos, closers = self._error_place(attempt).start, ""
        places = {changes.end_of_token_before(self.text, pos, attempt.fixed_to), pos}
        openers = sum(self.text.count(each, 0, pos) for each in "([{")
        for size in range(1, openers + _MOST_CLOSERS + 1):
            if not (more := self._next_closer(attempt, pos, closers)):
                break
            closers = joined(closers, more)
            if found := self._best(
                attempt, [Change(x, x, closers, size=size) for x in sorted(places)]
            ):
                return found
        return []

    def _best(self, attempt: Trial, candidates: list[Change]) -> list[Trial]:
        return self.judge.best(self.judge.tried(attempt, candidates), self.width)

    # One edit

    def _one_edit(self, attempt: Trial, places: Iterable[tuple[int, Place]]) -> list[Trial]:
        trials: list[Trial] = []
        may_lack_line_end = indent_at(self.text, attempt.reach) is not None
        for distance, place in places:
            for trial in self.judge.tried(attempt, list(self._changes_at(place, attempt))):
                trial.doubt += DISTANCE * distance
                trials.append(trial)
            is_settled = any(x.reach == DONE and x.content == attempt.content for x in trials)
            if is_settled and distance > may_lack_line_end:
                break
        return self.judge.best(trials, self.width)

    def _changes_at(self, place: Place, attempt: Trial) -> Iterator[Change]:
        text, (start, end, _) = self.text, place
        yield from changes.of_one_token(text, place, replacement_size(attempt.reach == len(text)))
        yield from changes.of_layout(text, start, attempt.fixed_to)
        if start == attempt.reach:
            yield from changes.of_stray_character(place)
        if (attempt.error and start == attempt.error.offset) or text[start:end] in ('"', "'"):
            yield from changes.of_unfinished_token(text, start)

    def _places(self, attempt: Trial) -> Iterator[tuple[int, Place]]:
        """The nearest first, each with its distance. The start of what was refused is near too."""
        here, offers_at = self._error_place(attempt), partial(self._offers, attempt)
        places = chain([here], places_before(self.text, attempt.fixed_to, here, offers_at))
        start = _refused_from(attempt)
        if start is not None and start >= attempt.fixed_to:
            refused = places_after(self.text, start, here.start, offers_at)
            places = chain(islice(places, 2), islice(refused, _NEAR_PLACES), places)
        return enumerate(places)

    def _error_place(self, attempt: Trial) -> Place:
        """For a refusal, the place just after what was refused."""
        start, error = max(attempt.reach, attempt.fixed_to), attempt.error
        guessed = TOKEN.match(self.text, start)
        end = guessed.end() if guessed else start
        if error and not error.__cause__ and not is_content(self.text[start:end]):
            end = max(end, min(error.span.end.offset, start + LONGEST_LINE))  # it knows its signs
        return Place(start, end, self._offers(attempt, start) or [])

    def _offers(self, attempt: Trial, pos: int, inserted: str = "") -> list[str] | None:
        change = changes.padded(self.text, Change(pos, pos, inserted), after=False)
        return self.reparser.offers([*attempt.edits, self.judge.edit(change)], pos)

    # Closers

    def _next_closer(self, attempt: Trial, pos: int, closers: str) -> str:
        offers = self._offers(attempt, pos, closers) or []
        others = sorted(offers, key=str.isspace)[:1]  # blanks may come for ever
        values = [*STAND_INS[:2], *(each for each in offers if each in _CLOSERS), *others]
        fitting = chain(
            (each for each in BRACKETS if each in offers),
            (
                each
                for each in offers
                if each.isalpha() and self._closes(attempt, pos, closers, each)
            ),
            (x for x in values if self._offers(attempt, pos, joined(closers, x)) is not None),
        )
        return next(fitting, "")

    def _closes(self, attempt: Trial, pos: int, closers: str, word: str) -> bool:
        """A closer needs nothing after it but more closers, and cannot come for ever."""
        for _ in range(_MOST_REPEATS):
            closers = joined(closers, word)
            if self.judge.tried(attempt, [Change(pos, pos, closers)]):
                return True
            after = self._offers(attempt, pos, closers) or []
            if word not in after:
                return any(each in after for each in BRACKETS)
        return False


def _refused_from(attempt: Trial) -> int | None:
    return attempt.error.offset if attempt.error and attempt.error.__cause__ else None
