"""Docstring examples may use any public name of their own layer without importing it."""

import importlib

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=200,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("seeded"), derandomize=False, max_examples=5000
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _public_names(request):
    if isinstance(request.node, pytest.DoctestItem):
        typed = request.node.name.startswith("parsec_cps.typed")
        for layer in ["parsec_cps", "parsec_cps.typed"][: 1 + typed]:
            module = importlib.import_module(layer)
            request.node.dtest.globs.update(
                {name: getattr(module, name) for name in module.__all__}
            )
