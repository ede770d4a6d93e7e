"""Classes that are slow to import, and so are imported when they are first asked for.

An annotation says `_lazy.Tokens`, in a module with `from __future__ import annotations`. That costs
nothing at start-up, and `typing.get_type_hints` can still resolve it, as it cannot resolve a name
that was imported only for type checkers.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["Err", "Feeder", "Grammar", "Ok", "Random", "Repair", "Tokens", "mmap"]

_MODULES = {
    "Err": "._monadic.results",
    "Feeder": "._input.feeder",
    "Grammar": ".typed",
    "Ok": "._monadic.results",
    "Random": "random",
    "Repair": "._repair.result",
    "Tokens": "._diagnostics.tokens",
    "mmap": "mmap",
}

if TYPE_CHECKING:
    from mmap import mmap
    from random import Random

    from ._diagnostics.tokens import Tokens
    from ._input.feeder import Feeder
    from ._monadic.results import Err, Ok
    from ._repair.result import Repair
    from .typed import Grammar
else:

    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_MODULES[name], __package__), name)
