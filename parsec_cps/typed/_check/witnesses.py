"""Shortest inputs that lead to a conflict, and the parts to blame for it."""

from functools import cached_property

from ..._tree.forms import Choice, Label, Node, Rule
from .alphabet import words_of
from .shortest import NO_TEXT, Frontier, Text, joined, shortest, text_of
from .terms import Term
from .types import Typing


class Witnesses:
    def __init__(self, typing: Typing) -> None:
        self.typing = typing

    @cached_property
    def _texts(self) -> dict[Term, Text]:
        return shortest(self.typing.terms, self.typing.alphabet)

    @cached_property
    def _filled_texts(self) -> dict[Term, Text]:
        return shortest(self.typing.terms, self.typing.alphabet, self._texts)

    @cached_property
    def before(self) -> dict[Term, Text]:
        """The shortest input that comes before each term that any input reaches."""
        frontier = Frontier()
        frontier.offer(self.typing.root, NO_TEXT)
        for term, text in frontier:
            for index, part in enumerate(term.parts):
                if term.kind != "seq" or index == 0:
                    frontier.offer(part, text)
                elif term.parts[0] in self._texts:
                    frontier.offer(part, joined(text, self._texts[term.parts[0]]))
        return frontier.settled

    def extensible(self, start: Term, bit: int) -> tuple[Text, Term] | None:
        """The shortest match that the symbol can extend, and the part that would take it."""
        texts, filled = self._texts, self._filled_texts
        found: list[tuple[Text, Term]] = []
        frontier = Frontier()
        frontier.offer(start, NO_TEXT)
        for term, text in frontier:
            if found and text[0] >= found[0][0][0]:
                break
            if not term.follow & bit:
                continue
            parts, ends = term.parts, []
            if term.kind == "seq":
                left, right = parts
                if left in texts:
                    frontier.offer(right, joined(text, texts[left]))
                parts = (left,) if right.nullable else ()
                if right.nullable and right.open & bit and left in filled:
                    ends = [(filled[left], right)]
            elif term.kind == "star" and term.first & bit and term in filled:
                ends = [(filled[term], term)]
            elif term.kind == "leaf":
                words = set(words_of(term.node))
                ends = [
                    (text_of(word[:cut]), term)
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
    return isinstance(node, (Choice, Rule)) or (
        isinstance(node, Label) and isinstance(node.parts[0], Choice)
    )


def starter(term: Term, bit: int) -> Term:
    """The part that starts with the symbol, found through choices and rules."""
    seen = set()
    while term not in seen and (term.inner or _only_chooses(term.node)):
        seen.add(term)
        term = next((part for part in term.parts if part.first & bit), term)
    return term
