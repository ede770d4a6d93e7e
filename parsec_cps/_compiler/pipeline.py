"""The stages from a node to the source of its function. Each opens with a small example.

    outline.py      which nodes get a function of their own
    lowering/       a node as instructions
    scans.py        neighbouring scans as one regex
    hints.py        where hints are stored
    symbols.py      where the next symbol is read
    printer.py      instructions as text

`functions.py` then loads the source. To see the instructions after a stage, print
`text_of(lines_of(block))`, as tests/compiler/test_stages.py does.
"""

from __future__ import annotations

from .._machine.target import Target
from .._tree.forms import Node
from .helpers import HELPERS
from .hints import place_hints
from .lowering.function import lower_function
from .names import Names
from .outline import outline
from .printer import Line, lines_of, text_of
from .scans import join_scans
from .symbols import load_symbols


def function_lines(node: Node, names: Names, is_template: bool = False) -> list[Line]:
    """What the function needs is left in `names`."""
    name = names.callee(node)
    outline(node)
    parameters, body = lower_function(node, names, is_template)
    body = join_scans(body, names)
    body = place_hints(body, names)
    body = load_symbols(body, names)
    return [Line(f"def {name}({parameters}):"), *lines_of(body, "    ")]


def source_of(root: Node, target: Target) -> str:
    """Of the root's function, which is named `parse`, and of all that it may call."""
    names = Names(target, HELPERS)
    names.callee(root, "parse")
    sources: dict[str, str] = {}
    while pending := [name for name in names.callees if name not in sources]:
        for name in pending:
            sources[name] = text_of(function_lines(names.callees[name], names))
    return "\n\n".join([names.legend(), *sources.values()])
