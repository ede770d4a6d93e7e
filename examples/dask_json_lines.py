"""Count the values of one key in a large JSON Lines file, a block to a Dask worker.

Usage: python examples/dask_json_lines.py FILE KEY [--scheduler ADDRESS] [--block BYTES]
It needs the `dask` extra. With a scheduler, every worker must see the file at the same path.

The file is UTF-8, perhaps with a byte-order mark. Each line ends in LF or CRLF, and holds exactly
one value. Blank lines are skipped. The first bad line is reported, whatever the size of a block.
"""

import argparse
import codecs
import json
import os
from collections import Counter
from typing import Any

import cloudpickle
import json_typed
import json_values
from command_line import reporting_errors
from distributed import Client

from parsec_cps import ParseError, Parser


def lines_of_block(path: str, start: int, end: int) -> bytes:
    """The lines that begin from `start` up to `end`."""
    with open(path, "rb") as file:
        if start:
            file.seek(start - 1)
            file.readline()
        if file.tell() >= end:
            return b""
        return file.read(end - file.tell() - 1) + file.readline()


def check_file(path: str) -> None:
    if os.path.exists(path) and not os.path.isfile(path):
        raise ValueError(f"{path} is not a regular file, so it cannot be read in blocks")
    with open(path, "rb") as file:
        head = file.read(4)
    if head.startswith(b"\x1f\x8b"):
        raise ValueError(f"{path}:1: the file is compressed with gzip; unpack it first")
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in head:
        raise ValueError(f"{path}:1: the file is UTF-16, UTF-32 or binary; save it as UTF-8")


def cause_of(error: ParseError, parser: Parser[object], line: str) -> str:
    before, rest = line[: error.offset], line[error.offset :]
    if "end of input" not in error.expected:
        if any(word.startswith(rest) for word in ("true", "false", "null")):
            return "the value is cut off; each must be whole on one line"
    elif before.endswith("\r"):
        return "a lone CR does not end a line; save the file with LF or CRLF"
    elif not (before[-1:] + rest[:1]).isdigit() and parser.run(rest.removeprefix(",")):
        return "a second value follows; each must have a line of its own"
    return str(error.args[0])


def count_block(
    parser: Parser[object], key: str, path: str, start: int, end: int
) -> tuple[Counter[str], int, str | None]:
    """The counts, the number of good lines, and the column and fault of the line after those."""
    data, counts = lines_of_block(path, start, end), Counter[str]()
    lines = (data if start else data.removeprefix(codecs.BOM_UTF8)).split(b"\n")
    for index, raw in enumerate(lines):
        try:
            line = raw.rstrip(b" \t\r").decode()
            record = parser.parse(line) if line else None
            if isinstance(record, dict) and key in record:
                counts[json.dumps(record[key])] += 1
        except UnicodeDecodeError as error:
            column, byte = len(raw[: error.start].decode()) + 1, raw[error.start]
            cause = "the line is cut off, or " * (error.reason == "unexpected end of data")
            cause += "the file is in another encoding, such as Latin-1"
            return counts, index, f"{column}: byte 0x{byte:02x} is not UTF-8: {cause}"
        except ParseError as error:
            return counts, index, f"{error.column}: {cause_of(error, parser, line)}"
        except RecursionError:
            return counts, index, "1: the value is nested too deeply for json.dumps"
    return counts, len(lines) - 1, None


def count(client: Any, parser: Parser[object], key: str, path: str, block: int) -> Counter[str]:
    futures = [
        client.submit(count_block, parser, key, path, start, start + block, pure=False)
        for start in range(0, os.path.getsize(path), block)
    ]
    total, line = Counter[str](), 1
    for future in futures:
        counts, lines, fault = future.result()
        total.update(counts)
        line += lines
        if fault:
            raise ValueError(f"{path}:{line}:{fault}")
    return total


def main() -> None:
    arguments = argparse.ArgumentParser(description="Count the values of a key in JSON Lines.")
    arguments.add_argument("file")
    arguments.add_argument("key")
    arguments.add_argument("--scheduler", help="its address; without it, a local cluster")
    arguments.add_argument("--block", type=int, default=8_000_000, help="bytes to a task")
    options = arguments.parse_args()
    if options.block < 1:
        arguments.error(f"--block must be at least 1 byte, not {options.block}")
    cloudpickle.register_pickle_by_value(json_values)  # which the workers cannot import
    parser, path = json_typed.document.compile(), os.path.abspath(options.file)
    local = {"dashboard_address": None, "threads_per_worker": 1, "silence_logs": 50}
    with reporting_errors():
        check_file(path)
        with Client(options.scheduler, **({} if options.scheduler else local)) as client:
            counts = count(client, parser, options.key, path, options.block)
    for value, times in counts.most_common():
        print(times, value)


if __name__ == "__main__":
    main()
