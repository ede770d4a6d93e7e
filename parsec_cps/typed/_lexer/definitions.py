"""Definitions of tokens and blanks that are LL(1) only once they are factored.

A lexer always cuts with the factored definition, which has the same sentences. So no lexer is
copied or changed by `factored()`. That only marks the grammar, and `check()` refuses a grammar
whose lexer needs more factoring than its mark allows:

    number = lex.token("number", integer | decimal)
    number.many().check()               a conflict in the token
    number.many().factored().check()    passes, as `pure(Factoring.PLAIN) >> number.many()`
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from enum import IntEnum

from ..._diagnostics.errors import GrammarError
from ..._tree.forms import Node, Pure, Seq, Token
from ..._tree.node import Key, nodes_under, origin_of
from .._check.checker import Refused, checked, conflict_error, is_ll1
from .._check.conflicts import ConflictError
from .._check.types import Typing

_RUNNABLE: Key[Node] = Key()


class Factoring(IntEnum):
    """As the value of a `Pure`, it says how far the tokens of a grammar count as factored."""

    NONE = 0
    PLAIN = 1
    PREFER_FIRST = 2


def runnable(definition: Node) -> Node:
    """What a lexer runs for it. That has conflicts only if no factoring cures them."""

    def work_out() -> Node:
        for factoring in (Factoring.NONE, Factoring.PREFER_FIRST, Factoring.PLAIN):
            with suppress(GrammarError):  # if it is too large, a check of the grammar says so
                if is_ll1(node := _factored(definition, factoring)):
                    return node
        return definition

    return _RUNNABLE.cached(definition, work_out)


def checked_with_tokens(root: Node) -> Typing:
    """The grammar's types, or one ConflictError for it and all the definitions of its lexer."""
    try:
        typing, refused = checked(root), []
    except ConflictError:
        typing = Typing(root)
        refused = [Refused(typing)]
    if unproved := typing.alphabet.unproved:
        refused = refused_definitions(unproved, _mark_among(typing.nodes)) + refused
    if refused:
        raise conflict_error(refused)
    return typing


def refused_definitions(
    unproved: Sequence[tuple[str, Node]], factoring: Factoring
) -> list[Refused]:
    nodes = [(title, _factored(definition, factoring)) for title, definition in unproved]
    return [Refused(Typing(node), title) for title, node in nodes if not is_ll1(node)]


def with_tokens_factored(original: Node, factored: Node, prefer_first: bool) -> Node:
    """The factored grammar, with a mark if its lexer needs one."""
    nodes = nodes_under(original)
    token = next((node for node in nodes if isinstance(node, Token)), None)
    if token is None or not token.kind.lexicon.alphabet.unproved:
        return factored
    # An earlier mark may have been rewritten away.
    wanted = max(Factoring.PREFER_FIRST if prefer_first else Factoring.PLAIN, _mark_among(nodes))
    if _mark_among(nodes_under(factored)) >= wanted:
        return factored
    marked = Seq((Pure(wanted), factored), 1).built_at(original.site)
    marked.origin = origin_of(original)
    return marked


def _mark_among(nodes: Iterable[Node]) -> Factoring:
    values = [node.value for node in nodes if isinstance(node, Pure)]
    return max((value for value in values if type(value) is Factoring), default=Factoring.NONE)


def _factored(definition: Node, factoring: Factoring) -> Node:
    if factoring is Factoring.NONE:
        return definition
    from .._factor.rounds import factored  # which a lexer with no conflict never needs

    return factored(definition, factoring is Factoring.PREFER_FIRST)
