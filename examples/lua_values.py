"""The values of Lua's numerals and strings, and the checks that its grammar leaves over.

Each function raises `ValueError` for what Lua refuses, so it suits `.convert`.
"""

import math
import re

from lua_syntax import (
    Assign,
    Call,
    Expression,
    Float,
    Index,
    Integer,
    Member,
    MethodCall,
    Name,
    Statement,
    String,
)

DECIMAL = re.compile(r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:e[+-]?[0-9]++)?", re.I)
HEXADECIMAL = re.compile(r"0x(?:[0-9a-f]++\.?[0-9a-f]*+|\.[0-9a-f]++)(?:p[+-]?[0-9]++)?", re.I)
LINE_END = re.compile(r"\r\n?|\n\r?")
ESCAPE = re.compile(rb"\\(z\s*|[0-9]{1,3}|x[0-9a-fA-F]{2}|u\{[0-9a-fA-F]+\}|\r\n?|\n\r?|.?)")
SIMPLE_ESCAPES = dict(zip(b"abfnrtv\\\"'\n\r", b"\a\b\f\n\r\t\v\\\"'\n\n", strict=True))


def numeral(text: str) -> Integer | Float:
    if text.isdigit():
        digits = text.lstrip("0") or "0"
        fits = len(digits) < 20 and int(digits) < 2**63
        return Integer(int(digits)) if fits else Float(float(digits))
    if DECIMAL.fullmatch(text):
        return Float(float(text))
    if not HEXADECIMAL.fullmatch(text):
        raise ValueError("malformed number")
    if "." not in text and "p" not in text.lower():
        return Integer((int(text, 16) + 2**63) % 2**64 - 2**63)
    try:
        return Float(float.fromhex(text))
    except OverflowError:
        return Float(math.inf)


def short_string(text: str) -> String:
    """The text includes its quotes."""
    data = encoded(text[1:-1])
    return String(ESCAPE.sub(unescaped, data) if "\\" in text else data)


def long_string(text: str) -> String:
    """The text includes its brackets."""
    width = text.index("[", 1) + 1
    return String(encoded(LINE_END.sub("\n", text[width:-width]).removeprefix("\n")))


def encoded(text: str) -> bytes:
    """UTF-8, but what `errors="surrogateescape"` made of other bytes is those bytes again."""
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        raise ValueError("this string has a lone surrogate: write it as \\u{...}") from None


def unescaped(found: re.Match[bytes]) -> bytes:
    escape = found[1]
    kind, rest = escape[:1], escape[1:]
    if kind and kind[0] in SIMPLE_ESCAPES:
        return bytes([SIMPLE_ESCAPES[kind[0]]])
    if kind == b"z":
        return b""
    if kind == b"x":
        if not rest:
            raise ValueError("\\x needs two hexadecimal digits")
        return bytes([int(rest, 16)])
    if kind == b"u":
        if not rest or (code := int(rest[1:-1], 16)) >= 2**31:
            raise ValueError("\\u needs a hexadecimal number in braces, at most 7FFFFFFF")
        return utf8(code)
    if not kind.isdigit():
        raise ValueError(f"invalid escape \\{repr(kind)[2:-1]}")
    if int(escape) > 255:
        raise ValueError(f"the escape \\{int(escape)} is more than 255")
    return bytes([int(escape)])


def utf8(code: int) -> bytes:
    """Lua has the first UTF-8, of up to six bytes, which Python's codec refuses."""
    if code < 0x80:
        return bytes([code])
    more = (code.bit_length() - 2) // 5
    first = 0xFF80 >> more & 0xFF | code >> 6 * more
    return bytes([first, *(0x80 | code >> 6 * n & 0x3F for n in reversed(range(more)))])


def attribute(name: str) -> str:
    if name not in ("const", "close"):
        raise ValueError("an attribute is const or close")
    return name


def call_or_assignment(parts: tuple[list[Expression], list[Expression] | None]) -> Statement:
    """The two start alike, so they are read alike: expressions, and what follows any `=`."""
    targets, values = parts
    if values is not None:
        if not all(isinstance(target, (Name, Member, Index)) for target in targets):
            raise ValueError("only a variable or a field can be assigned to")
        return Assign(targets, values)
    if len(targets) > 1 or not isinstance(targets[0], (Call, MethodCall)):
        raise ValueError("this is neither a call nor an assignment")
    return targets[0]
