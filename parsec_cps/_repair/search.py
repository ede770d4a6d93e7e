"""The search for the fewest edits that make a text parse.

An *attempt* is a row of fixes, with the place where the parse stops once they are made. The
smallest attempts are taken first. Of those, the few that get furthest are each given one more fix:

    [1 2, 3}      no fix              stops at 2
                  insert ','          stops at }       and so does: delete '2', which drops a number
                  and insert ']'      parses

So a fix is judged by the errors that come after it too. The search goes on from a few attempts, as
one that leaves a block open may show that only at the end.
"""

from __future__ import annotations

import sys
from typing import Protocol, Self, TypeVar

DONE = sys.maxsize
"""The reach of an attempt that parses."""

_NEARLY_AS_FAR = 80  # characters. An attempt that stops further behind the best is dropped.
_SURE_PROGRESS = 120  # characters. With less, a larger fix may do better.


def replacement_size(is_cut_short: bool) -> int:
    """A text whose error is at its end is more likely unfinished than wrong before that."""
    return 2 if is_cut_short else 1


class Attempt:
    def __init__(self, earlier: Self | None, size: int, content: int) -> None:
        self.earlier = earlier  # whose error its last fix is for
        self.size: int = size + (earlier.size if earlier else 0)  # in tokens put in or taken out
        self.content: int = content + (earlier.content if earlier else 0)
        """How many names, numbers and strings it invents or drops."""
        self.doubt: float = earlier.doubt if earlier else 0  # which settles any other tie
        self.reach = 0  # the offset in the source of the error that is left

    def merit(self) -> tuple[int, int, float]:
        """The least is the best, of those with one reach."""
        return self.size, self.content, self.doubt

    def rank(self) -> tuple[int, int, int, float]:
        return -self.reach, *self.merit()

    def history(self) -> list[Self]:
        """From the one with no fix up to itself."""
        attempts = [self]
        while earlier := attempts[-1].earlier:
            attempts.append(earlier)
        return attempts[::-1]


A = TypeVar("A", bound=Attempt)


class Mender(Protocol[A]):
    """Makes the attempts that get further than the given ones."""

    width: int  # how many attempts of one size to go on from

    def has_effort(self, reach: int) -> bool:
        """Whether the work so far leaves room for a search, with so much of the source read."""

    def small_fixes(self, attempts: list[A]) -> list[A]: ...

    def large_fixes(self, attempt: A) -> list[A]: ...

    def fallback(self, attempt: A) -> list[A]:
        """What takes little effort, and seldom fails."""


def best_attempt(first: A, mender: Mender[A]) -> A:
    """One that is done; or else the one that got furthest."""
    waiting = [first]
    while True:
        furthest = min(waiting, key=Attempt.rank)
        size = min(attempt.size for attempt in waiting)
        smallest = sorted((each for each in waiting if each.size == size), key=Attempt.rank)
        searches = mender.has_effort(smallest[0].reach)
        best = smallest[0] if searches else furthest
        if best.reach == DONE:
            return best
        new: list[A] = []
        if searches:
            near = [each for each in smallest if each.reach >= best.reach - _NEARLY_AS_FAR]
            new = mender.small_fixes(near[: mender.width])
        if all(each.reach < best.reach + _SURE_PROGRESS or each.size > size + 1 for each in new):
            new += mender.fallback(best)
            new += mender.large_fixes(best) if searches else []
        waiting = [each for each in waiting + new if each.reach > best.reach]
        if not waiting:
            return best
