import pickle
import re
import struct

import cloudpickle
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parsec_cps import binary, char, eof, fix, position, pure, seq
from parsec_cps.binary import i8, length_prefixed, u8, u16be, u32be, u64be, varint, zigzag
from tests.monadic.test_streams import assert_same_as_whole, cut
from tests.support import depth_of, error_of
from tests.terms import rngs


@pytest.mark.parametrize("name", [name for name in binary.__all__ if re.match(r".\d", name)])
def test_numbers(name):
    kind, bits, order = re.fullmatch(r"(.)(\d+)(.*)", name).groups()
    data = b"\x81\x92\xa3\xb4\xc5\xd6\xe7\xb8"[: int(bits) // 8]
    big = data[::-1] if order == "le" else data
    if kind == "f":
        (wanted,) = struct.unpack(">" + {"16": "e", "32": "f", "64": "d"}[bits], big)
    else:
        wanted = int.from_bytes(big, signed=kind == "i")
    assert getattr(binary, name).parse(data) == wanted
    assert not getattr(binary, name).run(data[1:]).consumed


@given(st.integers(0, 2**64 - 1))
def test_varints(n):
    groups = [n >> shift & 127 for shift in range(0, n.bit_length() or 1, 7)]
    data = bytes([*(group | 128 for group in groups[:-1]), groups[-1]])
    assert varint.parse(data) == n
    assert zigzag.parse(data) == (-(n + 1) // 2 if n % 2 else n // 2)


def test_bad_varints():
    for data in [b"\xff" * 9 + b"\x02", b"\x80" * 10 + b"\x00", b"\x80" * 10**6]:
        assert error_of(varint, data).messages == ("this varint does not fit in 64 bits",)
    assert error_of(varint, b"\x80").expected == ("varint",)


def test_lengths():
    assert str(error_of(u8 >> length_prefixed(u64be), b"A" + b"\xff" * 8 + b"hi")).splitlines() == [
        "offset 1: the length is 18446744073709551615, but the input ends after 2 more",
        "         |",
        "00000000 | 41 ff ff ff ff ff ff ff ff    A........",
        "         |    ^^",
    ]
    assert error_of(length_prefixed(i8), b"\xff").messages == ("the length is -1, below zero",)
    assert length_prefixed(u8).many().parse(b"\0\1a") == [b"", b"a"]
    with pytest.raises(TypeError, match="a length must be an int"):
        length_prefixed(pure("1")).parse(b"a")


def test_a_body_sees_just_its_field():
    field = length_prefixed(u8, seq(u16be.many(), position << eof).context("list"))
    values, place = field.many().parse(b"\0\x02\0\x07")[1]
    assert (values, place.offset) == ([7], 4)
    error = error_of(field, b"\x03\0\x07\x01\x01")
    assert (error.offset, error.expected) == (3, ("end of field", "u16be"))
    assert str(error).endswith("in list, from offset 1")
    assert error_of(length_prefixed(u8, u8), b"\x02ab").expected == ("end of field",)
    assert error_of(length_prefixed(u8, u8), b"\0a").unexpected == "end of field"


def test_fields_nest_deeply():
    data = b""
    for _ in range(3000):
        data = len(data).to_bytes(4) + data
    assert depth_of(fix(lambda box: length_prefixed(u32be, box.many())).parse(data)) == 3000


@given(rngs)
def test_streams(rng):
    record = length_prefixed(varint, seq(char(b"\1").many().spanned(), zigzag.optional()))
    assert_same_as_whole(record, cut(rng, bytes(rng.choices([0, 1, 1, 2, 3, 128], k=8))))


def test_pickles_and_inputs_cut_short():
    assert pickle.loads(cloudpickle.dumps(seq(u16be, varint))).parse(b"\1\0\1") == (256, 1)
    assert error_of(u32be, b"ab").args == ("unexpected end of input, expected u32be",)
