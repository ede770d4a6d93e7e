"""The type of each form: the least solution of the rules below."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..._tree.charset import CharSet
from ..._tree.node import Node, nodes_under
from ..._tree.walk import components
from .alphabet import Alphabet, alphabet_of
from .forms import Form, forms_of, forms_under
from .shortest import users_of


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


def _first(form: Form) -> tuple[int, Sequence[Form]]:
    """What a form starts with by itself, and the parts whose first sets it takes."""
    if form.kind == "seq" and not form.parts[0].nullable:
        return 0, form.parts[:1]
    return form.first, form.parts


def _open(form: Form) -> tuple[int, Sequence[Form]]:
    if form.kind == "greedy" and form.nullable:
        return 0, ()
    passes_on = form.nullable and form.parts and form.kind != "star"
    return (0, form.parts) if passes_on else (form.first, ())


def _follow(form: Form) -> tuple[int, Sequence[Form]]:
    """What extends a form by itself, and the parts whose follow-last sets it takes."""
    match form.kind, form.parts:
        case "seq", (left, right) if right.nullable and left.first:
            return right.open, form.parts
        case "seq", (_, right):
            return 0, [right]
        case "star", (item,):
            return item.first, form.parts
        case "greedy", _:
            return 0, ()
    return form.follow, form.parts


class Typing:
    """The forms of a grammar, typed. It says nothing of conflicts."""

    def __init__(
        self, root: Node, binary: bool | None = None, alphabet: Alphabet | None = None
    ) -> None:
        self.nodes = nodes_under(root)
        self.alphabet = alphabet or alphabet_of(self.nodes, binary)
        self.of = forms_of(self.nodes, self.alphabet)
        self.root = self.of[root]
        self.forms = forms_under(self.root)
        users = users_of(self.forms)
        self._spread("nullable", users)
        self._spread("hollow", users)
        self._solve("first", _first)
        self._solve("open", _open)
        self._solve("follow", _follow)

    def _spread(self, quality: str, users: dict[Form, list[Form]]) -> None:
        """A sequence has it if both parts do; any other form, if one part does."""
        pending = [form for form in self.forms if getattr(form, quality)]
        while pending:
            for user in users[pending.pop()]:
                if not getattr(user, quality) and (
                    user.kind != "seq" or all(getattr(part, quality) for part in user.parts)
                ):
                    setattr(user, quality, True)
                    pending.append(user)

    def _solve(self, field: str, rule: Callable[[Form], tuple[int, Sequence[Form]]]) -> None:
        """The rules only take unions, so all the forms on one cycle share one set."""
        rules = {form: rule(form) for form in self.forms}
        for cycle in components(self.forms, lambda form: rules[form][1]):
            mask = 0
            for form in cycle:
                mask |= rules[form][0]
                for part in rules[form][1]:
                    mask |= getattr(part, field)
            for form in cycle:
                setattr(form, field, mask)

    def public(self) -> GrammarType:
        root, symbols = self.root, self.alphabet.characters
        return GrammarType(root.nullable, symbols(root.first), symbols(root.follow))


def leading(form: Form) -> Sequence[Form]:
    """The parts that can run before the form has consumed."""
    return form.parts[:1] if form.kind == "seq" and not form.parts[0].hollow else form.parts
