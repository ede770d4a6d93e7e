"""Parsing again, as the test of a fix for a `Parser`."""

from __future__ import annotations

import ast
import re
from contextlib import suppress
from functools import cached_property
from random import Random
from typing import Any, NamedTuple

from .._diagnostics.edits import Edit, Edited, edited
from .._diagnostics.errors import ParseError
from .._diagnostics.source import Source
from .._machine.failures import KEEP_LABELLED
from .._machine.protocol import Env
from .._machine.run import Run
from .._monadic.running import outcome
from .._regex.examples import example_of
from .._tree.forms import Node, Regex, String, Strings, Token
from .._tree.node import nodes_under
from .closers import as_str, like
from .findings import MAX_DEPTH, parsed, run_over
from .search import DONE

MOST_PARSES, MOST_CHARACTERS = 20_000, 100_000_000
"""The effort of one repair. A parse counts the characters up to its error."""

_NO_TOKEN = "\x00"
_EXAMPLES_TRIED = 5


class Outcome(NamedTuple):
    reach: int  # in the source; or -1 for an error that is not past the edits
    error: ParseError | None


class Reparser:
    def __init__(self, node: Node, source: Source, user_state: object) -> None:
        self.node, self.source, self.user_state = node, source, user_state
        self.parses_left, self.characters_left = MOST_PARSES, MOST_CHARACTERS

    @property
    def has_effort(self) -> bool:
        return self.parses_left > 0 and self.characters_left > 0

    @cached_property
    def literals(self) -> dict[str, None]:
        """All that the parser has, but for those that a block or a `bind` makes as it runs."""
        texts: list[Any] = []
        for node in nodes_under(self.node):
            if isinstance(node, (String, Strings)):
                texts += node.texts
            elif isinstance(node, Token):
                texts.append(node.kind.text)
            elif isinstance(node, Regex):
                texts.append(_literal(node.pattern.name or ""))
        return {as_str(text): None for text in texts if text}

    def outcome(self, edits: list[Edit]) -> Outcome:
        if not self.has_effort:
            return Outcome(-1, None)
        text = Edited(self.source, edits)
        try:
            error = parsed(self.node, run_over(text), self.user_state).error
        except Exception:  # a callback has got what no real input gives it
            self._spend(len(text.data))
            return Outcome(-1, None)
        reach = DONE if error is None else reach_of(error)
        self._spend(min(reach, len(text.data)))
        return Outcome(reach, error)

    def offers(self, edits: list[Edit], place: int) -> list[str] | None:
        """The literals that may stand at a place after the edits; None in a token or comment."""
        if not self.has_effort:
            return None
        before = edited(self.source.data[:place], edits)
        run = Run(before + like(before, _NO_TOKEN), None, MAX_DEPTH)
        run.notes = KEEP_LABELLED
        self._spend(len(before))
        with suppress(Exception):
            error = outcome(self.node, Env(run, self.user_state), 0, True)[0]
            if error and error.offset == len(before):
                return list(dict.fromkeys(filter(None, map(_literal, error.expected))))
            if error and reach_of(error) >= len(before.rstrip()) and error.__cause__:
                return list(self.literals)  # a refusal just before it hides what may come
        return None

    def _spend(self, characters: int) -> None:
        self.parses_left -= 1
        self.characters_left -= characters


def reach_of(error: ParseError) -> int:
    """A value is refused only once all of it has been read."""
    return error.span.end.offset if error.__cause__ else error.offset


def _literal(expected: str) -> str:
    """The text for a name in an error, if that is a literal or a regex."""
    with suppress(ValueError, SyntaxError, re.error):
        if re.fullmatch(r"""b?(['"]).+\1""", expected) and "\\N" not in expected:
            literal = ast.literal_eval(expected)
            return as_str(literal) if isinstance(literal, str | bytes) else ""
        if re.fullmatch("/.+/", expected):
            pattern, rng = re.compile(expected[1:-1]), Random(0)
            examples = (example_of(pattern, rng).strip() for _ in range(_EXAMPLES_TRIED))
            return min(filter(pattern.fullmatch, examples), key=len, default="")
    return ""
