"""From a node to the instructions of one function."""

from .._machine.blanks import spaces_of
from .._machine.replay import Miss
from .._tree.charset import union
from .._tree.classes import TOKENS
from .._tree.node import CALLBACKS, RAW, Node, is_textual
from . import choices, loops, precedence, readers
from .builder import YES, Builder
from .instructions import (
    BREAK,
    CALLEE_HINTS,
    HINTS,
    Advance,
    Block,
    Branch,
    Call,
    Do,
    Guard,
    Leave,
    Mark,
    SetHints,
    Test,
    While,
    when,
)

_UNKNOWN = Node("hole")  # stands for a parser that the user's code chooses
_STATE = "r.env, r.recovered, r.skew"  # what backtracking puts back
_NESTING = {"choice": 2, "loop": 3, "many_till": 3, "states": 4}


class _Tuple(str):
    """The display of a tuple, which `starmap` can turn into arguments."""

    __slots__ = ()


class Lowering(Builder):
    def function(self) -> Block:
        root = self.root
        scope = self.open(root)
        if root.op == "try":
            self.add(Mark("entry", _STATE))
            isolated = not scope.replayable
            self.add(*[SetHints("None")] * isolated)
            value = self.lower(root.parts[0], True)
            if isolated and self.start(root).empty:
                earlier = SetHints(f"merge({self.use(scope.hints)}, {HINTS})")
                self.add(when(f"not {self.has_moved(scope.progress)}", [earlier]))
        elif root.op == "blanks" and root.parts[1:]:
            value = self._comments(root)
        elif precedence.climbs(self, root):
            value = precedence.climb(self, root)
        else:
            value = self._lower(root, True, inline=True)
        return [*self.out, Leave(f"return {value}, i", HINTS)]

    def lower(self, node: Node, keep: bool) -> str:
        if self.found and self.found[0] is node:
            take, self.found = self.found[1], None
            return take()
        return self._lower(node, keep, inline=bool(self.found))

    def _lower(self, node: Node, keep: bool, inline: bool) -> str:
        op, parts = node.op, node.parts
        self.size += 1
        if op == "pure":
            return self.argument(node) if keep else "None"
        if op == "fail" or (op == "choice" and not parts):
            self.add(*self.failure([Miss(node)]))
            return "None"
        if not self.found and (value := readers.scanned(self, node, keep)) is not None:
            return value
        if op == "choice" and "values" in node.memo:
            return readers.any_literal(self, node)
        alone = op in ("custom", "hole", "try") or (op == "rule" and not parts)
        if alone or (
            parts and not inline and (not self.inlines(node) or precedence.climbs(self, node))
        ):
            return self.call(node, self.call_to(node, keep))
        self.depth += _NESTING.get(op, 1)
        self.rules += op in ("rule", "block")
        self.reach = max(self.reach, self.rules)
        match op:
            case "seq":
                value = self._sequence(node, keep)
            case "choice":
                value = choices.choice(self, node, keep)
            case "loop":
                value = loops.Repetition(self, node, keep).lower()
            case "many_till":
                value = loops.many_till(self, node, keep)
            case "states":
                value = loops.states(self, node)
            case "label" | "context":
                value = self._named(node, keep)
            case "text" | "spanned" if keep:
                value = self._extent(node)
            case "look_ahead" | "not_followed_by":
                value = self._look_ahead(node, keep)
            case "blanks":
                value = self._blanks(node)
            case "bind":
                first = self.lower(parts[0], True)
                value = self._chosen(self.computed(f"{self.argument(node)}({first})", "parser"))
            case "block":
                value = self._block(node)
            case _ if op in CALLBACKS:
                value = self._callback(node)
            case _:
                value = self.lower(parts[0], keep) if parts else self._leaf(node)
        self.depth -= _NESTING.get(op, 1)
        self.rules -= op in ("rule", "block")
        return value

    def _leaf(self, node: Node) -> str:
        if node.op == "position":
            return self.computed(f"r.source.position({self.use(self.mark('start'))})")
        if node.op == "get_state":
            return self.computed("r.env.user_state")
        if node.op == "modify_state":
            self.add(Do(f"r.env = Env(r, {self.argument(node)}(r.env.user_state), r.env.layout)"))
            self.touch_hints()
            return "None"
        if node.op == "literal" and self.kind == TOKENS and not node.arg:
            return repr(node.arg)
        if (found := readers.leaf(self, node)) is None:
            return self.call(node, self.call_to(node, True))
        self.require(found[0], node)
        return found[1]()

    def _sequence(self, node: Node, keep: bool) -> str:
        values = []
        for index, part in enumerate(node.parts):
            values.append(self.lower(part, keep and node.arg in (None, index)))
        if not keep or node.arg is not None:
            return values[node.arg] if keep else "None"
        display = f"({', '.join(values)}{',' * (len(values) == 1)})"
        return _Tuple(display) if len(display) < 200 else self.computed(display)

    def _callback(self, node: Node) -> str:
        part, function = node.parts[0], self.argument(node)
        if node.op == "convert":
            start, progress, earlier = self.mark("start"), self.mark("progress"), self.saved_hints()
        value = self.lower(part, True)
        if node.op == "starmap":
            value = value[1:-1] if isinstance(value, _Tuple) else f"*{value}"
        if node.op != "convert":
            return self.computed(f"{function}({value})")
        empty = self.start(part).empty
        measured = is_textual(part) and self.kind != TOKENS and not self.lexed and not empty
        end = f"{start} + len({value})" if measured else self.use(self.mark("start"))
        refusal = f"refusal(error, {self.use(start)}, {end})"
        handler: Block = [SetHints(refusal), *self.failure(consumed=True)]
        if empty:
            self.touch_hints()
            self.add(
                SetHints(HINTS)
            )  # which ends a fused scan, so that `i` is where the part ended
            unmoved = [SetHints(f"merge({self.use(earlier)}, {refusal})"), *self.failure()]
            handler.insert(0, when(f"not {self.has_moved(progress)}", unmoved))
        target = self.variable()
        self.add(Do(f"{target} = {function}({value})", "ValueError as error", handler))
        return target

    def _extent(self, node: Node) -> str:
        start = self.use(self.mark("start"))
        value = self.lower(node.parts[0], node.op == "spanned")
        end = self.use(self.mark("end"))
        if node.op == "text":
            return self.computed(self.slice(start, end))
        if node.arg == RAW:
            return self.computed(f"{value}, r, {start}, {end}")
        if node.arg:
            end = f"before_blanks({self.use(self.saved_hints())}, r, {end})"
        return self.computed(f"{value}, span_of(r, {start}, {end})")

    def _named(self, node: Node, keep: bool) -> str:
        scope = self.open(node)
        isolated = node.op == "label" and not scope.replayable and self.moved[-1] != YES
        if isolated:
            self.use(scope.hints)
            self.add(SetHints("None"))
            self.touch_hints()
        value = self.lower(node.parts[0], keep)
        if isolated and self.moved[-1] != YES:
            self.add(SetHints(self.through(scope, self.moved[-1], HINTS, failing=False)))
        self.close()
        return value

    def _look_ahead(self, node: Node, keep: bool) -> str:
        part, value = node.parts[0], "None"
        earlier, state = self.use(self.saved_hints()), self.computed(_STATE, "state")
        call = self.call_to(part, keep and node.op == "look_ahead")
        if node.op == "look_ahead":
            value = self.call(part, call, moves=False)
        else:
            self.add(call)
        self.add(Do(f"{_STATE} = {state}"), SetHints(earlier))
        self.touch_hints()
        if node.op == "not_followed_by":
            self.add(
                when("t", [SetHints(f"merge({earlier}, (unwanted, i, t[1]))"), *self.failure()])
            )
        return value

    def _chosen(self, parser: str) -> str:
        node = f"{parser}._node if isinstance({parser}, Runnable) else chosen_node({parser})"
        self.touch_hints()
        return self.call(_UNKNOWN, Call(self.computed(node, "node"), self.rules))

    def _block(self, node: Node) -> str:
        send = self.computed(f"sender({self.argument(node)}())", "send")
        value, parser = self.computed("None"), self.variable("parser")
        self.consumed(surely=False)
        with self.arm() as body:
            returned: Block = [Do(f"{value} = returned.value"), BREAK]
            self.add(Do(f"{parser} = {send}({value})", "StopIteration as returned", returned))
            self.add(Do(f"{value} = {self._chosen(parser)}"))
        self.add(While(body))
        return value

    def _blanks(self, node: Node) -> str:
        """Spaces, and a call only where a comment may begin."""
        self.lower(spaces_of(node), False)
        guards = [guard for part in node.parts[1:] if (guard := self.guard(part))]
        with self.arm() as comments:
            self.call(node, Call(node, self.rules))
        if len(guards) < len(node.parts) - 1 or any(guard.at_end for guard in guards):
            self.add(*comments)
        else:
            self.add(Branch([(Test(Guard(union(each.symbols for each in guards))), comments)], []))
        return "None"

    def _comments(self, node: Node) -> str:
        start, earlier = self.use(self.mark("start")), self.use(self.saved_hints())
        self.consumed()
        with self.arm() as body:
            self.lower(node.parts[0], False)
            arms: choices.Arms = []
            for part in node.parts[1:]:
                if self.start(part).empty:  # a comment that reads nothing is none
                    test = Test(self.guard(part), call=Call(part, 0), then="(not t or t[1] > i)")
                    failed = when("not t", [CALLEE_HINTS, *self.failure()])
                    arms.append((test, [failed, Advance("t[1]")]))
                else:
                    arms += choices.arms_of(self, part, False, lambda *_: None, [])
            self.add(Branch(arms, [BREAK]))
        skipped = f"(blanks_from, before_blanks({earlier}, r, {start}))"
        self.add(While(body), SetHints(f"{skipped} if i > {start} else {earlier}"))
        return "None"
