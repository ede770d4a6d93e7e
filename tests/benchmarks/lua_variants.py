"""The Lua example as other users might write it. Each variant gives the same trees."""

import re
from functools import partial

import lua_monadic as example
import lua_syntax as lua
from lua_lexemes import LONG_STRING, NUMERAL, SHORT_STRING
from lua_monadic import KEYWORDS, OPERATORS
from lua_values import attribute, call_or_assignment, long_string, numeral, short_string

from parsec_cps import choice, do, forward, look_ahead, regex, seq, string, try_
from parsec_cps.expr import expression, infix_left, infix_right, postfix, prefix


class RegexTokens:
    """What the grammar needs of a `Language`, from `regex` and `string` alone."""

    blanks = regex(rf"(?:[ \t-\r]+|--{LONG_STRING}|--(?!\[=*\[)[^\r\n]*)*")

    def __init__(self):
        reserved = "|".join(KEYWORDS.split())
        self.identifier = self.lexeme(regex(rf"(?!(?:{reserved})\b)[A-Za-z_]\w*", re.ASCII))

    def lexeme(self, parser):
        return parser << self.blanks

    def symbol(self, text):
        return self.lexeme(string(text))

    def keyword(self, word):
        return self.lexeme(regex(rf"{word}\b", re.ASCII).label(repr(word)))

    def operator(self, sign):
        # The blanks stop before an unclosed comment, which must not be read as two minus signs.
        longer = [s for s in [*OPERATORS.split(), "--"] if s.startswith(sign) and s != sign]
        guards = "".join(f"(?!{re.escape(each)})" for each in longer)
        return self.lexeme(regex(guards + re.escape(sign)).label(repr(sign)))


def build(tokens, blocks=()):
    """The example's grammar over these tokens, with the statements named in `blocks` as `@do`."""
    keyword, operator, symbol = tokens.keyword, tokens.operator, tokens.symbol
    name = tokens.identifier.label("name")
    comma, equals, end = symbol(","), operator("="), keyword("end")
    block, value = forward("block"), forward("expression")
    values = value.sep_by1(comma)

    def parens(parser):
        return symbol("(") >> parser << symbol(")")

    def signs(node, texts, label):
        each = [
            (keyword if sign.isalpha() else operator)(sign).result(partial(node, sign))
            for sign in texts.split()
        ]
        return choice(*each).label(label)

    def binary(texts):
        return signs(lua.Binary, texts, "operator")

    text = tokens.lexeme(
        regex(SHORT_STRING).convert(short_string)
        | regex(LONG_STRING).convert(long_string)
        | example.refuse("[\"']", "unclosed string")
        | example.refuse(r"\[=*\[", "unclosed long string")
    ).label("string")
    key = operator("[") >> value << symbol("]")
    field = choice(
        seq(key << equals, value).starmap(lua.KeyedField),
        seq(try_(name << equals), value).starmap(lua.NamedField),
        value,
    ).label("field")
    fields = field.sep_end_by(comma | symbol(";"))
    table = (symbol("{") >> fields << symbol("}")).map(lua.Table).context("table")
    dots = operator("...") << look_ahead(symbol(")"))
    function = seq(parens((name | dots).sep_by(comma)), block << end).starmap(lua.Function)
    arguments = (parens(value.sep_by(comma)) | (text | table).map(example.alone)).label("arguments")
    suffix = choice(
        (operator(".") >> name).map(example.member),
        key.map(example.index),
        arguments.map(example.call),
        seq(operator(":") >> name, arguments).starmap(example.method_call),
    )
    primary = name.map(lua.Name) | parens(value).map(lua.Parenthesized)
    suffixed = expression(primary, [[postfix(suffix.label(""))]])
    operand = choice(
        suffixed,
        tokens.lexeme(regex(NUMERAL).convert(numeral)),
        text,
        table,
        keyword("nil").result(lua.Nil()),
        keyword("true").result(lua.Boolean(True)),
        keyword("false").result(lua.Boolean(False)),
        operator("...").result(lua.Vararg()),
        (keyword("function") >> function).context("function"),
    )
    loosest = ["<< >>", "&", "~", "|", "< > <= >= ~= ==", "and", "or"]
    levels = [
        [infix_right(binary("^"))],
        [prefix(signs(lua.Unary, "not # - ~", "expression"), anywhere=True)],
        [infix_left(binary("* / // %"))],
        [infix_left(binary("+ -"))],
        [infix_right(binary(".."))],
        *([infix_left(binary(texts))] for texts in loosest),
    ]
    value.define(expression(operand.label("expression"), levels))

    body = keyword("do") >> block << end
    branches = seq(value << keyword("then"), block).starmap(lua.Branch).sep_by1(keyword("elseif"))
    conditional = seq(branches, (keyword("else") >> block).optional() << end).starmap(lua.If)
    numeric = seq(equals >> value, comma >> value, (comma >> value).optional(), body)
    generic = seq((comma >> name).many(), keyword("in") >> values, body)
    loop = seq(name, numeric | generic).starmap(example.for_loop)
    function_statement = seq(
        name.sep_by1(operator(".")), (operator(":") >> name).optional(), function
    ).starmap(lua.FunctionStatement)
    local_function = seq(keyword("function") >> name, function).starmap(lua.LocalFunction)
    angled = name.convert(attribute).between(operator("<"), operator(">"))
    local_names = seq(name, angled.optional()).starmap(lua.LocalName).sep_by1(comma)
    assigned = (equals >> values).optional()
    local = local_function.context("function") | seq(local_names, assigned).starmap(example.local)

    @do
    def local_block():
        yield from keyword("local")
        if (yield from keyword("function").optional()):
            called = yield from name
            return lua.LocalFunction(called, (yield from function))
        names = yield from local_names
        given = yield from (equals >> values).optional()
        return lua.Local(names, given or [])

    @do
    def if_block():
        found, more = [], (yield from keyword("if"))
        while more:
            condition = yield from value
            statements = yield from keyword("then") >> block
            found.append(lua.Branch(condition, statements))
            more = yield from keyword("elseif").optional()
        otherwise = yield from (keyword("else") >> block).optional()
        yield from end
        return lua.If(found, otherwise)

    @do
    def for_block():
        names = yield from keyword("for") >> name.sep_by1(comma)
        if len(names) == 1 and (yield from equals.optional()):
            start = yield from value
            limit = yield from comma >> value
            step = yield from (comma >> value).optional()
            return lua.NumericFor(names[0], start, limit, step, (yield from body))
        given = yield from keyword("in") >> values
        return lua.GenericFor(names, given, (yield from body))

    @do
    def while_block():
        condition = yield from keyword("while") >> value
        statements = yield from keyword("do") >> block << end
        return lua.While(condition, statements)

    @do
    def repeat_block():
        statements = yield from keyword("repeat") >> block
        condition = yield from keyword("until") >> value
        return lua.Repeat(statements, condition)

    def either(word, as_block, rest):
        return as_block if word in blocks else keyword(word) >> rest

    repeat = seq(block << keyword("until"), value).starmap(lua.Repeat)
    statement = choice(
        seq(suffixed.sep_by1(comma), assigned).convert(call_or_assignment),
        either("local", local_block, local),
        either("if", if_block, conditional).context("if statement"),
        (keyword("function") >> function_statement).context("function"),
        either("for", for_block, loop).context("for loop"),
        either("while", while_block, seq(value, body).starmap(lua.While)).context("while loop"),
        either("repeat", repeat_block, repeat).context("repeat loop"),
        body.map(lua.Do).context("do block"),
        keyword("break").result(lua.Break()),
        keyword("goto") >> name.map(lua.Goto),
        name.between(operator("::"), operator("::")).map(lua.Label),
        symbol(";").result(None),
    ).label("statement")
    returning = keyword("return") >> value.sep_by(comma).map(lua.Return) << symbol(";").optional()
    last = returning.label("statement").optional()
    block.define(seq(statement.many(), last).starmap(example.block_of))
    start = example.start if tokens is example.language else example.first_line >> tokens.blanks
    return (start >> block).parse


def variants():
    return {
        "no Language": build(RegexTokens()),
        "one @do": build(example.language, ["repeat"]),
        "four @do": build(example.language, ["if", "for", "while", "local"]),
    }
