"""Lowering a choice: an arm for each alternative, behind a test of the next symbol."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby

from .._machine.replay import Miss
from .._regex.regular import cannot_fail
from .._tree.node import CALLBACKS, LED_BY_FIRST_PART, Node
from . import readers
from .builder import Builder, Moved
from .dispatch import Table, holds
from .instructions import CALLEE_HINTS, HINTS, Block, Branch, Do, Guard, SetHints, Test, when

MAX_ARMS = 24  # past which a table beats a chain of tests

Arms = list[tuple[Test, Block]]


def choice(b: Builder, node: Node, keep: bool) -> str:
    parts = _parts(b, node, keep)
    is_wide = parts[0].op == "choice" and "values" not in parts[0].memo
    if len(parts) > 1 or len(parts[0].parts) <= MAX_ARMS or not is_wide:
        return branch(b, node, keep, lambda misses: b.add(*b.failure(misses)))
    if node is not b.root:
        return b.call(parts[0], b.call_to(parts[0], keep))
    misses = [miss for part in parts[0].parts for miss in _missed(b, part)]
    test = Table(parts[0].parts, b.mode).test(b)
    b.add(Branch([(test, [])], b.failure(misses)))
    b.add(when("not t", [CALLEE_HINTS, *b.failure(consumed=True)]))
    return b.reply(node)


def branch(
    b: Builder,
    node: Node,
    keep: bool,
    missed: Callable[[list[Miss]], None],
    then: Callable[[Node, str], None] | None = None,
) -> str:
    """Run the node; if it misses, what `missed` adds. `then` takes each alternative's value."""
    target, among = b.variable(), b.among
    place, progress = b.mark("start", "{}"), b.mark("progress")
    arms: Arms = []
    misses: list[Miss] = []
    ends: list[Moved] = []

    def finish(option: Node, value: str) -> None:
        if misses and b.start(option).empty and not b.start(option).total:
            noted = f"({b.names.replay(tuple(misses))}, {b.use(place)}, {HINTS})"
            b.add(when(f"not {b.has_moved(progress)}", [SetHints(noted)]))
        if then:
            then(option, value)
        elif keep:
            b.add(Do(f"{target} = {value}"))

    last = None
    for part in _parts(b, node, keep):
        if b.start(part).total:
            last = part
            break
        arms += arms_of(b, part, keep, finish, ends, len(arms) < MAX_ARMS)
        misses += _missed(b, part)
    if among is not None and not b.among and arms:  # the last test is sure to hold
        otherwise = arms.pop()[1]
    else:
        with b.arm(ends) as otherwise:
            if last:
                b.hint(misses)
                finish(last, b.lower(last, keep))
            else:
                missed(misses)
    b.add(Branch(arms, otherwise))
    b.join(ends)
    return target if keep else "None"


def arms_of(
    b: Builder,
    node: Node,
    keep: bool,
    finish: Callable[[Node, str], None],
    ends: list[Moved],
    split: bool = True,
) -> Iterator[tuple[Test, Block]]:
    """If none of their tests holds, the node has missed."""
    for option in _options(b, node, keep, 6 * split):
        symbols, guard, among = b.decisive(option), b.guard(option), b.among
        if among is not None and not (among & guard.symbols if guard else among):
            continue
        if symbols is None:
            lead, kept, rules = _leader(b, option, keep)
            test, take = readers.reader(b, lead, kept, rules)
        else:
            test, symbols = Test(Guard(symbols)), symbols if among is None else symbols & among
        with b.arm(ends) as block:
            b.consumed(not b.start(option).empty or symbols is not None)
            b.among, b.found = symbols, (lead, take) if symbols is None else None
            finish(option, b.lower(option, keep))
        if among is not None and symbols is not None:
            b.among = among - symbols
        yield test, block


def _missed(b: Builder, node: Node) -> list[Miss]:
    """A part that cannot be replayed has left its own hints, if its guard let it run."""
    if b.replayable(node):
        return [Miss(node)]
    return [Miss(node, partial(holds, guard, b.lexed))] if (guard := b.guard(node)) else []


def _flattened(b: Builder, root: Node, keep: bool) -> list[Node]:
    parts, pending = [], [root]
    while pending:
        node = pending.pop()
        is_open = (
            node.op == "choice"
            and node.parts
            and "values" not in node.memo
            and (node is b.root or b.inlines(node))
        )
        if is_open and not readers.is_scan(b, node, keep):
            pending += reversed(node.parts)
        else:
            parts.append(node)
    return parts


def _parts(b: Builder, node: Node, keep: bool) -> list[Node]:
    """The alternatives, of which a long row is one, for a table or for another function."""
    parts: list[Node] = []
    options = _flattened(b, node, keep)
    for empty, group in groupby(
        readers.with_literals_joined(options) if b.lexed else options,
        lambda part: b.start(part).empty,
    ):
        row = tuple(group)
        parts += row if empty or len(row) <= MAX_ARMS else [Node("choice", row)]
    return [*parts[:MAX_ARMS], Node("choice", (*parts[MAX_ARMS:],))] if parts[32:] else parts


def _leads(b: Builder, node: Node, keep: bool) -> bool:
    """Whether the node misses just where its first part does, which is to be written out."""
    if node.op not in LED_BY_FIRST_PART or not node.parts or b.start(node.parts[0]).empty:
        return False
    return b.inlines(node) and not readers.is_scan(b, node, keep)


def _keeps_first(node: Node, keep: bool) -> bool:
    if node.op == "seq":
        return keep and not node.arg
    return node.op in (*CALLBACKS, "bind") or (keep and node.op != "text")


def _options(b: Builder, node: Node, keep: bool, height: int) -> list[Node]:
    """`(a | b).map(f)` as `a.map(f) | b.map(f)`, so that one chain of tests decides."""
    options = [node]
    if not height or not b.replayable(node):
        return options
    if node.op == "choice":
        if 1 < len(parts := _flattened(b, node, keep)) <= 16:
            options = [each for part in parts for each in _options(b, part, keep, height - 1)]
    elif _leads(b, node, keep) and all(_is_light(b, part) for part in node.parts[1:]):
        inner = _options(b, node.parts[0], _keeps_first(node, keep), height - 1)
        if len(inner) > 1:
            options = [Node(node.op, (each, *node.parts[1:]), node.arg) for each in inner]
    return options if len(options) <= 16 else [node]


def _is_light(b: Builder, node: Node) -> bool:
    whole = b.regular(node)
    return node.op in ("pure", "blanks") or bool(whole and cannot_fail(whole))


def _leader(b: Builder, node: Node, keep: bool) -> tuple[Node, bool, int]:
    """The part that decides if the node misses, if its value is kept, and the rules around it."""
    rules = 0
    for _ in range(8):
        if not _leads(b, node, keep) or (node.op == "label" and not b.replayable(node)):
            break
        node, keep, rules = node.parts[0], _keeps_first(node, keep), rules + (node.op == "rule")
    return node, keep, rules
