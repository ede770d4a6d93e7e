"""The globals of generated code."""

import re
from typing import Any

from ..._diagnostics.render import printable


class Names:
    """A user's text becomes code only by way of `repr`, and a name only as ASCII letters."""

    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self.lines: list[str] = []
        self._known: dict[object, str] = {}

    def unique(self, key: object, hint: str) -> str:
        if key not in self._known:
            stem = "_".join(re.findall("[A-Za-z]+", hint))[:30] or "value"
            self._known[key] = f"{stem}_{len(self._known)}"
        return self._known[key]

    def constant(self, value: object, hint: str = "", remark: str = "") -> str:
        """A name for an object that is handed to the code."""
        if value is None or isinstance(value, bool):
            return repr(value)
        own = getattr(value, "__name__", "") if callable(value) else ""
        hint = hint or (own if isinstance(own, str) else "")
        name = self.unique(id(value), f"user {hint}" if "parse" in hint else hint)
        if name not in self.values:
            self.values[name] = value
            self.lines.append(f"# {name}: {printable(remark or type(value).__name__)}")
        return name

    def define(self, hint: str, expression: str) -> str:
        """A name for an expression that is evaluated once."""
        is_new = expression not in self._known
        name = self.unique(expression, hint)
        if is_new:
            self.lines.append(f"{name} = {expression}")
        return name
