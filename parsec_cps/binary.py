"""Numbers and fields of binary formats.

`u` is unsigned, `i` signed and `f` a float; then come the bits, and `be` or `le` for the byte
order. A number matches whole or consumes nothing.

>>> seq(u16be, i8, f32le).parse(b"\\x01\\x00\\xff\\x00\\x00\\xc0\\x3f")
(256, -1, 1.5)
"""

import struct
from functools import partial
from itertools import accumulate
from typing import Any, TypeVar, overload

from ._machine import fields
from ._monadic.control import custom, unexpected
from ._monadic.parser import Parser
from ._monadic.readers import regex
from ._tree.build import require_count
from ._tree.face import node_of

__all__ = [
    "bits",
    "f16be",
    "f16le",
    "f32be",
    "f32le",
    "f64be",
    "f64le",
    "i8",
    "i16be",
    "i16le",
    "i32be",
    "i32le",
    "i64be",
    "i64le",
    "length_prefixed",
    "u8",
    "u16be",
    "u16le",
    "u32be",
    "u32le",
    "u64be",
    "u64le",
    "varint",
    "zigzag",
]

T = TypeVar("T")

_CUT_SHORT = unexpected("end of input")  # which is the only way for a number to miss


def _number(name: str, layout: str) -> Parser[Any]:
    field = regex(rb"[\x00-\xff]{%d}" % struct.calcsize(layout)).label(name)
    return field.map(lambda data: struct.unpack(layout, data)[0]) | _CUT_SHORT


u8: Parser[int] = _number("u8", "B")
i8: Parser[int] = _number("i8", "b")
u16be: Parser[int] = _number("u16be", ">H")
u16le: Parser[int] = _number("u16le", "<H")
u32be: Parser[int] = _number("u32be", ">I")
u32le: Parser[int] = _number("u32le", "<I")
u64be: Parser[int] = _number("u64be", ">Q")
u64le: Parser[int] = _number("u64le", "<Q")
i16be: Parser[int] = _number("i16be", ">h")
i16le: Parser[int] = _number("i16le", "<h")
i32be: Parser[int] = _number("i32be", ">i")
i32le: Parser[int] = _number("i32le", "<i")
i64be: Parser[int] = _number("i64be", ">q")
i64le: Parser[int] = _number("i64le", "<q")
f16be: Parser[float] = _number("f16be", ">e")
f16le: Parser[float] = _number("f16le", "<e")
f32be: Parser[float] = _number("f32be", ">f")
f32le: Parser[float] = _number("f32le", "<f")
f64be: Parser[float] = _number("f64be", ">d")
f64le: Parser[float] = _number("f64le", "<d")


def _from_groups(data: bytes) -> int:
    if len(data) > 10 or data[9:] > b"\x01":
        raise ValueError("this varint does not fit in 64 bits")
    return sum((byte & 0x7F) << 7 * place for place, byte in enumerate(data))


varint: Parser[int] = (
    regex(rb"[\x80-\xff]{0,10}[\x00-\x7f]|[\x80-\xff]{11}").label("varint").convert(_from_groups)
    | _CUT_SHORT
)
"""Unsigned LEB128, as in Protocol Buffers. One past 64 bits is a failure that has consumed."""

zigzag: Parser[int] = varint.map(lambda n: n >> 1 ^ -(n & 1))
"""A signed `varint`, in which 0, 1, 2, 3 stand for 0, -1, 1, -2."""


def bits(*widths: int) -> Parser[tuple[int, ...]]:
    """Unsigned fields of so many bits, the most significant first. They must fill whole bytes.

    Consumes nothing on failure.

    >>> bits(4, 4, 3, 13).parse(b"\\x45\\x40\\x01")
    (4, 5, 2, 1)
    """
    checked = [require_count(width, "a width") for width in widths]
    total = sum(checked)
    if not checked or 0 in checked or total % 8:
        raise ValueError(f"widths must be 1 or more and add up to whole bytes, not to {total} bits")
    ends = accumulate(checked)
    layout = [(total - end, (1 << width) - 1) for width, end in zip(checked, ends, strict=True)]
    field = regex(rb"[\x00-\xff]{%d}" % (total // 8)).label(f"{total} bits")
    return field.map(partial(_bit_fields, layout)) | _CUT_SHORT


def _bit_fields(layout: list[tuple[int, int]], data: bytes) -> tuple[int, ...]:
    number = int.from_bytes(data)
    return tuple([number >> shift & mask for shift, mask in layout])


@overload
def length_prefixed(length: Parser[int]) -> Parser[bytes]: ...
@overload
def length_prefixed(length: Parser[int], body: Parser[T]) -> Parser[T]: ...
def length_prefixed(length: Parser[int], body: Parser[object] | None = None) -> Parser[object]:
    """A length, then that many bytes. A `body` must match all of them, and sees nothing else.

    A length that is negative, or more than the input has, is a failure at the length. It has
    consumed if the length has, as has a failure of the body.

    >>> length_prefixed(u8).parse(b"\\x02hi"), length_prefixed(u8, u8.many()).run(b"\\x01ab").value
    (b'hi', [97])
    >>> length_prefixed(u32be).run(b"\\xff\\xff\\xff\\xffab").error.messages
    ('the length is 4294967295, but the input ends after 2 more',)
    """
    node_of(length, "the length")
    parts = [length] if body is None else [length, body]
    return custom("length_prefixed", fields.length_prefixed, *parts, leads=True)
