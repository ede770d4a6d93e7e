"""Python source that reads tokens: `m` is the match of the next one, and `c` its code."""

from typing import Any

from ..._cps.machine import Run, TokenEnd
from ..._tree.charset import CharSet, intervals
from ..._tree.describe import describe
from ..._tree.node import Node
from .._ll1.code import FAIL, Block, Defer, Do, Guard, Mark, Take
from .._ll1.runtime import monadic
from .._ll1.types import Typing
from .._ll1.writer import Cursor, Writer
from .alphabet import TokenAlphabet
from .scanner import END


class TokenWriter(Writer):
    cursor, position, end_code = "m", f"m.end({END})", END
    alphabet: TokenAlphabet

    def __init__(self, typing: Typing, margin: int, deep: bool, streaming: bool) -> None:
        super().__init__(typing, margin, deep)
        scanner = self.alphabet.scanner

        def by_steps(node: Node, token: Any, depth: int, run: Run) -> tuple[Any, Any]:
            value, _, end = monadic(node, token.end(END), depth, run, TokenEnd(token.pos))
            return value, scanner.next(run, int(end))

        self.names.values |= {
            "scan": scanner.pattern.match,
            "lex": scanner.next,
            "by_steps": by_steps,
        }
        self.names.lines.append(f"# scan: {scanner.pattern.pattern!a}")
        self._scan = "m = lex(run, {0})" if streaming else "m = scan(s, {0}) or lex(run, {0})"

    def enter(self) -> None:
        self.line(self._scan.format("i"))

    def load(self) -> None:
        self.line("c = m.lastindex")

    def test(self, guard: Guard, among: CharSet[Any] | None) -> str:
        symbols = guard.symbols if among is None else guard.symbols & among
        codes = [code for span in intervals(symbols) for code in range(*span)] + [
            END
        ] * guard.at_end
        return f"c == {codes[0]}" if len(codes) == 1 else f"c in {set(codes) or ()}"

    def straight(self, run: Block, cursor: Cursor, wants_symbol: bool) -> Cursor | None:
        for instruction in run:
            match instruction:
                case Do(code):
                    self.line(code)
                case Mark(target, end):
                    self.line(f"{target} = {'m.pos' if end else self.position}")
                case Take(node, _) if node.op == "fail":
                    self.line(FAIL.code)
                    return None
                case Take():
                    cursor = self._take(instruction, cursor)
        return cursor

    def _take(self, take: Take, cursor: Cursor) -> Cursor:
        node, target = take
        code = END if node.op == "eof" else self.alphabet.codes[node.arg]
        if cursor.among is None or intervals(cursor.among) != [(code, code + 1)]:
            with self.under(f"if {'c' if cursor.loaded else 'm.lastindex'} != {code}:"):
                self.line(FAIL.code)
        if node.op == "eof":
            return cursor
        if target:
            self.line(f"{target} = {repr(node.arg.text) if node.arg.text else f'm[{code}]'}")
        self.line(f"{self._scan.format('m.end()')}  # after {node.arg.name!a}")
        return Cursor()

    def defer(self, defer: Defer) -> None:
        name = self.names.constant(defer.node, "node", describe(defer.node, 60))
        if defer.target:
            self.line(f"{defer.target}, m = by_steps({name}, m, d + {defer.rules}, run)")
        else:
            self.line(f"miss({name}, {self.position}, d + {defer.rules}, run)")
