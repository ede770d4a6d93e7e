"""Count the values of one key in a large JSON Lines file, a block to a Dask worker.

Usage: python examples/dask_json_lines.py FILE KEY [--scheduler ADDRESS]
It needs the `dask` extra. With a scheduler, every worker must see the file at the same path.
"""

import argparse
import json
import os
import sys
from collections import Counter
from collections.abc import Iterator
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


def count_block(
    parser: Parser[object], key: str, path: str, start: int, end: int
) -> tuple[Counter[str], int]:
    """The counts, and the number of lines. An error's line counts from the start of the block."""
    text = lines_of_block(path, start, end).decode("utf-8" if start else "utf-8-sig")
    records = parser.iter_parse([text.rstrip()] if text.strip() else [], name=path)
    values = (each[key] for each in records if isinstance(each, dict) and key in each)
    return Counter(map(json.dumps, values)), text.count("\n")


def count(client: Any, parser: Parser[object], key: str, path: str, block: int) -> Counter[str]:
    def futures() -> Iterator[Any]:
        for start in range(0, os.path.getsize(path), block):
            yield client.submit(count_block, parser, key, path, start, start + block, pure=False)

    total: Counter[str] = Counter()
    lines_before = 0
    for future in list(futures()):
        try:
            counts, lines = future.result()
        except ParseError as error:
            error.add_note(f"That is line {lines_before + error.line} of the file.")
            raise
        total += counts
        lines_before += lines
    return total


def main() -> None:
    arguments = argparse.ArgumentParser(description="Count the values of a key in JSON Lines.")
    arguments.add_argument("file")
    arguments.add_argument("key")
    arguments.add_argument("--scheduler", help="its address; without it, a local cluster")
    arguments.add_argument("--block", type=int, default=8_000_000, help="bytes to a task")
    options = arguments.parse_args()
    cloudpickle.register_pickle_by_value(json_values)  # which the workers cannot import
    parser, path = json_typed.document.compile(), os.path.abspath(options.file)
    local = {"dashboard_address": None, "threads_per_worker": 1, "silence_logs": 50}
    with (
        reporting_errors(),
        Client(options.scheduler, **({} if options.scheduler else local)) as client,
    ):
        try:
            counts = count(client, parser, options.key, path, options.block)
        except ParseError as error:
            sys.exit("\n".join([str(error), *error.__notes__]))
    for value, times in counts.most_common():
        print(times, value)


if __name__ == "__main__":
    main()
