"""A token's value: its definition's callbacks, put around a node that gives the token's text."""

from functools import cached_property
from typing import Any

from ..._compiler.tiers import begin, function_of, warm
from ..._diagnostics.source import Source, Span
from ..._machine.failures import error_of
from ..._machine.protocol import Env, Frame, Run, reply_of
from ..._monadic.results import Err
from ..._tree.classes import BYTES
from ..._tree.node import CALLBACKS, Face, Node, is_textual, nodes_under
from .._check.compiling import compiled_part
from .._check.reference import looping_steps_of


def peeled(definition: Node) -> tuple[list[Node], Node]:
    """The callbacks around a definition, innermost first, and what is within them."""
    outer, core = [], definition
    while core.op in (*CALLBACKS, "spanned", "label", "context", "greedy"):
        if core.op == "spanned" and core.arg:  # what it gives is of the text that it reads
            return [], definition
        if core.arg is looping_steps_of:
            break
        outer += [core] * (core.op in (*CALLBACKS, "spanned"))
        core = core.parts[0]
    return outer[::-1], core


def wrapped(token: Node, outer: list[Node]) -> Node:
    for node in outer:
        token = Node(node.op, (token,), node.arg, node.site)
    return token


def valued(token: Node, definition: Face) -> Node:
    bare, (outer, core) = token, peeled(definition._node)
    inside = nodes_under(core)
    ops = {node.op for node in inside}
    unknown = any(node.op == "rule" and not node.parts for node in inside)
    if unknown:  # so anything may be in it
        ops |= {"spanned", "convert"}
    calls = unknown or any(node.op in CALLBACKS and "own" not in node.memo for node in inside)
    if calls or not is_textual(core):
        reader = _Reader(type(definition)(core))  # type: ignore[call-arg]
        if "spanned" in ops:
            token = Node("starmap", (Node("spanned", (token,)),), reader.value, token.site)
        elif not ops & {"rule", "convert"} and len(inside) < 200:
            token = Node("map", (token,), reader.simple_value, token.site)
        else:
            token = Node("map", (token,), reader.value, token.site)
        if "convert" in ops:
            token = Node("convert", (token,), _accepted, token.site)
        token.memo["origin"] = bare
    return wrapped(token, outer)


class _Reader:
    """Parses the text of a token again, for its value."""

    def __init__(self, definition: Face) -> None:
        self._definition = definition

    def __reduce__(self) -> tuple[Any, ...]:
        return _Reader, (self._definition,)

    @cached_property
    def _scratch(self) -> Run:
        run = Run("", None, None)
        run.env = run.hints = None
        return run

    def simple_value(self, text: Any) -> Any:
        """For a definition that cannot fail here, and asks nothing of its run."""
        node, mode = compiled_part(self._definition._node), BYTES * isinstance(text, bytes)
        return function_of(node, mode)(text, len(text), 0, 0, self._scratch)[0]

    def value(self, text: Any, span: Span | None = None) -> Any:
        run = Run(text, None, None)
        if span:
            run.source = Source(
                text, None, None, (span.start.offset, span.start.line, span.start.column)
            )
        node = compiled_part(self._definition._node)
        warm(node, run, len(text))
        consumed, value, env, _, failure = reply_of(node, Env(run), 0, Frame(begin))
        return value if env else Err(error_of(failure, run), consumed)


def _accepted(value: object) -> object:
    if isinstance(value, Err):
        raise value.error.__cause__ or ValueError("; ".join(value.error.messages))
    return value
