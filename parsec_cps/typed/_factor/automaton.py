"""The readings of a part, followed side by side until the input tells them apart.

A state is a set of readings. The parts with which they start are opened up until any two are the
same or start differently. Each that is left is read once, along an edge, for all that share it.
"""

from collections import defaultdict
from typing import NamedTuple

from ..._tree.forms import Node, OneOf
from ..._tree.node import BaseNode
from .._check.alphabet import words_of
from .actions import Action
from .readings import Climb, Close, Hopeless, Item, Items, Readings

_MAX_ITEMS = 1000  # that a reading may gain


class Way(NamedTuple):
    """A reading of a state, opened up to a part."""

    source: int  # its place in the state
    done: Items  # the actions before that part
    items: Items
    banned: int = 0  # the symbols that a greedy part before it would have taken
    past_greedy: bool = False


class Step(NamedTuple):
    """An edge. With several ways it reads one part; with one, as many as are safe."""

    ways: list[tuple[int, Items]]  # for each reading of the target: its source, and what it runs
    labels: list[tuple[Node, tuple[str, ...]]]  # for each way, its first part and any name for it
    open: list[Close]  # the contexts and greedy parts that go on past it in all the ways
    target: int | None
    past_greedy: bool = False


class Budget:
    def __init__(self, steps: int) -> None:
        self.steps = steps

    def spend(self, steps: int = 1) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise Hopeless


class Automaton:
    """Unless `looks_past`, a part is not opened just because it could take what follows it."""

    def __init__(self, readings: Readings, root: Node, budget: Budget, looks_past: bool) -> None:
        self.readings, self.facts, self.budget = readings, readings.facts, budget
        self.root, self.looks_past = root, looks_past
        self.states: list[list[Step]] = []
        self.text_only = False  # whether it has cut up a part that could read a longer token
        self._rows: list[list[Items]] = [[(root,)]]
        self._known: dict[frozenset[Items], int] = {}
        self._longest = _MAX_ITEMS + max(len(node.parts) for node in readings.facts)
        for index, rows in enumerate(self._rows):
            self.states.append(self._steps(rows, index == 0))

    def origin(self, state: int) -> Node:
        """The user's part that a state is in the middle of."""
        climbs = [item for row in self._rows[state] for item in row if isinstance(item, Climb)]
        return climbs[-1].goal if climbs else self.root

    def _steps(self, rows: list[Items], at_start: bool) -> list[Step]:
        ways = [Way(source, (), self._with_takes(row)) for source, row in enumerate(rows)]
        ways = [each for way in ways for each in self._advanced(way, at_start, at_start)]
        while unsettled := self._unsettled(ways):
            earlier, ways = ways, []
            for way in earlier:
                opens = way.items and way.items[0] in unsettled
                ways += self._advanced(way, at_start, True) if opens else [way]
        groups: dict[Item | None, list[Way]] = defaultdict(list)
        labels: dict[Item | None, list[tuple[Node, tuple[str, ...]]]] = defaultdict(list)
        for way, part in self._split(ways):
            groups[part].append(way._replace(items=(part, *way.items[1:])) if part else way)
            if isinstance(head := way.items[0] if part else None, BaseNode):
                names = [x.names for x in way.items if isinstance(x, Close) and x.op == "label"]
                labels[part].append((head, names[-1] if names else ()))
        if len(groups.get(None, ())) > 1:
            raise Hopeless
        return [self._step(group, labels[part]) for part, group in groups.items()]

    def _with_takes(self, row: Items) -> Items:
        return tuple(
            item._replace(takes=self.readings.start_of(row[:place])[0])
            if isinstance(item, Close) and item.op == "greedy"
            else item
            for place, item in enumerate(row)
        )

    def _advanced(self, way: Way, at_start: bool, open_first: bool) -> list[Way]:
        """The ways on from it that start with a part, or are at their end."""
        found, pending = [], [way]
        while pending:
            source, done, items, banned, past_greedy = way = pending.pop()
            self.budget.spend(1 + len(items) // 50)
            if len(items) + len(done) > self._longest:
                raise Hopeless
            head = items[0] if items else None
            if isinstance(head, Action):
                pending.append(Way(source, (*done, head), items[1:], banned, past_greedy))
            elif isinstance(head, Close):
                greedy = past_greedy or head.op == "greedy"
                pending.append(Way(source, done, items[1:], banned | head.takes, greedy))
            elif isinstance(head, Climb) or (head and open_first):
                if isinstance(head, BaseNode) and any(len(word) > 1 for word in words_of(head)):
                    self.text_only = True
                rows = self.readings.opened(items, at_start)
                pending += [way._replace(items=row) for row in reversed(rows)]
            elif not head or not self._is_banned(head, banned):
                found.append(way)
            open_first = False
        return found

    def _is_banned(self, part: Node, banned: int) -> bool:
        facts = self.facts[part]
        return bool(facts.first) and not facts.nullable and not facts.first & ~banned

    def _unsettled(self, ways: list[Way]) -> set[Node]:
        """The parts to open next: of those that clash, the ones that may start with the others."""
        self.budget.spend(len(ways) // 4)
        heads = [way.items[0] for way in ways if way.items]
        parts = [part for part in dict.fromkeys(heads) if isinstance(part, BaseNode)]
        alone = len(parts) == 1 and len(heads) == len(ways)
        must = {part for part in parts if self.facts[part].nullable and not alone}
        for way, part in ((way, way.items[0]) for way in ways if way.items):
            assert isinstance(part, BaseNode)
            if self.facts[part].first & way.banned or self._overruns(way.items):
                must.add(part)
        seen = shared = 0
        for part in parts:
            seen, shared = seen | self.facts[part].first, shared | seen & self.facts[part].first
        must = {part for part in must if not self.readings.is_symbol(part)}
        if must:
            return must
        clashing = [part for part in parts if self.facts[part].first & shared]
        clashing = [part for part in clashing if not self.readings.is_symbol(part)]
        tallest = max((self.facts[part].height for part in clashing), default=0)
        return {part for part in clashing if self.facts[part].height == tallest}

    def _overruns(self, items: Items) -> bool:
        """Whether the first part could take a symbol with which the other items start."""
        facts = self.facts[items[0]]  # type: ignore[index]
        takes = facts.follow | (facts.open if facts.nullable else 0)
        takes *= self.looks_past
        return bool(takes and takes & self.readings.start_of(items[1:], past_greedy=False)[0])

    def _split(self, ways: list[Way]) -> list[tuple[Way, Node | None]]:
        """Each way with the part that it reads. Sets that overlap are cut into pieces."""
        masks: dict[int, None] = {}
        for way in ways:
            if way.items:
                masks[self.facts[way.items[0]].first & ~way.banned] = None  # type: ignore[index]
        blocks: list[int] = []
        seen = 0
        for mask in masks:
            if mask & seen:
                self.budget.spend(len(blocks) // 8)
                blocks = list(filter(None, (x for b in blocks for x in (b & mask, b & ~mask))))
            blocks += [mask & ~seen] * bool(mask & ~seen)
            seen |= mask
        owners: dict[int, Node] = {}
        found: list[tuple[Way, Node | None]] = []
        whole = set(blocks)
        for way in ways:
            part = way.items[0] if way.items else None
            if not isinstance(part, BaseNode) or not self.readings.is_symbol(part):
                found.append((way, part if isinstance(part, BaseNode) else None))
                continue
            mask = (first := self.facts[part].first) & ~way.banned
            for block in [mask] if mask in whole else (block for block in blocks if block & mask):
                if block not in owners:
                    owners[block] = part if block == first else self.readings.piece(block)
                if owners[block] is not part and any(map(_takes_any_token, (part, owners[block]))):
                    self.text_only = True
                found.append((way, owners[block]))
        return found

    def _step(self, ways: list[Way], labels: list[tuple[Node, tuple[str, ...]]]) -> Step:
        runs: dict[Items, tuple[int, Items]] = {}
        for way in ways:
            items = tuple(x for x in way.items if not (isinstance(x, Close) and x.op == "label"))
            ran, rest = self._run(items, len(ways) == 1)
            rest = tuple(x._replace(takes=0) if isinstance(x, Close) else x for x in rest)
            if rest in runs:
                raise Hopeless
            runs[rest] = way.source, way.done + ran
        closes = [[item for item in rest if isinstance(item, Close)] for rest in runs]
        common = [close for close in closes[0] if all(close in others for others in closes[1:])]
        if list(runs) == [()]:
            return Step([runs[()]], labels, [], None, ways[0].past_greedy)
        target = self._known.setdefault(frozenset(runs), len(self._rows))
        if target == len(self._rows):
            self._rows.append(list(runs))
        return Step([runs[row] for row in self._rows[target]], labels, common, target)

    def _run(self, items: Items, alone: bool) -> tuple[Items, Items]:
        """What an edge reads and does for a way, and the items that are left."""
        ran, place = list(items[:1]), 1
        while place < len(items):
            item = items[place]
            self.budget.spend()
            if isinstance(item, Climb):
                rows = self.readings.opened(items[place:], False)
                if len(rows) != 1:
                    break
                items, place = rows[0], 0
                continue
            if isinstance(item, BaseNode) and not (alone and not self._overruns(items[place:])):
                break
            ran.append(item)
            place += 1
        return tuple(ran), items[place:]


def _takes_any_token(part: Node) -> bool:
    """On a list of tokens, `any_char` and `none_of` also take those that are no character."""
    return isinstance(part, OneOf) and part.accepted.negated
