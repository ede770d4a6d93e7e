"""A token's value: its definition's callbacks, put around a node that gives the token's text."""

from functools import cached_property
from typing import Any

from ..._compiler.entry import begin, compiled_function, expect_input
from ..._compiler.runtime import Registers
from ..._diagnostics.edits import Edited
from ..._diagnostics.source import Part, Source
from ..._machine.failures import error_of
from ..._machine.lexed import LexedRun
from ..._machine.protocol import Env, Frame, reply_of
from ..._machine.run import Run
from ..._machine.target import target_for
from ..._monadic.results import Err
from ..._tree.face import Face
from ..._tree.forms import (
    Callback,
    Context,
    Convert,
    Eof,
    Fail,
    Greedy,
    Label,
    Map,
    Node,
    Rule,
    Spanned,
    Starmap,
)
from ..._tree.node import nodes_under
from ..._tree.queries import is_textual, is_undefined
from ..._tree.reason import Reason
from ..._tree.rewrite import rewritten
from .._check.compiling import compiled_part
from .._check.reference import is_looping
from .definitions import runnable

_MOST_SIMPLE_NODES = 200  # in a definition whose value one compiled function can make
_STR, _BYTES = target_for("str"), target_for("bytes")


def peeled(definition: Node) -> tuple[list[Node], Node]:
    """The callbacks around a definition, innermost first, and what is within them."""
    outer: list[Node] = []
    core = definition
    while isinstance(core, (Callback, Spanned, Label, Context, Greedy)) and not is_looping(core):
        if isinstance(core, Spanned) and core.gives != "span":  # that is of the text that it reads
            return [], definition
        if isinstance(core, (Callback, Spanned)):
            outer.append(core)
        core = core.part
    return outer[::-1], core


def wrapped(token: Node, outer: list[Node]) -> Node:
    for node in outer:
        token = node.with_parts((token,))
    return token


def valued(token: Node, definition: Face) -> Node:
    bare, (outer, core) = token, peeled(definition._node)
    inside = nodes_under(core)
    forms = set(map(type, inside))
    unknown = any(map(is_undefined, inside))
    if unknown:  # so anything may be in it
        forms |= {Spanned, Convert}
    calls = unknown or any(isinstance(node, Callback) and node.calls_user for node in inside)
    if calls or not is_textual(core):
        if _is_greedy(definition._node, core):  # which factoring heeds
            core = Greedy(core)
        reader = _Reader(type(definition)(core))  # type: ignore[call-arg]
        if Spanned in forms or Eof in forms:
            token = Starmap(Spanned(token, "raw"), reader.value_in_place)
        elif not forms & {Rule, Convert} and len(inside) < _MOST_SIMPLE_NODES:
            token = Map(token, reader.simple_value)
        else:
            token = Map(token, reader.value)
        if Convert in forms:
            token = Convert(token, _accepted)
        token.site, token.origin = bare.site, bare
    return wrapped(token, outer)


def _is_greedy(definition: Node, core: Node) -> bool:
    while definition is not core and not isinstance(definition, Greedy):
        definition = definition.parts[0]
    return definition is not core


class _Reader:
    """Parses the text of a token again, for its value."""

    def __init__(self, definition: Face) -> None:
        self._definition = definition

    def __reduce__(self) -> tuple[Any, ...]:
        return _Reader, (self._definition,)

    @cached_property
    def _scratch(self) -> Registers:
        return Registers(Env(Run("", None, None)), Frame(begin))

    def simple_value(self, text: Any) -> Any:
        """For a definition that cannot fail here, and asks nothing of its run."""
        if self._is_factored:  # and so may be simple no more
            return self.value(text)
        target = _BYTES if isinstance(text, bytes) else _STR
        node = self._parser
        function = node.functions.get(target) or compiled_function(node, target)
        return function(text, len(text), 0, 0, 0, self._scratch)[0]

    def value_in_place(self, text: Any, tokens: LexedRun, index: int, _: int) -> Any:
        """For a definition that asks where it is, or whether the input ends."""
        run = Run(text, None, None)
        if isinstance(tokens.source, Edited):  # and an edit may lie within the token
            run.source = Part(text, tokens.source, tokens.start(index))
        else:
            start = tokens.span(index, index + 1).start
            run.source = Source(text, None, None, (start.offset, start.line, start.column))
        is_last = not tokens.outer.has(tokens.end(index))
        return self._value(run, self._parser if is_last else self._before_the_end)

    def value(self, text: Any) -> Any:
        return self._value(Run(text, None, None), self._parser)

    @cached_property
    def _parser(self) -> Node:
        return compiled_part(runnable(self._definition._node))

    @cached_property
    def _is_factored(self) -> bool:
        return runnable(self._definition._node) is not self._definition._node

    @cached_property
    def _before_the_end(self) -> Node:
        def without_eof(node: Node, parts: tuple[Node, ...]) -> Node:
            return node.with_parts(Fail(Reason()) if isinstance(x, Eof) else x for x in parts)

        return rewritten(self._parser, without_eof)

    def _value(self, run: Run, node: Node) -> Any:
        expect_input(node, run, len(run.text))
        consumed, value, env, _, failure = reply_of(node, Env(run), 0, Frame(begin))
        return value if env else Err(error_of(failure, run), consumed)


def _accepted(value: object) -> object:
    if isinstance(value, Err):
        raise value.error.__cause__ or ValueError("; ".join(value.error.messages))
    return value
