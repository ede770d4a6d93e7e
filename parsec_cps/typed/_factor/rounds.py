"""A copy of a grammar, with its conflicts rewritten away. One cure can uncover another conflict.

So it goes in rounds: plan for the parts with a conflict, make the copy, and type that.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ..._tree.forms import Convert, Loop, MatchedText, Node, Pure, Rule, Seq
from ..._tree.input_kinds import TextOnly, is_text_only_mark
from ..._tree.node import Key, nodes_under, origin_of
from ..._tree.walk import postorder
from .._check.checker import clashes, clashing_terms
from .._check.types import IS_CAUSE, TYPING, Typing
from .assembly import AutomatonPlan
from .causes import Causes
from .chains import Chain
from .dangling import let_tails_dangle
from .facts import Knowledge
from .plan import Maker, Plan
from .planning import AROUND_READINGS, Groups, Planner

_FACTORED: dict[bool, Key[Node]] = {False: Key(), True: Key()}  # by `prefer_first`
_MOST_ROUNDS = 100


def factored(root: Node, prefer_first: bool = False) -> Node:
    """The root itself, if that has no conflict, or nothing can be done about it."""
    return _FACTORED[prefer_first].cached(root, lambda: _factored(root, prefer_first))


def _factored(root: Node, prefer_first: bool) -> Node:
    original = Typing(root)
    places = clashes(original)
    if not places:
        TYPING.keep(root, original)
        return root
    if prefer_first and any(map(_is_made_by_factoring, original.nodes)):
        return _factored(_as_written(root), prefer_first)
    copy = _last_copy(original, places, Planner(original, prefer_first))
    if copy is None:
        return root
    TYPING.keep(copy.root, copy.typing)
    has_changed = bool(copy.plans)
    if copy.places and prefer_first:
        has_changed |= let_tails_dangle(copy.typing, copy.identity)
    has_several_left = copy.note_causes()
    return copy.root if has_changed or has_several_left else root


def _last_copy(original: Typing, places: set[Node], planner: Planner) -> _Copy | None:
    """Of the round that shows nothing new. None if no conflict is in a part of the user's own."""
    copy = None
    for _ in range(_MOST_ROUNDS):
        new_parts = _own_parts(places, planner.knowledge) - planner.wanted
        has_revised = copy is not None and _revise_plans(planner, copy, may_distrust=not new_parts)
        if not new_parts and not has_revised:
            break
        planner.wanted |= new_parts
        if planner.prefer_first:
            written = new_parts & original.of.keys()
            planner.wanted |= _texts_around(written, original, planner.knowledge)
        copy = _Copy(original, planner)
        places = copy.places
    return copy


def _revise_plans(planner: Planner, copy: _Copy, may_distrust: bool) -> bool:
    """By what the copy shows. Gives whether any plan is to be made anew."""
    planner.knowledge.learn(copy.follows())
    has_stale_plans = bool(copy.places) and planner.drop_stale_plans()
    has_new_refusers = planner.prefer_first and planner.want_refusers(copy.with_several_readings())
    if has_stale_plans or has_new_refusers:
        return True
    # Only when nothing else is left to try is a plan itself to blame for a conflict within it.
    return may_distrust and planner.distrust(copy.plans_with_conflicts())


def _own_parts(places: set[Node], knowledge: Knowledge) -> set[Node]:
    """What an earlier `factored` has made stays as it is."""
    parts = {origin_of(node) for node in places}
    own = {node for node in parts if node in knowledge.facts and node.origin is None}
    return own | parts & knowledge.made.keys()


def _texts_around(parts: set[Node], typing: Typing, knowledge: Knowledge) -> set[Node]:
    """Within these the readings need not be told apart, as no `.convert` can refuse one."""
    refusing = knowledge.above(node for node in typing.nodes if isinstance(node, Convert))
    return {node for node in knowledge.above(parts) - refusing if isinstance(node, MatchedText)}


def _is_made_by_factoring(node: Node) -> bool:
    """Other nodes that the library makes stand for a leaf."""
    return node.origin is not None and bool(node.origin.parts)


def _as_written(root: Node) -> Node:
    """A copy, with the user's own part in the place of each that `factored` has made of one."""

    def own(node: Node) -> Node:
        while _is_made_by_factoring(node):
            node = origin_of(node)
        return node

    nodes = postorder(own(root), lambda node: map(own, node.parts))
    copies = {node: node.with_parts(()) if node.parts else node for node in nodes}
    for node in nodes:
        if node.parts:
            copies[node].parts = tuple([copies[own(part)] for part in node.parts])
            copies[node].origin = node.origin
    return copies[own(root)]


class _Copy:
    """The grammar as the plans so far rewrite it, with its types and the `places` of conflicts."""

    def __init__(self, original: Typing, planner: Planner) -> None:
        root, self.planner = original.root.node, planner
        self.of: dict[Node, Node] = {}
        self.plans: dict[Node, Plan] = {}
        self._pending: list[Node] = []
        self.root = self._copy(root)
        for node in self._pending:
            if plan := self.plans.get(node):
                self.of[node].parts = (plan.node(Maker(node, self._copy)),)
            else:
                self.of[node].parts = tuple(map(self._copy, node.parts))
        self._join_chains()
        if self.plans and self._is_text_only(original):
            made = Maker(root, self._copy)
            self.root = made(Seq((made(Pure(TextOnly)), self.root), 1))
        self.typing = Typing(self.root, alphabet=original.alphabet)
        self.places = clashes(self.typing)

    def _is_text_only(self, original: Typing) -> bool:
        had_mark = any(map(is_text_only_mark, original.nodes))  # which may be rewritten away
        return had_mark or any(plan.text_only for plan in self.plans.values())

    def _copy(self, node: Node) -> Node:
        """It gets its parts later, as they may lead back to it."""
        if not node.parts:
            return node
        if node not in self.of:
            self.of[node] = Maker(node, self._copy)(self._shell(node))
            self._pending.append(node)
        return self.of[node]

    def _shell(self, node: Node) -> Node:
        """For a part that is rewritten, one that just holds the result."""
        plan = self.planner.plan(node)
        if plan:
            self.plans[node] = plan
        if plan is None or isinstance(node, MatchedText):
            return node.with_parts(())
        if isinstance(node, Rule) and node in self.planner.knowledge.recursive:
            return Rule(node.name)
        is_on_cycle = node in self.planner.knowledge.recursive and not isinstance(plan, Groups)
        # Each cycle must still pass through a rule, and the plan may have opened the one it had.
        return Rule(None) if is_on_cycle else Seq((), 0)

    def _join_chains(self) -> None:
        """With no rule between them, the levels of an operator table compile to one function."""
        chains = {node: plan for node, plan in self.plans.items() if isinstance(plan, Chain)}
        for node, chain in chains.items():
            operand = chain.operand
            if isinstance(operand, Rule) and operand not in chains:
                operand = operand.parts[0]
            loop = self.of[node].parts[0]
            if operand in chains and isinstance(loop, Loop):
                loop.parts = (self.of[operand].parts[0], loop.parts[1])

    def follows(self) -> list[tuple[Node, int]]:
        """The user's parts, each with the symbols that can extend its copy."""
        terms = self.typing.of
        return [(node, terms[copy].follow) for node, copy in self.of.items() if copy in terms]

    def plans_with_conflicts(self) -> Iterator[Node]:
        """The rewritten parts within which there is still one."""
        for node in self.plans if self.places else ():
            if not self.places.isdisjoint(nodes_under(self.of[node])):
                yield node

    def with_several_readings(self) -> list[Node]:
        """The rewritten parts whose value is the first of their readings."""
        return [
            node
            for node, plan in self.plans.items()
            if not isinstance(plan, AutomatonPlan | Chain | Groups)
            and not isinstance(node, MatchedText)
        ]

    def identity(self, node: Node) -> Node:
        """The same for the copies of equal parts."""
        origin = origin_of(node)
        return self.planner.knowledge.same(origin) if self.of.get(origin) is node else node

    def note_causes(self) -> bool:
        """For the report of the conflicts that are left. Gives whether some may be no cause."""
        planner = self.planner
        uncured = [n for n in self.of if n in planner.wanted and n not in self.plans]
        uncured = [node for node in uncured if not isinstance(node, AROUND_READINGS)]
        causes = Causes(planner.opener, uncured, planner.steps_per_part)
        for node in uncured:
            IS_CAUSE.keep(self.of[node], partial(causes.is_cause, node))
        return len(clashing_terms(self.typing)) > 1
