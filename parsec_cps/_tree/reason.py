"""Why a leaf fails."""

from typing import Any, NamedTuple


class Reason(NamedTuple):
    expected: tuple[str, ...] = ()
    message: str = ""
    unexpected: str = ""
    literals: tuple[Any, ...] = ()  # they decide how much of the input is shown as unexpected
    cause: ValueError | None = None  # from a `.convert`
    width: int = 0  # of the match that it refused
    length: int | None = None  # of the error's span, if the reason knows what was found
