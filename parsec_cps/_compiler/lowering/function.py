"""A whole function: its parameters, the test of its depth, its body and its `return`."""

from __future__ import annotations

from ..._tree.forms import Blanks, Loop, Node, Try
from ..instructions import Block, Instruction, Leave, Statement, StoreHints, when
from ..names import Names
from ..outline import levels_of
from ..runtime import MOST_CALLS_WITHOUT_PROGRESS, MOST_FRAMES, input_names
from .blanks import lower_blanks_function
from .builder import Builder
from .calls import frames_for, machine_code
from .control import lower_try_function
from .forms import lower, write_out
from .precedence import climbs, lower_table
from .readers import lower_as_scan


def lower_function(root: Node, names: Names, is_template: bool = False) -> tuple[str, Block]:
    """Its parameters and its body."""
    builder = Builder(root, names, is_template)
    parameters = f"{', '.join(input_names(names.target))}, pos, frames, rules, regs"
    levels = levels_of(root) if climbs(builder, root) else []
    builder.open_scope(root, builder.replayable(root))
    value = lower_table(builder, lower, levels) if levels else _lower_root(builder, root)
    builder.add(StoreHints(), Leave(f"return {value}, pos"))
    builder.close_scope()
    head: Block = [Statement("node = regs.chosen")] if is_template else []
    if builder.makes_calls or builder.most_rules or builder.target.resumable:
        head.append(_depth_test(builder, levels))
    if levels:
        parameters += f", level={len(levels)}"
    return parameters, head + builder.block


def _lower_root(builder: Builder, root: Node) -> str:
    """Elsewhere, these two forms are calls of this function."""
    if isinstance(root, Try):
        return lower_try_function(builder, lower, root)
    if isinstance(root, Blanks) and len(root.parts) > 1:
        return lower_blanks_function(builder, lower, root)
    return lower_as_scan(builder, root, True) or write_out(builder, root, True)


def _depth_test(builder: Builder, levels: list[Loop]) -> Instruction:
    """Near the end of the stack or of `max_depth`, the machine takes over.

    That is a `yield` in a resumable function, which makes each of those a generator.
    """
    root = builder.root
    if levels:
        by_level = builder.names.constant([levels[0].item, *levels], "nodes_by_level")
        node = f"{by_level}[level]"
    else:
        node = builder.itself(root)
    code = machine_code(builder, node, root, "frames, rules", MOST_CALLS_WITHOUT_PROGRESS)
    most = MOST_FRAMES - frames_for(builder.most_rules)
    return when(f"frames >= {most}", [Leave(f"return {code}")])
