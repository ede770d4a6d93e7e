"""The meaning of a checked grammar: the same monadic parser, with empty alternatives last."""

from typing import Any

from ..._regex import caseless
from ..._tree.node import Node, nodes_under
from ..._tree.rewrite import rewritten
from ..._tree.walk import postorder
from .types import Typing


def steps_of(step: tuple[Any, ...]) -> list[tuple[Any, ...]]:
    """The value of a factored part as a list. A step with a `target` ends with the next one."""
    steps = [step]
    while step[0].target is not None:
        steps.append(step := step[-1])
    return steps


def looping_steps_of(step: tuple[Any, ...]) -> list[tuple[Any, ...]]:
    """The same, over rules that call each other last. They are run as a loop, at no depth."""
    return steps_of(step)


def reference_of(root: Node, typing: Typing, loops: bool = True) -> Node:
    """Unless `loops`, the states of a factored part stay rules."""

    def order(node: Node) -> list[int]:
        places = range(len(node.parts))
        if node.op != "choice":
            return list(places)
        return sorted(places, key=lambda place: typing.of[node.parts[place]].nullable)

    def reordered(node: Node, parts: tuple[Node, ...]) -> Node:
        if node.op == "caseless":
            return caseless.parser(*node.arg)
        return Node(node.op, tuple([parts[place] for place in order(node)]), node.arg, node.site)

    def stays(node: Node) -> bool:
        is_plain = node.arg is not looping_steps_of and node.op != "caseless"
        return is_plain and order(node) == sorted(order(node))

    if all(map(stays, nodes_under(root))):
        return root
    copy = rewritten(root, reordered)
    for node in [node for node in nodes_under(copy) if loops and node.arg is looping_steps_of]:
        node.op, node.parts, node.arg = "states", _states(node.parts[0]), None
    return copy


def _states(first: Node) -> tuple[Node, ...]:
    """Each rule's choice, less the call of the next rule with which an alternative ends."""
    bodies, rules = {}, {first: 0}

    def cut(option: Node) -> Node:
        if option.op == "greedy":
            return cut(option.parts[0])
        if option.op != "seq" or option.parts[0].arg.target is None:
            return option
        rules[option.parts[-1]] = option.parts[0].arg.target
        return Node("seq", option.parts[:-1])

    def later_rules(rule: Node) -> list[Node]:
        known = len(rules)
        bodies[rules[rule]] = Node("choice", tuple(map(cut, rule.parts[0].parts)))
        return list(rules)[known:]

    postorder(first, later_rules)
    return tuple(bodies[index] for index in range(len(bodies)))
