"""Lowering what reads the input: regexes for whole parts, tokens, and the other leaves."""

from collections.abc import Callable
from functools import partial
from itertools import groupby
from typing import Any

from .._machine.leaves import SINGLE_BYTES
from .._machine.protocol import STREAM
from .._machine.replay import Miss
from .._regex.partial import partial_pattern
from .._regex.regular import Regular, cannot_fail
from .._tree import case
from .._tree.charset import END, CharSet, from_intervals
from .._tree.classes import ASCII, BYTES, TOKENS, Class
from .._tree.node import TRANSPARENT, Loop, Node, is_optional, is_textual
from .builder import YES, Builder
from .instructions import CALLEE_HINTS, Advance, Branch, Do, Guard, Scan, Test, when

Reader = tuple[Test, Callable[[], str]]
"""A test that holds unless a node misses, and what then takes the node and gives its value."""


def _source(node: Node) -> Node:
    """The part whose value is the node's."""
    for _ in range(16):
        if node.op not in ("try", *TRANSPARENT) and (node.op != "seq" or node.arg is None):
            break
        node = node.parts[node.arg if node.op == "seq" else 0]
    return node


def _value(b: Builder, node: Node, keep: bool) -> str | None:
    """The value of a regular node, in which \\1 is its text; None if it takes more than that."""
    source = _source(node)
    if not keep or source.op in ("eof", "not_followed_by"):
        return "None"
    if source.op in ("literal", "pure"):
        return repr(source.arg) if source.op == "literal" else b.argument(source)
    if is_textual(node):
        return "\1"
    first = b.regular(node.parts[0]) if node.parts and is_textual(node.parts[0]) else None
    if is_optional(node) and first and first.idle == "fails":
        return f"(\1 or {b.argument(node.parts[1])})"
    if source.op == "loop" and source.arg.gives == "none":
        return "None"
    is_row = node.op == "loop" and not node.parts[1:] and first and first.single
    return "list(\1)" if is_row and b.kind != BYTES else None


def is_scan(b: Builder, node: Node, keep: bool) -> bool:
    """Whether one match of a regex can both test for the node and read it."""
    whole = b.regular(node)
    return bool(whole and whole.whole and node.op != "seq" and _value(b, node, keep))


def scanned(b: Builder, node: Node, keep: bool) -> str | None:
    """The value, if one regex can run the node. A sequence may do better part by part."""
    whole = b.regular(node)
    if whole is None or node.op == "seq" or _value(b, node, keep) is None:
        return None
    if not whole.whole and min(b.moved) < YES:  # a regex does not tell if its failure consumed
        if (symbols := b.decisive(node)) is None:
            return None
        b.require(Test(Guard(symbols)), node)
        b.consumed()
    return _scan(b, node, whole, keep, cannot_fail(whole) or b.is_among(whole.single))


def _scan(b: Builder, node: Node, whole: Regular, keep: bool, sure: bool) -> str:
    value = _value(b, node, keep) or "None"
    target = b.variable("text") if "\1" in value else None
    item = node.parts[0] if node.op == "loop" and not node.parts[1:] else node
    if item.op == "label" and not item.arg and min(b.moved) == YES:
        # No label is left to name what a hidden one hides.
        whole = whole._replace(hints=(b.regular(item) or whole).hints)
    b.add(Scan(node, whole, target, None if sure else b.failure([Miss(node)])))
    b.consumed(whole.idle == "fails")
    value = value.replace("\1", target or "")
    return b.computed(value) if value.startswith("list") else value


def reader(b: Builder, node: Node, keep: bool, rules: int) -> Reader:
    """For the node with which an alternative starts. It stands within so many more `rules`."""
    whole, guard = b.regular(node), b.guard(node)
    if whole and whole.whole and whole.idle == "fails" and b.replayable(node):
        if _value(b, node, keep):
            return Test(guard, scans=True), partial(_scan, b, node, whole, keep, True)
        if node.op == "regex" and (grouped := leaf(b, node)):
            return grouped
        inner = node.parts[0] if node.op == "try" else node
        return Test(guard, peek=Scan(node, whole, None, None)), partial(b.lower, inner, keep)
    if b.replayable(node) and (found := leaf(b, node)):
        return found

    def take() -> str:
        b.add(when("not t", [CALLEE_HINTS, *b.failure(consumed=True)]))
        return b.reply(node)

    return Test(guard, call=b.call_to(node, keep, rules)), take


def leaf(b: Builder, node: Node) -> Reader | None:
    """For the leaves that no regex of ours can stand for. None leaves it to the machine."""
    op, arg, constant = node.op, node.arg, b.names.constant

    def taking(test: Test, value: str, end: str) -> Reader:
        def take() -> str:
            result, sure = b.computed(value), not b.start(node).empty
            b.add(Advance(end) if sure else when(f"{end} > i", [Advance(end)]))
            b.add(*[Do("m = None")] * (op == "regex" and bool(b.mode & STREAM)))
            b.consumed(sure)
            return result

        return test, take

    if op == "token":
        return Test(b.guard(node)), partial(_token, b, node)
    if op == "eof":
        return Test(b.guard(node)) if b.lexed else Test(code="i >= n"), lambda: "None"
    if op == "take":
        enough = f"{b.length} - i >= {arg:#x}"
        enough += f" or (yield from arrival(r, i + {arg:#x}))" * bool(b.mode & STREAM)
        return taking(Test(code=f"({enough})"), b.slice("i", f"i + {arg:#x}"), f"i + {arg:#x}")
    if b.kind == TOKENS and op in ("set", "literal", "strings", "satisfy") and arg:
        if op in ("set", "satisfy"):
            test = f"{constant(arg.has_token if op == 'set' else arg.function)}(s[i])"
        else:
            test = f"s[i] in {constant(arg if op == 'strings' else (arg,))}"
        return taking(Test(code=f"i < n and {test}"), "s[i]", "i + 1")
    if op == "satisfy":
        item = f"{constant(SINGLE_BYTES, 'byte')}[c]" if b.kind == BYTES else "c"
        anything = Guard(from_intervals([(0, 256 if b.kind == BYTES else END)], b.kind == BYTES))
        return taking(Test(anything, f"{constant(arg.function)}({item})"), item, "i + 1")
    if op == "regex":
        value = "m[0]" if arg.group is None else f"(m[{arg.group}] or {arg.kind()!r})"
        if isinstance(arg.group, tuple):
            value = f"({''.join(f'm[{each}] or {arg.kind()!r}, ' for each in arg.group)})"
        match = f"{constant(arg.pattern(b.mode).match, 'scan', ('scan', node))}(s, i)"
        if b.mode & STREAM:
            pattern = arg.pattern(b.mode)
            key = repr((pattern.pattern, pattern.flags))
            probe = b.names.scanner(key, partial(partial_pattern, pattern))
            decided = f"(m := {probe}(r.text, i)) is None or m.end() < r.size"
            later = f"(yield from awaited(r.match, {constant(arg, 'regex')}, i))"
            match = f"m if {decided} else (m := None) or {later}"
        return taking(Test(b.guard(node), f"(m := {match})"), value, "m.end()")
    if b.mode & STREAM:
        return None
    if op == "take_while":
        least = ">=" if arg.label is None else ">"
        found = Test(code=f"(j := passing({constant(arg.function)}, r, i)) {least} i")
        reads, take = taking(found, b.slice("i", "j"), "j")

        def take_and_hint() -> str:
            value = take()
            b.hint([Miss(node)] * (arg.label is not None))
            return value

        return reads, take_and_hint
    return None


def _constant_token(node: Node) -> tuple[Any, Any] | None:
    """The kind and the value, for a token whose value does not depend on its text."""
    token, *rest = node.parts if node.op == "seq" and node.arg == 1 else (node,)
    if token.op != "token" or [part.op for part in rest] not in ([], ["pure"]):
        return None
    return (token.arg, rest[0].arg if rest else token.arg.text) if rest or token.arg.text else None


def with_literals_joined(options: list[Node]) -> list[Node]:
    """A row of such tokens becomes one choice, with a table of their values by their codes."""
    joined: list[Node] = []
    for constant, group in groupby(options, lambda option: bool(_constant_token(option))):
        row = list(group)
        if constant and len(row) > 3:
            values = {
                kind.code: value for kind, value in filter(None, map(_constant_token, row[::-1]))
            }
            row = [Node("choice", tuple(row))]
            row[0].memo["values"] = values
        joined += row
    return joined


def any_literal(b: Builder, node: Node) -> str:
    b.require(Test(b.guard(node)), node)
    value = b.computed(f"{b.names.constant(node.memo['values'], 'values')}[i[0]]")
    first = node.parts[0]
    _advance(b, (first.parts or (first,))[0].arg.scanner)
    return value


def _token(b: Builder, node: Node) -> str:
    kind = node.arg
    value = repr(kind.text) if kind.text else b.computed(f"i[1][{kind.code}]", "text")
    _advance(b, kind.scanner)
    return value


def _advance(b: Builder, scanner: Any) -> None:
    """Find the next token, as `Scanner.ahead` does."""
    constant = b.names.constant
    lex = constant(scanner.ahead if b.mode & STREAM else scanner.unsure, "lex", scanner)
    slowly = f"{lex}(r, i[1].end())"
    exact, loose, text = scanner.literals, scanner.folded, "m[g := m.lastindex]"
    folded = f"{text}.lower()" if b.mode & (ASCII | BYTES) else f"{constant(case.folded)}({text})"
    code = f"{constant(exact, 'literals')}.get({text}, {'0' if loose else 'g'})"
    if loose and scanner.all_folded:
        code = f"{constant(scanner.all_folded, 'literals')}.get({folded}, g)"
    elif loose:
        code += f" or {constant(loose, 'literals')}.get({folded}, g)"
    if b.mode & STREAM:
        pattern = scanner.regex.pattern()
        scan = b.names.scanner(repr(pattern.pattern), scanner.probe)
        found = f"r.edge and (m := {scan}(r.text, i[1].end())) and m.end() < r.edge"
        slowly = f"(yield from awaited({slowly.replace('(', ', ', 1)})"
    else:
        scan = constant(scanner.regex.pattern().match, "scan", scanner.regex)
        found = f"(m := {scan}(s, i[1].end()))"
    b.add(Advance(f"({code}, m) if {found} else {slowly}"))
    b.consumed()


def row_of(b: Builder, symbols: CharSet[Any], then: str) -> None:
    """Read at one go a row of characters that are items by themselves. \\1 in `then` is it."""
    row = Node("loop", (Node("set", (), Class(symbols)),), Loop("many1", 1))
    if symbols and (whole := b.regular(row)):
        target = b.variable("row") if "\1" in then else None
        scan = Scan(row, whole._replace(hints=False), target, None)
        b.add(Branch([(Test(Guard(symbols)), [scan, Do(then.replace("\1", target or ""))])], []))
