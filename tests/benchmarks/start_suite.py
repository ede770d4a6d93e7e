"""A new process imports a library, builds a grammar and parses once. The times are CPU times."""

import ast
import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
ROUNDS = 9
PYTHON_SIZE = 10_000


class Program(NamedTuple):
    """Two pieces of source. The second defines `parse`, and may keep files in `folder`."""

    imports: str
    build: str


class Times(NamedTuple):
    imports: float
    build: float
    first_parse: float


TIMED = """
import sys, time
text, folder = sys.stdin.read(), sys.argv[1]
start = time.process_time()
{imports}
imported = time.process_time()
{build}
built = time.process_time()
value = parse(text)
print(imported - start, built - imported, time.process_time() - built)
"""

WORDS = {
    "parsy": Program(
        "from parsy import letter, whitespace",
        "parse = (letter.at_least(1).concat() << whitespace.many()).many().parse",
    ),
    "monadic": Program(
        "from parsec_cps import letter, space",
        "parse = (letter.many1().text() << space.many()).many().parse",
    ),
    "typed": Program(
        "from parsec_cps.typed import letter, space",
        "parse = (letter.many1().text().greedy() << space.many()).many().parse",
    ),
}


def lark(cache):
    return Program(
        "from lark import Lark; from lark.indenter import PythonIndenter",
        "parse = Lark.open_from_package('lark', 'python.lark', ['grammars'], parser='lalr',"
        f" postlex=PythonIndenter(), start='file_input', cache={cache}).parse",
    )


PYTHON = {
    "lark": lark(cache="False"),
    "lark, cached": lark(cache="folder + '/lark.cache'"),
    "monadic": Program(
        "import parsec_cps.expr, parsec_cps.indent, parsec_cps.language",
        "from tests.benchmarks.python_monadic import loads as parse",
    ),
    "typed": Program(
        "import parsec_cps.expr, parsec_cps.typed", "from python_typed import loads as parse"
    ),
}


def python_text():
    """The first statements of a module of Python's library."""
    source = Path(sysconfig.get_path("stdlib"), "argparse.py").read_text("utf-8")
    lines = source.splitlines(keepends=True)
    ends = sorted(node.end_lineno for node in ast.walk(ast.parse(source)) if is_function(node))
    texts = ("".join(lines[:end]) for end in ends)
    return next(text for text in texts if len(text) >= PYTHON_SIZE)


def is_function(node):
    return isinstance(node, ast.FunctionDef)


def times_of(program, text, folder):
    """The first call leaves .pyc files and lark's cache in the folder, for the later ones."""
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "examples")]),
        "PYTHONPYCACHEPREFIX": folder,
        "PYTHONDONTWRITEBYTECODE": "",
    }
    command = [sys.executable, "-c", TIMED.format(**program._asdict()), folder]
    output = subprocess.check_output(command, input=text, text=True, env=environment)
    return Times(*map(float, output.split()))


def compare(title, programs, text):
    """The best round of each, over that of the first. They take turns."""
    rounds = {name: [] for name in programs}
    with tempfile.TemporaryDirectory() as folder:
        for program in programs.values():
            times_of(program, text, folder)
        for _ in range(ROUNDS):
            for name, program in programs.items():
                rounds[name].append(times_of(program, text, folder))
    best = {name: min(times, key=sum) for name, times in rounds.items()}
    peer = next(iter(best))
    print(f"\n{title}, {len(text):,} characters, in a new process")
    headings = ["import", "build", "first parse", "ms in all", f"/ {peer}"]
    print(f"  {'':16}" + "".join(f"{heading:>12}" for heading in headings))
    for name, times in best.items():
        columns = "".join(f"{elapsed * 1000:12.1f}" for elapsed in (*times, sum(times)))
        print(f"  {name:16}{columns}{sum(times) / sum(best[peer]):11.2f}x", flush=True)


def main():
    compare("Words", WORDS, "a short text")
    compare("Python", PYTHON, python_text())
