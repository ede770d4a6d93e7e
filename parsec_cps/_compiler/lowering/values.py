"""Lowering the forms that make a value of their parts' values."""

from __future__ import annotations

from ..._machine.blanks import may_read_blanks
from ..._tree.forms import Blanks, Callback, Convert, Map, MatchedText, Seq, Starmap, Transparent
from ..._tree.queries import contains, is_textual
from ..instructions import Block, Mark, SetHints, Statement, StoreHints, when
from .builder import Builder, Lower, has_consumed_since, progress_mark
from .failing import failure

_LONGEST_DISPLAY = 200  # characters. A longer tuple gets a variable, so that nesting is bounded.


class _Tuple(str):
    """The display of a tuple, whose items `starmap` can pass as arguments."""

    items: list[str]


def lower_seq(builder: Builder, lower: Lower, node: Seq, keep: bool) -> str:
    values = []
    for index, part in enumerate(node.parts):
        is_marked = builder.marks_blanks and _is_blanks_after_token(builder, node, index)
        if is_marked:  # for `spans.py`
            builder.add(Mark("token_end"))
        values.append(lower(builder, part, keep and node.keep in (None, index)))
        if is_marked:
            builder.add(progress_mark("blanks_end"))
    if not keep:
        return "None"
    if node.keep is not None:
        return values[node.keep]
    return tuple_of(builder, values)


def _is_blanks_after_token(builder: Builder, node: Seq, index: int) -> bool:
    """A token is sure to consume, and has no blanks of its own."""
    if index == 0 or not isinstance(node.parts[index], Blanks):
        return False
    token = node.parts[index - 1]
    while isinstance(token, (Callback, MatchedText, Transparent)):
        token = token.part
    whole = builder.regular(token)
    return whole is not None and whole.idle == "fails" and not contains(token, Blanks)


def tuple_of(builder: Builder, values: list[str]) -> str:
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
    if builder.is_template or may_read_blanks(node):
        builder.add(StoreHints())
        blanks = f"refused_blanks({builder.itself(node)}, regs.hints, regs.run, {end})"
        refusal = f"refusal(error, {start}, {end}, {blanks})"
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
