"""Graphviz's DOT language, as an LL(1) grammar over tokens that gives a typed syntax tree.

Usage: python examples/dot_parser.py FILE
"""

from __future__ import annotations

import re
from pprint import pp
from string import ascii_letters
from typing import NamedTuple, TypeAlias

from command_line import parse_named_file

from parsec_cps.typed import (
    CharSet,
    Grammar,
    Lexer,
    any_char,
    char,
    choice,
    digit,
    forward,
    none_of,
    one_of,
    seq,
    string,
)


class Html(str):
    """A name or value that was written between < and >."""


Attributes: TypeAlias = list[tuple[str, str]]


class NodeId(NamedTuple):
    name: str
    port: list[str]  # a field, a compass point, or both


class Subgraph(NamedTuple):
    name: str | None
    body: list[Statement]


class Assignment(NamedTuple):
    name: str
    value: str


class Defaults(NamedTuple):
    target: str  # graph, node or edge
    attributes: Attributes


class Chain(NamedTuple):
    """With one group, nodes or a subgraph. With more, edges from each group to the next."""

    groups: list[Group]
    attributes: Attributes


class Graph(NamedTuple):
    strict: bool
    directed: bool
    name: str | None
    body: list[Statement]


Group: TypeAlias = list[NodeId] | Subgraph
Statement: TypeAlias = Assignment | Defaults | Chain


def unquote(text: str) -> str:
    if "\\" not in text:
        return text[1:-1]
    return re.sub(r'\\(?:(")|\r?\n)|(\\\\)', r"\1\2", text[1:-1])


def joined(lists: list[Attributes]) -> Attributes:
    return lists[0] if len(lists) == 1 else [pair for pairs in lists for pair in pairs]


def nodes(name: str, port: list[str], others: list[NodeId]) -> Group:
    return [NodeId(name, port), *others]


def chain(first: Group, others: list[Group], attributes: Attributes) -> Chain:
    return Chain([first, *others], attributes)


def starting_with_name(
    name: str, rest: str | tuple[list[str], list[NodeId], list[Group], Attributes]
) -> Statement:
    if isinstance(rest, str):
        return Assignment(name, rest)
    port, others, groups, attributes = rest
    return chain(nodes(name, port, others), groups, attributes)


rest_of_line = none_of("\n").many()
stars = none_of("*").many() >> char("*").many1()
block_comment = string("/*") >> stars >> (none_of("*/") >> stars).many() >> char("/")
lex = Lexer(
    skip=one_of(" \t\r\n")
    | string("//") >> rest_of_line
    | char("#") >> rest_of_line
    | block_comment
)

initial = one_of(CharSet(ascii_letters + "_") | ~CharSet.range("\0", "\x7f"))
decimal = (char(".") >> digit.many1()) | (digit.many1() << (char(".") >> digit.many()).optional())
in_quotes = (none_of('"\\') | char("\\") >> any_char).many()
tag: Grammar[object] = forward("tag")
tag.define((none_of("<>") | tag).skip_many().between(char("<"), char(">")))

word = lex.token("name", seq(initial, (initial | digit).many()).text())
numeral = lex.token("numeral", seq(char("-").optional(), decimal).text())
quoted = lex.token("string", in_quotes.between(char('"'), char('"')).text().map(unquote))
html = lex.token("HTML string", tag.text().map(lambda text: Html(text[1:-1])))
sign = lex.literal
name = (word | numeral | quoted.chainl1(sign("+").result(str.__add__)) | html).label("ID")


def keyword(text: str) -> Grammar[str]:
    return lex.literal(text, ignore_case=True)


attribute = seq(name << sign("="), name) << (sign(",") | sign(";")).optional()
brackets = attribute.many().between(sign("["), sign("]"))
port = (sign(":") >> name).repeat(0, 2)
more_nodes = (sign(",") >> seq(name, port).starmap(NodeId)).many()
defaults = seq(keyword("graph") | keyword("node") | keyword("edge"), brackets.many1().map(joined))


def body(kind: str, arrow: str) -> Grammar[list[Statement]]:
    """A graph has `--` for its edges, and a digraph `->`."""
    statements: Grammar[list[Statement]] = forward(f"{kind} body")
    heading = (keyword("subgraph") >> name.optional()).optional()
    subgraph = seq(heading, statements).starmap(Subgraph)
    group = seq(name, port, more_nodes).starmap(nodes) | subgraph
    edges, options = (sign(arrow) >> group).many(), brackets.many().map(joined)
    # An assignment and a node both start with a name, so that is read before the choice.
    after_name = sign("=") >> name | seq(port, more_nodes, edges, options)
    statement = choice(
        seq(name, after_name).starmap(starting_with_name),
        seq(subgraph, edges, options).starmap(chain),
        defaults.starmap(Defaults),
    ).label("statement")
    statements.define((statement << sign(";").optional()).many().between(sign("{"), sign("}")))
    return statements


strict = keyword("strict").result(True).optional(False)
graph = seq(
    strict,
    seq(keyword("graph").result(False), name.optional(), body("graph", "--"))
    | seq(keyword("digraph").result(True), name.optional(), body("digraph", "->")),
).starmap(lambda strict, rest: Graph(strict, *rest))
document = graph.many()


def loads(text: str) -> list[Graph]:
    """A file may hold several graphs."""
    return document.parse(text)


if __name__ == "__main__":
    pp(parse_named_file(document.compile(), __doc__)[1], width=100)
