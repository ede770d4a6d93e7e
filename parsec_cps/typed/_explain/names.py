"""Calling the parts of a grammar by the names of their rules, labels and contexts."""

from collections import defaultdict, deque

from ..._tree.describe import describe
from ..._tree.forms import Callback, Context, Label, MatchedText, Node, Rule, Spanned, Transparent
from ..._tree.node import origin_of
from .copies import written

_NAMED = (Rule, Label, Context)
_WRAPPERS = (Callback, MatchedText, Spanned, Transparent, Rule)
_MOST_NAMES_ON_A_LINE = 2  # a line that builds parts of more rules is a loader's or a helper's


def own_name(node: Node) -> str:
    """The name that the user has given it, if any."""
    original = written(node)
    if isinstance(node, _NAMED) and isinstance(original, _NAMED) and node.name == original.name:
        return node.name or ""
    return ""


def unwrapped(node: Node) -> list[Node]:
    """The node, and those within it that read just the same text."""
    nodes = {node: None}
    while isinstance(node, _WRAPPERS) and (node := node.parts[0]) not in nodes:
        nodes[node] = None
    return list(nodes)


def name_of(node: Node) -> str:
    """Its name, which may be under callbacks; or ""."""
    return next(filter(None, map(own_name, unwrapped(origin_of(node)))), "")


def brief(node: Node, limit: int = 60) -> str:
    return name_of(node) or describe(node, limit, by_label=True)


def path_between(top: Node, bottom: Node) -> list[Node]:
    """A shortest way down, with both its ends; or just the bottom, if there is none."""
    above, queue = {top: top}, deque([top])
    while queue and bottom not in above:
        for part in (node := queue.popleft()).parts:
            if part not in above:
                above[part] = node
                queue.append(part)
    path = [bottom]
    while path[-1] is not top and path[-1] in above:
        path.append(above[path[-1]])
    return path[::-1]


def text_by_name(path: list[Node]) -> str:
    """The last node by the names on the way to it, as in "char('(') in call, in statement"."""
    part, named = path[-1], [node for node in path if own_name(node)]
    whole = next((node for node in named if part in unwrapped(node)), None)
    text = own_name(whole) if whole else name_of(part)
    if whole:
        named = named[: named.index(whole)]
    if not text and not named:
        return ""
    around = dict.fromkeys(own_name(node) for node in [*named[-1:], *named[:1]])
    return ", in ".join([text or brief(part), *around])


class Owners:
    """The innermost name around each node, on a shortest way from the root."""

    def __init__(self, root: Node) -> None:
        self.of = {root: own_name(root)}
        queue = deque([root])
        while queue:
            for part in (node := queue.popleft()).parts:
                if part not in self.of:
                    self.of[part] = own_name(part) or self.of[node]
                    queue.append(part)
        self._by_site: dict[object, set[str]] = defaultdict(set)
        for node, name in self.of.items():
            if name:
                self._by_site[node.site].add(name)

    def is_telling(self, file: str | None, line: int | None) -> bool:
        """Whether the line helps to find a part."""
        return len(self._by_site[file, line]) <= _MOST_NAMES_ON_A_LINE
