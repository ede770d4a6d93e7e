"""Annotations resolve at run time, for the tools that read them, and cost nothing before that."""

import inspect
import mmap
import pkgutil
import random
import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import cached_property
from importlib import import_module
from typing import Any, get_args, get_origin, get_overloads, get_type_hints

import pytest

import parsec_cps
from parsec_cps import Err, Feeder, Ok, Parser, Tokens, expr
from parsec_cps.typed import Grammar
from tests.support import ROOT

MODULES = ["parsec_cps"] + [
    module.name
    for module in pkgutil.walk_packages(parsec_cps.__path__, "parsec_cps.")
    if "._" not in module.name
]


def annotated_parts(value):
    """The functions and classes in a value: itself, its overloads, and its members."""
    if inspect.isfunction(value):
        yield value
        yield from get_overloads(value)
    elif isinstance(value, property):
        yield value.fget
    elif isinstance(value, cached_property):
        yield value.func
    elif isinstance(value, classmethod | staticmethod) or inspect.ismethod(value):
        yield from annotated_parts(value.__func__)
    elif inspect.isclass(value):
        yield value
        for name in dir(value):
            member = inspect.getattr_static(value, name)
            # From 3.14, that of a named tuple cannot see the names of its class's module.
            is_generated = name == "__new__" and issubclass(value, tuple)
            if not inspect.isclass(member) and not is_generated:
                yield from annotated_parts(member)


@pytest.mark.parametrize("name", MODULES)
def test_every_public_annotation_resolves(name):
    module, failures = import_module(name), []
    parts = [part for each in module.__all__ for part in annotated_parts(getattr(module, each))]
    for part in [module, *parts]:
        try:
            get_type_hints(part)
        except Exception as error:
            failures.append(f"{part}: {error!r}")
    assert parts and not failures


def test_the_walk_finds_modules_and_inherited_methods():
    assert {"parsec_cps.expr", "parsec_cps.typed"} <= set(MODULES)
    assert {Parser.parse, *get_overloads(Parser.sub)} <= set(annotated_parts(Parser))


def test_hints_are_the_real_classes():
    buffers = bytes | bytearray | memoryview | mmap.mmap
    assert get_type_hints(Parser.parse)["source"] == Sequence[object] | Tokens[Any] | buffers
    ok, err = get_args(get_type_hints(Parser.run)["return"])
    assert (get_origin(ok), err) == (Ok, Err)
    assert get_origin(get_type_hints(Parser.feeder)["return"]) is Feeder
    assert get_type_hints(Grammar.sample)["rng"] is random.Random
    unary = Callable[[expr.T], expr.T]
    assert get_type_hints(expr.prefix)["sign"] == Parser[unary] | Grammar[unary]


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("parsec_cps", {"dataclasses", "mmap", "parsec_cps._input", "parsec_cps.typed"}),
        ("parsec_cps.expr", {"dataclasses", "parsec_cps.typed"}),
        ("parsec_cps.typed", {"random"}),
    ],
)
def test_what_only_annotations_name_is_not_imported(module, unwanted):
    command = [sys.executable, "-S", "-c", f"import sys, {module}; print(*sys.modules)"]
    imported = subprocess.check_output(command, cwd=ROOT, text=True).split()
    assert module in imported and not unwanted.intersection(imported)
