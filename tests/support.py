"""What several test modules need."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from parsec_cps import Err, GrammarError, ParseError
from parsec_cps._cps.machine import FAST, Env, Run
from parsec_cps._cps.running import run_node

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
    return error.offset, error.unexpected, error.expected, error.messages, str(error)


def reply(parser, source, *, plain=False, to_end=False, max_depth=100_000):
    """All that can be seen of a run. `plain` turns the shortcuts off."""
    run = Run(source, None, max_depth)
    if plain:
        run.mode &= ~FAST
    try:
        result = run_node(parser._node, Env(run, 0), 0, to_end)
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
