"""Grammars that build one tree, with a span on each node or with none."""

import runpy
from dataclasses import dataclass
from functools import partial
from unittest import mock

import json_monadic
import json_typed
import lua_monadic
import lua_syntax
import lua_typed

import parsec_cps as cps
from parsec_cps import typed
from parsec_cps._tree.forms import Callback
from parsec_cps._tree.rewrite import rewritten
from parsec_cps.expr import expression, infix_left, prefix
from parsec_cps.language import Language

from . import json_suite, lua_suite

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


# What builds a statement or an expression in the Lua examples, besides the classes of the tree.
LUA_BUILDERS = {"binary", "call_or_assignment", "for_loop", "local"}
LUA_BUILDERS |= {"long_string", "numeral", "short_string"}


def builds_lua(node):
    if not isinstance(node, Callback):
        return False
    name = getattr(node.function, "__name__", "")
    return name in LUA_BUILDERS or getattr(lua_syntax, name, None) is node.function


def with_lua_spans(parser, spanned, note):
    def rewrite(node, parts):
        copy = node.with_parts(parts)
        return spanned(type(parser)(copy)).starmap(note)._node if builds_lua(node) else copy

    return type(parser)(rewritten(parser._node, rewrite))


def lua(layer, has_spans):
    """The example as it is, or rewritten. Its nodes have no field for a span, so a list has them.

    `nil`, `true` and the like are constants, and get none.
    """
    if not has_spans:
        return lua_monadic.chunk if layer is cps else lua_typed.chunk
    spans = []

    def note(node, span):
        spans.append(span)
        return node

    def with_spans(tree):
        found = spans.copy()
        spans.clear()
        return tree, found

    if layer is typed:
        block = with_lua_spans(lua_typed.block, typed.Grammar.spanned, note)
        return lua_typed.first_line >> block.factored().compile().map(with_spans)
    with mock.patch("parsec_cps.expr.expression", partial(expression, locate=note)):
        example = runpy.run_path(lua_monadic.__file__)
    return with_lua_spans(example["chunk"], example["language"].spanned, note).map(with_spans)


def cases():
    """A name, a text, and a function that builds the grammar with spans or without."""
    document, program = next(iter(json_suite.cases({}))).text, PROGRAM * 1000
    yield "JSON, typed", document, partial(json, typed, json_typed)
    yield "JSON, monadic", document, partial(json, cps, json_monadic)
    yield "tokens, Lexer", program, partial(statements, typed)
    yield "tokens, Language", program, partial(statements, cps)
    (chunk,) = lua_suite.default_input().values()
    yield "Lua, typed", chunk, partial(lua, typed)
    yield "Lua, monadic", chunk, partial(lua, cps)
