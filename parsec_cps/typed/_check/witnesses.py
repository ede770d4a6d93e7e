"""Shortest inputs that lead to a conflict, and the parts to blame for it."""

from functools import cached_property

from ..._tree.node import Node
from .alphabet import words_of
from .forms import Form
from .shortest import NO_TEXT, Frontier, Text, joined, shortest, text_of
from .types import Typing


class Witnesses:
    def __init__(self, typing: Typing) -> None:
        self.typing = typing

    @cached_property
    def _texts(self) -> dict[Form, Text]:
        return shortest(self.typing.forms, self.typing.alphabet)

    @cached_property
    def _filled_texts(self) -> dict[Form, Text]:
        return shortest(self.typing.forms, self.typing.alphabet, self._texts)

    @cached_property
    def before(self) -> dict[Form, Text]:
        """The shortest input that comes before each form that any input reaches."""
        frontier = Frontier()
        frontier.offer(self.typing.root, NO_TEXT)
        for form, text in frontier:
            for index, part in enumerate(form.parts):
                if form.kind != "seq" or index == 0:
                    frontier.offer(part, text)
                elif form.parts[0] in self._texts:
                    frontier.offer(part, joined(text, self._texts[form.parts[0]]))
        return frontier.settled

    def extensible(self, start: Form, bit: int) -> tuple[Text, Form] | None:
        """The shortest match that the symbol can extend, and the part that would take it."""
        texts, filled = self._texts, self._filled_texts
        found: list[tuple[Text, Form]] = []
        frontier = Frontier()
        frontier.offer(start, NO_TEXT)
        for form, text in frontier:
            if found and text[0] >= found[0][0][0]:
                break
            if not form.follow & bit:
                continue
            parts, ends = form.parts, []
            if form.kind == "seq":
                left, right = parts
                if left in texts:
                    frontier.offer(right, joined(text, texts[left]))
                parts = (left,) if right.nullable else ()
                if right.nullable and right.open & bit and left in filled:
                    ends = [(filled[left], right)]
            elif form.kind == "star" and form.first & bit and form in filled:
                ends = [(filled[form], form)]
            elif form.kind == "leaf":
                words = set(words_of(form.node))
                ends = [
                    (text_of(word[:cut]), form)
                    for word in words
                    for cut in range(1, len(word))
                    if self.typing.alphabet.bit(word[cut]) == bit and word[:cut] in words
                ]
            for part in parts:
                frontier.offer(part, text)
            found += [(joined(text, end), taker) for end, taker in ends]
            found.sort(key=lambda each: each[0])
        return found[0] if found else None


def _only_chooses(node: Node) -> bool:
    return node.op in ("choice", "rule") or (node.op == "label" and node.parts[0].op == "choice")


def starter(form: Form, bit: int) -> Form:
    """The part that starts with the symbol, found through choices and rules."""
    seen = set()
    while form not in seen and (form.inner or _only_chooses(form.node)):
        seen.add(form)
        form = next((part for part in form.parts if part.first & bit), form)
    return form
