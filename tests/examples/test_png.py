import zlib

from png_chunks import png

from tests.support import error_of, run_example


def chunk(kind, data=b""):
    return len(data).to_bytes(4) + kind + data + zlib.crc32(kind + data).to_bytes(4)


HEADER = chunk(b"IHDR", b"\0\0\0\1\0\0\0\1\x08\0\0\0\0")
IMAGE = b"\x89PNG\r\n\x1a\n" + HEADER + chunk(b"IDAT", zlib.compress(b"\0\0")) + chunk(b"IEND")


def test_it_lists_the_chunks(tmp_path):
    (tmp_path / "dot.png").write_bytes(IMAGE)
    lines = run_example("png_chunks", tmp_path / "dot.png").stdout.splitlines()
    assert [line[:4] for line in lines] == ["IHDR", "IDAT", "IEND"]
    assert lines[2].split() == ["IEND", "0", "bytes", "CRC", "ae426082", "ok"]


def test_damage_is_located():
    flipped = error_of(png, IMAGE[:17] + b"\1" + IMAGE[18:])
    assert flipped.offset == 8 and flipped.messages[0].startswith("IHDR has the CRC")
    assert error_of(png, IMAGE[:8] + b"\xff" + IMAGE[9:]).expected == ("4278190093 bytes",)
    assert error_of(png, IMAGE[:-12]).expected == ("IEND chunk", "chunk")
