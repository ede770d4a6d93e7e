"""When to compile: once a node has had, or is about to have, enough input to pay for that.

The cost is counted in the characters that the machine reads in the same time. A node's own count
is `chars_read`. A long input is good for more, so each run has an allowance to add to that.

A long input that does not pay for its whole grammar is read with guards (`guards.py`), and the
parts then get no allowance. So a first input that is long counts for half.
"""

from __future__ import annotations

from .._machine.run import Run
from .._tree.forms import Custom, Node
from .._tree.input_kinds import can_read
from .outline import is_outlined

BASE_COST, COST_PER_NODE = 64, 12
FEWEST_USES = 4  # a node that a block has just built is seldom used again
CHARS_FOR_GUARDS = 4096  # a shorter input does not pay for finding what the parts start with
SPEED_WITH_GUARDS = 2  # the machine is about so many times as fast
OPTIONS_PER_CHAR = 4  # the machine tries a choice's options in turn, so a wide one costs it more


def chars_for_a_choice(node: Node) -> int:
    """For how many one use of it counts. That of any other form counts for one."""
    return 1 + len(node.parts) // OPTIONS_PER_CHAR if node.chars_read >= FEWEST_USES else 1


def should_compile(node: Node, run: Run, chars: int = 1, may_read_all: bool = False) -> bool:
    """Counts so many more characters toward the node."""
    before = node.chars_read
    node.chars_read = after = before + chars
    if not node.functions:  # or else it has paid, for another target
        if (after < FEWEST_USES and not may_read_all) or not _has_doubled(before, after):
            return False
        if isinstance(node, Custom):  # its function would only call the machine
            return False
        available = after + run.compile_allowance
        cost = _compile_cost(node, available)
        if cost > available:
            return False
        run.compile_allowance -= max(0, cost - after)
    return can_read(node, run.kind)


def _has_doubled(before: int, after: int) -> bool:
    """Working out the cost is a walk, so it is done only now and then."""
    return after.bit_length() > before.bit_length()


def _compile_cost(root: Node, limit: int) -> int:
    """Or else any number above the limit."""
    cost, seen, pending = BASE_COST, {root}, [root]
    while pending and cost <= limit:
        node = pending.pop()
        cost += COST_PER_NODE
        if not is_outlined(node):  # or else the compiler has been through all under it
            pending += set(node.parts) - seen
            seen.update(node.parts)
    return cost
