"""A block builds its parsers anew on each run. Equal ones share what was learnt of the first."""

from types import BuiltinFunctionType, FunctionType, MethodDescriptorType, ModuleType, NoneType

from ..._tree.node import CALLBACKS, Node

_KEPT, _MAX_HEIGHT = 512, 32
_BY_VALUE = {"literal", "strings", "seq", "choice", "loop", "label", "context", "text", "spanned"}
_BY_VALUE |= {"try", "look_ahead", "not_followed_by"}
_UNIQUE = object()


class Twins:
    __slots__ = ("_known",)

    def __init__(self) -> None:
        self._known: dict[object, Node] = {}

    def first(self, node: Node, height: int = _MAX_HEIGHT) -> Node:
        """The first node that was seen to mean the same."""
        if node.memo:
            twin: Node = node.memo.get("twin", node)
            twin.memo.pop("unique", None)  # as it has come again, it outlasts a run
            return twin
        op, parts = node.op, node.parts
        if op in ("rule", "compiled") or not height:
            return node
        if parts:
            parts = tuple([self.first(part, height - 1) for part in parts])
        meaning = node.arg if op in _BY_VALUE else _meaning(node)
        key = op, meaning, parts, node.site
        twin = self._known.get(key, node)
        if twin is node:
            twin = node if parts == node.parts else Node(op, parts, node.arg, node.site)
            # What is kept must hold none of the user's data, so neither must its parts.
            if meaning is _UNIQUE or any("unique" in part.memo for part in parts):
                twin.memo.update(unique=True, uses=0)
            else:
                self._keep(key, twin)
        if twin is not node:
            node.memo["twin"] = twin
        return twin

    def _keep(self, key: object, node: Node) -> None:
        if len(self._known) >= _KEPT:
            busy = [each for each in list(self._known.items()) if len(each[1].memo) > 2]
            self._known = dict(busy[: _KEPT // 2])
        self._known[key] = node


def _meaning(node: Node) -> object:
    """What stands for the argument, if that is small and does not depend on this run."""
    arg, kind = node.arg, type(node.arg)
    if node.op == "regex":
        return arg.pattern, arg.flags
    if node.op == "set" and isinstance(arg.members, str | bytes):
        return arg.members, arg.negated, arg.name
    if node.op in CALLBACKS and kind is FunctionType:
        bare = not (arg.__closure__ or arg.__defaults__ or arg.__kwdefaults__)
        return (id(arg.__code__), id(arg.__globals__)) if bare else _UNIQUE
    if kind is BuiltinFunctionType and isinstance(arg.__self__, ModuleType):
        return id(arg)
    return id(arg) if isinstance(arg, NoneType | bool | type | MethodDescriptorType) else _UNIQUE
