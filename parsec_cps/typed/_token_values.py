"""A token's value: its definition's callbacks, put around a node that gives the token's text."""

from typing import Any

from .._cps.failures import error_of
from .._cps.fast.readers import Refused, functions_of
from .._cps.fast.tokens import token_of
from .._cps.machine import BYTES, FAST, Env, Run
from .._cps.running import Err, run_node
from .._diagnostics.source import Source, Span
from .._tree.node import CALLBACKS, Face, Node, nodes_under
from .._tree.regular import is_textual
from ._program import compiled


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
        memo = self._definition._node.memo
        if "reader" not in memo:
            node, mode = compiled(self._definition._node), FAST | BYTES * isinstance(text, bytes)
            token = token_of(node, True, mode, broad=True)
            memo["reader"] = node, *(functions_of(token, True, mode) if token else (None, None))
        node, match, read = memo["reader"]
        if match and (found := match(text, 0)) and found.end() == len(text):
            try:
                return read(found)
            except Refused as refused:
                return Err(error_of(refused.failure, Run(text, None, None)), True)
        run = Run(text, None, None)
        if span:
            run.source = Source(
                text, None, None, (span.start.offset, span.start.line, span.start.column)
            )
        result = run_node(node, Env(run), 0, True)
        return result if isinstance(result, Err) else result.value


def _accepted(value: object) -> object:
    if isinstance(value, Err):
        raise value.error.__cause__ or ValueError("; ".join(value.error.messages))
    return value
