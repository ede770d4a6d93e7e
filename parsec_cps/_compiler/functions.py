"""The function for a node. Each that it calls is compiled when it is first called."""

from collections.abc import Callable
from typing import Any

from .._machine.blanks import before_blanks, blanks_from
from .._machine.chains import endless, sender
from .._machine.combinators import span_of
from .._machine.failures import merge, refusal, unwanted
from .._machine.folds import fold_right, not_a_function
from .._machine.leaves import passing
from .._machine.protocol import Env
from .._machine.replay import Miss, Replay
from .._tree.classes import LEXED
from .._tree.node import Node, Runnable, chosen_node
from . import runtime, tiers
from .loading import load
from .lowering import Lowering
from .names import Names
from .outline import outline
from .scans import ScanWriter
from .tracebacks import COMPILED

_CALLED: list[Any] = [
    *(Env, Runnable, before_blanks, blanks_from, chosen_node, endless, fold_right, merge),
    *(not_a_function, passing, refusal, sender, span_of, unwanted, tiers.callee),
    *(runtime.arrival, runtime.awaited, runtime.awaited_match, runtime.awaited_symbol),
    *(runtime.in_machine, runtime.labelled, runtime.note_miss, runtime.restore),
    *(runtime.awaited_token, runtime.stop, runtime.within),
]
_HELPERS = {each.__name__: each for each in _CALLED}


def _written(node: Node, names: Names, name: str, template: bool = False) -> tuple[str, bool]:
    """The source, and whether a miss is left for the caller to note."""
    outline(node)
    lowering = Lowering(node, names, template)
    body = lowering.function()
    return ScanWriter(lowering).function(name, body), lowering.replayable(node)


def compile_node(node: Node, mode: int, template: bool = False) -> Callable[..., Any]:
    names = Names(mode, _HELPERS)
    own = names.callee(node)
    source, replayable = _written(node, names, own, template)
    for name, callee in names.callees.items():
        names.values[name] = callee.code.get(mode) or _stub(names.values, name, callee, mode)
    function: Callable[..., Any] = load(source, own, names.values, COMPILED)
    function.replay = Replay((Miss(node),), bool(mode & LEXED)) if replayable else None  # type: ignore[attr-defined]
    return function


def _stub(values: dict[str, Any], name: str, node: Node, mode: int) -> Callable[..., Any]:
    def first_call(s: Any, n: int, i: Any, d: int, r: Any) -> Any:
        values[name] = function = tiers.function_of(node, mode)
        return function(s, n, i, d + 256, r)

    return first_call


def source_of(root: Node, mode: int) -> str:
    names = Names(mode, {})
    sources = {"parse": _written(root, names, "parse")[0]}
    while pending := [name for name in names.callees if name not in sources]:
        for name in pending:
            sources[name] = _written(names.callees[name], names, name)[0]
    return "\n\n".join([names.legend(), *sources.values()])
