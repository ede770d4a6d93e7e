"""Imports run one way, in the order of docs/architecture.md."""

import ast
from importlib.util import resolve_name

from tests.support import ROOT

LAYERS = [
    "_diagnostics",
    "_tree",
    "_cps",
    "_files _runner _parser _building _text _variadic _lexing",
    "expr language indent binary",
    "typed._alphabet typed._forms typed._shortest",
    "typed._ll1",
    "typed._tokens",
    "typed._program typed._backtracking typed._token_values",
    "typed._general",
    "typed._views",
    "typed",
    "_command_line __main__",
]
PLACES = {f"parsec_cps.{name}": n for n, names in enumerate(LAYERS) for name in names.split()}


def place(module):
    while module and module not in PLACES:
        module = module.rpartition(".")[0]
    return PLACES.get(module, PLACES["parsec_cps._parser"])


def test_no_import_points_down_the_list():
    paths, wrong = sorted(ROOT.glob("parsec_cps/**/*.py")), []
    for path in paths:
        package = ".".join(path.parent.relative_to(ROOT).parts)
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.level:
                target = resolve_name("." * node.level + (node.module or ""), package)
                if place(target) > place(f"{package}.{path.stem}"):
                    wrong.append((path.name, target))
    assert paths and not wrong
