"""The fixes to try for a checked grammar."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from math import inf
from typing import NamedTuple

from ..._repair.closers import as_str
from ..._repair.familiarity import (
    COMMA,
    DELETION,
    DISTANCE,
    INSERTION,
    REPLACEMENT,
    Familiarity,
    is_misspelling,
    may_be_value,
)
from ..._repair.search import replacement_size
from .._check.recogniser import Recogniser
from .completion import Finisher, items_of
from .reader import OVER, Code, Config, Fix, Point, Reader, Symbol
from .threads import Runner, Thread

EFFORT, EFFORT_PER_CHARACTER = 500_000, 50
"""A character that a thread reads counts one, and a fix that is tried counts `_EFFORT_PER_TRY`."""
_EFFORT_PER_TRY = 4
_MOST_DELETED, _FURTHEST_BACK = 4, 3  # by one of the large fixes
_WINDOWS_BACK = 6  # how far the large fixes look for one edit that will do
_LINES_NEAR = 3  # on either side, whose indents may show the mistake
_MOST_AHEAD = 100  # symbols in which to look for those lines
_HIDDEN_PER_EDIT = 2  # characters put into a string or comment that count as one more edit
_MOST_CLOSED = 200  # items of the stack, and symbols, to get to one that takes a token
_NEARER_THE_WORD = 0.01  # so a comma goes before the blanks, and not after


class Place(NamedTuple):
    """A symbol at or before an error."""

    point: Point
    symbol: Symbol
    before: tuple[Symbol, ...]  # up to two
    doubt: float = 0  # of a fix so far from the error

    @property
    def is_line_start(self) -> bool:
        return bool(self.before) and isinstance(self.before[-1].code, str)


class Candidate(NamedTuple):
    place: Place
    removed: tuple[Symbol, ...]
    inserted: tuple[Code, ...]


class Mending:
    width = 2

    def __init__(self, reader: Reader, recogniser: Recogniser, finisher: Finisher) -> None:
        self.reader, self.recogniser, self.finisher = reader, recogniser, finisher
        self.runner, self._tries = Runner(reader), 0

    def first(self) -> Thread:
        thread = Thread(None, 0, 0)
        thread.begin(self.reader.start, self.reader.start)
        return self.runner.run([thread])[0]

    def has_effort(self, reach: int) -> bool:
        tries = self._tries + self.finisher.steps_taken
        spent = self.runner.characters_read + _EFFORT_PER_TRY * tries
        return spent < EFFORT + EFFORT_PER_CHARACTER * reach

    def small_fixes(self, attempts: list[Thread]) -> list[Thread]:
        threads: list[Thread] = []
        for attempt in attempts:
            places, window = self._places(attempt), self.reader.window
            for place in places[:window]:
                threads += self._threads(attempt, self._one_edit(place))
                threads += self._token_fixes(attempt, place)
            threads += self._threads(attempt, self._indents(attempt, places))
        return self.runner.run(threads)

    def large_fixes(self, attempt: Thread) -> list[Thread]:
        places = self._places(attempt)
        threads = self._threads(attempt, self._two_edits(places[0]))
        for place in places[self.reader.window : _WINDOWS_BACK * self.reader.window]:
            threads += self._threads(attempt, self._one_edit(place))
        for place in places[: _FURTHEST_BACK + 1]:
            symbols = tuple(islice(self._symbols_from(place.point), _MOST_DELETED))
            deletions = [Candidate(place, symbols[:n], ()) for n in range(2, len(symbols) + 1)]
            threads += self._threads(attempt, deletions)
        return self.runner.run(threads)

    def fallback(self, attempt: Thread) -> list[Thread]:
        """Skip to a symbol that something open can take, and put in the shortest way there."""
        for place in self._places(attempt):
            if self.finisher.distance(place.point.config) == inf:
                continue
            if place.is_line_start:
                continue  # the line break must be among what gives way, as its indent may be wrong
            for candidate in self._resumptions(place, attempt.reach):
                if threads := self._threads(attempt, [candidate]):
                    threads[0].is_fallback = True
                    return self.runner.run(threads)
        return []

    # Candidates

    def _one_edit(self, place: Place) -> Iterator[Candidate]:
        """It leaves out those after which the next symbol cannot come, which are most."""
        reader, (config, pos), symbol = self.reader, place.point, place.symbol
        if symbol.code != OVER:
            yield Candidate(place, (symbol,), ())
        step, symbol_at = reader.step, reader.symbol_at
        is_line_start = place.is_line_start
        for code in (offers := reader.offers(config)):
            if (after := step(config, code)) is None:
                continue
            if isinstance(code, str) and is_line_start:  # that would only make an empty line
                continue
            is_idle = pos < 0 or (isinstance(code, str) and isinstance(symbol.code, str))
            if not is_idle and step(after, symbol_at(Point(after, pos)).code):
                yield Candidate(place, (), (code,))
            is_other = symbol.code not in (OVER, code) and (pos >= 0 or isinstance(code, str))
            if is_other and step(after, symbol_at(Point(after, symbol.end)).code):
                yield Candidate(place, (symbol,), (code,))
        self._tries += 2 * len(offers)

    def _two_edits(self, place: Place) -> Iterator[Candidate]:
        reader, config = self.reader, place.point.config
        for first in reader.offers(config):
            if after := reader.step(config, first):
                inner = place._replace(point=Point(after, place.point.pos))
                for _, removed, inserted in self._one_edit(inner):
                    if inserted:
                        yield Candidate(place, removed, (first, *inserted))

    def _indents(self, attempt: Thread, places: list[Place]) -> Iterator[Candidate]:
        """An earlier line may be the one that is out of line with this one; or it with a later."""
        breaks = [place for place in places if isinstance(place.symbol.code, str)]
        for place in breaks[1 : 1 + _LINES_NEAR]:
            if place.symbol.code != breaks[0].symbol.code:
                near = place._replace(doubt=DISTANCE)
                yield Candidate(near, (place.symbol,), (breaks[0].symbol.code,))
        if places[0].is_line_start:
            ahead = islice(self._symbols_from(attempt.point), _MOST_AHEAD)
            later = (symbol.code for symbol in ahead if isinstance(symbol.code, str))
            for indent in dict.fromkeys(islice(later, _LINES_NEAR)):
                yield Candidate(breaks[0], (breaks[0].symbol,), (indent,))

    def _resumptions(self, place: Place, error: int) -> Iterator[Candidate]:
        reader, config = self.reader, place.point.config
        ways_on: list[tuple[int, int]] = []  # what each open item starts with, and how far it is
        word: list[int] = []
        for item in islice(items_of(reader.state_of(config)), _MOST_CLOSED):
            ways_on.append((self.recogniser.first(item), len(word)))
            if len(word) + self.finisher.shortest.length(item) > _MOST_CLOSED:
                break
            word += self.finisher.shortest.word(item)
        skipped: list[Symbol] = []
        tried: set[Code] = set()
        for symbol in self._symbols_from(place.point):
            if symbol.start >= error and symbol.code not in tried:
                tried.add(symbol.code)
                bit = reader.bit(symbol.code)
                for length in islice((n for first, n in ways_on if first & bit), 2):
                    codes = reader.codes_for(config, tuple(word[:length]))
                    yield Candidate(place, tuple(skipped), codes)
            skipped.append(symbol)
        self._tries += len(skipped)
        for codes in islice(self.finisher.endings(config), 1):
            yield Candidate(place, tuple(skipped), codes)

    def _token_fixes(self, attempt: Thread, place: Place) -> Iterator[Thread]:
        for fix in self.reader.token_fixes(place.point):
            if thread := self._thread(attempt, fix, 1):
                thread.doubt += place.doubt
                if fix.edit and not fix.edit.text:  # two names or numbers may have been meant
                    thread.content += sum(map(self.reader.is_content, fix.inserted))
                yield thread

    # Trying them

    def _threads(self, attempt: Thread, candidates: Iterable[Candidate]) -> list[Thread]:
        """For those that get past the error."""
        reader, found = self.reader, []
        least = replacement_size(reader.symbol_at(attempt.point).code == OVER)
        for candidate in candidates:
            place, removed, inserted = candidate
            resume = removed[-1].end if removed else place.point.pos
            fix = Fix(place.point, resume, inserted, place.before[-1] if place.before else None)
            size = max(len(removed), len(inserted), least if removed and inserted else 1)
            if thread := self._thread(attempt, fix, size):
                found.append((candidate, thread))
        invented = {
            thread.resumed.pos
            for each, thread in found
            if any(map(reader.is_content, each.inserted))
        }
        for candidate, thread in found:
            self._judge(candidate, thread, thread.resumed.pos in invented)
        return [thread for _, thread in found]

    def _judge(self, candidate: Candidate, thread: Thread, value_would_do: bool) -> None:
        """Adds to its content and its doubt."""
        reader, (place, removed, inserted) = self.reader, candidate
        literal = reader.literal(inserted[0]) if inserted else ""
        size = thread.size - (thread.earlier.size if thread.earlier else 0)
        strangeness = self._strangeness(place, thread, inserted)
        thread.doubt += place.doubt + strangeness * size
        if len(removed) == len(inserted) == 1:
            _, start, end = removed[0]
            if is_misspelling(as_str(reader.text[start:end]), literal):
                return
        gone = [symbol.code for symbol in removed]
        invents = sum(map(reader.is_content, inserted))
        # To delete a blank may be to join two words.
        drops = sum(map(reader.is_content, gone)) + (
            not inserted and any(map(reader.is_blank, gone))
        )
        thread.content += invents + drops
        thread.doubt += INSERTION if not removed else REPLACEMENT if inserted else DELETION
        if value_would_do and may_be_value(literal) and not invents:
            thread.content += 1
            thread.doubt += DELETION
        elif literal == ",":
            thread.doubt += COMMA

    def _thread(self, attempt: Thread, fix: Fix, size: int) -> Thread | None:
        reader, error = self.reader, attempt.reach
        config: Config | None = self.finisher.after(fix.point.config, fix.inserted)
        if config is None:
            return None
        resumed = Point(config, fix.resume)
        at_error = reader.run(resumed, attempt.point.pos)
        point = reader.run(at_error, error + 1) if at_error.pos >= attempt.point.pos else at_error
        self._tries += 2
        if point.pos <= error and not self._is_done(point):
            return None
        hidden = reader.hidden(attempt.point.config, at_error)
        thread = Thread(attempt, size + hidden // _HIDDEN_PER_EDIT, min(hidden, 1))
        thread.fix = fix
        if hidden:
            thread.hides_until = at_error.pos + hidden
            thread.doubt += 2 * _NEARER_THE_WORD * (thread.hides_until - fix.resume)
        thread.begin(resumed, point)
        return thread

    def _is_done(self, point: Point) -> bool:
        reader = self.reader
        return reader.symbol_at(point).code == OVER and bool(reader.step(point.config, OVER))

    def _strangeness(self, place: Place, thread: Thread, inserted: tuple[Code, ...]) -> float:
        after = islice(self._symbols_from(thread.resumed), 2)
        codes = [*(s.code for s in place.before), *inserted[:2], *(s.code for s in after)]
        return self._familiarity.doubt(_letters(codes))

    @cached_property
    def _familiarity(self) -> Familiarity:
        return Familiarity(_letters(self.reader.sample()))

    # Reading again

    def _places(self, attempt: Thread) -> list[Place]:
        """From the error back to its last fix or its oldest checkpoint."""
        reader, point = self.reader, attempt.checkpoints[0]
        points, symbols = [point], [reader.symbol_at(point)]
        while point.pos < attempt.point.pos:
            point = Point(reader.step(point.config, symbols[-1].code), symbols[-1].end)
            points.append(point)
            symbols.append(reader.symbol_at(point))
        self._tries += len(points)
        places: list[Place] = []
        doubt = 0.0
        for index in reversed(range(len(points))):
            if isinstance(code := symbols[index].code, str):
                doubt = doubt / 2 - DISTANCE  # what a line lacks is often noticed on the next
            elif places:
                doubt += -_NEARER_THE_WORD if reader.is_blank(code) else DISTANCE
            before = tuple(symbols[max(0, index - 2) : index])
            places.append(Place(points[index], symbols[index], before, doubt))
        return places

    def _symbols_from(self, point: Point) -> Iterator[Symbol]:
        """Up to the end, as they are cut where nothing is read."""
        while (symbol := self.reader.symbol_at(point)).code != OVER:
            yield symbol
            point = Point(point.config, symbol.end)


def _letters(codes: Iterable[Code]) -> str:
    return "".join("\n" if isinstance(code, str) else chr(code % 0x10000 ^ 0x100) for code in codes)
