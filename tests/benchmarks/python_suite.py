"""Python 3.11: the typed example, its monadic twin, and the grammar that comes with lark.

Each builds its whole tree: ours are of `ast` nodes, and lark's of its own `Tree`. As these differ,
what is compared is the number of functions and classes in the tree. It is counted in the value's
`repr`, which the harness takes outside the timing.
"""

import ast
import sysconfig
from pathlib import Path

import python_typed
from lark import Lark
from lark.indenter import PythonIndenter

from . import python_monadic
from .measure import Case

LIBRARY = Path(sysconfig.get_path("stdlib"))
MODULES = "argparse ast calendar configparser dataclasses difflib pprint textwrap"
DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
LARK_DEFINITIONS = {"funcdef", "classdef"}


class Counted:
    """A tree, which the harness compares by this `repr`, outside the timing."""

    def __init__(self, tree, count):
        self.tree, self.count = tree, count

    def __repr__(self):
        return f"{self.count(self.tree)} definitions"


def in_ours(tree):
    return sum(isinstance(node, DEFINITIONS) for node in ast.walk(tree))


def in_larks(tree):
    return sum(node.data in LARK_DEFINITIONS for node in tree.iter_subtrees())


def build_lark():
    return Lark.open_from_package(
        "lark",
        "python.lark",
        ["grammars"],
        parser="lalr",
        postlex=PythonIndenter(),
        start="file_input",
    )


def default_input():
    texts = [(LIBRARY / f"{name}.py").read_text("utf-8") for name in MODULES.split()]
    return {"Python's library": "".join(texts)}


def cases(texts):
    lark = build_lark()
    parsers = {
        "typed": lambda text: Counted(python_typed.loads(text), in_ours),
        "monadic": lambda text: Counted(python_monadic.loads(text), in_ours),
        "lark": lambda text: Counted(lark.parse(text), in_larks),
    }
    for name, text in (texts or default_input()).items():
        yield Case(name, text, parsers)
