"""What must hold of each term, and the conflict to report where it does not."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from ..._tree.charset import union
from ..._tree.describe import contrasted, describe, leading_text
from ..._tree.forms import LookAhead, Loop, Node, Rule, Seq
from ..._tree.node import Key, origin_of
from ..._tree.walk import cycles
from .alphabet import AT_END
from .conflicts import Conflict, ConflictError, ConflictKind, Part
from .shortest import KEPT, NO_TEXT, Text, joined
from .terms import Term
from .types import IS_CAUSE, TYPING, Typing, leading
from .witnesses import Witnesses, starter

Reports = Iterator[tuple[Conflict, object]]
"""Conflicts, each with a key for its cause."""

_CHECKED: Key[Typing] = Key()
_NEVER_EMPTY = "use many1 for many, or drop an .optional()"


def checked(root: Node) -> Typing:
    """The grammar's types, or a ConflictError."""
    typing = _CHECKED.get(root)
    if typing is None:
        typing = TYPING.get(root) or Typing(root)
        if clashes(typing):
            raise ConflictError(_Checker(typing).grouped())
        typing.alphabet.check_grammar(typing)
        _CHECKED.keep(root, typing)
    return typing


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
            return bool((left.follow | left.open * left.nullable) & right.first)
        case "star", (item,):
            return item.hollow or bool(item.follow & item.first)
    return isinstance(term.node, LookAhead)


class _Checker:
    def __init__(self, typing: Typing) -> None:
        self.typing, self.alphabet = typing, typing.alphabet
        self.witnesses = Witnesses(typing)
        self.reported: set[object] = set()

    def grouped(self) -> list[Conflict]:
        """One for each cause. That is the first part, which the others all clash with."""
        groups: dict[object, list[Conflict]] = {}
        for conflict, cause in self.conflicts():
            groups.setdefault(cause, []).append(conflict)
        return [
            replace(
                group[0],
                parts=(*group[0].parts, *_further_parts(group)),
                symbols=union(each.symbols for each in group),
                _places=frozenset().union(*(each._places for each in group)),
            )
            for group in groups.values()
        ]

    def conflicts(self) -> Reports:
        recursive: set[Term] = set()
        for cycle in cycles(self.typing.terms, leading):
            recursive.update(cycle)
            yield from self.left_recursion(cycle)
        spinning = {f.node for f in self.typing.terms if f.kind == "star" and f.parts[0].hollow}
        for term in filter(is_cause, self.typing.terms):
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
                problem = f"only the next {self.alphabet.unit} may decide, and this reads on"
                remedy = (
                    "use strings(...) or .greedy(), or parse with .backtracking(); a token of a"
                    " Lexer can look ahead if it is a regex(...)"
                )
                yield from self.report("look_ahead", term, [term], problem, remedy)

    def report(
        self,
        kind: ConflictKind,
        place: Term,
        parts: list[Term],
        problem: str,
        remedy: str,
        mask: int = 0,
        lead: Text | None = NO_TEXT,
    ) -> Reports:
        """`lead` is what comes between the start of `place` and the symbol at stake."""
        key = kind, place.node, *(part.node for part in parts)
        if key in self.reported:  # a loop is spelled out in several terms
            return
        self.reported.add(key)
        symbols, example = self.alphabet.symbols(mask), None
        if lead is not None and place in self.witnesses.before:
            clash = (1, (self.alphabet.example(symbols),)) if symbols else NO_TEXT
            length, word = joined(joined(self.witnesses.before[place], lead), clash)
            example = self.alphabet.spell(word)
            if length > KEPT:
                example = (b"..." if isinstance(example, bytes) else "...") + example
        nodes = [origin_of(part.node) for part in parts]
        texts = [describe(node, 60, by_label=True) for node in nodes]
        if len(nodes) == 2:
            texts = list(contrasted(nodes[0], nodes[1], by_label=True))
        shown = tuple(
            Part(text, *(node.site or place.node.site or (None, None)))
            for text, node in zip(texts, nodes, strict=True)
        )
        places = frozenset(nodes if kind == "left recursion" else [origin_of(place.node)])
        characters = self.alphabet.characters(mask)
        conflict = Conflict(kind, problem, characters, shown, example, remedy, places)
        yield conflict, (kind, nodes[0], mask if kind == "same start" else 0)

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
                path = " -> ".join(describe(term.node) for term in [*cycle, rule])
                problem = f"a rule reaches itself without reading anything: {path}"
                remedy = "write `a = a op b | b` as b.chainl1(op), or parse with .parse_all()"
                for conflict, _ in self.report("left recursion", rule, cycle, problem, remedy):
                    yield conflict, component[0]

    def empty_loop(self, term: Term) -> Reports:
        turn = [self.typing.of[part] for part in term.node.parts]
        where = "" if all(part.nullable for part in turn) else " at the end of the input"
        problem = (
            f"{_method_of(term.node)} could go round for ever, as a turn can read nothing{where}"
        )
        advice = "put eof after the loop" if where else _NEVER_EMPTY
        remedy = f"make each turn read something: {advice}"
        yield from self.report("empty loop", term, [term, *turn], problem, remedy)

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
        problem = f"two alternatives can start with {self.alphabet.describe(mask)}"
        remedy = "factor out what they share: write (a >> b) | (a >> c) as a >> (b | c)"
        texts = [leading_text(part.node) for part in parts]
        if None not in texts and texts[0] != texts[1]:
            remedy = f"take the longer with strings({texts[0]!r}, {texts[1]!r}), or {remedy}"
        yield from self.report("same start", term, parts, problem, remedy, mask)

    def both_empty(self, term: Term, first: Term, second: Term) -> Reports:
        parts = [first, second]
        problem = "two alternatives can both match nothing"
        remedy = f"let only one be empty: {_NEVER_EMPTY}"
        if term.inner:
            name = _method_of(term.node)
            hollow = self.typing.of[term.node.parts[0]] if first.inner else first
            parts = [self.typing.of[term.node], hollow]
            problem = f"{name} cannot tell a part that matches nothing from one that is absent"
            other = "sep_by1" if name == "sep_by" else "end_by" if "sep_end" in name else "count"
            remedy = f"use {other}, or make the part read something: {_NEVER_EMPTY}"
        yield from self.report("both empty", term, parts, problem, remedy)

    def sequence(self, term: Term, left: Term, right: Term) -> Reports:
        mask = left.open & right.first if left.nullable else 0
        if mask:
            bit = self.one_bit(mask)
            optional = left
            while optional.inner and optional.parts:
                optional = next(part for part in optional.parts if part.first & bit)
            problem = (
                f"{self.alphabet.describe(mask)} could start a part that may be absent,"
                " or the part after it"
            )
            remedy = (
                "keep just one of them, or factor: write seq(a.optional(), a) as"
                " seq(a, a.optional())"
            )
            if all(c.isspace() for c in islice(self.alphabet.characters(mask), 100)):
                remedy += ", and skip blanks only after each token"
            else:
                remedy += "; or, if the first should take all it can, add .greedy() to it"
            if mask != optional.first:
                remedy = f"leave {self.alphabet.describe(mask)} out of the first, or {remedy}"
            parts = [optional, starter(right, bit)]
            yield from self.report("optional start", term, parts, problem, remedy, mask)
        yield from self.unclear_end(term, left, right, mask)

    def unclear_end(self, term: Term, left: Term, right: Term, told: int = 0) -> Reports:
        if mask := left.follow & right.first & ~told:
            bit = self.one_bit(mask)
            lead, taker = self.witnesses.extensible(left, bit) or (None, left)
            problem = f"{self.alphabet.describe(mask)} could continue one part, or start the next"
            parts = [self.typing.of[taker.node], starter(right, bit)]
            remedy = "if the first should take all it can, add .greedy() to it; or separate them"
            if (
                term.kind == "seq"
                and not right.nullable
                and mask == right.first
                and _ends_with(left, taker)
            ):
                remedy = (
                    "keep the first from taking it, as with none_of; .greedy() would leave the next"
                    " nothing. For doubled quotes, repeat the whole quoted part with .many1()."
                    " For text up to a closer, give a Lexer a monadic token or comment="
                )
            yield from self.report("unclear end", term, parts, problem, remedy, mask, lead)


def _method_of(loop: Node) -> str:
    assert isinstance(loop, Loop)
    return loop.method


def _further_parts(group: list[Conflict]) -> list[Part]:
    """Each conflict after the first has the same first part, unless it is another cycle."""
    skip = group[0].kind != "left recursion"
    later = dict.fromkeys(part for each in group[1:] for part in each.parts[skip:])
    return [part for part in later if part not in group[0].parts]


def _ends_with(term: Term, last: Term) -> bool:
    """Whether the last thing that the term reads is always that loop."""
    while (
        term.node is not last.node
        and term.kind in ("same", "seq")
        and not isinstance(term.node, Rule)
    ):
        term = term.parts[-1]
    return term.node is last.node and isinstance(last.node, Loop) and last.node.most is None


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
