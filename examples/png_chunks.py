"""List the chunks of a PNG image, and check their CRCs.

Usage: python examples/png_chunks.py FILE
"""

import argparse
import zlib
from typing import NamedTuple

from command_line import reporting_errors

from parsec_cps import Parser, look_ahead, regex, seq, string, strings, take
from parsec_cps.binary import u32be


class Chunk(NamedTuple):
    kind: str
    data: bytes
    crc: int


def verified(chunk: Chunk) -> Chunk:
    actual = zlib.crc32(chunk.kind.encode() + chunk.data)
    if actual != chunk.crc:
        raise ValueError(
            f"{chunk.kind} has the CRC {chunk.crc:08x}, but its bytes give {actual:08x}"
        )
    return chunk


def rest_of_chunk(size: int) -> Parser[Chunk]:
    return seq(kind, take(size), u32be.label("CRC")).starmap(Chunk)


kind = regex(rb"[A-Za-z]{4}").map(bytes.decode).label("chunk type")
chunk = u32be.label("chunk").bind(rest_of_chunk).convert(verified).context("chunk")
last = look_ahead(strings(b"\0\0\0\0IEND")).label("IEND chunk")
signature = string(b"\x89PNG\r\n\x1a\n").label("PNG signature")
png = seq(signature >> chunk.many_till(last), chunk).starmap(lambda chunks, end: [*chunks, end])


def main() -> None:
    arguments = argparse.ArgumentParser(description="List the chunks of a PNG image.")
    arguments.add_argument("file")
    with reporting_errors():
        for each in png.parse_file(arguments.parse_args().file, binary=True):
            print(f"{each.kind}  {len(each.data):>10} bytes  CRC {each.crc:08x} ok")


if __name__ == "__main__":
    main()
