"""Rules, blocks and `bind`: where the depth is not known in advance."""

from __future__ import annotations

from typing import Any

from .._diagnostics.errors import GrammarError
from .._tree.build import body_of
from .._tree.describe import describe, rule_name
from .._tree.face import chosen_node
from .._tree.forms import Bind, DoBlock, Node, Rule
from .._tree.reason import Reason
from .chains import Yielding
from .failures import error_of, merge
from .protocol import Bounce, Env, Failure, Frame, Halt, Hints, Then

# Where it is this deep, and this many of its rules are open at one offset, a recursion counts as
# left recursion even if the state changes at each turn.
_VERY_DEEP, _MANY_AT_ONE_OFFSET = 100_000, 1000
_RULES_NAMED = 5


def rule(node: Rule | DoBlock, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """Open a rule or block, and run its body."""
    run, frame = env.run, frame.inner(node, env, pos, 1)
    depth = run.max_depth - frame.rules_left
    # Left recursion never stops by itself, so it is enough to look now and then.
    if frame.rules_left < 0 or depth > run.depth_checked * 2:
        run.depth_checked = depth
        _refuse_left_recursion(frame, whatever_the_state=frame.rules_left < 0 or depth > _VERY_DEEP)
    if frame.rules_left < 0:
        message = f"nested too deeply: the limit is max_depth={run.max_depth}"
        run, pos = run.in_source(pos)
        raise Halt(error_of((Reason(message=message), pos), run))
    if isinstance(node, DoBlock):
        return Yielding.step, node, env, pos, frame, then
    return frame.begin, body_of(node), env, pos, frame, then


def _refuse_left_recursion(innermost: Frame, whatever_the_state: bool) -> None:
    opened: list[tuple[Node, Env | None]] = []
    frame: Frame | None = innermost
    while frame and frame.pos == innermost.pos:
        if frame.node:
            opened.append((frame.node, frame.env))
        frame = frame.parent
    whatever_the_state = whatever_the_state and len(opened) > _MANY_AT_ONE_OFFSET
    seen: dict[object, int] = {}
    for index, (node, env) in enumerate(reversed(opened)):
        key = _definition(node) if whatever_the_state else (node, env)
        if key in seen:
            raise _left_recursion([node for node, _ in opened[::-1][seen[key] : index]])
        seen[key] = index


def _definition(node: Node) -> object:
    """A block that is built anew at each turn still has one code object."""
    return getattr(node.function, "__code__", node) if isinstance(node, (DoBlock, Bind)) else node


def _left_recursion(cycle: list[Node]) -> GrammarError:
    names = [
        rule_name(n) if isinstance(n, (Rule, DoBlock)) else describe(n, 60)
        for n in cycle[:_RULES_NAMED]
    ]
    by_way_of = f", by way of {', '.join(names[1:])}" if cycle[1:] else ""
    return GrammarError(
        f"left recursion: {names[0]} reaches itself without consuming input{by_way_of}."
        " Write `expr = expr op term | term` as term.chainl1(op), or start the rule with"
        " something that consumes"
    )


def bind(node: Bind, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """The second parser inherits the continuations, so a loop of binds holds nothing."""
    rest = _Bind()
    rest.node, rest.frame, rest.then = node, frame, then
    return (frame.begin, node.part, env, pos, frame, (rest.consumed, then[1], rest.passed, then[3]))


class _Bind:
    """Closures would do, but deep input keeps one for each level, and they are larger."""

    __slots__ = ("frame", "node", "then")
    node: Bind
    frame: Frame
    then: Then

    def consumed(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        cok, cerr, _, _ = self.then
        return self.second(value, env, pos, hints, (cok, cerr, cok, cerr))

    def passed(self, value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        return self.second(value, env, pos, hints, self.then)

    def second(self, value: Any, env: Env, pos: int, hints: Hints, then: Then) -> Bounce:
        second = chosen_node(self.node.function(value))
        if hints:
            then = _with_hints(hints, then)
        return nest(self.node, second, env, pos, self.frame, then)


def _with_hints(earlier: Failure, then: Then) -> Then:
    cok, cerr, eok, eerr = then

    def passed(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        return eok, value, env, pos, merge(earlier, hints)

    def missed(failure: Failure) -> Bounce:
        return eerr, (earlier, failure)

    return cok, cerr, passed, missed


def nest(owner: Node, node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """Run a node that the user's code chose. This does not count toward `max_depth`."""
    if then[0] is not frame.cok:  # or else it is a tail call
        binds, frame = frame.binds + 1, frame.inner(owner, env, pos, 0)
        frame.binds, frame.cok = binds, then[0]
        if binds > _MANY_AT_ONE_OFFSET and binds.bit_count() == 1:  # each time that it doubles
            _refuse_left_recursion(frame, whatever_the_state=False)
    return frame.begin, node, env, pos, frame, then
