"""What the two Lua parsers share: the patterns of their literals, and the command line."""

import argparse
import sys
from pathlib import Path
from pprint import pp
from typing import NoReturn

from command_line import reporting_errors
from lua_syntax import Block

from parsec_cps import Parser, regex

# As in Lua, a numeral takes all that touches it, so `3x` is one bad token and not two good ones.
NUMERAL = r"0[xX](?:[pP][+-]?|[0-9A-Za-z_.])*|\.?[0-9](?:[eE][+-]?|[0-9A-Za-z_.])*"
ESCAPE = r"\\(?:z[ \t-\r]*|\r\n?|\n\r?|.)"
SHORT_STRING = "|".join(rf"{q}(?>(?:[^{q}\\\r\n]+|{ESCAPE})*){q}" for q in "\"'")
LONG_STRING = r"\[(=*)\[[\s\S]*?\]\1\]"

first_line = regex(r"\ufeff?(?:#[^\n]*)?")


def refuse(pattern: str, message: str) -> Parser[NoReturn]:
    """An error at the start of the pattern, wherever that matches."""

    def complain(_: str) -> NoReturn:
        raise ValueError(message)

    return regex(pattern).convert(complain).label("")


def print_tree(chunk: Parser[Block]) -> None:
    options = argparse.ArgumentParser(description="Print the syntax tree of a Lua 5.4 file.")
    options.add_argument("file")
    path = options.parse_args().file
    with reporting_errors():
        # Lua source is bytes in no set encoding, and this keeps each of them.
        text = Path(path).read_bytes().decode("utf-8-sig", "surrogateescape")
        tree = chunk.parse(text, name=path)
    try:
        pp(tree, width=100)
    except RecursionError:
        sys.exit(f"{path} parses, but is nested too deeply for pprint")
