"""The readings of a part, followed side by side until the input tells them apart.

A state is a set of rows, one for each reading. They are opened until any two start with the same
part or with different symbols. Each such part is read once, along an edge, for all that share it.
For `seq(a, b) | a`:

    state 0     the whole       opens to   a, b, MakeTuple   and   a      so it reads a, to state 1
    state 1     b, MakeTuple               reads b, and ends
                nothing                    ends
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from ..._tree.forms import Eof, Node, OneOf
from ..._tree.node import BaseNode
from .._check.alphabet import AT_END, partition, words_of
from .actions import Action
from .facts import is_symbol
from .items import AfterCorner, End, EndOfGreedy, EndOfLabel, Row, Unfactorable, without
from .opening import Opener

_MOST_ITEMS_GAINED = 1000  # by one row
# How many of each count as one step of the budget.
_ITEMS_PER_STEP, _READINGS_PER_STEP, _COMPARISONS_PER_STEP = 50, 4, 8


class Decision(NamedTuple):
    """A row was opened in several ways, and a reading took one."""

    row: Row
    option: int
    earlier: Decision | None


class Reading(NamedTuple):
    """A row of a state, as it is being opened."""

    source: int  # the number of that row
    done: Row  # the actions that opening has passed
    row: Row
    decision: Decision | None  # its latest
    banned: int = 0  # the symbols that a greedy part before it would have taken
    past_greedy: bool = False

    @property
    def part(self) -> Node | None:
        """With which it starts, once it has been advanced; None if it is over."""
        return self.row[0] if self.row and isinstance(self.row[0], BaseNode) else None


class Move(NamedTuple):
    """What a reading does along an edge."""

    source: int
    row: Row
    decision: Decision | None


class Opened(NamedTuple):
    """The first part of a reading, and the names of the outermost label that it begins."""

    part: Node
    names: tuple[str, ...]


class Transition(NamedTuple):
    """With several moves it reads one part; with one, as many as are safe."""

    moves: list[Move]  # for each row of the target
    opened: list[Opened]
    still_open: list[End]  # the contexts and greedy parts that go on past it in all the moves
    target: int | None
    past_greedy: bool = False


class Budget:
    def __init__(self, steps: int) -> None:
        self.steps = steps

    def spend(self, steps: int = 1) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise Unfactorable


class Automaton:
    """Unless `looks_past`, a part is not opened just because it could take what follows it."""

    def __init__(self, opener: Opener, root: Node, budget: Budget, looks_past: bool = True) -> None:
        self.opener, self.knowledge, self.facts = opener, opener.knowledge, opener.facts
        self.root, self.budget, self.looks_past = root, budget, looks_past
        self.states: list[list[Transition]] = []
        self.text_only = False  # whether it has cut up a part that could read a longer token
        self.opened_parts: set[Node] = set()
        self._rows: list[dict[Row, Decision | None]] = [{(root,): None}]
        self._numbers: dict[frozenset[Row], int] = {}
        # A loop opens to a turn and itself. To read that as a part would make it recursive.
        self._never_read = None if root in self.knowledge.recursive else self.knowledge.same(root)
        self._longest_row = _MOST_ITEMS_GAINED + self.knowledge.most_parts

    def build(self) -> None:
        for number, rows in enumerate(self._rows):
            self.states.append(self._transitions(rows, at_start=number == 0))

    def on_ambiguity(self, first: Decision | None, second: Decision | None) -> None:
        """Two readings of one text have the same left to read. If it returns, one is dropped."""
        raise Unfactorable

    def origin(self, state: int) -> Node:
        """The user's part that a state is in the middle of."""
        items = [item for row in self._rows[state] for item in row]
        goals = [item.goal for item in items if isinstance(item, AfterCorner)]
        return goals[-1] if goals else self.root

    def _transitions(self, rows: dict[Row, Decision | None], at_start: bool) -> list[Transition]:
        groups: dict[Node | None, list[Reading]] = defaultdict(list)
        opened: dict[Node | None, list[Opened]] = defaultdict(list)
        for reading, part in self._cut_overlaps(self._settled(rows, at_start)):
            if part and reading.part:
                labels = [item.names for item in reading.row if isinstance(item, EndOfLabel)]
                opened[part].append(Opened(reading.part, labels[-1] if labels else ()))
                reading = reading._replace(row=(part, *reading.row[1:]))
            groups[part].append(reading)
        return [self._transition(group, opened[part]) for part, group in groups.items()]

    # Opening

    def _settled(self, rows: dict[Row, Decision | None], at_start: bool) -> list[Reading]:
        readings: list[Reading] = []
        for source, (row, decision) in enumerate(rows.items()):
            reading = Reading(source, (), self._with_takes(row), decision)
            readings += self._advanced(reading, at_start, opens=at_start)
        while unsettled := self._unsettled(readings):
            earlier, readings = readings, []
            for reading in earlier:
                if reading.part in unsettled:
                    readings += self._advanced(reading, at_start, opens=True)
                else:
                    readings.append(reading)
        return readings

    def _with_takes(self, row: Row) -> Row:
        return tuple(
            EndOfGreedy(self.opener.first_of(row[:place]).symbols)
            if isinstance(item, EndOfGreedy)
            else item
            for place, item in enumerate(row)
        )

    def _advanced(self, start: Reading, at_start: bool, opens: bool) -> list[Reading]:
        """The readings that come of it, each at a part or over. If it `opens`, its part goes."""
        found: list[Reading] = []
        pending = self._opened(start, at_start) if opens else [start]
        while pending:
            source, done, row, decision, banned, past_greedy = reading = pending.pop()
            self.budget.spend(1 + len(row) // _ITEMS_PER_STEP)
            if len(row) + len(done) > self._longest_row:
                raise Unfactorable
            head = row[0] if row else None
            if isinstance(head, AfterCorner):
                pending += self._opened(reading, at_start)
            elif head is None or isinstance(head, BaseNode):
                if head is None or not (self._is_banned(head, banned) or self._is_past_end(row)):
                    found.append(reading)
            else:
                if isinstance(head, Action):
                    done = (*done, head)
                elif isinstance(head, EndOfGreedy):
                    banned, past_greedy = banned | head.takes, True
                pending.append(Reading(source, done, row[1:], decision, banned, past_greedy))
        return found

    def _opened(self, reading: Reading, at_start: bool) -> list[Reading]:
        """The last first."""
        source, done, row, decision, banned, past_greedy = reading
        self.budget.spend()
        if part := reading.part:
            self.opened_parts.add(part)
            self.text_only |= any(len(word) > 1 for word in words_of(part))
        rows = self.opener.opened(row, at_start)
        readings = []
        for option, each in enumerate(rows):
            latest = Decision(row, option, decision) if len(rows) > 1 else decision
            readings.append(Reading(source, done, each, latest, banned, past_greedy))
        return readings[::-1]

    def _is_banned(self, part: Node, banned: int) -> bool:
        facts = self.facts[part]
        return bool(facts.first) and not facts.nullable and not facts.first & ~banned

    def _is_past_end(self, row: Row) -> bool:
        """Whether it must read on after an `eof`, which would yet win over a reading that ends."""
        if not isinstance(row[0], Eof):
            return False
        rest = self.opener.first_of(row[1:])
        return not rest.nullable and not rest.symbols & AT_END

    def _unsettled(self, readings: list[Reading]) -> set[Node]:
        """The parts to open next."""
        self.budget.spend(len(readings) // _READINGS_PER_STEP)
        starts = {reading.part for reading in readings}
        unsettled = {
            part
            for reading in readings
            if (part := reading.part) and self._must_open(part, reading, is_alone=len(starts) == 1)
        }
        return unsettled or self._tallest_that_clash([part for part in starts if part])

    def _must_open(self, part: Node, reading: Reading, is_alone: bool) -> bool:
        facts = self.facts[part]
        if is_symbol(part):
            return False
        if facts.nullable and not is_alone:
            return True
        return bool(facts.first & reading.banned) or self._is_unsafe(part, reading.row[1:])

    def _tallest_that_clash(self, parts: list[Node]) -> set[Node]:
        """These may start with the others, which then need no opening."""
        seen = shared = 0
        for part in parts:
            shared |= seen & self.facts[part].first
            seen |= self.facts[part].first
        clashing = [p for p in parts if self.facts[p].first & shared and not is_symbol(p)]
        tallest = max((self.facts[part].height for part in clashing), default=0)
        return {part for part in clashing if self.facts[part].height == tallest}

    def _is_unsafe(self, part: Node, rest: Row) -> bool:
        """Whether it must not be read as a whole."""
        return part is self._never_read or self._overruns(part, rest)

    def _overruns(self, part: Node, rest: Row) -> bool:
        """Whether the part could take a symbol with which the rest starts."""
        takes = self.facts[part].takes
        if not (takes and self.looks_past):
            return False
        return bool(takes & self.opener.first_of(rest, past_greedy=False).symbols)

    # Edges

    def _cut_overlaps(self, readings: list[Reading]) -> list[tuple[Reading, Node | None]]:
        """Each reading with the part that it reads. Sets that overlap are cut into pieces."""
        masks = {self.facts[r.part].first & ~r.banned: None for r in readings if r.part}
        blocks = dict.fromkeys(partition(masks))
        if blocks.keys() != masks.keys():
            self.budget.spend(len(masks) * len(blocks) // _COMPARISONS_PER_STEP)
        readers: dict[int, Node] = {}
        found: list[tuple[Reading, Node | None]] = []
        for reading in readings:
            part = reading.part
            if part is None or not is_symbol(part):
                found.append((reading, part))
                continue
            first = self.facts[part].first
            mask = first & ~reading.banned
            for block in [mask] if mask in blocks else [each for each in blocks if each & mask]:
                if block not in readers:
                    readers[block] = part if block == first else self.knowledge.piece(block)
                if readers[block] is not part:
                    self.text_only |= _takes_any_token(part) or _takes_any_token(readers[block])
                found.append((reading, readers[block]))
        return found

    def _transition(self, readings: list[Reading], opened: list[Opened]) -> Transition:
        moves: dict[Row, Move] = {}  # by what is left after each
        for reading in readings:
            ran, rest = self._run(without(reading.row, EndOfLabel), is_alone=len(readings) == 1)
            rest = tuple([EndOfGreedy() if isinstance(x, EndOfGreedy) else x for x in rest])
            if rest in moves:
                self.on_ambiguity(moves[rest].decision, reading.decision)
            else:
                moves[rest] = Move(reading.source, reading.done + ran, reading.decision)
        if list(moves) == [()]:
            return Transition([moves[()]], opened, [], None, readings[0].past_greedy)
        target = self._numbers.setdefault(frozenset(moves), len(self._rows))
        if target == len(self._rows):
            self._rows.append({rest: move.decision for rest, move in moves.items()})
        first, *others = [[item for item in rest if isinstance(item, End)] for rest in moves]
        still_open = [end for end in first if all(end in ends for ends in others)]
        return Transition([moves[row] for row in self._rows[target]], opened, still_open, target)

    def _run(self, row: Row, is_alone: bool) -> tuple[Row, Row]:
        """What an edge reads and does for a reading, and what is left of its row."""
        ran, place = list(row[:1]), 1
        while place < len(row):
            item = row[place]
            self.budget.spend()
            if isinstance(item, AfterCorner):
                rows = self.opener.opened(row[place:], False)
                if len(rows) != 1:
                    break
                row, place = rows[0], 0
            elif isinstance(item, BaseNode) and (
                not is_alone or self._is_unsafe(item, row[place + 1 :])
            ):
                break
            else:
                ran.append(item)
                place += 1
        return tuple(ran), row[place:]


def decisions_of(latest: Decision | None) -> list[Decision]:
    """The first first."""
    decisions = []
    while latest:
        decisions.append(latest)
        latest = latest.earlier
    return decisions[::-1]


def _takes_any_token(part: Node) -> bool:
    """On a list of tokens, `any_char` and `none_of` also take those that are no character."""
    return isinstance(part, OneOf) and part.accepted.negated
