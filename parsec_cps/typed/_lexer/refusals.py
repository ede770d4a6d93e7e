"""What a lexer refuses: definitions that are no tokens, and classes that it cannot tell apart."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

from ..._diagnostics.errors import GrammarError
from ..._regex.syntax import is_always_empty
from ..._tree.describe import located
from ..._tree.first_sets import may_be_empty
from ..._tree.forms import (
    Bind,
    Custom,
    DoBlock,
    Eof,
    Fail,
    GetPosition,
    GetState,
    Greedy,
    LookAhead,
    Loop,
    ModifyState,
    Node,
    NotFollowedBy,
    Pure,
    Regex,
    Rule,
    String,
    Token,
)
from ..._tree.node import nodes_under
from ..._tree.walk import postorder
from .._check.alphabet import Alphabet, is_longest_of
from .._check.recogniser import Recogniser
from .._check.types import Typing
from .candidates import Candidate
from .overlap import Overlap, Overlaps

OverlappingPair = tuple[Candidate, Candidate, Overlap]


def title_of(candidate: Candidate) -> str:
    return f"the token {candidate.name}" if candidate.code > 0 else "what a lexer skips"


def check_characters(candidate: Candidate) -> None:
    if inner := [node for node in nodes_under(candidate.node) if isinstance(node, Token)]:
        raise GrammarError(
            f"{title_of(candidate)} must be made of characters, but has the token"
            f" {located(inner[0])}"
        )


def check_definition(candidate: Candidate, typing: Typing) -> None:
    """`typing` has the definitions that are grammars."""
    if candidate.monadic:
        is_empty = _never_consumes(candidate.node)
    else:
        is_empty = typing.of[candidate.node].hollow
        _check_steps(candidate.node)
    if is_empty and candidate.code > 0:
        raise GrammarError(
            f"{title_of(candidate)} can be empty: {located(candidate.node)}. Make it read"
            " something, with many1 for many, and write .optional() where the token is used"
        )


def _never_consumes(root: Node) -> bool:
    """A monadic parser that is only sometimes empty is a token where it is not."""

    def parts_that_move(node: Node) -> tuple[Node, ...]:
        return () if isinstance(node, (LookAhead, NotFollowedBy)) else node.parts

    def may_consume(node: Node) -> bool:
        if isinstance(node, Regex):
            return not is_always_empty(node.pattern.compiled())
        if isinstance(node, String):
            return bool(node.text)
        if isinstance(node, (Bind, Custom, DoBlock)):
            return True
        still = Pure, Fail, Eof, GetPosition, GetState, ModifyState
        return not node.parts and not isinstance(node, still)

    return may_be_empty(root) and not any(map(may_consume, postorder(root, parts_that_move)))


def _check_steps(top: Node) -> None:
    """Within a token, what has been read is never given back."""
    while len(top.parts) == 1 and not isinstance(top, (Loop, Rule)):
        top = top.parts[0]
    for part in nodes_under(top):
        if isinstance(part, Greedy) and any(map(is_longest_of, nodes_under(part))):
            raise GrammarError(
                f"{located(part)} is greedy and has strings or newline in it, so within a token it"
                " could step back. Spell those texts with char and string"
            )


def overlapping(
    grammars: list[Candidate], typing: Typing, recogniser: Recogniser
) -> list[OverlappingPair]:
    """The pairs that may match one text. Two kinds of blank may."""
    pairs = [
        (first, second)
        for first, second in combinations(grammars, 2)
        if first.code > 0 and typing.of[first.node].first & typing.of[second.node].first
    ]
    overlaps = Overlaps(recogniser) if pairs else None
    found = [(a, b, overlaps.compare(a.node, b.node)) for a, b in pairs if overlaps]
    return [pair for pair in found if pair[2].shared is not None or not pair[2].known]


def wanted_together(typing: Typing, first: int, second: int) -> bool:
    """Whether the tokens with these bits can both come next at some place."""
    return any(
        (a & first and b & second) or (a & second and b & first) for a, b in _at_one_place(typing)
    )


def _at_one_place(typing: Typing) -> Iterator[tuple[int, int]]:
    """Pairs of masks. Each token of the one can come next where each of the other can."""
    for term in typing.terms:
        yield term.first, term.first
        if term.kind == "seq":
            yield term.parts[0].follow, term.parts[1].first
        elif term.kind == "star":
            yield term.parts[0].follow, term.first


def overlap_error(pair: OverlappingPair, alphabet: Alphabet, contextual: bool) -> GrammarError:
    first, second, overlap = pair
    other = f"the token {second.name}" if second.code > 0 else "what is skipped"
    both = f"the token {first.name}, {located(first.node)}, and {other}, {located(second.node)},"
    if contextual and second.code > 0:
        both += " can come next at one place, and"
    if overlap.shared is None:
        return GrammarError(f"{both} nest alike, and may overlap. Make them start differently")
    return GrammarError(
        f"{both} overlap: both match {alphabet.spell(overlap.shared)!r}. Narrow one of them, or"
        " make them one token and tell them apart in its .map"
    )
