"""What must hold of each term, and the clash to report where it does not."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from ..._tree.forms import LookAhead, Node, Rule, Seq
from ..._tree.node import Key, origin_of
from ..._tree.walk import cycles
from .alphabet import AT_END
from .conflicts import Conflict, ConflictError, ConflictKind, LazyConflicts
from .shortest import NO_TEXT, Text, joined
from .terms import Term
from .types import IS_CAUSE, TYPING, Typing, leading
from .witnesses import Witnesses, starter

_CHECKED: Key[Typing] = Key()


class Clash(NamedTuple):
    """A conflict as the checker finds it. `_explain` puts it in words."""

    kind: ConflictKind
    place: Term
    parts: tuple[Term, ...]
    """Those to blame; for left recursion, the rules of the cycle."""
    mask: int
    """The symbols at stake."""
    before: Text | None
    """A shortest input up to such a symbol, if any input gets there."""
    alternatives: tuple[Term, ...]
    """If the place is a choice, the two of its parts that clash."""


class Refused(NamedTuple):
    """A grammar that has conflicts."""

    typing: Typing
    token: str = ""
    """If it is a definition in a lexer, of what: "the token number"."""


Reports = Iterator[tuple[Clash, object]]
"""Clashes, each with a key for its cause."""


def checked(root: Node) -> Typing:
    """The grammar's types, or a ConflictError. The definitions of its tokens are not its parts."""
    typing = _CHECKED.get(root)
    if typing is None:
        typing = TYPING.get(root) or Typing(root)
        if clashes(typing):
            raise conflict_error([Refused(typing)])
        typing.alphabet.check_grammar(typing)
        _CHECKED.keep(root, typing)
    return typing


def is_ll1(node: Node) -> bool:
    try:
        checked(node)
    except ConflictError:
        return False
    return True


def conflict_error(grammars: list[Refused]) -> ConflictError:
    def explain() -> list[Conflict]:
        from .._explain.report import conflicts_of  # which a good grammar never needs

        return conflicts_of(grammars)

    return ConflictError(LazyConflicts(explain))


def causes(typing: Typing) -> list[list[Clash]]:
    """The clashes, by their cause. That is the first part, which the others all clash with."""
    groups: dict[object, list[Clash]] = {}
    for clash, cause in _Checker(typing).conflicts():
        groups.setdefault(cause, []).append(clash)
    return list(groups.values())


def clashes(typing: Typing) -> set[Node]:
    """The nodes at which there is a conflict; for left recursion, its rules."""
    return {term.node for term in clashing_terms(typing)}


def clashing_terms(typing: Typing) -> list[Term]:
    recursive = {term for cycle in cycles(typing.terms, leading) for term in cycle}
    return [
        term
        for term in typing.terms
        if (isinstance(term.node, Rule) if term in recursive else _clashes(term))
    ]


def is_cause(term: Term) -> bool:
    """Or else its conflict would be cured, were it not for another."""
    verdict = IS_CAUSE.get(term.node)
    if verdict is None or not _clashes(term):
        return True
    boundary, left = 0, term
    while isinstance(term.node, Seq) and left.kind == "seq" and left.node is term.node:
        boundary, left = boundary + 1, left.parts[0]
    return verdict(boundary or None)


def _clashes(term: Term) -> bool:
    match term.kind, term.parts:
        case "alt", parts:
            seen = 0
            for part in parts:
                if seen & part.first:
                    return True
                seen |= part.first
            return sum(part.nullable for part in parts) > 1
        case "seq", (left, right) if right.inner or not right.node.dangles:
            takes = left.follow | left.open if left.nullable else left.follow
            return bool(takes & right.first)
        case "star", (item,):
            return item.hollow or bool(item.follow & item.first)
    return isinstance(term.node, LookAhead)


class _Checker:
    def __init__(self, typing: Typing) -> None:
        self.typing, self.alphabet = typing, typing.alphabet
        has_cause = any(map(is_cause, clashing_terms(typing)))  # or else each waits for another
        self.terms = list(filter(is_cause, typing.terms)) if has_cause else typing.terms
        self.witnesses = Witnesses(typing)
        self.reported: set[object] = set()

    def conflicts(self) -> Reports:
        recursive: set[Term] = set()
        for cycle in cycles(self.typing.terms, leading):
            recursive.update(cycle)
            yield from self.left_recursion(cycle)
        spinning = {f.node for f in self.typing.terms if f.kind == "star" and f.parts[0].hollow}
        for term in self.terms:
            if term in recursive and term.kind == "alt" and term.node not in spinning:
                continue  # its alternatives clash because of the recursion
            if term.node in spinning:  # which causes whatever else is wrong with it
                yield from self.empty_loop(term) if not term.inner else ()
            elif term.kind == "alt":
                yield from self.alternatives(term)
            elif term.kind == "seq" and _clashes(term):
                yield from self.sequence(term, *term.parts)
            elif term.kind == "star":
                yield from self.unclear_end(term, term.parts[0], term.parts[0])
            elif isinstance(term.node, LookAhead):
                yield from self.report("look_ahead", term, [term])

    def report(
        self,
        kind: ConflictKind,
        place: Term,
        parts: list[Term],
        mask: int = 0,
        lead: Text | None = NO_TEXT,
        alternatives: tuple[Term, ...] = (),
    ) -> Reports:
        """`lead` is what comes between the start of `place` and the symbol at stake."""
        key = kind, place.node, *(part.node for part in parts)
        if key in self.reported:  # a loop is spelled out in several terms
            return
        self.reported.add(key)
        before = None
        if lead is not None and place in self.witnesses.before:
            before = joined(self.witnesses.before[place], lead)
        cause = kind, origin_of(parts[0].node), mask if kind == "same start" else 0
        yield Clash(kind, place, tuple(parts), mask, before, alternatives), cause

    def one_bit(self, mask: int) -> int:
        """The bit of the symbol that the example will end in."""
        alphabet = self.alphabet
        return AT_END if mask == AT_END else alphabet.bit(alphabet.example(alphabet.symbols(mask)))

    def left_recursion(self, component: list[Term]) -> Reports:
        members, covered = set(component), set()
        rules = [term for term in component if isinstance(term.node, Rule)]
        for rule in sorted(rules, key=lambda term: term.node.site or ("", 0)):
            if rule not in covered:
                cycle = [term for term in _cycle(rule, members) if isinstance(term.node, Rule)]
                covered.update(cycle)
                for clash, _ in self.report("left recursion", rule, cycle):
                    yield clash, component[0]

    def empty_loop(self, term: Term) -> Reports:
        turn = [self.typing.of[part] for part in term.node.parts]
        yield from self.report("empty loop", term, [term, *turn])

    def alternatives(self, term: Term) -> Reports:
        owners: dict[int, Term] = {}  # by the place of a symbol's bit
        seen, empty = 0, None
        for part in term.parts:
            shared = seen & part.first
            while shared:
                owner = owners[shared.bit_length()]
                yield from self.same_start(term, owner, part, owner.first & shared)
                shared &= ~owner.first
            new = part.first & ~seen
            seen |= new
            while new:
                owners[new.bit_length()] = part
                new ^= 1 << new.bit_length() - 1
            if part.nullable and empty:
                yield from self.both_empty(term, empty, part)
            elif part.nullable:
                empty = part

    def same_start(self, term: Term, first: Term, second: Term, mask: int) -> Reports:
        parts = [starter(each, self.one_bit(mask)) for each in (first, second)]
        yield from self.report("same start", term, parts, mask, alternatives=(first, second))

    def both_empty(self, term: Term, first: Term, second: Term) -> Reports:
        parts = [first, second]
        if term.inner:
            hollow = self.typing.of[term.node.parts[0]] if first.inner else first
            parts = [self.typing.of[term.node], hollow]
        yield from self.report("both empty", term, parts, alternatives=(first, second))

    def sequence(self, term: Term, left: Term, right: Term) -> Reports:
        mask = left.open & right.first if left.nullable else 0
        if mask:
            bit = self.one_bit(mask)
            optional = left
            while optional.inner and optional.parts:
                optional = next(part for part in optional.parts if part.first & bit)
            yield from self.report("optional start", term, [optional, starter(right, bit)], mask)
        yield from self.unclear_end(term, left, right, mask)

    def unclear_end(self, term: Term, left: Term, right: Term, told: int = 0) -> Reports:
        if mask := left.follow & right.first & ~told:
            bit = self.one_bit(mask)
            lead, taker = self.witnesses.extensible(left, bit) or (None, left)
            yield from self.report("unclear end", term, [taker, starter(right, bit)], mask, lead)


def _cycle(start: Term, members: set[Term]) -> list[Term]:
    """A shortest way from a term back to itself."""
    came_from: dict[Term, Term] = {}
    queue = deque([start])
    while start not in came_from:
        term = queue.popleft()
        for part in leading(term):
            if part in members and part not in came_from:
                came_from[part] = term
                queue.append(part)
    path = [came_from[start]]
    while path[-1] is not start:
        path.append(came_from[path[-1]])
    return path[::-1]
