"""How a reading makes its value, on a stack. Each action replaces the top values by one."""

from __future__ import annotations

from typing import NamedTuple

from ..._tree.forms import Callback, Convert, Map, MatchedText, Pure, Seq, Spanned


class Operands(NamedTuple):
    """Python expressions, for an action to write its code with."""

    argument: str
    values: list[str]
    start: str  # of the text that the values were made of
    end: str


class Action:
    """It holds no node, as a node alone cannot be pickled."""

    calls_user = False
    needs_places = False
    only_arranges = False  # so its code may be written where its value is used

    def __init__(self, arity: int, argument: object = None) -> None:
        self.arity, self.argument = arity, argument

    def code(self, given: Operands) -> str:
        return given.argument


class Constant(Action):
    only_arranges = True


class MakeTuple(Action):
    only_arranges = True

    def code(self, given: Operands) -> str:
        return f"({''.join(f'{value}, ' for value in given.values)})"


class Keep(Action):
    only_arranges = True

    def __init__(self, arity: int, index: int) -> None:
        super().__init__(arity)
        self.index = index

    def code(self, given: Operands) -> str:
        return given.values[self.index]


class Call(Action):
    calls_user = True

    def code(self, given: Operands) -> str:
        return f"{given.argument}({given.values[0]})"


class CallWithItems(Action):
    calls_user = True

    def code(self, given: Operands) -> str:
        (value,) = given.values
        is_display = value.endswith(", )")
        return f"{given.argument}{value}" if is_display else f"{given.argument}(*{value})"


class CallOrRefuse(Action):
    calls_user = needs_places = True

    def code(self, given: Operands) -> str:
        return f"converted({given.argument}, {given.values[0]}, {given.start}, {given.end})"


class TakeText(Action):
    needs_places = True

    def code(self, given: Operands) -> str:
        return f"at[0].slice({given.start}, {given.end})"


class AddSpan(Action):
    needs_places = True

    def code(self, given: Operands) -> str:
        return f"{given.values[0]}, at[0].span({given.start}, {given.end})"


class AddRawSpan(Action):
    needs_places = True

    def code(self, given: Operands) -> str:
        return f"{given.values[0]}, at[0], {given.start}, {given.end}"


class MakeList(Action):
    def code(self, given: Operands) -> str:
        return f"[{', '.join(given.values)}]"


class Append(Action):
    def code(self, given: Operands) -> str:
        items, item = given.values
        return f"{items}.append({item}) or {items}"


class Extend(Action):
    def code(self, given: Operands) -> str:
        items, more = given.values
        return f"{items}.extend({more}) or {items}"


class Defer(Action):
    """Puts actions off until a `Resume`. So the row of a rule that ends in itself does not grow."""

    def __init__(self, actions: list[Action]) -> None:
        super().__init__(0)
        self.actions = actions  # only the last may be a Resume
        self.calls_user = any(action.calls_user for action in actions)
        self.needs_places = any(action.needs_places for action in actions)


class Resume(Action):
    """Runs the actions that were put off last."""


def action_of(node: Seq | Pure | MatchedText | Spanned | Callback) -> Action:
    """What the node makes of the values of its parts."""
    match node:
        case Seq(keep=int(index)):
            return Keep(len(node.parts), index)
        case Seq():
            return MakeTuple(len(node.parts))
        case Pure():
            return Constant(0, node.value)
        case MatchedText():
            return TakeText(1)
        case Spanned():
            return AddRawSpan(1) if node.gives == "raw" else AddSpan(1)
        case Map():
            return Call(1, node.function)
        case Convert():
            return CallOrRefuse(1, node.function)
    return CallWithItems(1, node.function)
