import json

import pytest

from parsec_cps import Err
from tests.support import ROOT
from tests.terms import build

CASES = [json.loads(line) for line in (ROOT / "tests/oracle/cases.jsonl").read_text().splitlines()]


def as_oracle(result):
    kind = "c" if result.consumed else "e"
    if isinstance(result, Err):
        error = result.error
        got = {"offset": error.offset, "expected": error.expected, "messages": error.messages}
    else:
        got = {"offset": result.offset, "value": result.value, "state": result.user_state}
    return json.loads(json.dumps({"reply": kind + type(result).__name__.lower(), **got}))


@pytest.mark.parametrize("max_depth", [100_000, 8], ids=["fast", "plain"])
def test_replies_are_those_of_haskell_parsec(max_depth):
    assert len(CASES) == 3304
    for case in CASES:
        result = build(case["term"]).run(case["input"], user_state=0, max_depth=max_depth)
        assert as_oracle(result) == case["want"], case
