"""Rules for infix operators, which need no automaton: they are `chainl1` and `chainr1`."""

from __future__ import annotations

from functools import partial
from typing import Any, Literal, NamedTuple

from ..._tree.forms import Choice, Loop, Node, Rule, Seq, Starmap
from ..._tree.node import BaseNode
from .actions import Action
from .automaton import Automaton
from .items import End, Row, parts_in
from .opening import Opener
from .plan import Maker
from .programs import Program, Push, commands_of


class Operator(NamedTuple):
    signs: list[Node]
    program: Program  # which takes the value of each sign, and then the two operands


class Chain(NamedTuple):
    gives: Literal["left", "right"]
    operand: Node
    operators: list[Operator]
    text_only: bool = False

    @property
    def reads(self) -> list[Node]:
        return [self.operand, *(sign for each in self.operators for sign in each.signs)]

    def node(self, made: Maker) -> Node:
        options = [
            made(Starmap(made(Seq(tuple(map(made.copy, signs)))), partial(_bound, program)))
            for signs, program in self.operators
        ]
        parts = made.copy(self.operand), made(Choice(tuple(options)))
        method = "chainl1" if self.gives == "left" else "chainr1"
        return made(Loop(parts, method, 1, gives=self.gives))


def _bound(program: Program, *signs: object) -> Any:
    return partial(program.run, *signs)


def left_chain(opener: Opener, rule: Node) -> Chain | None:
    """For `a = a op b | b`."""
    productions = opener.productions(rule)
    if any(each.rule is not rule for each in productions):
        return None
    match [each.rest for each in productions if each.corner is None]:
        case [(BaseNode() as operand,)]:
            tails = [each.rest for each in productions if each.corner]
            return _chain(opener, "left", operand, operand, tails)
    return None


def right_chain(automaton: Automaton) -> Chain | None:
    """For the body of `a = b op a | b`: one edge for `b`, and then one for each way to end."""
    match automaton.states:
        case [[first], [_, _, *_] as endings]:
            pass
        case _:
            return None
    if any(each.target is not None or each.past_greedy for each in endings):
        return None
    rows = [first.moves[move.source].row + move.row for each in endings for move in each.moves]
    operand, parts = rows[0][0], parts_in(max(rows, key=len))
    if not isinstance(operand, BaseNode) or any(row[0] is not operand for row in rows):
        return None
    tails = [row[1:] for row in rows if row[1:]]
    is_own_rule = isinstance(parts[-1], Rule) and parts[-1].parts[0] is automaton.root
    if not is_own_rule or len(tails) != len(rows) - 1:
        return None
    chain = _chain(automaton.opener, "right", operand, parts[-1], tails)
    return chain and chain._replace(text_only=automaton.text_only)


def _chain(
    opener: Opener, gives: Literal["left", "right"], operand: Node, last: Node, tails: list[Row]
) -> Chain | None:
    """None unless each tail is an operator and `last`, and the next symbol decides everything."""
    if opener.facts[operand].nullable:
        return None
    operators, taken = [], opener.facts[operand].follow
    for tail in tails:
        parts = parts_in(tail)
        first = opener.first_of(tuple(parts[:-1]))
        if parts[-1:] != [last] or first.nullable or first.symbols & taken:
            return None
        if not _needs_only_values(tail) or _any_overruns(opener, parts):
            return None
        taken |= first.symbols
        operators.append(_operator(tail, parts[:-1]))
    return Chain(gives, operand, operators)


def _needs_only_values(tail: Row) -> bool:
    return not any(isinstance(x, End) or (isinstance(x, Action) and x.needs_places) for x in tail)


def _any_overruns(opener: Opener, parts: list[Node]) -> bool:
    return any(
        opener.facts[part].takes & opener.first_of(tuple(parts[place:])).symbols
        for place, part in enumerate(parts, 1)
    )


def _operator(tail: Row, signs: list[Node]) -> Operator:
    names = [f"sign{number}" for number in range(len(signs))]
    commands = [Push("left"), *commands_of(tail, [*map(Push, names), Push("right")])]
    return Operator(signs, Program(commands, False, ", ".join([*names, "left", "right"])))
