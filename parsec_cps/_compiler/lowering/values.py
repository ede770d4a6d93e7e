"""Lowering the forms that make a value of their parts' values."""

from __future__ import annotations

from ..._tree.forms import Convert, Map, MatchedText, Seq, Spanned, Starmap
from ..._tree.queries import is_textual
from ..instructions import Block, SetHints, Statement, StoreHints, when
from .builder import Builder, Lower, has_consumed_since
from .failing import failure

_LONGEST_DISPLAY = 200  # characters. A longer tuple gets a variable, so that nesting is bounded.


class _Tuple(str):
    """The display of a tuple, whose items `starmap` can pass as arguments."""

    items: list[str]


def lower_seq(builder: Builder, lower: Lower, node: Seq, keep: bool) -> str:
    values = []
    for index, part in enumerate(node.parts):
        values.append(lower(builder, part, keep and node.keep in (None, index)))
    if not keep:
        return "None"
    if node.keep is not None:
        return values[node.keep]
    display = _Tuple(f"({values[0]},)" if len(values) == 1 else f"({', '.join(values)})")
    display.items = values
    return display if len(display) < _LONGEST_DISPLAY else builder.computed(display)


def lower_map(builder: Builder, lower: Lower, node: Map) -> str:
    value = lower(builder, node.part, True)
    return builder.computed(f"{builder.function(node)}({value})")


def lower_starmap(builder: Builder, lower: Lower, node: Starmap) -> str:
    value = lower(builder, node.part, True)
    arguments = ", ".join(value.items) if isinstance(value, _Tuple) else f"*{value}"
    return builder.computed(f"{builder.function(node)}({arguments})")


def lower_convert(builder: Builder, lower: Lower, node: Convert) -> str:
    may_be_empty = builder.start(node.part).empty
    start = builder.position("start")
    progress, earlier = (builder.progress(), builder.saved_hints()) if may_be_empty else ("", "")
    value = lower(builder, node.part, True)
    if is_textual(node.part) and builder.kind not in ("tokens", "lexed") and not may_be_empty:
        end = f"{start} + len({value})"  # which spares a group in a joined regex
    else:
        end = builder.position("end")
    refusal = f"refusal(error, {start}, {end})"
    handler: Block = [SetHints(refusal), *failure(builder, consumed=True)]
    if may_be_empty:
        builder.note_side_effects()
        builder.add(StoreHints())  # no scans are joined across it, so `pos` is where the part ended
        missed: Block = [SetHints(f"merge({earlier}, {refusal})"), *failure(builder)]
        handler.insert(0, when(f"not {has_consumed_since(progress)}", missed))
    result = builder.variable()
    code = f"{result} = {builder.function(node)}({value})"
    builder.add(Statement(code, "ValueError as error", handler))
    return result


def lower_text(builder: Builder, lower: Lower, node: MatchedText) -> str:
    start = builder.position("start")
    lower(builder, node.part, False)
    return builder.computed(builder.slice(start, builder.position("end")), "text")


def lower_spanned(builder: Builder, lower: Lower, node: Spanned) -> str:
    start = builder.position("start")
    value = lower(builder, node.part, True)
    end = builder.position("end")
    if builder.kind == "lexed" and builder.target.streaming:
        # An empty span of tokens is where the next one starts.
        builder.add(Statement(f"yield from awaited(regs.run.reach, {end})"))
    if node.gives == "raw":
        return builder.computed(f"{value}, regs.run, {start}, {end}")
    if node.gives == "trimmed":
        end = f"before_blanks({builder.saved_hints()}, regs.run, {end})"
    return builder.computed(f"{value}, regs.run.span({start}, {end})")
