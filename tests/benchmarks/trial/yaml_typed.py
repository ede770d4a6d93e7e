"""A YAML-like language, in the typed layer."""

from parsec_cps import regex
from parsec_cps.typed import Grammar, Lexer, char, choice, forward, none_of, seq, space

from .yaml_values import CONSTANTS, NUMBER, STRING, WORD, to_number, unquote

lex = Lexer(skip=space | char("#") >> none_of("\n").many(), brackets=[("[", "]"), ("{", "}")])
sign = lex.literal
word = lex.token("word", regex(WORD))
number = lex.token("number", regex(NUMBER).map(to_number))
string = lex.token("string", regex(STRING).map(unquote))
constant = choice(*(sign(text).result(value) for text, value in CONSTANTS.items()))
key = word << sign(":")

inline: Grammar[object] = forward("inline")
items = inline.sep_by(sign(",")).between(sign("["), sign("]"))
pairs = seq(key, inline).sep_by(sign(",")).between(sign("{"), sign("}")).map(dict)
inline.define(word | number | string | constant | items | pairs)

value: Grammar[object] = forward("value")
mapping = seq(key, value).many1().map(dict)
sequence = (sign("-") >> value).many1()
block = (mapping | sequence).between(lex.indent, lex.dedent)
value.define((inline << lex.newline) | (lex.newline >> block))
document = seq(key, value).many().map(dict)


def loads(text: str) -> dict[str, object]:
    return document.parse(text)
