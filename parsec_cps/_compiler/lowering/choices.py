"""Lowering a choice: an arm for each alternative, behind a test.

The test is a guard on the next symbol, if that decides. Or else it also runs the alternative's
first part, by a regex or a call, and holds unless that misses.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import groupby

from ..._machine.lexed import LexedRun
from ..._machine.replay import Miss
from ..._machine.run import Run
from ..._tree.forms import Bind, Blanks, Callback, Choice, Label, MatchedText, Node, Pure, Rule, Seq
from ..._tree.queries import LED_BY_FIRST_PART
from ..dispatch import Table
from ..instructions import Arm, Branch, Guard, LoadSymbol, Statement, StoreHints, Test, when
from ..words import word_for
from .builder import Builder, Consumed, Lower, Tested, has_consumed_since
from .calls import arguments, awaiting, lower_call, take_tested_reply
from .failing import failure, note_misses
from .readers import first_reader, is_scan

MOST_ARMS = 24
"""Past so many, a table beats a chain of tests."""
_MOST_SPLIT_OPTIONS, _SPLIT_LEVELS = 16, 6  # these bound the code that splitting copies
_LEADING_LEVELS = 8  # to look through for an alternative's first part

OnMiss = Callable[[list[Miss]], None]
OnValue = Callable[[Node, str], None]


def lower_choice(builder: Builder, lower: Lower, node: Choice, keep: bool) -> str:
    alternatives = _alternatives(builder, node, keep)
    only = alternatives[0] if len(alternatives) == 1 else None
    if not (isinstance(only, Choice) and len(only.parts) > MOST_ARMS):
        return _branch(builder, lower, alternatives, keep, partial(fail_here, builder))
    if node is not builder.root:
        return lower_call(builder, only, keep)
    return _by_table(builder, only)


def lower_or_else(
    builder: Builder,
    lower: Lower,
    node: Node,
    keep: bool,
    on_miss: OnMiss,
    on_value: OnValue | None = None,
) -> str:
    """Run any node; if it misses, what `on_miss` adds. `on_value` ends each alternative's arm."""
    return _branch(builder, lower, _alternatives(builder, node, keep), keep, on_miss, on_value)


def fail_here(builder: Builder, misses: list[Miss]) -> None:
    builder.add(*failure(builder, misses))


def _branch(
    builder: Builder,
    lower: Lower,
    alternatives: list[Node],
    keep: bool,
    on_miss: OnMiss,
    on_value: OnValue | None = None,
) -> str:
    result = builder.variable()
    arms: list[Arm] = []
    misses: list[Miss] = []  # of the alternatives so far
    ends: list[Consumed] = []
    start = progress = ""
    if any(_may_pass_or_miss(builder, each) for each in alternatives[1:]):
        start, progress = builder.position("start"), builder.progress()

    def end_arm(option: Node, value: str) -> None:
        if misses and _may_pass_or_miss(builder, option):
            # If it has consumed nothing, the misses before it are hints too.
            with_misses = StoreHints(f"({builder.names.replay(tuple(misses))}, {start}, ", ")")
            builder.add(when(f"not {has_consumed_since(progress)}", [with_misses]))
        if on_value:
            on_value(option, value)
        elif keep:
            builder.add(Statement(f"{result} = {value}"))

    last = None
    for alternative in alternatives:
        if builder.start(alternative).never_misses:
            last = alternative
            break
        arms += arms_of(builder, lower, alternative, keep, end_arm, ends, len(arms) < MOST_ARMS)
        misses += _misses_of(builder, alternative)
    with builder.arm(ends) as otherwise:
        if last is None:
            on_miss(misses)
        else:
            note_misses(builder, misses)
            end_arm(last, lower(builder, last, keep))
    builder.add(*([Branch(arms, otherwise)] if arms else otherwise))
    builder.join(ends)
    return result if keep else "None"


def _may_pass_or_miss(builder: Builder, node: Node) -> bool:
    start = builder.start(node)
    return start.empty and not start.never_misses


def arms_of(
    builder: Builder,
    lower: Lower,
    node: Node,
    keep: bool,
    on_value: OnValue,
    ends: list[Consumed],
    may_split: bool = True,
) -> Iterator[Arm]:
    """If none of their tests holds, the node has missed."""
    for option in _split(builder, node, keep, _SPLIT_LEVELS) if may_split else [node]:
        if guard := builder.decisive_guard(option):
            test, tested = Test(guard), None
        else:
            first, keep_first, rules = _first_part(builder, option, keep)
            reader = first_reader(builder, first, keep_first, rules)
            test, tested = reader.test, Tested(first, reader.take)
        with builder.arm(ends) as block:
            builder.note_consumed(surely=guard is not None or not builder.start(option).empty)
            builder.next_symbols = guard.symbols if guard else None
            builder.tested = tested
            on_value(option, lower(builder, option, keep))
        yield Arm(test, block)


def _misses_of(builder: Builder, node: Node) -> list[Miss]:
    """A part that cannot be replayed has left its own hints, if its guard let it run."""
    if builder.replayable(node):
        return [Miss(node)]
    guard = builder.guard(node)
    return [Miss(node, partial(_guard_holds, guard))] if guard else []


def _guard_holds(guard: Guard, run: Run, pos: int) -> bool:
    if isinstance(run, LexedRun):
        return chr(run.code(pos)) in guard.symbols if run.has(pos) else guard.at_end
    return run.slice(pos, pos + 1) in guard.symbols if pos < len(run.text) else guard.at_end


def _by_table(builder: Builder, node: Choice) -> str:
    """For a function that is just one wide choice. See `dispatch.py`."""
    table = builder.names.constant(Table(node.parts, builder.target), f"{word_for(node)}_table")
    symbol = "None" if builder.kind == "tokens" else "symbol"
    if builder.kind != "tokens":
        builder.add(LoadSymbol())
    call = awaiting(builder, f"first_result({table}, {symbol}, {arguments(builder, frames=1)})")
    adds_hints = not all(map(builder.replayable, node.parts))
    misses = [miss for part in node.parts for miss in _misses_of(builder, part)]
    missed = Test(code=f"(reply := {call}) is None", adds_hints=adds_hints)
    builder.add(Branch([Arm(missed, failure(builder, misses))], []))
    return take_tested_reply(builder, node)


# What the alternatives are


def _alternatives(builder: Builder, node: Node, keep: bool) -> list[Node]:
    """Of which a long row is one, for a table; and so are those that there is no room for."""
    alternatives: list[Node] = []
    for empty, group in groupby(_flattened(builder, node, keep), lambda x: builder.start(x).empty):
        row = tuple(group)
        alternatives += row if empty or len(row) <= MOST_ARMS else [Choice(row)]
    if len(alternatives) > MOST_ARMS + 1:
        alternatives[MOST_ARMS:] = [Choice(tuple(alternatives[MOST_ARMS:]))]
    return alternatives


def _flattened(builder: Builder, root: Node, keep: bool) -> list[Node]:
    """`(a | b) | c` as [a, b, c]."""
    parts: list[Node] = []
    pending = [root]
    while pending:
        node = pending.pop()
        is_choice = isinstance(node, Choice) and node.parts and not is_scan(builder, node, keep)
        if is_choice and (node is builder.root or builder.writes_out(node)):
            pending += reversed(node.parts)
        else:
            parts.append(node)
    return parts


def _split(builder: Builder, node: Node, keep: bool, levels: int) -> list[Node]:
    """`(a | b).map(f)` as [a.map(f), b.map(f)], so that one chain of tests decides."""
    if not levels or not node.parts or not builder.replayable(node):
        return [node]
    options = [node]
    if isinstance(node, Choice):
        parts = _flattened(builder, node, keep)
        if 1 < len(parts) <= _MOST_SPLIT_OPTIONS:
            options = [each for part in parts for each in _split(builder, part, keep, levels - 1)]
    elif _is_led(builder, node, keep) and all(_is_light(builder, x) for x in node.parts[1:]):
        firsts = _split(builder, node.parts[0], _keeps_first(node, keep), levels - 1)
        if len(firsts) > 1:
            options = [node.with_parts((first, *node.parts[1:])) for first in firsts]
    return options if len(options) <= _MOST_SPLIT_OPTIONS else [node]


def _is_light(builder: Builder, node: Node) -> bool:
    """Whether it costs little code, and so may be copied."""
    whole = builder.regular(node)
    return isinstance(node, (Pure, Blanks)) or (whole is not None and whole.cannot_fail)


def _first_part(builder: Builder, node: Node, keep: bool) -> tuple[Node, bool, int]:
    """The part that decides if the node misses, if its value is kept, and the rules around it."""
    rules = 0
    for _ in range(_LEADING_LEVELS):
        renames_hints = isinstance(node, Label) and not builder.replayable(node)
        if renames_hints or not _is_led(builder, node, keep):
            break
        if isinstance(node, Rule):
            rules += 1
        node, keep = node.parts[0], _keeps_first(node, keep)
    return node, keep, rules


def _is_led(builder: Builder, node: Node, keep: bool) -> bool:
    """Whether the node misses just where its first part does, and is to be written out."""
    if not isinstance(node, LED_BY_FIRST_PART) or not node.parts:
        return False
    if builder.start(node.parts[0]).empty:
        return False
    return builder.writes_out(node) and not is_scan(builder, node, keep)


def _keeps_first(node: Node, keep: bool) -> bool:
    if isinstance(node, Seq):
        return keep and node.keep in (None, 0)
    return isinstance(node, (Callback, Bind)) or (keep and not isinstance(node, MatchedText))
