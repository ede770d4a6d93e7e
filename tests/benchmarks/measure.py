"""Timing and memory, after a check that every parser gives the same value."""

import gc
import time
import tracemalloc
from collections.abc import Callable
from typing import Any, NamedTuple


class Case(NamedTuple):
    """One input, and the parsers to compare on it. Ours come first, and are named in `ours`."""

    title: str
    text: Any
    parsers: dict[str, Callable[[Any], Any]]
    ours: tuple[str, ...] = ("typed", "monadic")


def seconds(parse, text, clock=time.perf_counter):
    gc.collect()
    start = clock()
    value = parse(text)  # held, so that freeing it is not timed
    elapsed = clock() - start
    del value
    return elapsed


def compare(case, rounds):
    """The best time of each parser. They take turns, so that a busy spell hits all alike."""
    values = {name: repr(parse(case.text)) for name, parse in case.parsers.items()}
    first = next(iter(values))
    if others := [name for name in values if values[name] != values[first]]:
        raise SystemExit(f"{case.title}: {', '.join(others)} and {first} give different values")
    best = {}
    for turn in range(rounds):
        for name, parse in case.parsers.items():
            if turn < 2 or best[name] < 2.5:  # the slowest get only two turns
                best[name] = min(best.get(name, float("inf")), seconds(parse, case.text))
    return best


def report(case, best):
    ours = [name for name in case.ours if name in best]
    unit = "of them" if isinstance(case.text, list) else "characters"
    print(f"\n{case.title}, {len(case.text):,} {unit}")
    print(f"  {'':16}{'ms':>10}" + "".join(f"{'/ ' + name:>14}" for name in ours))
    for name, elapsed in sorted(best.items(), key=lambda item: item[1]):
        ratios = "".join(f"{elapsed / best[own]:13.2f}x" for own in ours)
        print(f"  {name:16}{elapsed * 1000:10.1f}{ratios}", flush=True)


def memory(parse, text):
    """Bytes at the peak, and bytes that the result holds."""
    gc.collect()
    tracemalloc.start()
    value = parse(text)
    held, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del value
    return peak, held
