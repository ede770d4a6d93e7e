"""JSON (RFC 8259) as a typed grammar, written from characters and compiled.

Usage: python examples/json_typed.py FILE
"""

from typing import TypeVar

from command_line import print_as_json
from json_values import Json, to_number, unescape

from parsec_cps.typed import (
    CharSet,
    Grammar,
    char,
    choice,
    digit,
    forward,
    hex_digit,
    none_of,
    one_of,
    seq,
    string,
)

T = TypeVar("T")

blanks = one_of(" \t\n\r").label("").skip_many()


def token(grammar: Grammar[T]) -> Grammar[T]:
    return grammar << blanks


def symbol(c: str) -> Grammar[str]:
    return token(char(c))


digits = digit.many1()
whole = char("0") | (one_of("123456789") << digit.many())
fraction = char(".") >> digits
exponent = one_of("eE") >> one_of("+-").optional() >> digits
numeral = seq(char("-").optional(), whole.label("digit"), fraction.optional(), exponent.optional())
number = numeral.text().convert(to_number)

plain = none_of(CharSet('"\\') | CharSet.range("\x00", "\x1f")).label("character")
escape = char("\\") >> (one_of('"\\/bfnrt') | (char("u") >> hex_digit.count(4)))
characters = (plain | escape).many().text()
text = token(characters.map(unescape).between(char('"'), char('"'))).label("string")

value: Grammar[Json] = forward("value")
array = value.sep_by(symbol(",")).between(symbol("["), symbol("]"))
member = seq(text << symbol(":"), value)
members = member.sep_by(symbol(",")).between(symbol("{"), symbol("}"))
value.define(
    choice(
        text,
        token(number),
        array.context("array"),
        members.map(dict).context("object"),
        token(string("true").result(True)),
        token(string("false").result(False)),
        token(string("null").result(None)),
    ).label("value")
)
document = blanks >> value


def loads(text: str) -> Json:
    return document.parse(text)


if __name__ == "__main__":
    print_as_json(document.compile(), __doc__)
