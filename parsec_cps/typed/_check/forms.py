"""A grammar without its values, in the few forms that analyses need to know."""

from __future__ import annotations

from itertools import pairwise
from typing import Literal

from ..._tree.build import body_of
from ..._tree.node import Node
from ..._tree.walk import postorder
from .alphabet import AT_END, Alphabet, words_of

Kind = Literal[
    "leaf",
    "seq",  # of two
    "alt",
    "union",  # an alt that needs no check
    "star",
    "greedy",
    "same",  # a rule, a callback, a label
]


class Form:
    """`node` is the user's; several forms may spell it out, of which all but one are `inner`."""

    __slots__ = ("first", "follow", "hollow", "inner", "kind", "node", "nullable", "open", "parts")

    def __init__(self, node: Node, kind: Kind = "leaf", *parts: Form, inner: bool = True) -> None:
        self.node, self.kind, self.parts, self.inner = node, kind, parts, inner
        self.nullable = kind == "star"
        self.hollow = self.nullable  # can match without consuming, if need be by way of `eof`
        self.first = self.follow = 0  # masks
        self.open = 0  # if it is nullable, what it can start with but has not declared greedy


def forms_of(nodes: list[Node], alphabet: Alphabet) -> dict[Node, Form]:
    forms = {node: Form(node, inner=False) for node in nodes}
    for node, form in forms.items():
        parts = [forms[part] for part in node.parts]
        if node.op == "rule":
            form.kind, form.parts = "same", (forms[body_of(node)],)
        elif node.op in ("seq", "loop"):
            whole = _sequence(node, parts) if node.op == "seq" else _loop(node, *parts)
            form.kind, form.parts = "same", (whole,)
        elif node.op == "choice":
            form.kind, form.parts = "alt", tuple(parts)
        elif parts and node.op != "look_ahead":
            form.kind, form.parts = "greedy" if node.op == "greedy" else "same", tuple(parts)
        else:
            _fill_leaf(form, alphabet)
    return forms


def forms_under(root: Form) -> list[Form]:
    return postorder(root, lambda form: form.parts)


def _fill_leaf(form: Form, alphabet: Alphabet) -> None:
    op, words = form.node.op, sorted(words_of(form.node))
    form.nullable = op in ("pure", "look_ahead") or () in words
    form.hollow = form.nullable or op == "eof"
    form.first = AT_END if op == "eof" else alphabet.mask(alphabet.set_of(form.node))
    for code in {word[0] for word in words if word}:
        form.first |= alphabet.bit(code)
    # As in a trie, a text can be extended by the next character of any that it begins.
    prefixes: list[tuple[int, ...]] = []
    for before, word in pairwise(words):
        prefixes = [each for each in [*prefixes, before] if each and word[: len(each)] == each]
        for prefix in prefixes:
            form.follow |= alphabet.bit(word[len(prefix)])


def _empty(node: Node) -> Form:
    form = Form(node)
    form.nullable = form.hollow = True
    return form


def _sequence(node: Node, parts: list[Form]) -> Form:
    whole = parts[0] if parts else _empty(node)
    for part in parts[1:]:
        whole = Form(node, "seq", whole, part)
    return whole


def _loop(node: Node, item: Form, separator: Form | None = None) -> Form:
    def optional(part: Form) -> Form:
        return Form(node, "alt", part, _empty(node))

    loop = node.arg
    if separator:
        more = Form(node, "star", Form(node, "seq", separator, item))
        if loop.trailing:
            last = Form(node, "seq", separator, optional(item))
            more = Form(node, "union", more, last, optional(separator))
        some = Form(node, "seq", item, more)
        return some if loop.least else optional(some)
    parts, power = [], item
    for place in range(loop.least.bit_length()):  # by doubling, as a count may be huge
        parts += [power] * (loop.least >> place & 1)
        power = Form(node, "seq", power, power)
    if loop.most is None:
        parts.append(Form(node, "star", item))
    elif loop.most > loop.least:
        # More than two optional turns have the type of two.
        twice = loop.most - loop.least > 1
        parts.append(optional(Form(node, "seq", item, optional(item)) if twice else item))
    return _sequence(node, parts)
