"""The instructions of one function as they are gathered, and what is known at their end."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any, NamedTuple

from .._machine.protocol import BUFFER, KIND, STREAM
from .._machine.replay import Miss, is_replayable
from .._regex.regular import Regular, regular
from .._tree.charset import CharSet
from .._tree.classes import LEXED, TOKENS
from .._tree.first_sets import Start, start_of
from .._tree.node import Node
from .instructions import (
    CALLEE_HINTS,
    HINTS,
    Advance,
    Block,
    Branch,
    Call,
    Do,
    Guard,
    Hint,
    Instruction,
    Leave,
    Mark,
    SaveHints,
    Test,
    when,
)
from .names import Names
from .outline import is_function

NO, MAYBE, YES = range(3)  # whether a scope has consumed
Moved = tuple[int, ...]

# Past these a node is called. They bound the compiler's own recursion, and CPython's.
_MAX_DEPTH, _MAX_SIZE = 22, 400


class Scope(NamedTuple):
    """The function, or a label or context in it, with variables for how things stood before it."""

    node: Node
    replayable: bool
    start: str
    progress: str
    hints: str
    env: str


class Builder:
    """A value is a Python expression with no side effects."""

    def __init__(self, root: Node, names: Names, template: bool) -> None:
        self.root, self.names, self.mode, self.template = root, names, names.mode, template
        self.lexed = bool(self.mode & LEXED)
        self.kind = LEXED if self.lexed else self.mode & KIND
        self.text, self.length = ("r.text", "r.size") if self.mode & STREAM else ("s", "n")
        self.out: Block = []
        self.scopes: list[Scope] = []
        self.moved: Moved = ()  # for each scope; YES already if it is sure to consume next
        self.among: CharSet[Any] | None = None  # what the next symbol is known to be
        # A node that the test of this arm has found, and how to take it.
        self.found: tuple[Node, Callable[[], str]] | None = None
        self.rules = 0  # that are open
        self.reach = 0  # the most that the machine would have open
        self.depth = self.size = 0
        self.used: set[str] = set()
        self._fields: dict[str, str] = {}  # for a mark that holds a token, what is wanted of that
        self.levels: list[Node] = []  # for a table of operators, the node for each `level`
        self._variables, self._marks = 0, count()

    def lower(self, node: Node, keep: bool) -> str:
        """Add what runs the node, and give its value. Unless `keep`, that is not needed."""
        raise NotImplementedError

    # What is known of a node

    def start(self, node: Node) -> Start:
        start = start_of(node, self.kind)
        self.reach = max(self.reach, self.rules + start.rules)
        return start

    def replayable(self, node: Node) -> bool:
        return is_replayable(node, self.kind)

    def regular(self, node: Node) -> Regular | None:
        return None if self.mode & (TOKENS | LEXED) or self.template else regular(node, self.kind)

    def guard(self, node: Node) -> Guard | None:
        """Where it does not hold, the node misses."""
        start = self.start(node)
        return Guard(start.symbols, start.at_end) if start.excludes else None  # type: ignore[arg-type]

    def decisive(self, node: Node) -> CharSet[Any] | None:
        """The symbols before which the node consumes, if it misses before all others."""
        start = self.start(node)
        return start.symbols if start.sure and start.excludes and not start.at_end else None

    def inlines(self, node: Node) -> bool:
        too_large = (
            self.size > _MAX_SIZE * (1 + self.lexed)
            and node.memo.get("weight", 0) > _MAX_SIZE // 10
        )
        return not (is_function(node) or self.depth > _MAX_DEPTH or too_large)

    # Values and places

    def add(self, *instructions: Instruction) -> None:
        self.out += instructions

    def variable(self, stem: str = "v") -> str:
        """An arm's are used again after it, as CPython is slow to call with a large frame."""
        self._variables += 1
        return f"{stem}{self._variables}"

    def computed(self, expression: str, stem: str = "v") -> str:
        self.add(Do(f"{(target := self.variable(stem))} = {expression}"))
        return target

    def itself(self, node: Node) -> str:
        return "a" if self.template else self.names.constant(node, "node")

    def argument(self, node: Node) -> str:
        if self.template:
            return "a.arg"
        return repr(node.arg) if type(node.arg) is str else self.names.constant(node.arg)

    def use(self, mark: str) -> str:
        self.used.add(mark)
        return mark + self._fields.get(mark, "")

    def mark(self, stem: str, code: str = "") -> str:
        """Over a lexer the position is a code and a match, and an end is that of the last token."""
        target = f"{stem}{next(self._marks)}"
        if self.lexed and not code:
            self._fields[target] = "[1].end(1)" if stem == "start" else "[1].pos"
        skew = " + r.skew" * (stem == "progress" and not self.lexed)
        self.add(Mark(target, code or "{}" + skew))
        return target

    def saved_hints(self) -> str:
        self.add(save := SaveHints(f"hints{next(self._marks)}"))
        return save.target

    def has_moved(self, progress: str) -> str:
        return f"{'i[1].pos' if self.lexed else 'i + r.skew'} != {self.use(progress)}"

    def slice(self, start: str, end: str) -> str:
        text = f"{self.text}[{start} : {end}]"
        return f"bytes({text})" if self.mode & BUFFER else text

    # Control

    def consumed(self, surely: bool = True) -> None:
        self.moved = tuple(max(each, YES if surely else MAYBE) for each in self.moved)
        self.among = None

    def touch_hints(self) -> None:
        """A scope that has not consumed can no longer count on the hints being as they were."""
        self.moved = tuple(max(each, MAYBE) for each in self.moved)

    @contextmanager
    def arm(self, ends: list[Moved] | None = None) -> Iterator[Block]:
        outer = self.out, self.moved, self.among, self._variables
        self.out = []
        yield self.out
        if ends is not None and not (self.out and isinstance(self.out[-1], Leave)):
            ends.append(self.moved)
        self.out, self.moved, self.among, self._variables = outer

    def join(self, ends: list[Moved]) -> None:
        columns = zip(*ends or [self.moved], strict=True)
        self.moved = tuple(each[0] if len(set(each)) == 1 else MAYBE for each in columns)
        self.among = None

    def require(self, test: Test, node: Node) -> None:
        """Go on only if the test holds; or else the node has missed."""
        if not (test.guard and test == Test(test.guard) and self.is_among(test.guard.symbols)):
            self.add(Branch([(test, [])], self.failure([Miss(node)])))

    def is_among(self, symbols: CharSet[Any] | None) -> bool:
        return self.among is not None and symbols is not None and not self.among - symbols

    def open(self, node: Node) -> Scope:
        replayable = node.op != "context" or not self.scopes
        replayable = replayable and self.replayable(node)
        sure = self.found or self.is_among(self.decisive(node))
        marks = self.mark("start"), self.mark("progress")
        scope = Scope(
            node, replayable, *marks, self.saved_hints(), self.mark("env", "r.env, r.skew")
        )
        self.scopes.append(scope)
        self.moved += (YES if sure else NO,)
        return scope

    def close(self) -> None:
        self.scopes.pop()
        self.moved = self.moved[:-1]

    # Failure

    def _unbegun(self, moved: Moved) -> int | None:
        """The outermost scope whose miss can stand for all that has missed within it."""
        pairs = enumerate(zip(self.scopes, moved, strict=True))
        return next((n for n, (scope, state) in pairs if scope.replayable and state == NO), None)

    def hint(self, misses: Iterable[Miss]) -> None:
        if (misses := tuple(misses)) and self._unbegun(self.moved) is None:
            self.add(Hint(misses))

    def failure(
        self, misses: Iterable[Miss] = (), consumed: bool = False, hints: str = HINTS
    ) -> Block:
        """What leaves the function, through the labels and contexts that are open."""
        moved = (YES,) * len(self.moved) if consumed else self.moved
        if (unbegun := self._unbegun(moved)) == 0:
            return [Leave("return None")]
        if unbegun:
            misses, moved = [Miss(self.scopes[unbegun].node)], moved[:unbegun]
        for scope, state in reversed(list(zip(self.scopes, moved, strict=False))[1:]):
            hints = self.through(scope, state, hints, failing=True)
        function, result = self.scopes[0], "False" if moved[0] == YES else "None"
        if self.root.op == "try":
            earlier, result = self.use(function.hints), f"restore(r, {self.use('entry')})"
            hints = earlier if function.replayable else f"merge({earlier}, {hints})"
        elif moved[0] == MAYBE and function.replayable:
            test = self.has_moved(function.progress)
            hints = f"{hints} if {test} else {self.use(function.hints)}"
            result = f"False if {test} else None"
        elif moved[0] == MAYBE:
            result = f"stop(r, {self.has_moved(function.progress)}, {self.use(function.env)})"
        noted: Block = [Hint(misses)] if (misses := tuple(misses)) else []
        return [*noted, Leave(f"return {result}", hints)]

    def through(self, scope: Scope, state: int, hints: str, failing: bool) -> str:
        """The hints or the failure, as they come out of a label or context."""
        is_label = scope.node.op == "label"
        if state == (YES if is_label else NO) or not (is_label or failing):
            return hints
        test = self.has_moved(scope.progress) if state == MAYBE else str(state == YES)
        if is_label and scope.replayable:
            replay = self.names.replay((Miss(scope.node),))
            return f"({hints} if {test} else ({replay}, i, {self.use(scope.hints)}))"
        given = f"{self.argument(scope.node)}, {self.use(scope.start)}, {test}, {hints}"
        return f"labelled({given}, {self.use(scope.hints)})" if is_label else f"within({given})"

    # Calls

    def call_to(self, node: Node, keep: bool, rules: int = 0) -> Call:
        if not self.replayable(node) and self._unbegun(self.moved) is not None:
            self.touch_hints()
        if not keep and node.op in ("loop", "many_till") and not is_function(node):
            # A function always makes its value, and this one might be a long list.
            node = node.memo.setdefault("valueless", Node("seq", (node, Node("pure")), 1))
        return Call(f"a.parts[{node.arg}]" if node.op == "hole" else node, self.rules + rules)

    def call(self, node: Node, call: Call, moves: bool = True) -> str:
        """Run the node by a call, and fail if it does."""
        misses = [Miss(node)] * self.replayable(node)
        if self.start(node).total:
            failure = [CALLEE_HINTS, *self.failure(consumed=True)]
        elif min(self.moved) == YES:
            failure = self.failure(misses, hints=f"(r.hints if t is False else {HINTS})")
        else:
            consumed = self.failure(consumed=True)
            failure = [when("t is None", self.failure(misses)), CALLEE_HINTS, *consumed]
        self.add(call, when("not t", failure))
        return self.reply(node) if moves else self.computed("t[0]")

    def reply(self, node: Node) -> str:
        """Take the value and the position from a call that has succeeded."""
        self.add(Advance("t", value := self.variable()), CALLEE_HINTS)
        self.consumed(not self.start(node).empty)
        return value
