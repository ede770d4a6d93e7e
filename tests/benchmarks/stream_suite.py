"""JSON Lines through `iter_parse`: its speed against `parse`, and its memory on a large file."""

import json
import multiprocessing
import random
import tempfile
import time
from collections import deque
from pathlib import Path

import json_monadic
import json_typed

from .measure import seconds

PARSERS = {"typed": json_typed.value.compile(), "monadic": json_monadic.value}
MEGABYTES = 500


def drain(parser, path):
    with path.open(encoding="utf-8") as file:
        deque(parser.iter_parse(file), 0)


def large_run(name, path):
    """In a new process, so that its peak is this run's. Linux only."""
    start = time.perf_counter()
    drain(PARSERS[name], path)
    status = Path("/proc/self/status").read_text()
    return time.perf_counter() - start, int(status.partition("VmHWM:")[2].split()[0]) / 1000


def main():
    from .json_suite import record  # here, so that the new process does not load the peers

    rng = random.Random(0)
    text = "".join(json.dumps(record(rng), ensure_ascii=False) + "\n" for _ in range(20_000))
    data = text.encode()
    print(f"\n{'JSON Lines':12}{'speed / in memory':>20}{f'{MEGABYTES} MB':>12}{'peak':>10}")
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small"), Path(folder, "large")
        small.write_bytes(data)
        with large.open("wb") as file:
            file.writelines([data] * (MEGABYTES * 10**6 // len(data) + 1))
        for name, parser in PARSERS.items():

            def streamed(path, parser=parser):
                with path.open(encoding="utf-8") as file:
                    return list(parser.iter_parse(file))

            whole = parser.many().parse
            if streamed(small) != whole(text):
                raise SystemExit(f"{name}: the stream gives different values")
            rounds = [(seconds(whole, text), seconds(streamed, small)) for _ in range(9)]
            in_memory, streaming = map(min, zip(*rounds, strict=True))
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                elapsed, peak = pool.apply(large_run, (name, large))
            print(
                f"  {name:10}{in_memory / streaming:20.0%}{elapsed:10.0f} s{peak:7.0f} MB",
                flush=True,
            )
