"""Graphviz's DOT language, as its specification writes it, factored. It gives a typed syntax tree.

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


def edges(first: Group, others: list[Group], attributes: Attributes) -> Chain:
    return Chain([first, *others], attributes)


def alone(group: Group, attributes: Attributes) -> Chain:
    return Chain([group], attributes)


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


a_list = (seq(name << sign("="), name) << (sign(";") | sign(",")).optional()).many()
attr_list = a_list.between(sign("["), sign("]")).many1().map(joined)
options: Grammar[Attributes] = attr_list | seq().map(list)
attr_stmt = seq(keyword("graph") | keyword("node") | keyword("edge"), attr_list).starmap(Defaults)
node_id = seq(name, (sign(":") >> name).repeat(0, 2)).starmap(NodeId)
nodes = node_id.sep_by1(sign(","))  # Graphviz takes a list, though its specification has one


def body(kind: str, edgeop: str) -> Grammar[list[Statement]]:
    """A graph has `--` for its edges, and a digraph `->`."""
    stmt_list: Grammar[list[Statement]] = forward(f"{kind} body")
    heading = (keyword("subgraph") >> name.optional()).optional()
    subgraph = seq(heading, stmt_list).starmap(Subgraph)
    edge_rhs = (sign(edgeop) >> (nodes | subgraph)).many1()
    stmt = choice(
        seq(nodes, options).starmap(alone),
        seq(nodes | subgraph, edge_rhs, options).starmap(edges),
        attr_stmt,
        seq(name << sign("="), name).starmap(Assignment),
        seq(subgraph, options).starmap(alone),
    ).label("statement")
    stmt_list.define((stmt << sign(";").optional()).many().between(sign("{"), sign("}")))
    return stmt_list


strict = keyword("strict").result(True).optional(False)
either_kind = choice(
    seq(strict, keyword("graph").result(False), name.optional(), body("graph", "--")),
    seq(strict, keyword("digraph").result(True), name.optional(), body("digraph", "->")),
)
graph = either_kind.starmap(Graph).factored()
document = graph.many()


def loads(text: str) -> list[Graph]:
    """A file may hold several graphs."""
    return document.parse(text)


if __name__ == "__main__":
    pp(parse_named_file(document.compile(), __doc__)[1], width=100)
