"""A token's value: its definition's callbacks, put around a node that gives the token's text."""

from typing import Any

from ..._diagnostics.source import Source, Span
from ..._machine.protocol import Env, Run
from ..._monadic.results import Err, run_node
from ..._tree.node import CALLBACKS, Face, Node, is_textual, nodes_under
from .._check.compiling import compiled_part


def valued(token: Node, definition: Face) -> Node:
    outer, core = [], definition._node
    while core.op in (*CALLBACKS, "spanned", "label", "context", "greedy"):
        outer.append(core)
        core = core.parts[0]
    inside = nodes_under(core)
    ops = {node.op for node in inside}
    if any(node.op == "rule" and not node.parts for node in inside):  # so anything may be in it
        ops |= {"spanned", "convert"}
    if not is_textual(core) or ops & set(CALLBACKS):
        reader = _Reader(type(definition)(core))  # type: ignore[call-arg]
        if "spanned" in ops:
            token = Node("starmap", (Node("spanned", (token,)),), reader.value, token.site)
        else:
            token = Node("map", (token,), reader.value, token.site)
        if "convert" in ops:
            token = Node("convert", (token,), _accepted, token.site)
    for node in reversed(outer):
        if node.op in (*CALLBACKS, "spanned"):
            token = Node(node.op, (token,), node.arg, node.site)
    return token


class _Reader:
    """Parses the text of a token again, for its value."""

    def __init__(self, definition: Face) -> None:
        self._definition = definition

    def value(self, text: Any, span: Span | None = None) -> Any:
        run = Run(text, None, None)
        if span:
            run.source = Source(
                text, None, None, (span.start.offset, span.start.line, span.start.column)
            )
        result = run_node(compiled_part(self._definition._node), Env(run), 0, True)
        return result if isinstance(result, Err) else result.value


def _accepted(value: object) -> object:
    if isinstance(value, Err):
        raise value.error.__cause__ or ValueError("; ".join(value.error.messages))
    return value
