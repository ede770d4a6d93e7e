"""Small changes to a grammar that might cure a conflict. `remedies.py` tries them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..._diagnostics.render import shorten
from ..._tree import build
from ..._tree.forms import Choice, Greedy, Loop, Node, Seq, String, Strings
from ..._tree.node import nodes_under
from ..._tree.queries import is_optional
from .._check.alphabet import is_longest_of
from .._check.checker import Clash
from .copies import NodeEdit, written
from .hints import greedy_would_starve
from .names import brief, unwrapped

_WITH_ONE_AT_LEAST = {
    "many": "many1",
    "sep_by": "sep_by1",
    "sep_end_by": "sep_end_by1",
    "end_by": "end_by1",
}
_LONGEST_CALL = 100


class Change(NamedTuple):
    words: str
    edit: NodeEdit


def changes_for(clashes: list[Clash], in_token: bool) -> Iterator[Change]:
    clash = clashes[0]
    if clash.kind == "same start":
        yield from _strings(clashes)
    elif clash.kind in ("optional start", "unclear end") and not greedy_would_starve(clash):
        # The part to blame; or else all that comes before the clash, if that is one part.
        terms = [clash.parts[0], *(term for term in clash.place.parts[:1] if not term.inner)]
        for node in dict.fromkeys(term.node for term in terms):
            if not (in_token and any(map(is_longest_of, nodes_under(node)))):  # a lexer refuses it
                yield Change(f"add .greedy() to {brief(node)}", _put(node, Greedy(node)))
    elif clash.kind in ("both empty", "empty loop"):
        for node in dict.fromkeys(unwrapped(term.node)[-1] for term in (clash.place, *clash.parts)):
            yield from _never_empty(node)


def _put(old: Node, new: Node) -> NodeEdit:
    return lambda node: new if node is old else None


def _strings(clashes: list[Clash]) -> Iterator[Change]:
    """For alternatives that are just texts."""
    choice = clashes[0].place.node
    rivals = dict.fromkeys(term.node for clash in clashes for term in clash.alternatives)
    texts: list[Any] = []
    for node in rivals:
        if not isinstance(node, (String, Strings)):
            return
        texts += node.texts
    if isinstance(choice, Choice) and len(set(texts)) == len(texts) and len(rivals) > 1:
        others = [part for part in choice.parts if part not in rivals]
        call = shorten(", ".join(map(repr, texts)), _LONGEST_CALL)
        merged = Choice((build.strings(texts), *others))
        yield Change(f"write them as one strings({call})", _put(choice, merged))


def _never_empty(node: Node) -> Iterator[Change]:
    if type(node) is not type(written(node)):  # factoring has made it
        return
    if isinstance(node, Loop) and node.method in _WITH_ONE_AT_LEAST:
        loop = node.with_parts(node.parts)
        loop.method, loop.least = _WITH_ONE_AT_LEAST[node.method], 1
        yield Change(f"use {loop.method} for {node.method} in {brief(node)}", _put(node, loop))
    elif is_optional(node):
        yield Change(f"drop the .optional() of {brief(node)}", _put(node, Seq(node.parts[:1], 0)))
