"""Imports run one way, in the order of docs/architecture.md."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name

from tests.support import ROOT

LAYERS = [
    "_lazy",
    "_diagnostics",
    "_tree",
    "_regex",
    "_machine",
    "_compiler",
    "_input",
    "_monadic",
    "_repair",
    "_toolkits",
    "expr language indent binary",
    "typed._check",
    "typed._forest",
    "typed._factor",
    "typed._lexer",
    "typed._backtracking",
    "typed._earley",
    "typed._views",
    "typed._repair",
    "typed._explain",
    "typed",
    "_command_line __main__",
]
PLACES = {f"parsec_cps.{name}": n for n, names in enumerate(LAYERS) for name in names.split()}


def place(module):
    while module and module not in PLACES:
        module = module.rpartition(".")[0]
    return PLACES.get(module, PLACES["parsec_cps._monadic"])


def test_no_import_points_down_the_list():
    paths, wrong = sorted(ROOT.glob("parsec_cps/**/*.py")), []
    for path in paths:
        package = ".".join(path.parent.relative_to(ROOT).parts)
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.level:
                target = resolve_name("." * node.level + (node.module or ""), package)
                for name in (f"{target}.{alias.name}" for alias in node.names):
                    if place(name) > place(f"{package}.{path.stem}"):
                        wrong.append((path.name, name))
    assert paths and not wrong


def test_no_import_in_the_compiler_goes_round_in_a_circle():
    """Those inside functions count too."""
    imports = {}
    for path in ROOT.glob("parsec_cps/_compiler/**/*.py"):
        package = ".".join(path.parent.relative_to(ROOT).parts)
        imports[f"{package}.{path.stem}"] = {
            resolve_name("." * node.level + (node.module or ""), package)
            for node in ast.walk(ast.parse(path.read_text("utf-8")))
            if isinstance(node, ast.ImportFrom) and node.level
        }
    assert len(list(TopologicalSorter(imports).static_order())) > len(imports) > 20
