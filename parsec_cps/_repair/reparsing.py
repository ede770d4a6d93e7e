"""The fixes to try for a `Parser`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from itertools import chain, islice
from typing import Any, NamedTuple

from .._diagnostics.edits import Edit
from .._diagnostics.errors import ParseError
from .._diagnostics.source import Source
from .._tree.forms import Node
from .closers import as_str, closers_for, closing_places, like, line_end
from .familiarity import COMMA, DELETION, DISTANCE, INSERTION, REPLACEMENT, Familiarity
from .findings import Finding, errors_of, parsed, text_with
from .places import TOKEN, Place, indent_at, indents_before, is_content, places_after, places_before
from .result import Repair
from .search import DONE, Attempt, best_attempt, replacement_size
from .trials import Trials, reach_of

_NEAR_PLACES, _FAR_PLACES = 3, 12  # at the error and before it, for small fixes and for large ones
_MOST_HIDDEN, _HIDES_ALL = 6, 50  # tokens to test; and the size of a fix that hides all of those
_STAND_INS = ["x", "0", '""']  # for a name, a number and a string
_BRACKETS = [")", "]", "}"]
_CLOSERS = [*_BRACKETS, '"', "'", ">"]
_FOLLOWERS = [*_BRACKETS, ",", ";", ":"]  # which stand right after a token
_MOST_CLOSERS, _MOST_REPEATS, _MOST_DELETED = 100, 5, 3
_LONGEST_LINE = 1000
_BLANKS = re.compile(r"[ \t]+")
_JUNK = "?$`"  # a text that still parses with this in it has made it a string or a comment
_SAMPLE = 30_000  # characters by which to judge what is familiar
_NEARBY = 40  # characters that hold the two tokens on either side of a fix


class Change(NamedTuple):
    start: int
    end: int
    text: str
    doubt: float = INSERTION
    size: int = 1


class Trial(Attempt):
    edits: list[Edit]  # all of them
    error: ParseError | None
    hides = 0  # tokens that its last fix has put within a string or comment


def repair(node: Node, source: Source, user_state: object) -> Repair[Any]:
    value, error = parsed(node, source, user_state)
    if error is None:
        return Repair((), source.data, value, None)
    first = Trial(None, 0, 0)
    first.edits, first.error, first.reach = [], error, reach_of(error)
    mender = Reparsing(Trials(node, source, user_state))
    history = best_attempt(first, mender).history()
    findings = [mender.finding(each) for each in history if each.error]
    for finding, later in zip(findings, history[1:], strict=False):
        finding.edits.append(later.edits[-1])  # type: ignore[attr-defined]
    if history[-1].error:  # the last mistake has no fix, so what was begun for it is dropped
        while findings[-1].goes_on:
            findings.pop()
        findings[-1] = findings[-1]._replace(edits=[])
    errors, text = errors_of(findings, source), text_with(findings, source)
    if history[-1].error:
        return Repair(errors, text.data, None, errors[-1])
    value, error = parsed(node, text, user_state)
    return Repair([*errors, error] if error else errors, text.data, value, error)


class Reparsing:
    width = 2

    def __init__(self, trials: Trials) -> None:
        self.trials, self.data = trials, trials.source.data
        self.text = as_str(self.data)
        self._literals: set[str] = set()  # all that have been offered

    def has_effort(self, reach: int) -> bool:
        return self.trials.has_effort

    def finding(self, attempt: Trial) -> Finding:
        """For its error, with no edits yet."""
        error, fixed_to = attempt.error, _fixed_to(attempt)
        assert error is not None
        goes_on = bool(attempt.edits) and not TOKEN.search(self.text, fixed_to, error.offset)
        is_unclosed = attempt.hides >= len(TOKEN.findall(self.text, fixed_to, error.offset)) > 0
        return Finding(lambda: error, [], goes_on or is_unclosed)

    # Which fixes to try

    def small_fixes(self, attempts: list[Trial]) -> list[Trial]:
        return [
            trial
            for attempt in attempts
            for trial in self._one_edit(attempt, islice(self._places(attempt), _NEAR_PLACES))
        ]

    def large_fixes(self, attempt: Trial) -> list[Trial]:
        further = islice(self._places(attempt), _NEAR_PLACES, _FAR_PLACES)
        return self._one_edit(attempt, further) + self._several_edits(attempt)

    def _places(self, attempt: Trial) -> Iterator[tuple[float, Place]]:
        """The nearest first, each with the doubt of a fix there."""
        here, earliest = self._error_place(attempt), _fixed_to(attempt)
        offers_at = partial(self._offers, attempt)
        places = chain([here], places_before(self.text, earliest, here, offers_at))
        if attempt.error and attempt.error.__cause__ and attempt.error.offset >= earliest:
            refused = places_after(self.text, attempt.error.offset, here.start, offers_at)
            places = chain(islice(places, 2), islice(refused, _NEAR_PLACES), places)
        return ((DISTANCE * distance, place) for distance, place in enumerate(places))

    def _one_edit(self, attempt: Trial, places: Iterable[tuple[float, Place]]) -> list[Trial]:
        trials: list[Trial] = []
        for doubt, place in places:
            changes = self._changes_at(place, attempt)
            tried = [trial for each in changes for trial in self._tried(attempt, each)]
            for trial in tried:
                trial.doubt += doubt
            trials += _with_values_counted(tried)
            if doubt and any(t.reach == DONE and t.content == attempt.content for t in trials):
                break
        return self._vetted(trials)

    def _several_edits(self, attempt: Trial) -> list[Trial]:
        """Deleting a few tokens, a line or what was refused; or putting in two."""
        here, text = self._error_place(attempt), self.text
        end = line_end(text, here.start, _LONGEST_LINE)
        start = max(_fixed_to(attempt), text.rfind("\n", 0, here.start) + 1)
        ends = [found.end() for found in islice(TOKEN.finditer(text, here.start), _MOST_DELETED)]
        spans = [*((here.start, each) for each in ends[1:]), (here.start, end), (start, end)]
        spans.append((here.start, len(text) if len(text) < end + _LONGEST_LINE else end))
        if attempt.error and attempt.error.__cause__:
            spans.append((max(_fixed_to(attempt), attempt.error.offset), here.start))
        changes = [
            Change(start, end, "", DELETION, len(TOKEN.findall(text, start, end)))
            for start, end in dict.fromkeys(spans)
            if text[start:end].strip()
        ]
        for first in here.offers:
            pairs = (_joined(first, second) for second in self._after(attempt, here.start, first))
            changes += [Change(here.start, here.start, pair, size=2) for pair in pairs]
        return self._vetted([trial for each in changes for trial in self._tried(attempt, each)])

    def _after(self, attempt: Trial, pos: int, first: str) -> list[str]:
        """What is worth trying after a literal that is put in: a value; or after a word, a word."""
        offers = self._offers(attempt, pos, first) if first.isalpha() else None
        return [_STAND_INS[0], *(each for each in offers or () if each.isalpha())]

    def fallback(self, attempt: Trial) -> list[Trial]:
        """Closing what is open: each bracket that may come, and some of a word such as `end`."""
        pos, closers, size = self._error_place(attempt).start, "", 0
        places = dict.fromkeys([max(_fixed_to(attempt), len(self.text[:pos].rstrip())), pos])
        while size < _MOST_CLOSERS and (more := self._next_closer(attempt, pos, closers)):
            closers, size = _joined(closers, more), size + 1
            changes = [Change(place, place, closers, size=size) for place in places]
            if found := [trial for each in changes for trial in self._tried(attempt, each)]:
                return self._vetted(found)
        return []

    def _next_closer(self, attempt: Trial, pos: int, closers: str) -> str:
        offers = self._offers(attempt, pos, closers) or []
        if bracket := next((each for each in _BRACKETS if each in offers), ""):
            return bracket

        def ends_something(word: str) -> bool:
            """A closer needs nothing after it but more closers, and cannot come for ever."""
            for count in range(1, _MOST_REPEATS + 1):
                more = _joined(closers, " ".join([word] * count))
                if self._tried(attempt, Change(pos, pos, more)):
                    return True
                after = self._offers(attempt, pos, more) or []
                if word not in after:
                    return any(each in after for each in _BRACKETS)
            return False

        word = next((each for each in offers if each.isalpha() and ends_something(each)), "")
        others = [*_STAND_INS[:2], *(each for each in offers if each in _CLOSERS), *offers[:1]]
        fitting = (x for x in others if self._offers(attempt, pos, _joined(closers, x)) is not None)
        return word or next(fitting, "")

    def _changes_at(self, place: Place, attempt: Trial) -> Iterator[Change]:
        start, end = place.start, place.end
        if end > start:
            is_spaced = not self.text[start - 1 : start].strip()
            blanks = _BLANKS.match(self.text, end) if is_spaced else None
            yield Change(start, blanks.end() if blanks else end, "", DELETION)
        is_cut_short = attempt.reach == len(self.text)
        is_line_start = indent_at(self.text, start) is not None
        for text in dict.fromkeys([*place.offers, *_STAND_INS]):
            doubt = COMMA if text == "," else INSERTION
            if is_line_start and text in _FOLLOWERS:  # it rather belongs to the line before
                doubt += DELETION
            yield Change(start, start, text, doubt)
            if end > start and text != self.text[start:end]:
                yield Change(start, end, text, REPLACEMENT, replacement_size(is_cut_short))
        yield from self._layout_changes(start, _fixed_to(attempt))
        if start == attempt.reach and end > start + 1:
            yield Change(start, start + 1, "", DELETION + DISTANCE)
        if (attempt.error and start == attempt.error.offset) or self.text[start:end] in ('"', "'"):
            yield from self._closings(start)

    def _closings(self, start: int) -> Iterator[Change]:
        """In case a string or a comment starts here, and has no end."""
        line = self.text[start : line_end(self.text, start, _LONGEST_LINE)]
        for closer in closers_for(line):
            if line.count(closer) % 2 == line.startswith(closer):
                yield from (Change(start + at, start + at, closer) for at in closing_places(line))

    def _layout_changes(self, pos: int, earliest: int) -> Iterator[Change]:
        text, indent = self.text, indent_at(self.text, pos)
        blanks_from = max(earliest, len(text[:pos].rstrip()))
        indents = indents_before(text, pos)
        if indent is None:
            newline = "\r\n" if "\r\n" in text[:_SAMPLE] else "\n"
            yield Change(blanks_from, pos, newline + indents[0], REPLACEMENT)
            yield Change(pos, pos, " ", REPLACEMENT)
        elif pos - len(indent) >= earliest:
            deeper = indents[0] + ("\t" if "\t" in indents[0] else "    ")
            following = indents_before(text, line_end(text, line_end(text, pos, 200) + 2, 200))[:1]
            for other in dict.fromkeys([*indents, *following, deeper]):
                if other != indent:
                    yield Change(pos - len(indent), pos, other)
        if blanks_from < pos:
            yield Change(blanks_from, pos, "" if indent is None else " ", REPLACEMENT)

    def _error_place(self, attempt: Trial) -> Place:
        """For a refusal, the place just after what was refused."""
        start, error = max(attempt.reach, _fixed_to(attempt)), attempt.error
        assert error is not None
        guessed = TOKEN.match(self.text, start)
        end = guessed.end() if guessed else start
        if not error.__cause__ and not is_content(
            self.text[start:end]
        ):  # the parser knows its signs
            end = max(end, min(error.span.end.offset, start + _LONGEST_LINE))
        return Place(start, end, self._offers(attempt, start) or [])

    def _offers(self, attempt: Trial, pos: int, inserted: str = "") -> list[str] | None:
        edits = attempt.edits
        if inserted:
            edits = [*edits, self._edit(self._padded(Change(pos, pos, inserted), after=False))]
        offers = self.trials.offers(edits, pos)
        self._literals.update(offers or ())
        return offers

    # Trying one

    def _tried(self, attempt: Trial, change: Change) -> list[Trial]:
        """A list of the trial if it gets further, and else an empty one."""
        padded = self._padded(change)
        edits = [*attempt.edits, self._edit(padded)]
        reach, error = self.trials.outcome(edits)
        if padded != change and error and error.unexpected.endswith("' '"):
            edits[-1] = self._edit(change)  # no blank may stand here
            reach, error = self.trials.outcome(edits)
        if reach <= attempt.reach or reach < change.end:
            return []
        old = TOKEN.findall(self.text, change.start, change.end)
        invents = [each for each in TOKEN.findall(change.text) if each in _STAND_INS]
        drops = [each for each in old if is_content(each) and each not in self._literals]
        trial = Trial(attempt, change.size, len(invents) + len(drops))
        trial.edits, trial.error, trial.reach = edits, error, reach
        trial.doubt += change.doubt + self._strangeness(change)
        return [trial]

    def _vetted(self, trials: list[Trial]) -> list[Trial]:
        """The best few. One that hides the error in a string or comment counts as large."""
        best: list[Trial] = []
        for trial in sorted(trials, key=Attempt.rank):
            if len(best) >= self.width and sum(t.size <= trial.size for t in best) >= self.width:
                continue
            trial.hides = self._tokens_hidden(trial)
            trial.size += _HIDES_ALL if trial.hides == _MOST_HIDDEN else trial.hides
            best.append(self._moved_left(trial))
        return best

    def _tokens_hidden(self, trial: Trial) -> int:
        assert trial.earlier is not None
        edit, error_at = trial.edits[-1], trial.earlier.reach
        after = islice(TOKEN.finditer(self.text, max(edit.end, error_at)), _MOST_HIDDEN)
        hidden = 0
        for pos in (found.start() for found in after if found.start() < trial.reach):
            junk = Edit(pos, pos, like(self.data, _JUNK))
            if self.trials.outcome([*trial.edits, junk]).reach < trial.reach:
                break
            hidden += 1
        return hidden

    def _moved_left(self, trial: Trial) -> Trial:
        """A comma or a closer looks best right after the token before it."""
        *earlier, (start, end, text) = trial.edits
        left = max(earlier[-1].end if earlier else 0, len(self.text[:start].rstrip()))
        if start == end and left < start and as_str(text)[:1] in _FOLLOWERS:
            edits = [*earlier, Edit(left, left, text)]
            reach, error = self.trials.outcome(edits)
            if reach == trial.reach:
                trial.edits, trial.error = edits, error
        return trial

    def _padded(self, change: Change, after: bool = True) -> Change:
        """With blanks where two words would run together."""
        before = self.text[change.start - 1 : change.start]
        text = _joined(before, change.text)[len(before) :]
        if after and _would_run_together(before + text, self.text[change.end : change.end + 1]):
            text += " "
        return change._replace(text=text)

    def _edit(self, change: Change) -> Edit:
        return Edit(change.start, change.end, like(self.data, change.text))

    def _strangeness(self, change: Change) -> float:
        before = TOKEN.findall(self.text, max(0, change.start - _NEARBY), change.start)[-2:]
        after = TOKEN.findall(self.text, change.end, change.end + _NEARBY)[:2]
        return self._familiarity.doubt(_letters([*before, *TOKEN.findall(change.text), *after]))

    @cached_property
    def _familiarity(self) -> Familiarity:
        return Familiarity(_letters(TOKEN.findall(self.text, 0, _SAMPLE)))


def _with_values_counted(trials: list[Trial]) -> list[Trial]:
    """A literal such as `true` invents a value, if a name or number does as well in its place."""

    def effect(trial: Trial) -> tuple[int, int, int]:
        return trial.edits[-1].start, trial.edits[-1].end, trial.reach

    def text_of(trial: Trial) -> str:
        return as_str(trial.edits[-1].text).strip()

    by_stand_ins = {effect(trial) for trial in trials if text_of(trial) in _STAND_INS}
    for trial in trials:
        if effect(trial) in by_stand_ins and text_of(trial) not in ("", *_STAND_INS):
            trial.content += 1
            trial.doubt += REPLACEMENT
    return trials


def _fixed_to(attempt: Trial) -> int:
    return attempt.edits[-1].end if attempt.edits else 0


def _would_run_together(first: str, second: str) -> bool:
    return re.fullmatch(r"\w\w", first[-1:] + second[:1]) is not None


def _joined(first: str, second: str) -> str:
    return f"{first} {second}" if _would_run_together(first, second) else first + second


def _letters(tokens: list[str]) -> str:
    """All words are alike, as are all numbers and all strings."""
    return "".join("0" if t[0].isdigit() else "a" if t[0].isalpha() else t[0] for t in tokens)
