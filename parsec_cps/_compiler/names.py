"""The globals of generated code: constants, regexes, and the functions that it calls."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping
from keyword import iskeyword
from typing import Any, cast

from .._diagnostics.render import printable, shorten
from .._machine.lexed import END
from .._machine.replay import Miss, Replay, Steps
from .._machine.target import Target
from .._tree.describe import describe
from .._tree.forms import Node
from .._tree.node import BaseNode
from .words import word_for, word_for_function, word_for_rule

# The parameters and fixed variables of generated code, and the builtins that it uses.
_RESERVED = frozenset(
    {"text", "size", "stream", "codes", "texts", "pos", "frames", "rules", "regs", "level"}
    | {"node", "symbol", "match", "reply", "function", "replay", "replay_pos"}
    | {"operator", "below", "end", "error", "returned", "token_end", "blanks_end"}
    | {"bytes", "callable", "isinstance", "len", "list", "StopIteration", "TypeError", "ValueError"}
)
_NUMBERED_VARIABLE = re.compile("[a-z]+[0-9]+")


class Names:
    """A user's text becomes code only by way of `repr`, and a name only as ASCII letters."""

    def __init__(self, target: Target, helpers: Mapping[str, object]) -> None:
        self.target = target
        self.values: dict[str, Any] = dict(helpers)  # which becomes the functions' globals
        self.callees: dict[str, Node] = {}
        self.meanings: dict[str, object] = {}  # for the legend: a node, a replay, or a pattern
        self.token_words: dict[object, str] = {END: "end"}  # by their codes
        self._by_key: dict[object, str] = {}
        self._uses: Counter[str] = Counter()

    def constant(self, value: object, word: str, key: object = None) -> str:
        """A name for an object that is handed to the code. Equal keys share one."""
        if value is None or value is True or value is False:
            return repr(value)
        key = id(value) if key is None else key
        return self._by_key.get(key) or self._add(key, word, value)

    def callback(self, function: object, of: Node) -> str:
        return self.constant(function, word_for_function(function) or f"make_{word_for(of)}")

    def token(self, code: object, otherwise: str) -> str:
        word = self.token_words.get(code)
        return self.constant(code, f"{word}_token" if word else otherwise, ("token", code))

    def node(self, node: Node) -> str:
        name = self.constant(node, f"{word_for(node)}_node")
        self.meanings[name] = node
        return name

    def replay(self, steps: Steps, continues: bool = False) -> str:
        """Named after its last step."""
        if known := self._by_key.get((steps, continues)):
            return known
        if not steps:
            word = "earlier_hints" if continues else "no_hints"
        elif isinstance(steps[-1], Miss):
            word = f"expected_{word_for(steps[-1].node)}"
        else:
            word = f"after_{word_for(steps[-1])}"
        replay = Replay(steps, continues)
        name = self._add((steps, continues), word, replay)
        self.meanings[name] = replay
        return name

    def matcher(self, pattern: str, word: str, make: Callable[[], re.Pattern[Any]]) -> str:
        """A name for a pattern's `match`. Most are for failures, so each is compiled when used."""
        if known := self._by_key.get(pattern):
            return known
        values = self.values

        def first_call(text: Any, pos: int) -> object:
            values[name] = match = make().match
            return match(text, pos)

        name = self._add(pattern, word, first_call)
        self.meanings[name] = pattern
        return name

    def callee(self, node: Node, word: str | None = None) -> str:
        """The name of a node's function. Whoever loads the code must put that in `values`."""
        if known := self._by_key.get(node):
            return known
        name = self._add(node, word or f"parse_{word_for_rule(node)}", None)
        self.callees[name] = node
        return name

    def _add(self, key: object, word: str, value: object) -> str:
        name = word = word if word[0].isalpha() else f"value_{word}"
        while self._is_taken(name):
            self._uses[word] += 1
            name = f"{word}_{self._uses[word] + 1}"
        self._by_key[key] = name
        self.values[name] = value
        return name

    def _is_taken(self, name: str) -> bool:
        if name in self.values or name in _RESERVED or iskeyword(name):
            return True
        return name[-1].isdigit() and _NUMBERED_VARIABLE.fullmatch(name) is not None

    def legend(self) -> str:
        """Comments that say what the names stand for."""
        lines = [f"# {name}: {printable(_shown(what))}\n" for name, what in self.meanings.items()]
        return "".join(lines)


def _shown(meaning: object) -> str:
    if isinstance(meaning, BaseNode):
        return describe(cast(Node, meaning), 70)
    if not isinstance(meaning, Replay):
        return str(meaning)
    steps = [
        f"no {describe(step.node, 30)}" if isinstance(step, Miss) else describe(step, 30)
        for step in meaning.steps
    ]
    return shorten(", ".join(steps) or "nothing", 70)
