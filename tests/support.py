"""What several test modules need."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from parsec_cps import Err, GrammarError, ParseError
from parsec_cps._compiler import entry
from parsec_cps._machine.plain import plain as plain_step
from parsec_cps._machine.protocol import Env, Frame
from parsec_cps._machine.run import Run
from parsec_cps._monadic.results import run_node

ROOT = Path(__file__).parent.parent


def data_folder(name):
    for root in (os.environ.get("PARSEC_CPS_DATA"), ROOT.parent / "shared" / "data"):
        if root and Path(root, name).is_dir():
            return Path(root, name)
    pytest.skip(f"{name} is in neither $PARSEC_CPS_DATA nor ../shared/data")


def error_of(parser, source, **options):
    with pytest.raises(ParseError) as caught:
        parser.parse(source, **options)
    return caught.value


def facts(error):
    places = error.span, error.contexts
    return error.offset, error.unexpected, error.expected, error.messages, *places, str(error)


def suspendable(node, env, pos, frame, then):
    """Begins as deep in a parse, where compiled functions are generators."""
    deep = Frame(entry.begin, frame.rules_left)
    deep.python_frames = 60
    return entry.begin, node, env, pos, deep, then


def reply(
    parser,
    source,
    *,
    plain=False,
    to_end=False,
    max_depth=100_000,
    hot=True,
    deep=False,
    guards=False,
):
    """All that can be seen of a run: in the machine if `plain`, or else compiled if `hot`."""
    run = Run(source, None, max_depth)
    run.has_guards = guards
    if hot and not plain:
        parser._node.chars_read, run.compile_allowance = 2**20 - 1, 10**9
    begin = plain_step if plain else suspendable if deep else entry.begin
    try:
        result = run_node(parser._node, Env(run, 0), 0, to_end, begin=begin)
    except GrammarError:
        return "GrammarError"
    return (result.consumed, facts(result.error)) if isinstance(result, Err) else result


def depth_of(nested):
    """How deep the first items of a list go."""
    depth = 0
    while isinstance(nested, list):
        nested, depth = nested[0] if nested else None, depth + 1
    return depth


def run_example(name, *arguments):
    command = [sys.executable, ROOT / f"examples/{name}.py", *arguments]
    return subprocess.run(
        command, cwd=ROOT / "examples/samples", capture_output=True, encoding="utf-8"
    )
