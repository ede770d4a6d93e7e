"""All of TOML 1.0, with the values that tomllib gives.

Usage: python examples/toml_parser.py FILE
"""

from typing import Any, Literal, TypeAlias

from command_line import print_as_json
from toml_scalars import bare_key, basic_string, comment, literal_string, scalar

from parsec_cps import (
    Parser,
    char,
    forward,
    get_state,
    modify_state,
    newline,
    one_of,
    seq,
    string,
    strings,
)

Table: TypeAlias = dict[str, Any]
Origin: TypeAlias = Literal["implied", "header", "dotted", "array"]


class Document:
    """Builds the tables. Its ValueErrors become parse errors at the statement, by `.convert`."""

    def __init__(self) -> None:
        self.root: Table = {}
        self.current = self.root
        self.origins: dict[int, Origin] = {}  # by id; what is not here was a value, and is closed

    def child(self, table: Table, key: str, origin: Origin, *may_be: Origin) -> Any:
        if key not in table:
            table[key] = [] if origin == "array" else {}
        elif (known := self.origins.get(id(table[key]))) not in may_be:
            raise ValueError(f"the key {key!r} is already defined")
        elif origin == "implied":
            return table[key][-1] if known == "array" else table[key]
        self.origins[id(table[key])] = origin
        return table[key]

    def open(self, header: tuple[bool, list[str]]) -> None:
        is_array, (*path, last) = header
        table = self.root
        for key in path:
            table = self.child(table, key, "implied", "implied", "header", "dotted", "array")
        if is_array:
            self.current = {}
            self.child(table, last, "array", "array").append(self.current)
        else:
            self.current = self.child(table, last, "header", "implied")

    def assign(self, pair: tuple[list[str], object]) -> None:
        keys, value = pair
        table = self.current
        for key in keys[:-1]:
            table = self.child(table, key, "dotted", "dotted", "implied")
        if keys[-1] in table:
            raise ValueError(f"the key {keys[-1]!r} is already defined")
        table[keys[-1]] = value


def inline_table(pairs: list[tuple[list[str], object]]) -> Table:
    table = Document()
    for pair in pairs:
        table.assign(pair)
    return table.root


blanks = one_of(" \t").label("").skip_many()
gap = (one_of(" \t") | newline | comment).label("").skip_many()


def symbol(c: str) -> Parser[str]:
    return char(c) << blanks


key = ((bare_key | basic_string | literal_string).label("key") << blanks).sep_by1(symbol("."))
value: Parser[object] = forward("value")
pair = seq(key << symbol("="), value << blanks)
array = (value << gap).sep_end_by(char(",") << gap).between(char("[") << gap, char("]"))
inline = pair.sep_by(symbol(",")).between(symbol("{"), char("}")).convert(inline_table)
value.define((scalar | array.context("array") | inline.context("inline table")).label("value"))

header = (
    seq(strings("[[").result(True), blanks >> key << string("]]"))
    | seq(char("[").result(False), blanks >> key << char("]"))
).label("table header")

# Each parse gets a Document of its own, as the user's state.
assignment = seq(pair, get_state).convert(lambda found: found[1].assign(found[0]))
section = seq(header, get_state).convert(lambda found: found[1].open(found[0])) << blanks
separator = (comment.label("") | newline) >> gap
statements = gap >> (assignment | section).sep_end_by(separator)
tables: Parser[Table] = get_state.map(lambda document: document.root)
document = modify_state(lambda _: Document()) >> statements >> tables


def loads(text: str) -> Table:
    return document.parse(text)


if __name__ == "__main__":
    print_as_json(document, __doc__)
