"""TOML's strings, numbers, dates and times, as compiled grammars."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone
from string import ascii_letters, digits

import parsec_cps as cps
from parsec_cps.typed import (
    CharSet,
    Grammar,
    char,
    digit,
    hex_digit,
    newline,
    none_of,
    oct_digit,
    one_of,
    seq,
    string,
)

FORBIDDEN = CharSet.range("\0", "\x1f") - CharSet("\t") | CharSet("\x7f")
FORBIDDEN |= CharSet.range("\ud800", "\udfff")
ESCAPES = {"b": "\b", "t": "\t", "n": "\n", "f": "\f", "r": "\r", '"': '"', "\\": "\\"}


def unescape(text: str) -> str:
    return re.sub(r"\\(?:u(....)|U(.{8})|(\S)|[ \t\n]+)", character, text) if "\\" in text else text


def character(escape: re.Match[str]) -> str:
    if hexadecimal := escape[1] or escape[2]:
        if (code := int(hexadecimal, 16)) > 0x10FFFF or 0xD800 <= code < 0xE000:
            raise ValueError(f"{escape[0]} is not a Unicode scalar value")
        return chr(code)
    return ESCAPES.get(escape[3], "")


def anything_but(characters: str) -> Grammar[str]:
    return none_of(FORBIDDEN | CharSet(characters)).label("character")


def multiline(quote: str, piece: Grammar[object]) -> cps.Parser[str]:
    """One or two quotes are text, and that takes lookahead."""
    mark = cps.char(quote)
    inner_quotes = cps.try_(mark.repeat(1, 2) << cps.not_followed_by(mark))
    body = ((piece | newline).compile() | inner_quotes).skip_many()
    whole = cps.strings(quote * 3) >> body >> mark.repeat(3, 5)
    return whole.text().map(lambda text: text[3:-3].replace("\r\n", "\n").removeprefix("\n"))


code_point = (char("u") >> hex_digit.count(4)) | (char("U") >> hex_digit.count(8))
escaped = one_of("".join(ESCAPES)) | code_point
line_break = one_of(" \t").many() >> newline
basic_text = (anything_but('"\\') | (char("\\") >> escaped)).many().text()
basic_string = basic_text.between(char('"'), char('"')).convert(unescape).compile()
literal_string = anything_but("'").many().text().between(char("'"), char("'")).compile()
long_piece = anything_but('"\\') | (char("\\") >> (escaped | line_break))
any_string = cps.choice(
    multiline('"', long_piece).convert(unescape),
    basic_string,
    multiline("'", anything_but("'")),
    literal_string,
)
bare_key = one_of(ascii_letters + digits + "-_").many1().text().compile()
comment = (char("#") >> anything_but("").label("").skip_many()).compile()
boolean = (string("true").result(True) | string("false").result(False)).compile()


def more(numeral: Grammar[str]) -> Grammar[None]:
    return (numeral | (char("_") >> numeral)).skip_many()


def to_number(text: str) -> int | float:
    is_integer = text[1:2] in ("x", "o", "b") or text.replace("_", "").lstrip("+-").isdigit()
    return int(text, 0) if is_integer else float(text)


sign = one_of("+-").optional()
exponent = one_of("eE") >> sign >> digit >> more(digit)
decimals = seq((char(".") >> digit >> more(digit)).optional(), exponent.optional())
nonzero = (one_of("123456789") >> more(digit) >> decimals) | string("inf") | string("nan")
radix = (
    (char("x") >> hex_digit >> more(hex_digit))
    | (char("o") >> oct_digit >> more(oct_digit))
    | (char("b") >> one_of("01") >> more(one_of("01")))
)
signed = one_of("+-") >> ((char("0") >> decimals) | nonzero)
number = (signed | (char("0") >> (radix | decimals)) | nonzero).text().convert(to_number).compile()


def to_moment(text: str) -> datetime | date | time:
    if text[2] == ":":
        return time.fromisoformat(text)
    if len(text) == 10:
        return date.fromisoformat(text)
    local, zone = re.split(r"(?<=.{19})(?=[-+Zz])", text + "Z")[:2]
    moment = datetime.fromisoformat(local)
    if zone == "Z" and local == text:
        return moment
    if zone in "Zz":
        return moment.replace(tzinfo=UTC)
    offset = time.fromisoformat(zone[1:])
    delta = timedelta(hours=offset.hour, minutes=offset.minute)
    return moment.replace(tzinfo=timezone(-delta if zone[0] == "-" else delta))


two = digit.count(2)
minutes = char(":") >> two
hour = (one_of("01") >> digit) | (char("2") >> one_of("0123"))
clock = seq(hour, minutes, minutes, (char(".") >> digit.many1()).optional()).compile()
zone = (one_of("Zz") | seq(one_of("+-"), hour, minutes)).compile()
day = seq(digit.count(4), char("-"), two, char("-"), two).compile()
time_of_day = (cps.one_of("Tt") | cps.try_(cps.char(" ") << cps.look_ahead(cps.digit))) >> clock
# Dates, times and numbers all start with digits, so the longer shapes are tried first.
shapes = cps.try_(day) >> (time_of_day >> zone.optional()).optional() | cps.try_(clock)
moment = shapes.text().convert(to_moment)

scalar = any_string | boolean | moment | number
