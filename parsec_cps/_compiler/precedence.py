"""Lowering a table of operators to one function, which climbs by precedence.

Its `level` says how many of the levels, from the tightest, it may take operators from.
"""

from .._machine.replay import Miss, Replay
from .._tree.charset import union
from .._tree.node import Node
from .builder import Builder
from .choices import Arms, arms_of
from .instructions import BREAK, HINTS, Block, Branch, Call, Do, Guard, SetHints, Test, While
from .loops import applying
from .outline import levels_of


def climbs(b: Builder, node: Node) -> bool:
    """A level's operator is tried again after a looser one's operand, so that must be harmless."""
    levels = levels_of(node)
    signs = all(b.replayable(level.parts[1]) for level in levels)
    return bool(levels) and signs and not b.start(levels[0].parts[0]).empty


def climb(b: Builder, node: Node) -> str:
    levels = levels_of(node)
    operand, signs = levels[0].parts[0], [level.parts[1] for level in levels]
    b.levels = [operand, *levels]
    total = b.computed(b.lower(operand, True), "total")
    b.consumed()
    replays = [Replay(tuple(map(Miss, signs[:n])), b.lexed) for n in range(len(signs) + 1)]
    expected = b.names.constant(replays, "expected")
    leave: Block = [SetHints(f"({expected}[level], i, {HINTS})"), BREAK]
    with b.arm() as body:
        guards = [guard for sign in signs if (guard := b.guard(sign)) and not guard.at_end]
        if len(guards) == len(signs):
            b.add(Branch([(Test(Guard(union(each.symbols for each in guards))), [])], leave))
        arms: Arms = []
        for place, level in enumerate(levels):

            def finish(_: Node, value: str, n: int = place + (level.arg.gives == "right")) -> None:
                b.add(Do(f"operator, below = {value}, {n}"))

            for test, block in arms_of(b, signs[place], True, finish, [], len(arms) < 40):
                allowed = " and ".join(filter(None, [f"level > {place}", test.code]))
                arms.append((test._replace(code=allowed), block))
        b.add(Branch(arms, leave))
        right = b.call(operand, Call(node, b.rules, "below"))
        b.add(applying(f"{total} = operator({total}, {right})", "operator"))
    b.add(While(body))
    return total
