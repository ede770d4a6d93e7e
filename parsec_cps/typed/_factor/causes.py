"""Which of the conflicts that are left are causes. The others would go once those are mended.

In `seq(seq(word, at).optional(), number | name)` a word and a name start alike. That can be cured,
but not while a number may also be a name. So only the choice is a cause.

To tell, the automaton of a part is built again, and goes on past each ambiguity.
"""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

from ..._tree.forms import Node, Seq
from .automaton import Automaton, Budget, Decision, decisions_of
from .items import Item, Row, Unfactorable
from .opening import Opener


class _Survey(Automaton):
    def __init__(self, opener: Opener, root: Node, steps: int) -> None:
        super().__init__(opener, root, Budget(steps))
        self.partings: dict[Row, None] = {}  # where two readings of one text went different ways
        self.is_finished = False
        with suppress(Unfactorable):
            self.build()
            self.is_finished = True

    def on_ambiguity(self, first: Decision | None, second: Decision | None) -> None:
        ours, theirs = decisions_of(first), decisions_of(second)
        self.budget.spend(len(ours) // 10)
        for one, other in zip(ours, theirs, strict=False):
            if one is not other:
                self.partings[one.row] = None
                return

    @cached_property
    def ambiguous_items(self) -> set[Item]:
        return {row[0] for row in self.partings}


class Causes:
    def __init__(self, opener: Opener, uncured: list[Node], steps: int) -> None:
        self._opener, self._steps = opener, steps
        self._uncured = {opener.knowledge.same(node): node for node in uncured}
        self._surveys: dict[Node, _Survey] = {}

    def is_cause(self, node: Node, boundary: int | None) -> bool:
        """For a conflict of an uncured part. In a sequence, it is before the part of that index."""
        survey = self._survey(node)
        inner = [self._survey(each) for each in self._uncured_within(node)]
        if not survey.is_finished and all(each.is_finished for each in inner):
            return True
        explained = {item for each in inner for item in each.ambiguous_items}
        own = [row for row in survey.partings if row[0] not in explained]
        if not own:
            return not inner
        if not (isinstance(node, Seq) and survey.is_finished) or boundary is None:
            return True
        return any(self._leads_to(node, self._index_in(node, row), boundary) for row in own)

    def _survey(self, node: Node) -> _Survey:
        if node not in self._surveys:
            self._surveys[node] = _Survey(self._opener, node, self._steps)
        return self._surveys[node]

    def _uncured_within(self, node: Node) -> list[Node]:
        """Those that had to be opened for it, and not the other way round too."""
        same, opened = self._opener.knowledge.same, self._survey(node).opened_parts
        found = [self._uncured[part] for part in self._uncured if part in opened]
        return [each for each in found if same(node) not in self._survey(each).opened_parts]

    def _index_in(self, sequence: Seq, row: Row) -> int:
        """Of the part that the row is in. The later parts are still whole, at its end."""
        (whole,) = self._opener.opened((sequence,), False)
        shared = 0
        while shared < min(len(whole), len(row) - 1) and whole[-1 - shared] is row[-1 - shared]:
            shared += 1
        return len(whole) - 1 - shared

    def _leads_to(self, sequence: Seq, index: int, boundary: int) -> bool:
        between = sequence.parts[index + 1 : boundary]
        return index < boundary and all(self._opener.facts[part].nullable for part in between)
