"""One regex for blanks and the token after them. Where it is unsure, it does not match.

It has a group for the literals that start like nothing else, one for each class, whose number is
its code, and one for the other literals. Each asserts that nothing else reads further. A lookup of
the matched text then tells a literal, so a keyword that a class matches is not in the regex at all.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

from ..._regex.opening import opening
from ..._regex.partial import partial_pattern
from ..._regex.regular import Regular, regular
from ..._regex.spelling import alternation, any_of, compiled, repeated, run_of
from ..._regex.syntax import least_width, looks_around, prefix
from ..._tree.case import cases
from ..._tree.charset import CharSet, union
from ..._tree.first_sets import start_of
from ..._tree.forms import Choice, Node
from ..._tree.queries import is_textual
from ..._tree.rewrite import without_values
from .._check.reference import reference_of
from .overlap import Overlap, Overlaps, steps_back
from .recursive import shallow
from .scanner import Candidate, Scanner
from .stepper import items_of

Literal = tuple[Any, bool]  # its text, and whether it ignores case
_NEVER = "(?!)"


class TokenPattern:
    def __init__(
        self, scanner: Scanner, overlaps: Overlaps, compare: Callable[[Node, Node], Overlap]
    ) -> None:
        self.scanner, self.overlaps, self.compare = scanner, overlaps, compare
        self.alphabet = scanner.typing.alphabet
        self.kind, self.binary = self.alphabet.kind, self.alphabet.binary
        self.literals = [(text, False) for text in scanner.literals]
        self.literals += [(text, True) for text in scanner.folded]
        self.regulars = {each: self._regular(each) for each in scanner.candidates}
        self.covered: set[Literal] = set()  # those that a class's group finds
        self.further: dict[Literal, int] = defaultdict(int)  # with which a class goes on past it
        self.longer = {each: list(self._longer_literals(each)) for each in scanner.candidates}

    def blanks(self) -> str:
        """Plain blanks are read as runs, and the slower group is entered only for a comment."""
        plain, openers, comments = [], [], []
        firsts = [_first(literal) for literal in self.literals]
        for one in (each for each in self.scanner.candidates if each.code is None):
            whole, others = self.regulars[one], [c.first for c in self._competitors(one)]
            alone = whole and whole.single
            if alone and None not in others:
                alone -= union([*filter(None, others), *firsts])
                plain.append(alone)
            if whole and one.first and (alone != one.first or None in others):
                openers.append(one.first)
                comments.append(f"(?={any_of(one.first)}){self._sure(one)}")
        run = run_of(union(plain)) if any(plain) else ""
        if not comments:
            return run
        some = repeated(f"(?:{'|'.join(comments)}){run}")
        return f"{run}(?:(?!{any_of(union(openers))})|{some})"

    def token(self) -> str:
        classes = [f"({self._sure(each)})" for each in self.scanner.candidates if each.code]
        literals = [each for each in self.literals if each not in self.covered]
        starts = [each.first for each in self.scanner.candidates]
        taken = None if None in starts else union(filter(None, starts))
        taken = taken and taken | union(_first(each) for each in literals if each[1])
        free = [each for each in literals if not _meet(taken, _first(each))]
        literals = [each for each in literals if _meet(taken, _first(each))]
        groups = [f"(?={any_of(union(map(_first, free)))})({_longest(free)})", *classes]
        longest = _longest(literals)
        ends: dict[tuple[int, int], list[Literal]] = defaultdict(list)
        for literal in filter(self.further.get, literals):
            ends[self.further[literal], len(literal[0])].append(literal)
        for (mask, _), some in ends.items():
            longest += f"(?!(?={self._any_of(mask)})(?<={_any(some)}))"
        firsts = union(map(_first, literals))
        monadic = [c for c in self.scanner.candidates if c.monadic and _meet(c.first, firsts)]
        guards = "".join(f"(?!{opening(each.node, self.kind)})" for each in monadic)
        return rf"()(?:{'|'.join(groups)}|({guards}{longest})|\Z)"

    def _any_of(self, mask: int) -> str:
        return any_of(self.alphabet.symbols(mask))

    def _competitors(self, one: Candidate) -> list[Candidate]:
        return [c for c in self.scanner.candidates if c is not one and _meet(c.first, one.first)]

    def _sure(self, one: Candidate) -> str:
        """The candidate's pattern, where nothing else can be longer."""
        whole, guards, further = self.regulars[one], [], 0
        for other in self._competitors(one):
            if whole and one.monadic and self._stops_within(other, whole):
                continue
            if other.monadic:
                guards.append(opening(other.node, self.kind))
            elif one.monadic and other.first:
                guards.append(any_of(other.first))
            elif (overlap := self.compare(one.node, other.node)).known:
                further |= overlap.further
            else:
                return _NEVER
        guards += [_any(self.longer[one])] * bool(self.longer[one])
        after = f"(?!{self._any_of(further)})" if further else ""
        before = "".join(f"(?!{each})" for each in guards)
        return before + whole.pattern + after if whole else _NEVER

    def _stops_within(self, other: Candidate, whole: Regular) -> bool:
        """Whether the other ends inside the text with which each match of the pattern begins."""
        start: Any = prefix(compiled(whole.pattern, self.binary))
        start = start.encode() if self.binary else start
        if not other.monadic:
            return not steps_back(other.node) and not self._read(other.node, (start, True))[0]
        theirs = regular(other.node, self.kind)
        if not (theirs and theirs.all_or_nothing and start.upper() == start):
            return False
        if looks_around(theirs.pattern):
            return False
        found = partial_pattern(compiled(theirs.pattern, self.binary)).match(start)
        return found is None or found.end() < len(start)

    def _regular(self, one: Candidate) -> Regular | None:
        if one.monadic:
            return self._regular_options(one)
        typing = self.scanner.typing
        bare = without_values(reference_of(one.node, typing, loops=False))
        return shallow(bare, self.kind, is_ll1=not typing.of[one.node].hollow)

    def _regular_options(self, one: Candidate) -> Regular | None:
        """For those alternatives of a monadic parser that a regex can stand for."""
        options = one.node.parts if isinstance(one.node, Choice) else [one.node]
        guards, patterns = "", []
        for option in options[:16]:
            whole = shallow(option, self.kind) if not one.code or is_textual(option) else None
            if whole and whole.idle == "fails":
                if len(options) == 1:
                    return whole
                patterns.append(guards + whole.pattern)
            if start_of(option, self.kind).empty:
                break
            guards += f"(?!{opening(option, self.kind)})"
        return Regular(f"(?>{'|'.join(patterns)})", "fails", False, None) if patterns else None

    def _longer_literals(self, one: Candidate) -> Iterable[Literal]:
        """Those that may beat the candidate's match. On the way, note what it does to each."""
        whole, known = self.regulars[one], dict[object, int]()
        unsure, least = steps_back(one.node), least_width(whole.pattern) if whole else 0
        for literal in self.literals:
            if not _meet(one.first, _first(literal)):
                continue
            if one.monadic:
                covers = bool(whole and _always_matches(whole, literal))
                beats = len(literal[0]) + (not one.code) > least  # a lookup settles a token's tie
            else:
                states, always, accepted = self._read(one.node, literal)
                for items, state in states.items():
                    if items not in known or items is None:
                        known[items] = self.overlaps.continuations(state)
                    self.further[literal] |= known[items]
                ends = [self.scanner.stepper.ends_with_input(state) for state in states.values()]
                covers = always and not unsure and all(state[2] for state in states.values())
                beats = unsure or (accepted and not always) or (not one.code and any(ends))
            if covers and whole and one.code:
                self.covered.add(literal)
            elif beats:
                yield literal

    def _read(self, node: Node, literal: Literal) -> tuple[dict[Any, Any], bool, bool]:
        """The states after it, whether each spelling gets there, and if a start of one matches."""
        (text, ignore_case), stepper = literal, self.scanner.stepper
        states, always, accepted = {(): stepper.start(node)}, True, False
        for letter in (text[n : n + 1] for n in range(len(text))):
            spellings = cases(letter) if ignore_case else letter
            bits = {self.alphabet.bit(ord(spellings[n : n + 1])) for n in range(len(spellings))}
            after = [stepper.step(state, bit) for state in states.values() for bit in bits]
            states = {items_of(state, 10_000): state for state in after if state}  # type: ignore[misc]
            always, accepted = always and all(after), accepted or any(s[2] for s in states.values())
        return states, always, accepted


def _meet(a: CharSet[Any] | None, b: CharSet[Any] | None) -> bool:
    return a is None or b is None or bool(a & b)


def _first(literal: Literal) -> CharSet[Any]:
    return CharSet(cases(literal[0][:1]) if literal[1] else literal[0][:1])


def _any(literals: Iterable[Literal]) -> str:
    some = list(literals)
    ways = [alternation([t for t, loose in some if loose == way], way) for way in (False, True)]
    used = [pattern for way, pattern in enumerate(ways) if any(x[1] == way for x in some)]
    return f"(?:{'|'.join(used)})" if used else _NEVER


def _longest(literals: list[Literal]) -> str:
    strict, loose = (_any(each for each in literals if each[1] == way) for way in (False, True))
    return f"(?:(?!{loose}){strict}|(?!{strict}){loose})" if loose != _NEVER else strict


def _always_matches(whole: Regular, literal: Literal) -> bool:
    """Whether a monadic class takes all of the literal, whatever follows."""
    text, ignore_case = literal
    text = text.decode("latin-1") if isinstance(text, bytes) else text
    if looks_around(whole.pattern) or not text.isascii():
        return False
    others = [text.upper(), text.title(), text.title().swapcase()] * ignore_case
    return all(re.fullmatch(whole.pattern, each) for each in [text, *others])
