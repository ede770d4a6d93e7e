"""The same source for a text that may go on: each read near the end asks for more.

`n` stops short of the text's end by as much as a regex can look past its match. A function may
hold an older, shorter `s` than the run does; it catches up when it next gets to `n`.
"""

from .._alphabet import longest_option
from .scans import CharacterWriter
from .types import Typing


class StreamWriter(CharacterWriter):
    def __init__(self, typing: Typing, margin: int, deep: bool) -> None:
        super().__init__(typing, margin, deep)
        self.overshoot = longest_option(typing.nodes)

    def _then_catch_up(self, read: str) -> str:
        return f"({read}, s := run.text, n := run.edge - {self.overshoot})[0]"

    def load(self) -> None:
        slowly = f"run.text[i] if i < run.edge or run.more() else {self.end_symbol!r}"
        self.line(f"c = s[i] if i < n else {self._then_catch_up(slowly)}")

    def match(self, pattern: str, rare: bool = False) -> str:
        scan = self.scanner(pattern, rare)
        slowly = self._then_catch_up(f"run.match({scan}.__self__, i)")
        return f"(t if (t := {scan}(s, i)) and t.end() < n else {slowly})"
