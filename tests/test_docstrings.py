"""Pytest skips the methods of a class that is shown under another module's name."""

import doctest
import importlib
import inspect

import pytest

MODULES = ["", ".binary", ".expr", ".indent", ".language", ".typed"]


def public(name):
    module = importlib.import_module(f"parsec_cps{name}")
    return {each: getattr(module, each) for each in module.__all__}


def functions(name):
    for value in public(name).values():
        members = inspect.getmembers(value) if inspect.isclass(value) else []
        for key, member in [("", value), *members]:
            own = (
                callable(member)
                and inspect.isroutine(member)
                and "parsec_cps" in str(getattr(member, "__module__", ""))
            )
            if own and not key.startswith("_"):
                yield member


@pytest.mark.parametrize("name", MODULES)
def test_each_public_function_has_an_example_that_runs(name):
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for function in functions(name):
        names = public("") | public(name)
        test = doctest.DocTestParser().get_doctest(
            function.__doc__ or "", names, function.__qualname__, None, 0
        )
        assert test.examples, f"{test.name} has no example"
        assert not runner.run(test).failed
