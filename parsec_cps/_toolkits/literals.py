"""String literals: their pattern, their value, and what is wrong with a broken one."""

import re

from .._machine.protocol import Failure
from .._machine.run import Run
from .._regex.pattern import Pattern, fixed
from .._regex.spelling import repeated
from .._tree.reason import Reason

_SHORT = dict(zip("abfnrtv", "\a\b\f\n\r\t\v", strict=True))
_CODE = r"x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4}"
_OCTAL = r"[0-3][0-7]{0,2}+|[4-7][0-7]?+(?![0-7])"  # up to \377
_ESCAPE = re.compile(rf"\\(?:({_CODE})|({_OCTAL})|(.))")
_ATTEMPT = fixed(r"\\(?:[0-7]{3}|x\w{0,2}|u\w{0,4}|U\w{0,8}|[^\r\n])")


class Strings:
    def __init__(self, quotes: str) -> None:
        escape = rf"\\(?:[{''.join(_SHORT)}\\'\"{re.escape(quotes)}]|{_CODE}|{_OCTAL})"
        plain = {q: rf"[^{q}\\\r\n]*+" for q in map(re.escape, quotes)}
        starts = [q + run + repeated(escape + run) for q, run in plain.items()]
        self.pattern = "|".join(start + q for start, q in zip(starts, plain, strict=True))
        self._start: Pattern = fixed("|".join(starts))

    def fault(self, run: Run, pos: int) -> Failure | None:
        found = run.match(self._start, pos)
        if found is None:
            return None
        if escape := run.match(_ATTEMPT, found.end()):
            return Reason(message=f"invalid escape {escape[0]}"), found.end()
        return Reason(message="unclosed string"), pos


def unquote(literal: str) -> str:
    text = literal[1:-1]
    return _ESCAPE.sub(_character, text) if "\\" in text else text


def _character(escape: re.Match[str]) -> str:
    code, octal, short = escape.groups()
    if short:
        return _SHORT.get(short, short)
    return chr(int(octal, 8) if octal else int(code[1:], 16))


def to_integer(text: str) -> int:
    return int(text, 10 if text.isdigit() else 0)
