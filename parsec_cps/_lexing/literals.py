"""String literals: their pattern, their value, and what is wrong with a broken one."""

import re

from .._cps.machine import Failure, Run
from .._tree.node import Reason

_SHORT = dict(zip("0abfnrtv", "\0\a\b\f\n\r\t\v", strict=True))
_CODE = r"x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4}"
_ESCAPE = re.compile(rf"\\(?:({_CODE})|(.))")


class Strings:
    def __init__(self, quotes: str) -> None:
        escape = rf"\\(?:[{''.join(_SHORT)}\\'\"{re.escape(quotes)}]|{_CODE})"
        starts = [
            rf"{q}[^{q}\\\r\n]*+(?>(?:{escape}[^{q}\\\r\n]*+)*)" for q in map(re.escape, quotes)
        ]
        self.pattern = "|".join(
            start + re.escape(q) for start, q in zip(starts, quotes, strict=True)
        )
        self._start = re.compile("|".join(starts))

    def fault(self, run: Run, pos: int) -> Failure | None:
        found = run.match(self._start, pos)
        if found is None:
            return None
        run.reach(found.end() + 2)
        escape = run.text[found.end() : found.end() + 2].rstrip("\r\n")
        if len(escape) == 2 and escape[0] == "\\":
            return Reason(message=f"invalid escape {escape}"), found.end()
        return Reason(message="unclosed string"), pos


def unquote(literal: str) -> str:
    text = literal[1:-1]
    return _ESCAPE.sub(_character, text) if "\\" in text else text


def _character(escape: re.Match[str]) -> str:
    return chr(int(escape[1][1:], 16)) if escape[1] else _SHORT.get(escape[2], escape[2])


def to_integer(text: str) -> int:
    return int(text, 10 if text.isdigit() else 0)
