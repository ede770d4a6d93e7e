"""The instructions of one function as they are gathered, and what is known at their end."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, cast

from ..._machine.replay import is_replayable
from ..._regex.regular import Regular, regular
from ..._tree.charset import CharSet
from ..._tree.first_sets import Start, start_of
from ..._tree.forms import Bind, Callback, DoBlock, ModifyState, NextLine, Node, WithLayout
from ..instructions import Block, Guard, Instruction, Mark, SaveHints, Statement, leaves
from ..names import Names
from ..outline import is_function, weight_of
from ..words import spelled, word_for_function

NO, MAYBE, YES = range(3)
"""Whether a scope has consumed. It is YES already if the next thing is sure to consume."""

# Past these a part is called, and not written out. Both bound recursion, here and in CPython.
_MOST_NESTING = 22
_MOST_NODES, _LIGHT_PART = 400, 40  # a light part is written out even in a long function

_PROGRESS = " + regs.progress_offset"

Consumed = tuple[int, ...]
"""NO, MAYBE or YES for each open scope, the function's own first."""


class Scope:
    """The function, or a label or context in it.

    Its variables tell how things stood before it. Each is set only if some code asks for it.
    """

    def __init__(self, node: Node, replayable: bool, number: int, block: Block) -> None:
        self.node = node
        self.replayable = replayable
        self._number = number
        self._block, self._index = block, len(block)
        self._setters: dict[str, Instruction] = {}

    def start(self) -> str:
        return self._variable("start", Mark)

    def has_consumed(self) -> str:
        return has_consumed_since(self._variable("progress", progress_mark))

    def earlier_hints(self) -> str:
        return self._variable("hints", SaveHints)

    def state(self, code: str) -> str:
        return self._variable("state", lambda name: Statement(f"{name} = {code}"))

    def _variable(self, stem: str, setter: Callable[[str], Instruction]) -> str:
        name = f"{stem}{self._number}"
        if name not in self._setters:
            self._setters[name] = setter(name)
        return name

    def close(self) -> None:
        self._block[self._index : self._index] = self._setters.values()


def progress_mark(variable: str) -> Mark:
    return Mark(variable, _PROGRESS)


def has_consumed_since(progress: str) -> str:
    return f"pos{_PROGRESS} != {progress}"


class Tested:
    """The first part of an alternative, which the test of its arm has run or found."""

    def __init__(self, node: Node, take: Callable[[], str]) -> None:
        self.node = node
        self.take = take  # adds what is left to do for it, and gives its value


class Builder:
    def __init__(self, root: Node, names: Names, is_template: bool) -> None:
        self.root, self.names, self.is_template = root, names, is_template
        self.target, self.kind = names.target, names.target.kind
        self.block: Block = []
        self.scopes: list[Scope] = []
        self.consumed: Consumed = ()
        self.next_symbols: CharSet[Any] | None = None  # what a guard has shown the next one to be
        self.tested: Tested | None = None
        self.open_rules = 0
        self.most_rules = 0  # that the machine would have open, within this function's code
        self.makes_calls = False
        self.marks_blanks = False  # within a span that is to leave them out
        self.nesting = self.nodes_written = 0
        self._variables = 0

    # What is known of a node

    def start(self, node: Node) -> Start:
        start = start_of(node, self.kind)
        if start.rules:
            self.most_rules = max(self.most_rules, self.open_rules + start.rules)
        return start

    def replayable(self, node: Node) -> bool:
        return is_replayable(node, self.kind)

    def regular(self, node: Node) -> Regular | None:
        return None if self.is_template else regular(node, self.kind)

    def guard(self, node: Node) -> Guard | None:
        """Where it does not hold, the node misses."""
        start = self.start(node)
        if start.symbols is None or start.passes:
            return None
        return Guard(start.symbols, node, start.at_end)

    def decisive_guard(self, node: Node) -> Guard | None:
        """The same, if the node also consumes wherever it holds."""
        guard = self.guard(node)
        return guard if guard and self.start(node).sure and not guard.at_end else None

    def knows_next_is_in(self, symbols: CharSet[Any] | None) -> bool:
        known = self.next_symbols
        return (
            known is not None and symbols is not None and (known is symbols or not known - symbols)
        )

    def is_sure_to_consume(self, node: Node) -> bool:
        guard = self.decisive_guard(node) if self.next_symbols is not None else None
        return guard is not None and self.knows_next_is_in(guard.symbols)

    def writes_out(self, node: Node) -> bool:
        """Or else it is called."""
        if is_function(node) or self.nesting > _MOST_NESTING:
            return False
        return self.nodes_written <= _MOST_NODES or weight_of(node) <= _LIGHT_PART

    # Values

    def add(self, *instructions: Instruction) -> None:
        self.block += instructions

    def variable(self, stem: str = "value") -> str:
        """An arm's are used again after it, as CPython is slow to call with a large frame."""
        self._variables += 1
        return f"{stem}{self._variables}"

    def computed(self, expression: str, stem: str = "value") -> str:
        name = self.variable(stem)
        self.block.append(Statement(f"{name} = {expression}"))
        return name

    def position(self, stem: str) -> str:
        self.block.append(Mark(name := self.variable(stem)))
        return name

    def progress(self) -> str:
        """For `has_consumed_since`."""
        self.block.append(progress_mark(name := self.variable("progress")))
        return name

    def saved_hints(self) -> str:
        self.block.append(SaveHints(name := self.variable("hints")))
        return name

    def itself(self, node: Node) -> str:
        return "node" if self.is_template else self.names.node(node)

    def function(
        self, node: Callback | Bind | ModifyState | DoBlock | WithLayout | NextLine
    ) -> str:
        """The user's function in a node."""
        if self.is_template:
            return "node.function"
        if isinstance(node, (WithLayout, NextLine)):
            return self.names.constant(node.function, spelled(node.function.__name__))
        return self.names.callback(node.function, cast(Node, node))

    def field(self, name: str, value: object) -> str:
        """The value of a node's field of this name. A template reads it when it runs."""
        if self.is_template:
            return f"node.{name}"
        if type(value) is str or type(value) is bytes:
            return repr(value)
        return self.names.constant(value, word_for_function(value) or "constant")

    def slice(self, start: str, end: str) -> str:
        if self.kind == "lexed":
            return f"regs.run.slice({start}, {end})"
        text = f"{'stream.text' if self.target.streaming else 'text'}[{start} : {end}]"
        return f"bytes({text})" if self.target.in_buffer else text

    # What has consumed

    def note_consumed(self, surely: bool = True) -> None:
        least = YES if surely else MAYBE
        if min(self.consumed) < least:
            self.consumed = tuple([max(each, least) for each in self.consumed])
        self.next_symbols = None

    def note_side_effects(self) -> None:
        """The code has changed the hints or the user's state, though it may not have consumed.

        So no scope may leave as if nothing had happened, as one that is NO does. MAYBE makes each
        test at run time, and put things back.
        """
        self.consumed = tuple([max(each, MAYBE) for each in self.consumed])

    @contextmanager
    def arm(self, ends: list[Consumed] | None = None) -> Iterator[Block]:
        """Gathers a block apart. If that does not leave, what has consumed is added to `ends`."""
        outer = self.block, self.consumed, self.next_symbols, self._variables
        self.block = []
        yield self.block
        if ends is not None and not leaves(self.block):
            ends.append(self.consumed)
        self.block, self.consumed, self.next_symbols, self._variables = outer

    def join(self, ends: list[Consumed]) -> None:
        """The arms with these ends meet here."""
        if ends:
            by_scope = zip(*ends, strict=True)
            self.consumed = tuple([each[0] if len(set(each)) == 1 else MAYBE for each in by_scope])
        self.next_symbols = None

    def open_scope(self, node: Node, replayable: bool) -> Scope:
        sure = self.tested is not None or self.is_sure_to_consume(node)
        self._variables += 1
        self.scopes.append(scope := Scope(node, replayable, self._variables, self.block))
        self.consumed += (YES if sure else NO,)
        return scope

    def close_scope(self) -> None:
        self.scopes.pop().close()
        self.consumed = self.consumed[:-1]


Lower = Callable[[Builder, Node, bool], str]
"""Adds what runs a part, and gives its value. The flag is `keep`."""
