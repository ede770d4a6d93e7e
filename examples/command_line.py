"""The command line that the examples share: parse a file, print its value or its error."""

import argparse
import io
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from parsec_cps import Parser

T = TypeVar("T")


@contextmanager
def reporting_errors() -> Iterator[None]:
    if isinstance(sys.stdout, io.TextIOWrapper):  # escape what it cannot encode, as stderr does
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        yield
    except (OSError, ValueError) as error:  # a ParseError is a ValueError
        sys.exit(str(error))


def parse_named_file(parser: Parser[T], description: str | None) -> tuple[str, T]:
    arguments = argparse.ArgumentParser(description=(description or "").partition("\n")[0])
    arguments.add_argument("file")
    arguments.add_argument("--encoding", help="if it is not UTF-8 and has no byte-order mark")
    options = arguments.parse_args()
    with reporting_errors():
        value = parser.parse_file(options.file, encoding=options.encoding)
    return options.file, value


def print_as_json(parser: Parser[object], description: str | None) -> None:
    path, value = parse_named_file(parser, description)
    try:
        print(json.dumps(value, indent=2, default=str))
    except RecursionError:
        sys.exit(f"{path} parses, but is nested too deeply for json.dumps to print")
    except ValueError as error:  # an integer of many digits
        sys.exit(f"{path} parses, but json.dumps cannot print it: {error}")
