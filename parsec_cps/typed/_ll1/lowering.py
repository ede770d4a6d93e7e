"""From a node to the instructions of one function.

Each method appends instructions to a block, and gives the node's value as a Python expression
with no side effects. Its recursion is bounded by the outline.
"""

from itertools import count

from ..._tree.describe import describe
from ..._tree.node import Node, is_optional
from ..._tree.regular import EMPTY, NOTHING, Regular, is_textual, longest_of, regular
from ..._tree.runs import run_in
from .code import (
    BREAK,
    FAIL,
    Again,
    Block,
    Branch,
    Call,
    Defer,
    Do,
    Guard,
    Mark,
    Scan,
    Take,
    While,
    any_of,
)
from .names import Names
from .outline import outline
from .starts import Starts
from .types import Typing

_AT_END = Guard(NOTHING, at_end=True)


class _Tuple(str):
    """The display of a tuple, which `starmap` can turn into arguments."""


class Lowering:
    def __init__(self, typing: Typing, names: Names) -> None:
        self.names, self.starts, self.alphabet = names, Starts(typing), typing.alphabet
        self.functions = outline(typing.nodes, self._is_one_scan)
        self._serial = count()
        self._rules = 0

    def function(self, node: Node, keep: bool) -> tuple[Block, str]:
        self._serial, self._rules = count(), 0
        block: Block = []
        return block, self.lower(node, keep, block, inline=True)

    def _regular(self, node: Node) -> Regular | None:
        return regular(node, self.alphabet.binary) if self.alphabet.unit == "character" else None

    def _is_one_scan(self, node: Node) -> bool:
        valueless = node.op == "loop" and node.arg.gives == "none"
        return self._regular(node) is not None and (valueless or is_textual(node))

    def variable(self, stem: str = "v") -> str:
        return f"{stem}{next(self._serial)}"

    def computed(self, expression: str, out: Block, stem: str = "v") -> str:
        target = self.variable(stem)
        out.append(Do(f"{target} = {expression}"))
        return target

    def mark(self, out: Block, end: bool = False) -> str:
        out.append(mark := Mark(self.variable("end" if end else "start"), end))
        return mark.target

    def lower(self, node: Node, keep: bool, out: Block, inline: bool = False) -> str:
        op, arg = node.op, node.arg
        if op == "pure":
            return self.names.constant(arg) if keep else "None"
        if (value := self.scanned(node, keep, out)) is not None:
            return value
        if node in self.functions and not inline:
            out.append(call := Call(node, keep, self.variable(), self._rules))
            return call.target
        match op:
            case "seq":
                return self.sequence(node, keep, out)
            case "choice":
                return self.choice(node, keep, out)
            case "loop":
                return self.loop(node, keep, out)
            case "map" | "starmap" | "convert":
                return self.callback(node, out)
            case "text" | "spanned" if keep:
                start = self.mark(out)
                value = self.lower(node.parts[0], op == "spanned", out)
                end = self.mark(out, end=True)
                spanned = f"{value}, span_of(run, {start}, {end})"
                return self.computed(f"run.text[{start}:{end}]" if op == "text" else spanned, out)
            case "token" | "eof" | "fail":
                out.append(take := Take(node, self.variable() if keep and op == "token" else None))
                return take.target or "None"
        self._rules += op == "rule"
        value = self.lower(node.parts[0], keep, out)
        self._rules -= op == "rule"
        return value

    def scanned(self, node: Node, keep: bool, out: Block) -> str | None:
        """The value, if scans alone can run the node."""
        whole = longest_of(node.arg) if node.op == "strings" else self._regular(node)
        if whole is None:
            return None
        if keep and node.op != "literal" and is_textual(node):
            out.append(scan := Scan(whole, self.variable("text")))
            return scan.target
        if keep and is_optional(node):
            present, default = self._regular(node.parts[0]), self.names.constant(node.parts[1].arg)
            if present and present.idle == "fails" and is_textual(node.parts[0]):
                out.append(scan := Scan(whole, self.variable("text")))
                return f"({scan.target} or {default})"
        if keep and node.op == "loop" and len(node.parts) == 1 and node.arg.gives == "list":
            item = self._regular(node.parts[0])
            if item and item.single and is_textual(node.parts[0]) and not self.alphabet.binary:
                out.append(scan := Scan(whole, self.variable("text")))
                return self.computed(f"list({scan.target})", out)
        if keep and (node.parts or node.op == "seq") and not self._is_one_scan(node):
            return None
        pending = [node]
        while pending:  # piece by piece, as the writer may do better than one regex
            piece = pending.pop()
            part = self._regular(piece) or whole
            if part is not EMPTY and piece.op in ("seq", "label", "context", "greedy", "text"):
                pending += reversed(piece.parts)
            elif part is not EMPTY:
                out.append(Scan(part))
        return repr(node.arg) if node.op == "literal" else "None"

    def sequence(self, node: Node, keep: bool, out: Block) -> str:
        values = [
            self.lower(part, keep and node.arg in (None, index), out)
            for index, part in enumerate(node.parts)
        ]
        if not keep or node.arg is not None:
            return values[node.arg] if keep else "None"
        display = f"({', '.join(values)}{',' * (len(values) == 1)})"
        return _Tuple(display) if len(display) < 200 else self.computed(display, out)

    def callback(self, node: Node, out: Block) -> str:
        start = self.mark(out) if node.op == "convert" else ""
        value = self.lower(node.parts[0], True, out)
        if node.op == "starmap":
            value = value[1:-1] if isinstance(value, _Tuple) else f"*{value}"
        call = f"{self.names.constant(node.arg)}({value})"
        if node.op != "convert":
            return self.computed(call, out)
        target, name = self.variable(), self.names.constant(node, "node", describe(node, 60))
        refusal = f"raise refused(run, {name}, {start}, error) from None"
        out.append(Do(f"try:\n    {target} = {call}\nexcept ValueError as error:\n    {refusal}"))
        return target

    def deferred(self, node: Node, out: Block, target: str | None = None) -> str:
        out.append(Defer(node, target := target or self.variable(), self._rules))
        return target

    def choice(self, node: Node, keep: bool, out: Block) -> str:
        starts, options = self.starts, list(node.parts)
        empty = options.pop() if options and starts[options[-1]].nullable else None
        if any(starts[option].refuses for option in options):
            return self.deferred(node, out)
        target = self.variable()

        def arm(option: Node) -> Block:
            block: Block = []
            value = self.lower(option, keep, block)
            return [*block, Do(f"{target} = {value}")] if keep else block

        arms = [(starts.guard(option), arm(option)) for option in options]
        if any(starts[option].at_end for option in options):
            arms.append((_AT_END, [Defer(node, target, self._rules)]))
        # An ordered choice would try an eager option, unless an earlier one is taken.
        taken, done = _AT_END._replace(at_end=len(arms) > len(options)), 0
        for index, option in enumerate(options, 1):
            if starts[option].eager:
                taken, done = any_of([taken, *(guard for guard, _ in arms[done:index])]), index
                out.append(Branch([(taken, [])], [Defer(option, None, self._rules)]))
        out.append(Branch(arms, arm(empty) if empty else [FAIL]))
        return target if keep else "None"

    def attempt(self, parts: list[Node], block: Block, otherwise: Block) -> Branch:
        """Run the block if the parts, in turn, would consume."""
        starts = [self.starts[part] for part in parts]
        leading = parts if starts[0].nullable else parts[:1]
        if any(start.eager or start.at_end for start in starts[: len(leading)]):
            otherwise = [Defer(Node("seq", tuple(parts)), None, self._rules), *otherwise]
        elif block and len(leading) == 1 and isinstance(inner := block[0], Branch):
            simple = len(block) < 6 and all(isinstance(each, Do | Scan) for each in block[1:])
            if inner.otherwise == [FAIL] and simple:  # its own choice can decide
                return Branch([(guard, arm + block[1:]) for guard, arm in inner.arms], otherwise)
        return Branch([(any_of(map(self.starts.guard, leading)), block)], otherwise)

    def loop(self, node: Node, keep: bool, out: Block) -> str:
        loop = node.arg
        if loop.most == 0:
            return self.computed("[]", out)
        item = self.starts[node.parts[0]]
        separator = self.starts[node.parts[1]] if node.parts[1:] else None
        item_may_miss = not separator or not loop.least or loop.trailing
        if (
            (item_may_miss and (item.refuses or item.hollow))
            or (separator and separator.refuses)
            or (separator and separator.nullable and item.refuses)
        ):
            return self.deferred(node, out)
        gathers = loop.gives == "right" or (
            loop.gives == "list"
            and (keep or loop.most is not None or (item_may_miss and loop.least))
        )
        result = self.computed("[]", out, "items") if gathers else self.variable("total")
        operator = self.computed("...", out, "operator") if loop.gives == "left" else ""
        body: Block = []
        folds = loop.gives in ("left", "right")
        value = self.lower(node.parts[0], folds or (keep and loop.gives == "list"), body)
        if operator:
            combined = f"{value} if {operator} is ... else {operator}({result}, {value})"
            check = (
                f"except TypeError:\n    if not callable({operator}):\n        applied({operator})"
            )
            body.append(Do(f"try:\n    {result} = {combined}\n{check}\n    raise"))
        elif gathers:
            body.append(Do(f"{result}.append({value})"))
        if not separator or loop.trailing:
            body = [self.attempt([node.parts[0]], body, [BREAK])]
        if (
            gathers
            and self.alphabet.unit == "character"
            and (run := run_in(node, 0, self.alphabet.binary))
        ):
            row: Block = []
            row.append(Do(f"{result} += {self.lower(run, True, row)}"))
            body = row + body
        if separator:
            body.append(self.separator(node, f"{operator} = {{}}" if operator else result))
        whole = While(body, "True" if loop.most is None else f"len({result}) < {loop.most:#x}")
        if separator and not loop.trailing and not loop.least:
            out.append(self.attempt([node.parts[0]], [whole], []))
        else:
            out.append(whole)
        if item_may_miss and loop.least:
            out.append(Do(f"if len({result}) < {loop.least:#x}:\n    raise Stop"))
        if loop.gives == "right":
            return self.computed(f"fold_right({result})", out)
        return result if gathers or operator else "None"

    def separator(self, node: Node, store: str) -> Again | Branch:
        (item, separator), gives = node.parts, node.arg.gives
        block: Block = []
        value = self.lower(separator, gives != "list", block)
        if gives != "list":
            block.append(Do(store.format(value) if gives == "left" else f"{store}.append({value})"))
        stepwise = self.attempt([separator, item], block, [BREAK])
        whole = self._regular(separator)
        if gives == "list" and whole and whole.whole and whole.idle == "fails":
            return Again(whole, stepwise)
        return stepwise
