"""What is left of one reading of a part, as a row of items, and how its first item opens up.

Left recursion opens by the left-corner transform: first an alternative that does not recurse, and
then, by `Climb`, any number of those that do.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from ..._machine.folds import from_left, from_right
from ..._tree.classes import Class
from ..._tree.forms import (
    Callback,
    Caseless,
    Choice,
    Context,
    Eof,
    Fail,
    Greedy,
    Label,
    Loop,
    MatchedText,
    Node,
    OneOf,
    Pure,
    Rule,
    Seq,
    Spanned,
    Starmap,
    String,
    Strings,
    Token,
)
from ..._tree.node import BaseNode
from ..._tree.walk import components, is_cycle, postorder
from .._check.types import Typing, leading
from .actions import Action, action_of


class Hopeless(Exception):
    """The part is ambiguous, or would grow past the bound."""


class Climb(NamedTuple):
    """The rule `done` has been read, as the start of the rule `goal`."""

    goal: Node
    done: Node
    at_start: bool


class Close(NamedTuple):
    """The end of a label, a context or a greedy part that has been opened."""

    op: str
    names: tuple[str, ...] = ()
    at_start: bool = False  # whether a context began with the whole part
    takes: int = 0  # the symbols that a greedy part could take here


Item = Node | Action | Climb | Close
Items = tuple[Item, ...]

_APPEND, _EXTEND = Action("append", 2), Action("extend", 2)


class Facts(NamedTuple):
    nullable: bool
    first: int
    follow: int
    open: int  # see Term
    height: int  # more than that of any part that it can start with, but on a cycle


class Readings:
    """Equal parts are one item, whether or not they are one object."""

    def __init__(self, typing: Typing) -> None:
        self.alphabet, self.facts = typing.alphabet, dict[Node, Facts]()
        self.cycles: dict[Node, frozenset[Node]] = {}  # for each node on a left-recursive one
        self._same: dict[Node, Node] = {}
        self._by_key: dict[object, Node] = {}
        self._ways: dict[object, Any] = {}
        heights: dict[Any, int] = {}
        for group in components(typing.terms, leading):
            below = [heights.get(part, 0) for term in group for part in leading(term)]
            heights |= dict.fromkeys(group, 1 + max(below, default=0))
            if is_cycle(group, leading):
                members = frozenset(term.node for term in group)
                self.cycles |= dict.fromkeys(members, members)
        for node in typing.nodes:
            term = typing.of[node]
            self.facts[node] = Facts(
                term.nullable, term.first, term.follow, term.open, heights.get(term, 0)
            )
        self._find_equals(typing.nodes)

    def _find_equals(self, nodes: list[Node]) -> None:
        """Rules are all taken for equal, and then told apart by their bodies until none is."""
        rules = [node for node in nodes if isinstance(node, Rule) and node not in self.cycles]
        top: Node = Seq(tuple(nodes))
        order = postorder(top, lambda node: () if isinstance(node, Rule) else node.parts)[:-1]
        classes: dict[Node, Node] = dict.fromkeys(rules, rules[0] if rules else top)
        while True:
            self._same, self._by_key = dict(classes), {}
            for node in order:
                self._same.setdefault(node, node if node in self.cycles else self._intern(node))
            firsts: dict[object, Node] = {}
            finer: dict[Node, Node] = {
                r: firsts.setdefault((classes[r], self._same[r.parts[0]]), r) for r in rules
            }
            if finer == classes:
                return
            classes = finer

    def same(self, node: Node) -> Node:
        return self._same.get(node, node)

    def _intern(self, node: Node) -> Node:
        if isinstance(node, Rule):
            return node
        key = type(node), self._identity(node), *map(self.same, node.parts)
        return self._by_key.setdefault(key, node)

    def _identity(self, node: Node) -> object:
        """What tells it from others of its form with equal parts."""
        match node:
            case OneOf():
                return self.alphabet.mask(self.alphabet.set_of(node)), node.accepted.reason()
            case Callback():
                return id(node.function)
            case Pure() if not isinstance(node.value, str | bytes):
                return id(node.value)
            case Fail():
                return id(node.reason)
        fields = node.fields()
        return tuple((type(x), x) for name, x in fields.items() if name not in ("parts", "site"))

    def made(self, node: Node) -> Node:
        """A node that the user did not write."""
        node = self._intern(node)
        if node not in self.facts:
            self.facts[node] = self._facts_of(node)
        return node

    def refresh(self) -> None:
        """More is known of what can extend the user's parts."""
        for node, facts in self.facts.items():
            if node not in self._same:
                self.facts[node] = self._facts_of(node)
            else:
                known = self.facts[self._same[node]]
                self.facts[self._same[node]] = known._replace(follow=known.follow | facts.follow)

    def _facts_of(self, node: Node) -> Facts:
        parts = [self.facts[part] for part in node.parts]
        nullable, first, follow = isinstance(node, (Seq, Pure)), 0, 0
        if isinstance(node, String):
            first = self.alphabet.bit(ord(node.text[:1]))
        elif isinstance(node, OneOf):
            first = self.alphabet.mask(node.accepted.members)
        for part in parts:
            if isinstance(node, Seq):
                follow = part.follow | (follow | part.first if part.nullable else 0)
                first, nullable = first | part.first * nullable, nullable and part.nullable
            else:
                nullable, first = nullable or part.nullable, first | part.first
                follow |= part.follow
        if isinstance(node, Loop):
            nullable, follow = nullable or not node.least, follow | first
        height = 1 + max((part.height for part in parts), default=0)
        return Facts(nullable, first, follow, first, height)

    def piece(self, mask: int) -> Node:
        if ("piece", mask) not in self._ways:
            self._ways["piece", mask] = self.made(OneOf(Class(self.alphabet.symbols(mask))))
        node: Node = self._ways["piece", mask]
        return node

    def is_symbol(self, node: Node) -> bool:
        """Whether it reads just one, and so does not open up."""
        return isinstance(node, (OneOf, Token, Eof)) or (
            isinstance(node, String) and len(node.text) == 1
        )

    def start_of(self, items: Items, past_greedy: bool = True) -> tuple[int, bool]:
        """What the items can start with, and whether they can be empty."""
        mask = 0
        for item in items:
            if isinstance(item, BaseNode):
                mask |= self.facts[item].first
                if not self.facts[item].nullable:
                    return mask, False
            elif isinstance(item, Climb):
                first, may_end = self._climb_start(item)
                mask |= first
                if not may_end:
                    return mask, False
            elif isinstance(item, Close) and item.op == "greedy" and not past_greedy:
                break
        return mask, True

    def _climb_start(self, climb: Climb) -> tuple[int, bool]:
        if (key := (climb.goal, climb.done)) not in self._ways:
            mask, reached = 0, [climb.done]
            for done in reached:
                for rule, head, rest in self.productions(climb.goal):
                    if head is done:
                        first, empty = self.start_of(rest)
                        mask |= first
                        reached += [rule] * (empty and rule not in reached)
            self._ways[key] = mask, climb.goal in reached
        found: tuple[int, bool] = self._ways[key]
        return found

    def opened(self, items: Items, at_start: bool) -> list[Items]:
        """The rows that the first item stands for, each with the other items after it."""
        head, rest = items[0], items[1:]
        if isinstance(head, Climb):
            ways = [
                (*_dated(tail, head.at_start), head._replace(done=rule), *rest)
                for rule, corner, tail in self.productions(head.goal)
                if corner is head.done
                for tail in [tuple(x for x in tail if not _closes(x, "label", "greedy"))]
            ]
            return ways + [rest] * (head.done is head.goal)
        assert isinstance(head, BaseNode)
        if isinstance(head, Rule) and head in self.cycles:
            productions = self.productions(head)
            if any(_closes(item, "greedy") for *_, tail in productions for item in tail):
                rest = (Close("greedy", takes=self.facts[head].first), *rest)
            return [
                (
                    *_dated(tuple(x for x in tail if not _closes(x, "greedy")), at_start),
                    climb,
                    *rest,
                )
                for rule, corner, tail in productions
                if corner is None
                for climb in [Climb(head, rule, at_start)]
            ]
        if isinstance(head, Loop) and rest[:1] == (_EXTEND,) and self._is_plain(head):
            return [way + rest[1:] for way in self._turns(head, _APPEND, ())]
        return [(*_dated(way, at_start), *rest) for way in self._opened(head)]

    def productions(self, goal: Node) -> list[tuple[Node, Node | None, Items]]:
        """Each rule of the cycle, the rule of it with which an alternative starts, and the rest."""
        members = self.cycles[goal]
        if members not in self._ways:
            found: list[tuple[Node, Node | None, Items]] = []
            rules = sorted((node for node in members if isinstance(node, Rule)), key=_order)
            for rule in rules:
                pending: list[Items] = [(self.same(rule.parts[0]),)]
                for _ in range(100 * len(members) + 10 * sum(len(n.parts) for n in members)):
                    if not pending:
                        break
                    head = row[0] if (row := pending.pop()) else None
                    if isinstance(head, BaseNode) and head in rules:
                        found.append((rule, head, row[1:]))
                    elif isinstance(head, BaseNode) and self._starts_on(head, members):
                        pending += reversed(self.opened(row, False))
                    else:
                        found.append((rule, None, row))
                if pending:
                    raise Hopeless
            self._ways[members] = found
        productions: list[tuple[Node, Node | None, Items]] = self._ways[members]
        return productions

    def _starts_on(self, node: Node, members: frozenset[Node]) -> bool:
        while node not in self._same and node.parts:  # one that was made here
            node = node.parts[0]
        return node in members

    def _opened(self, node: Node) -> list[Items]:
        parts = tuple(map(self.same, node.parts))
        match node:
            case Choice():
                return [(part,) for part in parts]
            case Seq() | Pure() | MatchedText() | Spanned() | Callback():
                return [(*parts, action_of(node, len(parts)))]
            case Caseless():
                return [(*parts, Close("label", tuple(map(repr, node.texts))))]
            case Rule():
                return [parts]
            case Label():
                return [(*parts, Close("label", (node.name,)))]
            case Context():
                return [(*parts, Close("context", (node.name,)))]
            case Greedy():
                return [(*parts, Close("greedy", takes=self.facts[node].first))]
            case String():
                return [self._spelled(node.text)]
            case Strings():
                return [self._spelled(text) for text in node.texts]
            case Loop() if self._is_plain(node):
                return self._turns(node, Action("list", 1), (Action("list", 0),))
            case Loop():
                return self._loop(node, parts)
        raise Hopeless

    def _spelled(self, text: Any) -> Items:
        parts = [self.made(String(each)) for each in (text[:1], text[1:]) if each]
        constant = Action("pure", len(parts), self.made(Pure(text)))
        return *parts, constant, Close("label", (repr(text),))

    def _is_plain(self, loop: Loop) -> bool:
        return loop.separator is None and loop.gives == "list"

    def _turns(self, loop: Loop, store: Action, none: Items) -> list[Items]:
        """One turn and a loop for the others; and no turn, if that will do."""
        item, least, most = self.same(loop.item), loop.least, loop.most
        if self.facts[item].nullable and most != least:
            raise Hopeless
        later = Loop((item,), "repeat", max(0, least - 1), most and most - 1)
        more: Items = () if most in (0, 1) else (self.made(later), _EXTEND)
        return [(item, store, *more)] * (most != 0) + [none] * (not least)

    def _loop(self, loop: Loop, parts: tuple[Node, ...]) -> list[Items]:
        made = self.made
        if len(parts) == 1:
            listed = made(Loop(parts, loop.method, loop.least, loop.most))
            return [(listed, Action("pure", 1))]
        item, separator = parts
        turn = made(Seq((separator, item), 1 if loop.gives == "list" else None))
        turns = made(Loop((turn,), "many"))
        if loop.folds:
            fold = Starmap(item, from_left if loop.gives == "left" else from_right)
            return [(item, turns, Action("seq", 2), Action("starmap", 1, fold))]
        some: Items = item, Action("list", 1), turns, _EXTEND
        if loop.trailing:
            some += made(Choice((separator, made(Pure())))), Action("seq", 2, Seq((), 0))
        return [some] + [(Action("list", 0),)] * (not loop.least)


def _order(rule: Rule) -> tuple[object, ...]:
    return rule.site or ("", 0), rule.name or ""


def _closes(item: Item, *ops: str) -> bool:
    return isinstance(item, Close) and item.op in ops


def _dated(items: Items, at_start: bool) -> Items:
    return tuple(x._replace(at_start=at_start) if _closes(x, "context") else x for x in items)  # type: ignore[union-attr,call-arg]
