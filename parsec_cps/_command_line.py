"""The `parsec-cps` command, for trying a grammar as it is being written."""

import argparse
import importlib
import io
import os
import pprint
import random
import sys
import traceback
from collections.abc import Sequence
from types import ModuleType
from typing import Any

from ._diagnostics import decoding
from ._diagnostics.errors import GrammarError, ParseError
from ._diagnostics.render import shorten, shown
from ._monadic.parser import Parser
from ._tree.input_kinds import input_type
from ._tree.node import nodes_under
from .typed import Grammar

_LINE_ENDS = ("\n", b"\n")


class _BadInput(Exception):
    """The report of all that is wrong with the input."""


class _Misuse(Exception):
    """The command cannot start on its job."""


def _arguments() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="parsec-cps",
        description="Check, try and show a grammar. Loading it runs its file or module.",
        epilog="Exit status: 0 for success, 1 for a fault in the grammar or input, 2 for misuse.",
    )
    commands = top.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        parser = commands.add_parser(name, help=purpose, description=purpose)
        parser.add_argument("target", metavar="FILE.py:NAME|module:NAME")
        return parser

    command("check", "prove the grammar LL(1), or list its conflicts")
    parse = command("parse", "parse a file with a Grammar or a Parser, and print the value")
    parse.add_argument("file", nargs="?", default="-", help="without it, or -: standard input")
    parse.add_argument("--encoding", help="if it is not UTF-8 and has no byte-order mark")
    parse.add_argument("--repair", action="store_true", help="print every error, with its fix")
    way = parse.add_mutually_exclusive_group()
    way.add_argument("--all", action="store_true", help="print every reading, by parse_all")
    way.add_argument("--backtracking", action="store_true", help="use ordered choice")
    command("ebnf", "print the grammar as EBNF")
    command("diagram", "print the grammar as a railroad diagram in SVG")
    sample = command("sample", "print random sentences")
    sample.add_argument("-n", "--count", type=int, default=1, help="how many (default: 1)")
    sample.add_argument("--seed", type=int, help="to get the same ones again")
    return top


def _module_of(path: str) -> ModuleType:
    """It stays in `sys.modules`, where pickle and type hints look for a class's module."""
    name = os.path.basename(path).removesuffix(".py").replace(".", "_")
    while not name or name in sys.modules or name in sys.stdlib_module_names:
        name += "_"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = path
    with open(path, "rb") as file:
        exec(compile(file.read(), path, "exec"), vars(module))
    return module


def _load(target: str) -> Any:
    place, _, name = target.rpartition(":")
    if not place or not name:
        raise _Misuse(f"write FILE.py:NAME or module:NAME, not {target!r}")
    is_file = place.endswith(".py")
    if is_file and not os.path.isfile(place):
        raise _Misuse(f"there is no file {place}")
    sys.path.insert(0, os.path.abspath(os.path.dirname(place) if is_file else ""))
    try:
        names = vars(_module_of(place) if is_file else importlib.import_module(place))
    except GrammarError:
        raise
    except Exception as error:
        if not (isinstance(error, ModuleNotFoundError) and place.startswith(error.name or "")):
            traceback.print_exc()
        raise _Misuse(f"cannot load {place}: {error}") from None
    if not isinstance(names.get(name), Grammar | Parser):
        known = sorted(key for key, value in names.items() if isinstance(value, Grammar | Parser))
        raise _Misuse(f"{place} has no grammar named {name}; it has: {', '.join(known) or 'none'}")
    return names[name]


def _read(target: Any, options: argparse.Namespace) -> tuple[str, Any]:
    """The input's name, and its text; or its bytes, if that is what the grammar reads."""
    if options.file == "-":
        name, data = "<stdin>", sys.stdin.buffer.read()
    else:
        name, data = options.file, decoding.contents(options.file, "", None, None, binary=True)
    if bytes in map(input_type, nodes_under(target._node)):
        return name, data
    try:
        return name, decoding.decoded(bytes(data), name, options.encoding, translate=True)
    except LookupError as error:
        raise _Misuse(error) from None


def _is_at_last_line_end(error: ParseError, source: Any) -> bool:
    """`echo` and editors end a text with a line end, which few grammars mention."""
    return source[error.offset :] in _LINE_ENDS


def _values(parser: Any, source: Any, name: str, every_reading: bool) -> Any:
    def values(source: Any) -> Any:
        if every_reading:
            return parser.parse_all(source, name=name)
        return [parser.parse(source, name=name)]

    try:
        return values(source)
    except ParseError as error:
        if not _is_at_last_line_end(error, source):
            raise
        return values(source[:-1])


def _repaired(parser: Any, source: Any, name: str) -> Any:
    """As in `_values`, a last line end that the grammar refuses is dropped."""

    def ends_line(text: Any) -> bool:
        return text[-1:] in _LINE_ENDS

    whole = parser.repair(source, name=name)
    if not ends_line(source) or (whole.complete and ends_line(whole.text)):
        return whole
    shorter = parser.repair(source[:-1], name=name)
    if shorter.complete:
        return whole if ends_line(shorter.text) else shorter
    return shorter if _is_at_last_line_end(whole.errors[-1], source) else whole


def _every_error(parser: Any, source: Any, name: str) -> str:
    repaired = _repaired(parser, source, name)
    count = "1 error" if len(repaired.errors) == 1 else f"{len(repaired.errors)} errors"
    try:
        _ = repaired.value
    except ParseError:
        count += "; there may be more, as no fix was found for one"
    except Exception as raised:
        count += f"; on the fixed text, a callback raises {raised!r}"
    return "\n\n".join([*map(str, repaired.errors), count])


def _parse(target: Any, options: argparse.Namespace) -> None:
    name, source = _read(target, options)
    parser = target.backtracking() if options.backtracking else target
    try:
        found = _values(parser, source, name, options.all)
    except ParseError:
        if not options.repair:
            raise
        raise _BadInput(_every_error(parser, source, name)) from None
    for value in found:
        try:
            text = pprint.pformat(value, width=100, sort_dicts=False)
        except RecursionError:
            text = "(a value that is nested too deeply to print)"
        except Exception:  # as for an integer of many digits
            text = shown(value, sys.maxsize)
        print(text)


def _write(text: str | bytes) -> None:
    """In UTF-8 whatever the locale, as `parse` and a browser will read it."""
    data = text if isinstance(text, bytes) else text.encode(errors="backslashreplace")
    sys.stdout.buffer.write(data)


def _run(options: argparse.Namespace) -> None:
    target, command = _load(options.target), options.command
    if isinstance(target, Parser) and (command != "parse" or options.all or options.backtracking):
        raise _Misuse(f"{options.target} is a Parser, and this needs a typed.Grammar")
    if command == "parse":
        _parse(target, options)
    elif command == "check":
        kind = target.check()
        print(f"{options.target} is LL(1)")
        print(f"matches the empty string: {'yes' if kind.nullable else 'no'}")
        print(f"starts with: {shorten(str(kind.first), 200)}")
    elif command == "sample":
        rng = random.Random(options.seed)
        for _ in range(options.count):
            _write(target.sample(rng))
            _write("\n")
    else:
        _write(target.ebnf() + "\n" if command == "ebnf" else target.diagram())


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    options, rest = (parser := _arguments()).parse_known_args(arguments)
    # argparse settles an optional FILE too early, if a flag stands before it.
    if rest and options.command == "parse" and options.file == "-" and not rest[0].startswith("--"):
        options.file = rest.pop(0)
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if options.command == "parse" and options.repair and options.all:
        parser.error("--repair cannot go with --all; for an ambiguous grammar, use --backtracking")
    try:
        _run(options)
        sys.stdout.flush()
    except (GrammarError, ParseError, _BadInput) as error:
        print(error, file=sys.stderr)
        return 1
    except BrokenPipeError:  # as from `| head`; the flush at exit must not fail again
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (_Misuse, ImportError, OSError) as error:
        print(f"parsec-cps: {error}", file=sys.stderr)
        return 2
    return 0
