"""Grammars that build one tree of `Node`s, with a span on each or with none."""

from dataclasses import dataclass
from functools import partial

import json_monadic
import json_typed

import parsec_cps as cps
from parsec_cps import typed
from parsec_cps.expr import expression, infix_left, prefix
from parsec_cps.language import Language

from . import json_suite

PROGRAM = """
let total = price * (count + 1) - discount(customer, 15);  # with tax
while total - limit {
    let total = reduce(total, -step * 2);
    print(total, width);
}
"""


@dataclass(slots=True)
class Node:
    value: object
    span: object = None


def json(layer, example, has_spans):
    def token(part):
        return node(part) << example.blanks

    def node(part):
        return part.spanned().starmap(Node) if has_spans else part.map(Node)

    value, symbol, quote = layer.forward("value"), example.symbol, layer.char('"')
    text = token(example.characters.map(example.unescape).between(quote, quote))
    array = value.sep_by(symbol(",")).between(symbol("["), layer.char("]"))
    member = layer.seq(text << symbol(":"), value)
    members = member.sep_by(symbol(",")).between(symbol("{"), layer.char("}"))
    words = [token(layer.string(word)) for word in ("true", "false", "null")]
    value.define(layer.choice(text, token(example.number), token(array), token(members), *words))
    return example.blanks >> value


def operation(*operands):
    return Node(operands)


def located(node, span):
    node.span = span
    return node


def statements(layer, has_spans):
    if layer is cps:
        c = Language(line_comment="#", keywords=["let", "while"])
        token, word, name, number = c.symbol, c.keyword, c.identifier, c.integer
        start, spanned = c.blanks, c.spanned
    else:
        lex = typed.Lexer(skip=typed.space, comment=cps.regex("#.*"))
        token = word = lex.literal
        name = lex.token("name", typed.letter.many1().text())
        number = lex.token("number", typed.digit.many1().text().map(int))
        start, spanned = typed.pure(None), typed.Grammar.spanned

    def node(part):
        return spanned(part).starmap(Node) if has_spans else part.map(Node)

    value, statement = layer.forward("value"), layer.forward("statement")
    arguments = value.sep_by(token(",")).between(token("("), token(")"))
    call = node(layer.seq(name, arguments.optional()))
    operand = call | node(number) | value.between(token("("), token(")"))
    table = [
        [make(token(sign).result(operation)) for sign in signs]
        for make, signs in [(prefix, "-"), (infix_left, "*/"), (infix_left, "+-")]
    ]
    value.define(expression(operand, table, locate=located if has_spans else None))
    let = layer.seq(word("let") >> node(name), token("=") >> value << token(";"))
    loop = layer.seq(word("while") >> value, statement.many().between(token("{"), token("}")))
    statement.define(node(let) | node(loop) | node(value << token(";")))
    return start >> statement.many()


def cases():
    """A name, a text, and a function that builds the grammar with spans or without."""
    document, program = next(iter(json_suite.cases({}))).text, PROGRAM * 1000
    yield "JSON, typed", document, partial(json, typed, json_typed)
    yield "JSON, monadic", document, partial(json, cps, json_monadic)
    yield "tokens, Lexer", program, partial(statements, typed)
    yield "tokens, Language", program, partial(statements, cps)
