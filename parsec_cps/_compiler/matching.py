"""The code that matches a regex at `pos`. On a stream it waits for the input that decides."""

from __future__ import annotations

from functools import partial

from .._machine.target import Target
from .._regex.partial import partial_pattern
from .._regex.pattern import Pattern
from .._regex.spelling import compiled
from .._tree.forms import Node, Regex, Seq
from .instructions import Block, Statement
from .names import Names
from .words import word_for


def match_code(names: Names, pattern: str, parts: tuple[Node, ...]) -> str:
    """For a pattern that stands for these parts in turn. The code gives the match, or None."""
    word = word_for(parts[0])
    exact = partial(compiled, pattern, names.target.kind == "bytes")
    if not names.target.streaming:
        return f"{names.matcher(pattern, f'match_{word}', exact)}(text, pos)"
    probe = names.matcher(pattern, f"probe_{word}", lambda: partial_pattern(exact()))
    whole = names.constant(Pattern(lambda _: exact()), f"{word}_pattern", ("pattern", pattern))
    return _on_stream(probe, f"awaited_match({whole}, {names.node(Seq(parts))}, stream, pos)")


def user_match_code(names: Names, node: Regex) -> str:
    """For a regex that has groups of its own, and so cannot be part of another."""
    word, exact = word_for(node), node.pattern.compiled(names.target.kind)
    if not names.target.streaming:
        return f"{names.constant(exact.match, f'match_{word}', ('match', node))}(text, pos)"
    key = repr((exact.pattern, exact.flags))
    probe = names.matcher(key, f"probe_{word}", partial(partial_pattern, exact))
    whole = names.constant(node.pattern, f"{word}_pattern")
    return _on_stream(probe, f"awaited(stream.match, {whole}, pos)")


def _on_stream(probe: str, waiting: str) -> str:
    decided = f"(match := {probe}(stream.text, pos)) is None or match.end() < stream.size"
    return f"match if {decided} else (match := None) or (yield from {waiting})"


def release_match(target: Target) -> Block:
    """A match that is alive would keep a stream's text from growing in place."""
    return [Statement("match = None")] if target.streaming else []
