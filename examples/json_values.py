"""The callbacks that both JSON grammars use to make values of tokens."""

import re
from typing import TypeAlias

Json: TypeAlias = "dict[str, Json] | list[Json] | str | int | float | bool | None"

_ESCAPE = re.compile(r"(?i)\\u(d[89ab]..)\\u(d[c-f]..)|\\u(....)|\\(.)")
_SHORT = {"b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t"}


def to_number(text: str) -> int | float:
    return float(text) if "." in text or "e" in text or "E" in text else int(text)


def unescape(text: str) -> str:
    return _ESCAPE.sub(_character, text) if "\\" in text else text


def _character(escape: re.Match[str]) -> str:
    high, low, code, short = escape.groups()
    if high:  # a surrogate pair
        return bytes.fromhex(high + low).decode("utf-16-be")
    return chr(int(code, 16)) if code else _SHORT.get(short, short)
