"""JSON (RFC 8259) with monadic parsers and `regex` tokens.

Usage: python examples/json_monadic.py FILE
"""

from typing import TypeVar

from command_line import print_as_json
from json_values import Json, to_number, unescape

from parsec_cps import Parser, char, choice, forward, regex, seq, string

T = TypeVar("T")

blanks = regex(r"[ \t\n\r]*")


def token(parser: Parser[T]) -> Parser[T]:
    return parser << blanks


def symbol(c: str) -> Parser[str]:
    return token(char(c))


number = regex(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?").convert(to_number)
characters = regex(r'[^"\\\x00-\x1f]*(?:\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})[^"\\\x00-\x1f]*)*')
text = token(characters.map(unescape).between(char('"'), char('"'))).label("string")

value: Parser[Json] = forward("value")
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
    print_as_json(document, __doc__)
