"""The shortest text that each form matches, by Knuth's extension of Dijkstra's algorithm."""

import heapq
from itertools import count

from .alphabet import AT_END, Alphabet, Word, words_of
from .forms import Form

KEPT = 60
Text = tuple[int, Word]  # its length, which may be astronomical, and its last KEPT symbols
NO_TEXT: Text = 0, ()


def text_of(word: Word) -> Text:
    return len(word), word[-KEPT:]


def joined(left: Text, right: Text) -> Text:
    return left[0] + right[0], (left[1] + right[1])[-KEPT:]


def users_of(forms: list[Form]) -> dict[Form, list[Form]]:
    users: dict[Form, list[Form]] = {form: [] for form in forms}
    for form in forms:
        for part in form.parts:
            users[part].append(form)
    return users


class Frontier:
    """A queue that gives each form once, with the least text that was offered for it."""

    def __init__(self) -> None:
        self.settled: dict[Form, Text] = {}
        self._heap: list[tuple[Text, int, Form]] = []
        self._order = count()

    def offer(self, form: Form, text: Text) -> None:
        if form not in self.settled:
            heapq.heappush(self._heap, (text, next(self._order), form))

    def __iter__(self) -> "Frontier":
        return self

    def __next__(self) -> tuple[Form, Text]:
        while self._heap:
            text, _, form = heapq.heappop(self._heap)
            if form not in self.settled:
                self.settled[form] = text
                return form, text
        raise StopIteration


def shortest(
    forms: list[Form], alphabet: Alphabet, any_length: dict[Form, Text] | None = None
) -> dict[Form, Text]:
    """Forms that match nothing are left out. Given its own result, it finds non-empty texts."""
    frontier, users = Frontier(), users_of(forms)
    others = frontier.settled if any_length is None else any_length
    for form in forms:
        if any_length is None and (form.kind == "star" or (form.kind == "leaf" and form.hollow)):
            frontier.offer(form, NO_TEXT)
        elif form.kind == "leaf" and form.first & ~AT_END:
            words = list(filter(None, words_of(form.node)))
            words = words or [(alphabet.example(alphabet.set_of(form.node)),)]
            frontier.offer(form, min(map(text_of, words)))
    for form, text in frontier:
        for user in users[form]:
            if user.kind != "seq":
                frontier.offer(user, text)
                continue
            left, right = user.parts
            if left is form and right in others:
                frontier.offer(user, joined(text, others[right]))
            if right is form and left in others:
                frontier.offer(user, joined(others[left], text))
    return frontier.settled
