"""Lowering repetition."""

from .._machine.replay import Miss
from .._regex.regular import plain_symbols
from .._tree.classes import BYTES, TOKENS
from .._tree.first_sets import NOTHING
from .._tree.node import Node
from .builder import Builder, Moved
from .choices import branch
from .instructions import (
    BREAK,
    CALLEE_HINTS,
    HINTS,
    Advance,
    Again,
    Branch,
    Call,
    Do,
    Guard,
    Leave,
    Scan,
    SetHints,
    Test,
    While,
    when,
)
from .readers import row_of

_MAX_INLINE_STATES = 8  # the first are the nearest to the start, and so the most used


def applying(code: str, operator: str) -> Do:
    """Code that calls an operator, and says so if that is no function."""
    blame = f"if not callable({operator}):\n    raise not_a_function({operator}) from None"
    return Do(code, "TypeError", [Do(blame), Leave("raise")])


def _leave(b: Builder, misses: list[Miss]) -> None:
    b.hint(misses)
    b.add(BREAK)


def _refuse_endless(b: Builder, node: Node, turn_start: str, also: str = "") -> None:
    here = "i[1].end(1)" if b.lexed else "i"
    stuck = f"{also}{here} == {b.use(turn_start)}"
    b.add(when(stuck, [Leave(f"raise endless({b.itself(node)})")]))


def _reads_rows(b: Builder, gathers: bool) -> bool:
    return not (b.template or b.lexed or b.kind == TOKENS or (gathers and b.kind == BYTES))


class Repetition:
    def __init__(self, b: Builder, node: Node, keep: bool) -> None:
        self.b, self.node, self.loop = b, node, node.arg
        self.item, self.separator = node.parts[0], node.parts[1] if node.parts[1:] else None
        gives = self.loop.gives
        self.folds = gives in ("left", "right")
        self.gathers = gives == "right" or (gives == "list" and keep)
        self.result = b.computed("[]", "items") if self.gathers else b.variable("total")
        self.operator = b.computed("...", "operator") if gives == "left" else ""
        self.counter = ""

    def lower(self) -> str:
        b, loop, item = self.b, self.loop, self.item
        symbols = b.decisive(item)
        strict = self.separator and not (loop.trailing or b.start(self.separator).empty)
        if loop.most == 0:
            pass
        elif strict and (loop.least or b.start(item).total):
            self._required_items()
        elif strict and symbols is not None:
            ends: list[Moved] = []
            with b.arm(ends) as some:
                b.consumed()
                self._required_items()
            with b.arm(ends) as none:
                b.hint([Miss(item)])
            b.add(Branch([(Test(Guard(symbols)), some)], none))
            b.join(ends)
        else:
            self._optional_items()
        if loop.gives == "right":
            return b.computed(f"fold_right({self.result})")
        return self.result if self.gathers or self.folds else "None"

    def _required_items(self) -> None:
        """Wherever an item is tried, it has to be there."""
        b = self.b
        b.consumed(surely=False)
        with b.arm() as body:
            self._store(b.lower(self.item, self.gathers or self.folds))
            self._separate()
        b.add(While(body))
        b.consumed(not b.start(self.item).empty)

    def _optional_items(self) -> None:
        b, loop, item, separator = self.b, self.loop, self.item, self.separator
        least, most = f"{loop.least:#x}", f"{loop.most or 0:#x}"
        if b.template:
            least, most = "a.arg.least", "a.arg.most"
        if not self.gathers and (loop.least or loop.most or separator):
            self.counter = b.computed("0", "count")
        count, begun = self.counter or f"len({self.result})", self.counter or self.result
        loose = separator and b.start(separator).empty  # so a turn may not consume
        turn_start, progress, env = (
            b.mark("start"),
            b.mark("progress"),
            b.mark("state", "{}, r.env, r.skew"),
        )
        marks = b.out[-3:]

        def missed(misses: list[Miss]) -> None:
            b.hint(misses)
            if loop.least:
                b.add(when(f"{count} < {least}", b.failure()))
            if separator and not loop.trailing:
                separated = f"{begun} and {b.has_moved(progress)}" if loose else begun
                b.add(when(separated, b.failure(consumed=True)))
                if loose:
                    undo = f"i, r.env, r.skew = {b.use(env)}" + f"\n{begun}.pop()" * (
                        loop.gives == "right"
                    )
                    b.add(when(begun, [SetHints(HINTS), Do(undo), Advance("i"), CALLEE_HINTS]))
            b.add(BREAK)

        b.consumed(surely=False)
        with b.arm() as body:
            if not (separator or loop.most or loop.least > 1) and _reads_rows(b, self.gathers):
                counted = f"{count} = 1" if self.counter else "pass"
                row_of(
                    b, plain_symbols(item, b.kind), f"{begun} += \1" if self.gathers else counted
                )
            b.add(*marks if not separator else ())
            value = branch(b, item, self.gathers or self.folds, missed)
            if b.start(item).empty and loop.most is None and (loose or not separator):
                _refuse_endless(b, self.node, turn_start, f"{begun} and " if separator else "")
            self._store(value)
            if separator:
                b.add(*marks)
                self._separate()
        b.add(While(body, "True" if loop.most is None else f"{count} < {most}"))
        b.consumed(bool(loop.least) and not b.start(item).empty)

    def _store(self, value: str) -> None:
        total, operator = self.result, self.operator
        if operator:
            folded = f"{value} if {operator} is ... else {operator}({total}, {value})"
            self.b.add(applying(f"{total} = {folded}", operator))
        elif self.gathers:
            self.b.add(Do(f"{total}.append({value})"))
        if self.counter:
            self.b.add(Do(f"{self.counter} += 1"))

    def _separate(self) -> None:
        b = self.b
        separator = self.node.parts[1]
        value = branch(b, separator, self.folds, lambda misses: _leave(b, misses))
        whole = None if self.folds else b.regular(separator)
        if whole and whole.whole and whole.idle == "fails" and isinstance(b.out[-1], Branch):
            b.out[-1] = Again(Scan(separator, whole, None, None), b.out[-1])
        if self.folds:
            b.add(
                Do(
                    f"{self.operator} = {value}"
                    if self.operator
                    else f"{self.result}.append({value})"
                )
            )


def many_till(b: Builder, node: Node, keep: bool) -> str:
    item, end = node.parts
    items = b.computed("[]", "items") if keep else "None"
    b.consumed(surely=False)
    with b.arm() as body:
        guard = b.guard(end)
        plain = plain_symbols(item, b.kind) if _reads_rows(b, keep) else NOTHING
        if guard and plain:
            row_of(b, plain - guard.symbols, f"{items} += \1" if keep else "pass")
        branch(b, end, False, b.hint, lambda *_: b.add(BREAK))
        turn_start = b.mark("start")
        value = b.lower(item, keep)
        if b.start(item).empty:
            _refuse_endless(b, node, turn_start)
        b.add(*[Do(f"{items}.append({value})")] * keep)
    b.add(While(body))
    b.consumed(not b.start(end).empty)
    return items


def states(b: Builder, node: Node) -> str:
    steps, state = b.computed("[]", "steps"), b.computed("0", "state")

    def go_on(option: Node, step: str) -> None:
        b.add(Do(f"{steps}.append({step})"))
        if option.op != "seq":  # a call, which may take any edge
            b.add(Do(f"{state} = {steps}[-1][0].target"), when(f"{state} is None", [BREAK]))
        elif (target := option.parts[0].arg.target) is None:
            b.add(BREAK)
        else:
            b.add(Do(f"{state} = {target}"))

    b.consumed(surely=False)
    with b.arm() as body:
        arms = []
        for index, each in enumerate(node.parts[:_MAX_INLINE_STATES]):
            with b.arm() as block:
                branch(b, each, True, lambda misses: b.add(*b.failure(misses)), go_on)
            arms.append((Test(code=f"{state} == {index}"), block))
        if node.parts[_MAX_INLINE_STATES:]:
            with b.arm() as block:
                part = b.computed(f"{b.names.constant(node.parts, 'states')}[{state}]", "node")
                go_on(hole := Node("hole"), b.call(hole, Call(part, b.rules)))
            arms.append((Test(), block))
        b.add(Branch(arms[:-1], arms[-1][1]))
    b.add(While(body))
    b.consumed(not b.start(node).empty)
    return steps
