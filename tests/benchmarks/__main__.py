"""Compare parsec_cps with its peers: python -m tests.benchmarks [SUITE...] [FILE...]

Each file goes to the suite that its extension names. A suite with no file makes its own input.
"""

import argparse
import importlib
import json
import platform
import sys
from pathlib import Path

from .measure import compare, report

sys.path.insert(0, str(Path(__file__).parents[2] / "examples"))

SUITES = [
    "json",
    "sexp",
    "arithmetic",
    "toml",
    "dot",
    "lua",
    "python",
    "trial",
    "http",
    "uri",
    "search",
    "start",
    "costs",
    "repair",
    "earley",
    "scaling",
    "stream",
]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="SUITE_OR_FILE", help=", ".join(SUITES))
    parser.add_argument("--only", help="the parsers to run, with commas between")
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--save", type=Path, help="write the times to this JSON file")
    options = parser.parse_intermixed_args()
    files = [Path(name) for name in options.names if name not in SUITES]
    if missing := [str(file) for file in files if not file.is_file()]:
        parser.error(f"neither a suite nor a file: {', '.join(missing)}")
    print(f"Python {platform.python_version()} on {platform.machine()}")
    times = {}
    for suite in [name for name in options.names if name in SUITES] or SUITES:
        module = importlib.import_module(f"{__package__}.{suite}_suite")
        if hasattr(module, "main"):
            module.main()
            continue
        texts = {f.name: f.read_text("utf-8") for f in files if f.suffix == f".{suite}"}
        for case in module.cases(texts):
            if options.only:
                wanted = options.only.split(",")
                case = case._replace(parsers={k: v for k, v in case.parsers.items() if k in wanted})
            times[case.title] = compare(case, options.rounds)
            report(case, times[case.title])
    if options.save:
        options.save.write_text(json.dumps(times, indent=1))


if __name__ == "__main__":
    main()
