"""A turn of a loop, or a row of plain characters, as one token; for where that usually matches."""

from typing import Any

from ..._tree.node import Node
from ..failures import Replay
from . import routes
from .readers import Match, Read, functions_of
from .tokens import token_of


class Stride:
    """`match` is on trial at first: it gives None, and notes how often it could have matched."""

    __slots__ = (
        "_gains",
        "_mode",
        "_node",
        "_trying",
        "_visits",
        "match",
        "read",
        "replay",
        "several",
    )

    def __init__(self, node: Node, mode: int, replay: Replay, several: bool) -> None:
        self.several = several  # whether its value is a row of items
        self._node, self._mode, self.replay = node, mode, replay
        self._visits = self._gains = 0
        self._trying: Match | None = None
        self.match: Match | None = self._on_trial
        self.read: Read | None = None

    def _on_trial(self, text: Any, pos: int) -> None:
        self._visits += 1
        trials = self._visits - routes.VISITS_BEFORE_TRIAL
        if trials > 0 and self._trying is None:
            if token := token_of(self._node, True, self._mode, broad=True):
                match, self.read = functions_of(token, True, self._mode)
                self._trying = match
            else:
                self.match = None
        if self._trying:
            self._gains += bool(self._trying(text, pos))
            if trials >= routes.TRIALS:
                self.match = self._trying if self._gains * 2 >= trials else None
