"""The globals of generated code."""

import re
from collections.abc import Callable
from typing import Any

from .._diagnostics.render import printable
from .._machine.replay import Miss, Replay
from .._tree.classes import LEXED
from .._tree.describe import describe
from .._tree.node import Node


class Names:
    """A user's text becomes code only by way of `repr`, and a name only as ASCII letters."""

    def __init__(self, mode: int, helpers: dict[str, Any]) -> None:
        self.mode, self.values = mode, dict(helpers)
        self.callees: dict[str, Node] = {}
        self.remarks: dict[str, object] = {}
        self._known: dict[object, str] = {}

    def unique(self, key: object, hint: str) -> str:
        if key not in self._known:
            stem = "_".join(re.findall("[A-Za-z]+", hint))[:30] or "value"
            self._known[key] = f"{stem}_{len(self._known)}"
        return self._known[key]

    def constant(self, value: object, hint: str = "", key: object = None) -> str:
        """A name for an object that is handed to the code."""
        if value is None or isinstance(value, bool):
            return repr(value)
        own = getattr(value, "__name__", "") if callable(value) else ""
        hint = hint or (own if isinstance(own, str) else "")
        name = self.unique(key or id(value), f"user {hint}" if "parse" in hint else hint)
        self.remarks.setdefault(name, value if type(value) is Node else type(value).__name__)
        self.values.setdefault(name, value)
        return name

    def replay(self, steps: tuple[Node | Miss, ...], continues: bool = False) -> str:
        replay = Replay(steps, bool(self.mode & LEXED), continues)
        return self.constant(replay, "expected", (steps, continues))

    def callee(self, node: Node) -> str:
        hint = node.arg if node.op in ("rule", "label", "context") and node.arg else node.op
        self.callees[name := self.unique(node, f"parse {hint}")] = node
        return name

    def scanner(self, pattern: str, make: Callable[[], re.Pattern[Any]], hint: str = "scan") -> str:
        """A name for a pattern's `match`, which is compiled when it is first called."""
        name, values = self.unique((hint, pattern), hint), self.values

        def first_call(text: Any, pos: int) -> object:
            values[name] = match = make().match
            return match(text, pos)

        values.setdefault(name, first_call)
        self.remarks[name] = pattern
        return name

    def legend(self) -> str:
        return "".join(
            f"# {name}: {printable(describe(what, 60) if type(what) is Node else str(what))}\n"
            for name, what in self.remarks.items()
        )
