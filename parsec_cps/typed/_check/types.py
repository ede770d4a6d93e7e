"""The type of each term: the least solution of the rules below."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..._tree.charset import CharSet
from ..._tree.forms import Node
from ..._tree.node import Key, nodes_under
from ..._tree.walk import components, users_of
from .alphabet import Alphabet, alphabet_of
from .terms import Term, terms_of, terms_under

TYPING: Key["Typing"] = Key()
"""Of a root that `factored` has typed, so that the checker need not do that again."""
IS_CAUSE: Key[Callable[[int | None], bool]] = Key()
"""Of a part that `factored` could not cure: whether a conflict of it is to be reported.

For a sequence it is given the index of the part before which the conflict is.
"""


@dataclass(frozen=True, slots=True)
class GrammarType:
    """What `check` proves of a grammar. The sets leave out the end of the input.

    Over a `Lexer`, they hold the first characters of the tokens.

    >>> digit.many1().check()
    GrammarType(nullable=False, first=CharSet('0123456789'), follow_last=CharSet('0123456789'))
    """

    nullable: bool
    """Whether it matches the empty string."""
    first: CharSet[Any]
    """What a match can start with."""
    follow_last: CharSet[Any]
    """What can extend a complete match that is not empty."""


def _first(term: Term) -> tuple[int, Sequence[Term]]:
    """What a term starts with by itself, and the parts whose first sets it takes."""
    if term.kind == "seq" and not term.parts[0].nullable:
        return 0, term.parts[:1]
    return term.first, term.parts


def _open(term: Term) -> tuple[int, Sequence[Term]]:
    if term.kind == "greedy" and term.nullable:
        return 0, ()
    passes_on = term.nullable and term.parts and term.kind != "star"
    return (0, term.parts) if passes_on else (term.first, ())


def follow_rule(term: Term) -> tuple[int, Sequence[Term]]:
    """What extends a term by itself, and the parts whose follow-last sets it takes."""
    match term.kind, term.parts:
        case "seq", (left, right) if right.nullable and left.first:
            return right.open, term.parts
        case "seq", (_, right):
            return 0, [right]
        case "star", (item,):
            return item.first, term.parts
        case "greedy", _:
            return 0, ()
    return term.follow, term.parts


class Typing:
    """The terms of a grammar, typed. It says nothing of conflicts."""

    def __init__(
        self, root: Node, binary: bool | None = None, alphabet: Alphabet | None = None
    ) -> None:
        self.nodes = nodes_under(root)
        self.alphabet = alphabet or alphabet_of(self.nodes, binary)
        self.of = terms_of(self.nodes, self.alphabet)
        self.root = self.of[root]
        self.terms = terms_under(self.root)
        users = users_of(self.terms, lambda term: term.parts)
        self._spread("nullable", users)
        self._spread("hollow", users)
        self._solve("first", _first)
        self._solve("open", _open)
        self._solve("follow", follow_rule)

    def _spread(self, quality: str, users: dict[Term, list[Term]]) -> None:
        """A sequence has it if both parts do; any other term, if one part does."""
        pending = [term for term in self.terms if getattr(term, quality)]
        while pending:
            for user in users[pending.pop()]:
                if not getattr(user, quality) and (
                    user.kind != "seq" or all(getattr(part, quality) for part in user.parts)
                ):
                    setattr(user, quality, True)
                    pending.append(user)

    def _solve(self, field: str, rule: Callable[[Term], tuple[int, Sequence[Term]]]) -> None:
        """The rules only take unions, so all the terms on one cycle share one set."""
        rules = {term: rule(term) for term in self.terms}
        for cycle in components(self.terms, lambda term: rules[term][1]):
            mask = 0
            for term in cycle:
                mask |= rules[term][0]
                for part in rules[term][1]:
                    mask |= getattr(part, field)
            for term in cycle:
                setattr(term, field, mask)

    def public(self) -> GrammarType:
        root, symbols = self.root, self.alphabet.characters
        return GrammarType(root.nullable, symbols(root.first), symbols(root.follow))


def leading(term: Term) -> Sequence[Term]:
    """The parts that can run before the term has consumed."""
    return term.parts[:1] if term.kind == "seq" and not term.parts[0].hollow else term.parts
