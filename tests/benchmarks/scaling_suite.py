"""Time and memory at ten times the input, and the cost of refusing a flood of brackets."""

import pickle
import re

from parsec_cps import ParseError

from . import json_suite, sexp_suite
from .measure import memory, seconds


def refusing(parse):
    def refuse(text):
        try:
            parse(text)
        except ParseError as error:
            return error.messages
        raise SystemExit("the flood was accepted")

    return refuse


def compile_time():
    """Of a fresh copy, and with nothing in the cache of `re`."""
    grammar = pickle.loads(pickle.dumps(json_suite.json_typed.document))
    re.purge()
    return seconds(lambda grammar: grammar.parse('{"a": [1]}' + " " * 10_000), grammar)


def main():
    elapsed = min(compile_time() for _ in range(5))
    print(f"\nChecking and compiling JSON, with one simple parse: {elapsed * 1000:.0f} ms")
    print(f"\n{'At 10x the input':26}{'time':>8}{'peak':>8}{'peak / result':>15}")
    for title, suite in [("JSON", json_suite), ("s-expressions", sexp_suite)]:
        small, large = suite.generate(1000), suite.generate(10_000)
        growth = len(large) / len(small) / 10
        for name, parse in suite.OURS.items():
            times = [min(seconds(parse, text) for _ in range(5)) for text in (small, large)]
            (low, _), (peak, held) = memory(parse, small), memory(parse, large)
            print(
                f"  {title + ', ' + name:24}{times[1] / times[0] / growth:7.1f}x"
                f"{peak / low / growth:7.1f}x{peak / held:14.2f}x"
            )
    flood = "[" * 20_000_000
    print("\nRefusing 20 MB of '[' at max_depth")
    for name, parse in json_suite.OURS.items():
        elapsed, (peak, _) = seconds(refusing(parse), flood), memory(refusing(parse), flood)
        print(f"  JSON, {name:18}{elapsed:6.2f} s{peak / 1e6:6.0f} MB")
