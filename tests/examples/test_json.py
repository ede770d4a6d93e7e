import json

import json_monadic
import json_typed
import pytest

from parsec_cps import ParseError
from tests.support import data_folder, depth_of, run_example

pytestmark = pytest.mark.parametrize(
    "example", [json_monadic, json_typed], ids=lambda module: module.__name__
)


def test_accepts_the_suite_s_valid_files(example):
    files = sorted(data_folder("json-test-suite").glob("y_*.json"))
    assert len(files) == 95
    for path in files:
        text = path.read_bytes().decode()
        assert repr(example.loads(text)) == repr(json.loads(text)), path.name


def test_rejects_the_suite_s_invalid_files(example):
    files = sorted(data_folder("json-test-suite").glob("n_*.json"))
    assert len(files) == 188
    for path in files:
        with pytest.raises(ParseError):
            example.loads(path.read_bytes().decode(errors="replace"))


def test_extremes(example):
    assert depth_of(example.loads("[" * 90_000 + "]" * 90_000)) == 90_000
    assert example.loads(r'"\ud83d\ude00 \ud83d \\u0041 "') == "😀 \ud83d \\u0041 "
    with pytest.raises(ParseError, match="digits"):
        example.loads("1" * 5000)


def test_command_line(example):
    def run(name):
        return run_example(example.__name__, name)

    assert json.loads(run("service.json").stdout)["name"] == "café"
    broken, missing = run("broken.json"), run("missing.json")
    assert broken.stderr.startswith("broken.json:2:15: unexpected 'x', expected ','")
    assert "missing.json" in missing.stderr and "Traceback" not in missing.stderr
    assert broken.returncode == missing.returncode == 1
