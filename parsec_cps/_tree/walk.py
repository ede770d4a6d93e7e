"""Ways through a tree or graph that do not use Python's stack."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Generator, Iterable
from typing import Any, TypeVar

T = TypeVar("T")

Recursive = Generator[Any, Any, T]
"""A recursive function, written with `yield f(x)` in the place of `f(x)`."""


def unwind(call: Recursive[T]) -> T:
    """Run a `Recursive` function on a stack of its own."""
    stack = [call]
    value: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(value))
            value = None
        except StopIteration as returned:
            stack.pop()
            value = returned.value
    result: T = value
    return result


def postorder(root: T, children: Callable[[T], Iterable[T]]) -> list[T]:
    """All that is reachable, once each; children come first, except around a cycle."""
    order = []
    seen = {root}
    stack = [(root, iter(children(root)))]
    while stack:
        for child in stack[-1][1]:
            if child not in seen:
                seen.add(child)
                stack.append((child, iter(children(child))))
                break
        else:
            order.append(stack.pop()[0])
    return order


def users_of(items: Iterable[T], children: Callable[[T], Iterable[T]]) -> defaultdict[T, list[T]]:
    """For each child, the items that have it."""
    users: defaultdict[T, list[T]] = defaultdict(list)
    for item in items:
        for child in children(item):
            users[child].append(item)
    return users


def components(roots: Iterable[T], children: Callable[[T], Iterable[T]]) -> list[list[T]]:
    """The strongly connected components, each after all that it reaches (Tarjan)."""
    found: list[list[T]] = []
    low: dict[T, float] = {}
    open_items: list[T] = []
    for root in roots:
        if root in low:
            continue
        low[root] = 0
        open_items.append(root)
        stack = [(root, 0, iter(children(root)))]
        while stack:
            item, place, rest = stack[-1]
            for child in rest:
                if child not in low:
                    low[child] = len(open_items)
                    stack.append((child, len(open_items), iter(children(child))))
                    open_items.append(child)
                    break
                low[item] = min(low[item], low[child])
            else:
                stack.pop()
                if low[item] == place:
                    found.append(open_items[place:])
                    low.update(dict.fromkeys(found[-1], float("inf")))
                    del open_items[place:]
                else:
                    low[stack[-1][0]] = min(low[stack[-1][0]], low[item])
    return found


def is_cycle(component: list[T], children: Callable[[T], Iterable[T]]) -> bool:
    return len(component) > 1 or component[0] in children(component[0])


def cycles(roots: Iterable[T], children: Callable[[T], Iterable[T]]) -> list[list[T]]:
    """The components whose items reach themselves."""
    return [each for each in components(roots, children) if is_cycle(each, children)]
