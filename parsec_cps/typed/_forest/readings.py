"""The values of a forest's trees, one at a time; and their number, without listing them."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import filterfalse, product, starmap
from typing import Any

from ..._tree.walk import Recursive, unwind
from .forest import REFUSED, Forest, Stretch
from .symbols import Rope

_MAX_BATCH = 4096


class _Distinct:
    """Values with a number for each. Nothing is hashed or compared until there are two."""

    __slots__ = ("_unhashable", "entries", "hashed")

    def __init__(self) -> None:
        self.entries: list[list[Any]] = []
        self.hashed: dict[object, list[Any]] = {}
        self._unhashable: dict[object, list[list[Any]]] = {}

    def entry(self, value: object) -> list[Any]:
        """`[value, number]` for the first value that was equal to this; a new number is 0."""
        if len(self.entries) == 1:
            self._filed(self.entries[0])
        new = [value, 0]
        entry = self._filed(new) if self.entries else new
        if entry is new:
            self.entries.append(new)
        return entry

    def _filed(self, entry: list[Any]) -> list[Any]:
        value = entry[0]
        try:
            return self.hashed.setdefault(value, entry)
        except (TypeError, RecursionError):
            outline = (
                tuple(map(_outline, value)) if isinstance(value, tuple | list) else _outline(value)
            )
        bucket = self._unhashable.setdefault(outline, [])
        for known in bucket:
            if _equal(known[0], value):
                return known
        bucket.append(entry)
        return entry


def _outline(value: object) -> object:
    """Something hashable and shallow, which equal values share."""
    if isinstance(value, int | float | str | bytes):
        return value
    return len(value) if isinstance(value, tuple | list | dict) else None


def _equal(first: object, second: object) -> bool:
    try:
        return first is second or bool(first == second)
    except (RecursionError, ValueError):  # too deep to tell, or compared item by item
        return False


class _Merger:
    """Joins the values of pairs so that equal ropes are one object, and compare in one step."""

    def __init__(self) -> None:
        self._rights: dict[int, tuple[object, _Distinct]] = {}
        self._singles = _Distinct()

    def joined(self, whole: Stretch, left: Any, right: Any) -> Any:
        if whole.symbol.action is not Rope:
            return whole.symbol.action(left, right)
        if type(left) in (int, float, str, bytes):  # which are equal without being the same
            left = self._singles.entry((type(left), left))[0][1]
        entry = self._rights.setdefault(id(left), (left, _Distinct()))[1].entry(right)
        entry[1] = entry[1] or Rope(left, right)
        return entry[1]


def readings(forest: Forest, root: Stretch, distinct: bool) -> Iterator[Any]:
    merger, seen, given = _Merger() if distinct else None, dict[Stretch, _Distinct](), 0
    while True:
        stack = [root]
        try:
            if given == len(root.values) and given == _advance(forest, stack, merger, seen):
                return
        except Exception as raised:
            forest.note_place(raised, stack[-1])
            raise
        yield root.values[given]
        given += 1


def _advance(
    forest: Forest, stack: list[Stretch], merger: _Merger | None, seen: dict[Stretch, _Distinct]
) -> int:
    """Find one more value of the root, which is on the stack. Each part finds only what it must."""
    (root,) = stack
    while stack:
        whole = stack[-1]
        if whole.left < 0:
            whole.left = 0
            if whole.symbol.kind == "terminal":
                whole.values = forest.terminal(whole)
            else:
                whole.ways = forest.ways(whole)
        if not whole.parts:
            whole.parts, whole.left, whole.right = next(whole.ways or iter(()), ()), 0, 0
            if not whole.parts:
                whole.ways = None
                stack.pop()
                continue
        left, right = whole.parts[0], whole.parts[-1]
        if whole.left == len(left.values):
            if left.ways or left.left < 0:
                stack.append(left)
            else:
                whole.parts = ()
            continue
        if merger and whole in seen and _is_batch(whole):
            if _take_batch(whole, merger, seen[whole]):
                stack.pop()
            continue
        if len(whole.parts) == 1:
            value = forest.applied(whole, left.values[whole.left])
            whole.left += 1
        elif whole.right < len(right.values):
            pair = left.values[whole.left], right.values[whole.right]
            value = merger.joined(whole, *pair) if merger else whole.symbol.action(*pair)
            whole.right += 1
        else:
            if right.ways or right.left < 0:
                stack.append(right)
            elif right.values:
                whole.left, whole.right = whole.left + 1, 0
            else:
                whole.parts = ()
            continue
        if value is not REFUSED and not (merger and whole.values and _repeats(whole, value, seen)):
            whole.values.append(value)
            stack.pop()
    return len(root.values)


def _is_batch(whole: Stretch) -> bool:
    """Whether a pair has yet to start on two parts whose values are all known, and few."""
    if len(whole.parts) == 1 or whole.left or whole.right:
        return False
    left, right = whole.parts
    return not (left.ways or right.ways) and 0 < len(left.values) * len(right.values) < _MAX_BATCH


def _take_batch(whole: Stretch, merger: _Merger, seen: _Distinct) -> bool:
    action, known = whole.symbol.action, len(whole.values)
    join = partial(merger.joined, whole) if action is Rope else action
    values = list(starmap(join, product(*(part.values for part in whole.parts))))
    with suppress(TypeError, RecursionError):
        values = list(filterfalse(seen.hashed.__contains__, values))
    for value in values:
        seen.entry(value)
    whole.values += [entry[0] for entry in seen.entries[known:]]
    whole.parts = ()
    return len(whole.values) > known


def _repeats(whole: Stretch, value: object, seen: dict[Stretch, _Distinct]) -> bool:
    if whole not in seen:
        seen[whole] = _Distinct()
        seen[whole].entry(whole.values[0])
    seen[whole].entry(value)
    return len(seen[whole].entries) == len(whole.values)


class Counter:
    """Only a `.convert` needs values, to say which of them it refuses."""

    def __init__(self, forest: Forest) -> None:
        self.forest, self.merger = forest, _Merger()
        self._counts: dict[Stretch, int] = {}
        self._tallies: dict[Stretch, list[list[Any]]] = {}

    def count(self, root: Stretch) -> int:
        return unwind(self._count(root))

    def _count(self, whole: Stretch) -> Recursive[int]:
        total, counts = 0, self._counts
        if whole.symbol.may_refuse:
            total = sum(number for _, number in (yield self._tally(whole)))
        elif whole.symbol.kind == "terminal":
            total = 1
        else:
            for parts in self.forest.ways(whole):
                trees = 1
                for part in parts:
                    trees *= counts[part] if part in counts else (yield self._count(part))
                total += trees
        counts[whole] = total
        return total

    def _tally(self, whole: Stretch) -> Recursive[list[list[Any]]]:
        """Each distinct value, with the number of trees that give it."""
        if whole in self._tallies:
            return self._tallies[whole]
        try:
            return (yield from self._new_tally(whole))
        except Exception as raised:
            self.forest.note_place(raised, whole)
            raise

    def _new_tally(self, whole: Stretch) -> Recursive[list[list[Any]]]:
        found, forest = _Distinct(), self.forest
        if whole.symbol.kind == "terminal":
            found.entries = [[value, 1] for value in forest.terminal(whole)]
        for parts in forest.ways(whole) if whole.symbol.kind != "terminal" else ():
            lefts, rights = (yield self._tally(parts[0])), (yield self._tally(parts[-1]))
            for left, number in lefts:
                if len(parts) == 2:
                    for right, times in rights:
                        found.entry(self.merger.joined(whole, left, right))[1] += number * times
                elif (value := forest.applied(whole, left)) is not REFUSED:
                    found.entry(value)[1] += number
        self._tallies[whole] = found.entries
        return found.entries
