"""The shortest text that each term matches, by Knuth's extension of Dijkstra's algorithm."""

import heapq
from itertools import count

from ..._tree.walk import users_of
from .alphabet import AT_END, Alphabet, Word, words_of
from .terms import Term

KEPT = 60
Text = tuple[int, Word]  # its length, which may be astronomical, and its last KEPT symbols
NO_TEXT: Text = 0, ()


def text_of(word: Word) -> Text:
    return len(word), word[-KEPT:]


def joined(left: Text, right: Text) -> Text:
    return left[0] + right[0], (left[1] + right[1])[-KEPT:]


class Frontier:
    """A queue that gives each term once, with the least text that was offered for it."""

    def __init__(self) -> None:
        self.settled: dict[Term, Text] = {}
        self._heap: list[tuple[Text, int, Term]] = []
        self._order = count()

    def offer(self, term: Term, text: Text) -> None:
        if term not in self.settled:
            heapq.heappush(self._heap, (text, next(self._order), term))

    def __iter__(self) -> "Frontier":
        return self

    def __next__(self) -> tuple[Term, Text]:
        while self._heap:
            text, _, term = heapq.heappop(self._heap)
            if term not in self.settled:
                self.settled[term] = text
                return term, text
        raise StopIteration


def shortest(
    terms: list[Term], alphabet: Alphabet, any_length: dict[Term, Text] | None = None
) -> dict[Term, Text]:
    """Forms that match nothing are left out. Given its own result, it finds non-empty texts."""
    frontier, users = Frontier(), users_of(terms, lambda term: term.parts)
    others = frontier.settled if any_length is None else any_length
    for term in terms:
        if any_length is None and (term.kind == "star" or (term.kind == "leaf" and term.hollow)):
            frontier.offer(term, NO_TEXT)
        elif term.kind == "leaf" and term.first & ~AT_END:
            words = list(filter(None, words_of(term.node)))
            words = words or [(alphabet.example(alphabet.set_of(term.node)),)]
            frontier.offer(term, min(map(text_of, words)))
    for term, text in frontier:
        for user in users[term]:
            if user.kind != "seq":
                frontier.offer(user, text)
                continue
            left, right = user.parts
            if left is term and right in others:
                frontier.offer(user, joined(text, others[right]))
            if right is term and left in others:
                frontier.offer(user, joined(others[left], text))
    return frontier.settled
