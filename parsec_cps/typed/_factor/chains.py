"""Rules for infix operators, which need no automaton: they are `chainl1` and `chainr1`."""

from typing import Literal, NamedTuple

from ..._tree.forms import Node, Rule
from ..._tree.node import BaseNode
from .actions import Action, Program
from .assembly import PLACED, program_of
from .automaton import Automaton
from .readings import Close, Items, Readings


class Chain(NamedTuple):
    gives: Literal["left", "right"]
    operand: Node
    operators: list[tuple[list[Node], Program]]  # the parts of each, and what it does


def left_chain(readings: Readings, rule: Node) -> Chain | None:
    """For `a = a op b | b`."""
    productions = readings.productions(rule)
    match [tail for _, corner, tail in productions if corner is None]:
        case [(BaseNode() as operand,)] if all(each is rule for each, _, _ in productions):
            tails = [tail for _, corner, tail in productions if corner]
            return _chain(readings, "left", operand, operand, tails)
    return None


def right_chain(automaton: Automaton) -> Chain | None:
    """For the body of `a = b op a | b`."""
    if list(map(len, automaton.states))[:1] != [1] or len(automaton.states) != 2:
        return None
    (first,), later = automaton.states
    if any(step.target is not None for step in later) or not later[1:]:
        return None
    rows = [first.ways[source][1] + ran for step in later for source, ran in step.ways]
    rule = next((item for item in reversed(max(rows, key=len)) if isinstance(item, BaseNode)), None)
    operand, tails = rows[0][0], [row[1:] for row in rows if row[1:]]
    is_own = rule and isinstance(rule, Rule) and rule.parts[0] is automaton.root
    if not (rule and is_own and isinstance(operand, BaseNode) and len(tails) == len(rows) - 1):
        return None
    fits = all(row[0] is operand for row in rows) and not any(step.past_greedy for step in later)
    return _chain(automaton.readings, "right", operand, rule, tails) if fits else None


def _chain(
    readings: Readings,
    gives: Literal["left", "right"],
    operand: Node,
    last: Node,
    tails: list[Items],
) -> Chain | None:
    """None unless each tail is an operator and `last`, and the next symbol decides everything."""
    facts, operators = readings.facts, []
    seen = facts[operand].follow
    for tail in tails:
        parts = [item for item in tail if isinstance(item, BaseNode)]
        signs = parts[:-1]
        first, empty = readings.start_of(tuple(signs))
        if parts[-1:] != [last] or empty or first & seen or facts[operand].nullable:
            return None
        if any(isinstance(x, Close) or (isinstance(x, Action) and x.op in PLACED) for x in tail):
            return None
        for place, sign in enumerate(signs):
            takes = facts[sign].follow | facts[sign].first * facts[sign].nullable
            if takes & readings.start_of(tuple(parts[place + 1 :]))[0]:
                return None
        names, seen = [f"sign{place}" for place in range(len(signs))], seen | first
        steps = ["left", *program_of(tail, [*names, "right"])]
        operators.append((signs, Program(", ".join([*names, "left", "right"]), steps, False, True)))
    return Chain(gives, operand, operators)
