import json
import re
import subprocess
import sys

from tests.support import ROOT

FILES = sorted((ROOT / "tests/typing_cases").glob("*.py"))
WRONG = {
    (path.name, number)
    for path in FILES
    for number, line in enumerate(path.read_text().splitlines(), 1)
    if line.endswith("# wrong")
}


def output_of(*command):
    arguments = [sys.executable, "-m", *command, *map(str, FILES)]
    return subprocess.run(arguments, cwd=ROOT, capture_output=True, text=True).stdout


def test_mypy():
    output = output_of("mypy", "--strict")
    flagged = {(name, int(line)) for name, line in re.findall(r"(\w+\.py):(\d+): error", output)}
    assert flagged == WRONG != set(), output


def test_pyright():
    output = output_of("pyright", "--outputjson", "--pythonpath", sys.executable)
    flagged = {
        (re.split(r"[\\/]", item["file"])[-1], item["range"]["start"]["line"] + 1)
        for item in json.loads(output)["generalDiagnostics"]
        if item["severity"] == "error"
    }
    assert flagged == WRONG != set(), output
