"""A YAML-like language, in the monadic layer."""

from parsec_cps import Parser, choice, forward, regex, seq
from parsec_cps.indent import Layout
from parsec_cps.language import Language

from .yaml_values import CONSTANTS

c = Language(
    line_comment="#",
    name_start="[A-Za-z_]",
    name_rest="[A-Za-z0-9_./-]",
    keywords=CONSTANTS,
    skip_newlines=False,
)
layout = Layout(c)
string = c.lexeme(regex(r'"([^"\n]*)"', group=1).label("string"))
constant = choice(*(c.keyword(text).result(value) for text, value in CONSTANTS.items()))
key = c.identifier << c.symbol(":")

inline: Parser[object] = forward("inline")
items = c.brackets(c.comma_list(inline))
pairs = c.braces(c.comma_list(seq(key, inline))).map(dict)
inline.define(c.identifier | c.floating | c.integer | string | constant | items | pairs)


def collection(lines: list[tuple[str | None, object]]) -> object:
    keys = [key for key, _ in lines if key is not None]
    if len(keys) == len(lines):
        return dict(lines)
    if keys:
        raise ValueError("a block has keys or dashes, not both")
    return [value for _, value in lines]


# A block consumes its line end, so `block(a) | block(b)` would never try `b`.
value: Parser[object] = forward("value")
line = seq(key | c.symbol("-").result(None), value)
value.define(inline | layout.block(line).convert(collection))
document = layout.lines(seq(key, value)).map(dict)


def loads(text: str) -> dict[str, object]:
    return document.parse(text)
