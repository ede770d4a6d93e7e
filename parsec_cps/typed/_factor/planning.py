"""For each part with a conflict, the first way of rewriting it that works."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from ..._diagnostics.errors import GrammarError
from ..._tree.describe import located
from ..._tree.forms import Choice, Convert, Eof, MatchedText, Node, Rule
from ..._tree.node import nodes_under, origin_of
from ..._tree.queries import contains
from .._check.alphabet import AT_END, words_of
from .._check.types import Typing
from .assembly import AutomatonPlan
from .automaton import Automaton, Budget
from .chains import Chain, left_chain, right_chain
from .facts import Knowledge
from .items import TooLarge, Unfactorable
from .opening import Opener
from .plan import Maker, Plan

# The steps that one part may take, and how many more for each node and each literal's character.
BASE_STEPS, STEPS_PER_NODE = 60_000, 40
_PARTS_IN_FULL = 100  # all parts together get the steps of so many
_FEW_STEPS = 5_000  # past these, a minimal automaton is the smaller and quicker way

AROUND_READINGS = MatchedText, Convert
"""Forms with no conflict of their own. They are planned for the sake of an ambiguity inside."""


class Groups(NamedTuple):
    """A choice of groups of alternatives that start differently, each factored by itself."""

    reads: list[Node]
    text_only: bool = False

    def node(self, made: Maker) -> Node:
        return made(Choice(tuple(map(made.copy, self.reads))))


class Planner:
    def __init__(self, typing: Typing, prefer_first: bool) -> None:
        self.knowledge = Knowledge(typing)
        self.opener, self.prefer_first = Opener(self.knowledge), prefer_first
        self.wanted: set[Node] = set()
        size = sum(1 + sum(map(len, words_of(node))) for node in typing.nodes)
        self.steps_per_part = BASE_STEPS + STEPS_PER_NODE * size
        self._steps_left = _PARTS_IN_FULL * self.steps_per_part
        self._plans: dict[Node, Plan | None] = {}
        self._distrusted: set[Node] = set()
        self._relied_on: dict[Node, list[int]] = {}

    def plan(self, node: Node) -> Plan | None:
        """None for a part that stays as it is."""
        if node in self.wanted and node not in self._plans:
            plan = self._plans[node] = self._new_plan(node)
            self._relied_on[node] = self._follows(plan)
        return self._plans.get(node)

    def drop_stale_plans(self) -> bool:
        """Those that read a part that can take more than was known. Gives if there was any."""
        plans = self._plans
        stale = [node for node in plans if self._follows(plans[node]) != self._relied_on[node]]
        for node in stale:
            del plans[node]
        return bool(stale)

    def distrust(self, nodes: Iterable[Node]) -> bool:
        """Their plans have left a conflict. Gives whether any of them can have another plan."""
        if not self.prefer_first:
            return False
        others = [
            node
            for node in nodes
            if isinstance(self._plans[node], AutomatonPlan | Chain)
            and node not in self._distrusted
            and self._is_without_recursion(node)
        ]
        for node in others:
            self._distrusted.add(node)
            del self._plans[node]
        return bool(others)

    def want_refusers(self, ambiguous: Iterable[Node]) -> bool:
        """A `.convert` around such a part chooses among its readings. Gives whether any is new."""
        around = self.knowledge.above(map(origin_of, ambiguous))
        converts = [node for node in around if isinstance(node, Convert)]
        new = set(filter(self._is_without_recursion, converts)) - self.wanted
        self.wanted |= new
        self.distrust(self.knowledge.above(new) & self._plans.keys())  # which may have opened it
        return bool(new)

    def _is_without_recursion(self, node: Node) -> bool:
        return self.knowledge.recursive.isdisjoint(nodes_under(node))

    def _follows(self, plan: Plan | None) -> list[int]:
        return [self.knowledge.facts[part].follow for part in plan.reads] if plan else []

    def _new_plan(self, node: Node) -> Plan | None:
        if isinstance(node, AROUND_READINGS):
            return self._regular(node)
        if isinstance(node, Choice) and (groups := self._groups(node)):
            return groups
        if node in self.knowledge.made and not isinstance(node, Choice):
            # Its readings need not come in the order of the user's part that it is made of.
            return self._side_by_side(node, self.steps_per_part)
        if self.prefer_first and self._is_without_recursion(node):
            return self._without_recursion(node)
        plan = self._side_by_side(node, self.steps_per_part)
        if plan is None and self.prefer_first:
            plan = self._regular(node)
        may_dangle = self.prefer_first and isinstance(node, Choice)
        if plan is None and (may_dangle or node in self.knowledge.left_cycles):
            # What is left may be a dangling else; or at least it can be reported.
            plan = self._side_by_side(node, self.steps_per_part, looks_past=False)
        return plan

    def _without_recursion(self, node: Node) -> Plan | None:
        try:
            # Readings that differ only in an `eof` are not seen side by side as an ambiguity.
            is_trusted = node not in self._distrusted and not contains(node, Eof)
            plan = self._side_by_side(node, _FEW_STEPS) if is_trusted else None
            return plan or self._new_regular(node)
        except Unfactorable as error:
            plan = self._side_by_side(node, self.steps_per_part)
            if plan is None and isinstance(error, TooLarge):
                raise GrammarError(
                    f"{located(node)} is too large to factor, as it needs {error}. Lower its"
                    " counts, say where its parts end with .greedy(), or parse with .parse_all()"
                ) from None
            return plan

    def _side_by_side(self, node: Node, steps: int, looks_past: bool = True) -> Plan | None:
        budget = Budget(allowed := min(steps, self._steps_left))
        try:
            is_rule_on_cycle = isinstance(node, Rule) and node in self.knowledge.left_cycles
            if is_rule_on_cycle and (chain := left_chain(self.opener, node)):
                return chain
            automaton = Automaton(self.opener, node, budget, looks_past)
            automaton.build()
            return right_chain(automaton) or AutomatonPlan(automaton)
        except Unfactorable:
            return None
        finally:
            self._steps_left -= allowed - max(budget.steps, 0)

    def _regular(self, node: Node) -> Plan | None:
        with suppress(Unfactorable):
            return self._new_regular(node)
        return None

    def _new_regular(self, node: Node) -> Plan:
        from .regular.plan import RegularPlan  # which only `prefer_first` needs

        return RegularPlan(node, self.knowledge)

    def _groups(self, choice: Choice) -> Groups | None:
        """None if all the alternatives are one group. Those that can be empty are in one."""
        groups: dict[int, list[int]] = {}  # the indexes of the members, by what they start with
        seen = 0
        for index, part in enumerate(choice.parts):
            facts = self.knowledge.facts[part]
            mask, members = facts.first | (AT_END if facts.nullable else 0), [index]
            if mask & seen or not mask:
                for other in [other for other in groups if other & mask or other == mask]:
                    mask, members = mask | other, groups.pop(other) + members
            groups[mask] = members
            seen |= mask
        if len(groups) == 1:
            return None
        return Groups([self._group(choice, each) for each in sorted(map(sorted, groups.values()))])

    def _group(self, choice: Choice, indexes: list[int]) -> Node:
        if len(indexes) == 1:
            return choice.parts[indexes[0]]
        parts = tuple(choice.parts[index] for index in indexes)
        group = self.knowledge.make(Choice(parts), choice)
        self.wanted.add(group)
        return group
