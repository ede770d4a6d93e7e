"""The meaning of a checked grammar: the same monadic parser, with empty alternatives last."""

from typing import Any

from ..._regex import caseless
from ..._tree.forms import Caseless, Choice, Greedy, Map, Node, Seq, States
from ..._tree.node import nodes_under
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
        if not isinstance(node, Choice):
            return list(places)
        return sorted(places, key=lambda place: typing.of[node.parts[place]].nullable)

    def reordered(node: Node, parts: tuple[Node, ...]) -> Node:
        if isinstance(node, Caseless):
            return caseless.parser(node.texts, node.commits)
        if loops and is_looping(node):
            automata.append(states := States(parts).built_at(node.site))
            return states
        return node.with_parts(parts[place] for place in order(node))

    def stays(node: Node) -> bool:
        is_plain = not is_looping(node) and not isinstance(node, Caseless)
        return is_plain and order(node) == sorted(order(node))

    if all(map(stays, nodes_under(root))):
        return root
    automata: list[States] = []
    copy = rewritten(root, reordered)
    for states in automata:  # whose rules have their bodies only now
        states.parts = _states(states.parts[0])
    return copy


def is_looping(node: Node) -> bool:
    return isinstance(node, Map) and node.function is looping_steps_of


def _states(first: Node) -> tuple[Node, ...]:
    """Each rule's choice, less the call of the next rule with which an alternative ends."""
    bodies, rules = {}, {first: 0}

    def cut(option: Node) -> Node:
        if isinstance(option, Greedy):
            return cut(option.part)
        edge: Any = option.parts[0] if isinstance(option, Seq) else None
        if edge is None or edge.value.target is None:
            return option
        rules[option.parts[-1]] = edge.value.target
        return Seq(option.parts[:-1])

    def later_rules(rule: Node) -> list[Node]:
        known = len(rules)
        bodies[rules[rule]] = Choice(tuple(map(cut, rule.parts[0].parts)))
        return list(rules)[known:]

    postorder(first, later_rules)
    return tuple(bodies[index] for index in range(len(bodies)))
