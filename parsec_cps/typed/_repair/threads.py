"""Attempts as they read on side by side. Two that come to one point are one from there."""

from __future__ import annotations

from ..._repair.search import DONE, Attempt
from .reader import OVER, Fix, Point, Reader

# How far each stretch goes, in characters, and how many threads may start it. The last repeats.
_STRETCHES = [(8, 200), (16, 48), (32, 24), (64, 12), (128, 6), (256, 4)]
_CHECKPOINTS = 2
DEEPEST = 1_000_000  # segments of the stack. No parse allows so many rules.


class TooDeep(Exception):
    pass


class Thread(Attempt):
    fix: Fix | None = None
    is_fallback = False
    hides_until = -1  # where a string or comment ends that its fix has opened

    def begin(self, resumed: Point, point: Point) -> None:
        """It has `resumed` after its fix, and has got to `point`."""
        self.resumed, self.point = resumed, point
        self.checkpoints = [resumed]  # from which to read again up to its error


class Runner:
    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self.characters_read = 0

    def run(self, threads: list[Thread]) -> list[Thread]:
        """Those that are left, each at its error or done."""
        stopped: list[Thread] = []
        stretches = iter(_STRETCHES)
        while threads:
            length, most = next(stretches, _STRETCHES[-1])
            threads.sort(key=Attempt.merit)
            by_point: dict[Point, Thread] = {}
            for thread in threads:
                by_point.setdefault(thread.point, thread)
            threads = list(by_point.values())[:most]
            limit = max(thread.point.pos for thread in threads) + length
            for thread in threads:
                self._read(thread, limit)
            stopped += [thread for thread in threads if thread.point.pos < limit]
            threads = [thread for thread in threads if thread.point.pos >= limit]
        stopped.sort(key=Attempt.merit, reverse=True)
        return list({thread.point: thread for thread in stopped}.values())

    def _read(self, thread: Thread, limit: int) -> None:
        reader, before = self.reader, thread.point
        thread.point = point = reader.run(before, limit)
        self.characters_read += point.pos - before.pos
        if reader.state_of(point.config).depth > DEEPEST:
            raise TooDeep
        if point.pos >= limit:
            if before.pos > thread.checkpoints[-1].pos + _STRETCHES[-2][0]:
                thread.checkpoints = [*thread.checkpoints[1 - _CHECKPOINTS :], before]
            return
        symbol = reader.symbol_at(point)
        is_done = symbol.code == OVER and reader.step(point.config, OVER)
        thread.reach = DONE if is_done else symbol.start
