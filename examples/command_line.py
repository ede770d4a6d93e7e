"""The command line that the examples share: read a file, print its value or its error."""

import argparse
import json
import sys
from pathlib import Path

from parsec_cps import ParseError, Parser


def print_as_json(parser: Parser[object], description: str | None) -> None:
    arguments = argparse.ArgumentParser(description=(description or "").partition("\n")[0])
    arguments.add_argument("file")
    path = arguments.parse_args().file
    try:
        value = parser.parse(Path(path).read_text(encoding="utf-8"), name=path)
    except (ParseError, OSError) as error:
        sys.exit(str(error))
    print(json.dumps(value, indent=2, default=str))
