"""Opening a row: its first item is replaced by each thing that it can stand for.

    (a | b).map(f), c      opens to      (a | b), Call(f), c      and that to      a, Call(f), c
                                                                                   b, Call(f), c

Left recursion opens by the left-corner transform: first an alternative that does not recurse, and
then, by `AfterCorner`, any number of those that do.
"""

from __future__ import annotations

from functools import partial
from itertools import takewhile
from typing import Any, NamedTuple

from ..._machine.folds import from_left, from_right
from ..._tree.forms import (
    Callback,
    Caseless,
    Choice,
    Context,
    Greedy,
    Label,
    Loop,
    MatchedText,
    Node,
    Pure,
    Rule,
    Seq,
    Spanned,
    String,
    Strings,
)
from ..._tree.node import BaseNode
from .._check.alphabet import AT_END
from .actions import (
    Action,
    Append,
    CallWithItems,
    Constant,
    Defer,
    Extend,
    Keep,
    MakeList,
    MakeTuple,
    Resume,
    action_of,
)
from .facts import Knowledge
from .items import (
    AfterCorner,
    End,
    EndOfContext,
    EndOfGreedy,
    EndOfLabel,
    Item,
    Row,
    Unfactorable,
    without,
)

_APPEND, _EXTEND, _RESUME = Append(2), Extend(2), Resume(0)
_EMPTY_LIST, _LIST_OF_ONE = MakeList(0), MakeList(1)

# The openings that it may take to list a left-recursive rule's alternatives.
_OPENINGS_PER_NODE, _OPENINGS_PER_PART = 100, 10


class First(NamedTuple):
    symbols: int
    nullable: bool


class Production(NamedTuple):
    """An alternative of a rule on a left-recursive cycle."""

    rule: Node
    corner: Node | None  # the rule of the cycle with which it starts, if any
    rest: Row


class Opener:
    def __init__(self, knowledge: Knowledge) -> None:
        self.knowledge, self.facts = knowledge, knowledge.facts
        self._openings: dict[Node, list[Row]] = {}
        self._productions: dict[frozenset[Node], list[Production]] = {}
        self._firsts: dict[tuple[Node, Node], First] = {}

    def first_of(self, row: Row, past_greedy: bool = True) -> First:
        symbols = 0
        for item in row:
            if isinstance(item, BaseNode):
                more, nullable = self.facts[item].first, self.facts[item].nullable
            elif isinstance(item, AfterCorner):
                more, nullable = self._first_after(item.goal, item.corner)
            elif isinstance(item, EndOfGreedy) and not past_greedy:
                break
            else:
                continue
            symbols |= more
            if not nullable:
                return First(symbols, False)
        return First(symbols, True)

    def opened(self, row: Row, at_start: bool) -> list[Row]:
        """If `at_start`, nothing of the whole part has been read."""
        head, rest = row[0], row[1:]
        if isinstance(head, AfterCorner):
            return self._after_corner(head, rest)
        assert isinstance(head, BaseNode)
        if isinstance(head, Rule) and head in self.knowledge.left_cycles:
            return self._left_recursive(head, rest, at_start)
        if isinstance(head, Loop) and _is_plain(head) and rest[:1] == (_EXTEND,):
            # Its items go straight into the list, so that the row does not grow.
            return [turn + rest[1:] for turn in self._turns(head, _APPEND, ())]
        deferred: Row = ()
        if head in self.knowledge.end_in_themselves:
            deferred, rest = _deferring(rest)
        if head not in self._openings:
            self._openings[head] = self._openings_of(head)
        return [(*deferred, *_dated(each, at_start), *rest) for each in self._openings[head]]

    # Left recursion

    def productions(self, goal: Node) -> list[Production]:
        """Of all the rules on its cycle."""
        cycle = self.knowledge.left_cycles[goal]
        if cycle not in self._productions:
            rules = sorted((node for node in cycle if isinstance(node, Rule)), key=_order)
            self._productions[cycle] = [
                each for rule in rules for each in self._productions_of(rule, cycle)
            ]
        return self._productions[cycle]

    def _productions_of(self, rule: Rule, cycle: frozenset[Node]) -> list[Production]:
        found: list[Production] = []
        pending: list[Row] = [(self.knowledge.same(rule.parts[0]),)]
        for _ in range(sum(_OPENINGS_PER_NODE + _OPENINGS_PER_PART * len(n.parts) for n in cycle)):
            if not pending:
                return found
            row = pending.pop()
            head = row[0] if row else None
            if isinstance(head, Rule) and head in cycle:
                found.append(Production(rule, head, row[1:]))
            elif isinstance(head, BaseNode) and self._starts_on(head, cycle):
                pending += reversed(self.opened(row, False))
            else:
                found.append(Production(rule, None, row))
        raise Unfactorable

    def _starts_on(self, node: Node, cycle: frozenset[Node]) -> bool:
        while node in self.knowledge.made and node.parts:
            node = node.parts[0]
        return node in cycle

    def _left_recursive(self, goal: Rule, rest: Row, at_start: bool) -> list[Row]:
        productions = self.productions(goal)
        if any(isinstance(item, EndOfGreedy) for each in productions for item in each.rest):
            rest = (EndOfGreedy(self.facts[goal].first), *rest)
        return [
            (*_dated(without(own, EndOfGreedy), at_start), AfterCorner(goal, rule, at_start), *rest)
            for rule, corner, own in productions
            if corner is None
        ]

    def _after_corner(self, after: AfterCorner, rest: Row) -> list[Row]:
        rows: list[Row] = []
        for rule, corner, own in self.productions(after.goal):
            if corner is after.corner:
                own = _dated(without(own, EndOfLabel, EndOfGreedy), after.at_start)
                rows.append((*own, after._replace(corner=rule), *rest))
        if after.corner is after.goal:
            rows.append(rest)
        return rows

    def _first_after(self, goal: Node, corner: Node) -> First:
        if (goal, corner) not in self._firsts:
            symbols, reached = 0, [corner]
            for done in reached:
                for production in self.productions(goal):
                    if production.corner is done:
                        first = self.first_of(production.rest)
                        symbols |= first.symbols
                        if first.nullable and production.rule not in reached:
                            reached.append(production.rule)
            self._firsts[goal, corner] = First(symbols, goal in reached)
        return self._firsts[goal, corner]

    # The other forms

    def _openings_of(self, node: Node) -> list[Row]:
        parts = tuple(map(self.knowledge.same, node.parts))
        match node:
            case Choice():
                return [(part,) for part in parts]
            case Seq() | Pure() | MatchedText() | Spanned() | Callback():
                return [(*map(self._item, parts), action_of(node))]
            case Caseless():
                return [(*parts, EndOfLabel(tuple(map(repr, node.texts))))]
            case Rule():
                return [parts]
            case Label():
                return [(*parts, EndOfLabel((node.name,)))]
            case Context():
                return [(*parts, EndOfContext(node.name))]
            case Greedy():
                return [(*parts, EndOfGreedy(self.facts[node].first))]
            case String():
                return [self._spelled(node.text)]
            case Strings():
                return [self._spelled(text) for text in node.texts]
            case Loop() if _is_plain(node):
                return self._turns(node, _LIST_OF_ONE, (_EMPTY_LIST,))
            case Loop():
                return self._by_plain_loop(node, parts)
        raise Unfactorable

    def _item(self, part: Node) -> Item:
        return action_of(part) if isinstance(part, Pure) else part

    def _spelled(self, text: Any) -> Row:
        parts = [self.knowledge.make(String(each)) for each in (text[:1], text[1:]) if each]
        return *parts, Constant(len(parts), text), EndOfLabel((repr(text),))

    def _turns(self, loop: Loop, store: Action, no_turn: Row) -> list[Row]:
        """One turn and a loop for the others; and no turn, if that will do."""
        item, least, most = self.knowledge.same(loop.item), loop.least, loop.most
        facts = self.facts[item]
        if (facts.nullable or facts.first & AT_END) and most != least:
            raise Unfactorable
        rows: list[Row] = []
        if most == 1:
            rows.append((item, store))
        elif most != 0:
            later = Loop((item,), "repeat", max(0, least - 1), most and most - 1)
            rows.append((item, store, self.knowledge.make(later, loop), _EXTEND))
        if least == 0:
            rows.append(no_turn)
        return rows

    def _by_plain_loop(self, loop: Loop, parts: tuple[Node, ...]) -> list[Row]:
        """For one that gives no list, or has separators."""
        make = partial(self.knowledge.make, origin=loop)
        if loop.separator is None:
            return [(make(Loop(parts, loop.method, loop.least, loop.most)), Constant(1))]
        item, separator = parts
        turn = make(Seq((separator, item), 1 if loop.gives == "list" else None))
        turns = make(Loop((turn,), "many"))
        if loop.folds:
            fold = from_left if loop.gives == "left" else from_right
            return [(item, turns, MakeTuple(2), CallWithItems(1, fold))]
        some: Row = item, _LIST_OF_ONE, turns, _EXTEND
        if loop.trailing:
            some += make(Choice((separator, make(Pure())))), Keep(2, 0)
        return [some] if loop.least else [some, (_EMPTY_LIST,)]


def _is_plain(loop: Loop) -> bool:
    return loop.separator is None and loop.gives == "list"


def _order(rule: Rule) -> tuple[object, ...]:
    return rule.site or ("", 0), rule.name or ""


def _dated(row: Row, at_start: bool) -> Row:
    """Each context in it learns whether it begins with the whole part."""
    if not at_start:
        return row
    return tuple([EndOfContext(x.name, True) if isinstance(x, EndOfContext) else x for x in row])


def _deferring(rest: Row) -> tuple[Row, Row]:
    """What puts off the actions at the front of a row, and the row with one `Resume` for them."""
    front = list(takewhile(lambda item: isinstance(item, Action | End), rest))
    actions = [item for item in front if isinstance(item, Action)]
    if actions in ([], [_RESUME]):
        return (), rest
    ends = dict.fromkeys(item for item in front if not isinstance(item, Action))
    return (Defer(actions),), (_RESUME, *ends, *rest[len(front) :])
