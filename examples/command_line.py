"""The command line that the examples share: read a file, print its value or its error."""

import argparse
import json
import sys
from pathlib import Path

from parsec_cps import ParseError, Parser


def read_source(description: str | None) -> tuple[str, str]:
    arguments = argparse.ArgumentParser(description=(description or "").partition("\n")[0])
    arguments.add_argument("file")
    path = arguments.parse_args().file
    try:
        return path, Path(path).read_text(encoding="utf-8")
    except OSError as error:
        sys.exit(str(error))


def print_as_json(parser: Parser[object], description: str | None) -> None:
    path, text = read_source(description)
    try:
        value = parser.parse(text, name=path)
    except ParseError as error:
        sys.exit(str(error))
    print(json.dumps(value, indent=2, default=str))
