"""Lua 5.4, rule for rule from its reference manual, factored and proved LL(1) over tokens.

Usage: python examples/lua_typed.py FILE

It gives the trees of lua_monadic.py. The manual leaves the precedence of operators to a table;
here each row of that is a rule.
"""

from string import ascii_letters
from typing import TypeVar

import lua_syntax as lua
from lua_lexemes import LONG_STRING, NUMERAL, SHORT_STRING, first_line, print_tree, refuse
from lua_syntax import Block, Expression, Field, Statement
from lua_values import attribute, long_string, numeral, short_string

from parsec_cps import regex
from parsec_cps.typed import Grammar, Lexer, choice, digit, forward, one_of, seq

T = TypeVar("T")

lex = Lexer(
    skip=one_of(" \t\n\v\f\r"),
    comment=regex("--" + LONG_STRING)
    | refuse(r"--\[=*\[", "unclosed long comment")
    | regex(r"--[^\r\n]*"),
)
token = lex.literal
initial = one_of(ascii_letters + "_")
name = lex.token("name", seq(initial, (initial | digit).many()).text())
number = lex.token("number", regex(NUMERAL).convert(numeral))
quoted = lex.token("string", regex(SHORT_STRING).convert(short_string))
bracketed = lex.token(
    "long string",
    regex(LONG_STRING).convert(long_string) | refuse(r"\[=*\[", "unclosed long string"),
)
literal_string: Grammar[Expression] = (quoted | bracketed).label("string")
comma, equals, end = token(","), token("="), token("end")

block: Grammar[Block] = forward("block")
exp: Grammar[Expression] = forward("exp")
var: Grammar[Expression] = forward("var")
prefixexp: Grammar[Expression] = forward("prefixexp")
functioncall: Grammar[lua.Call | lua.MethodCall] = forward("functioncall")

namelist, explist, varlist = name.sep_by1(comma), exp.sep_by1(comma), var.sep_by1(comma)


def joined(items: list[T], more: T | None) -> list[T]:
    return items if more is None else [*items, more]


def alone(item: T) -> list[T]:
    return [item]


def or_empty(items: list[T] | None) -> list[T]:
    return items or []


field: Grammar[Field] = choice(
    seq(token("[") >> exp << token("]") << equals, exp).starmap(lua.KeyedField),
    seq(name << equals, exp).starmap(lua.NamedField),
    exp,
).label("field")
fieldsep = comma | token(";")
fieldlist = field.sep_by1(fieldsep) << fieldsep.optional()
tableconstructor = (
    fieldlist.optional()
    .map(or_empty)
    .between(token("{"), token("}"))
    .map(lua.Table)
    .context("table")
)

parlist = seq(namelist, (comma >> token("...")).optional()).starmap(joined) | token("...").map(
    alone
)
parameters = parlist.optional().map(or_empty).between(token("("), token(")"))
funcbody = seq(parameters, block << end).starmap(lua.Function)
functiondef = (token("function") >> funcbody).context("function")

args: Grammar[list[Expression]] = choice(
    explist.optional().map(or_empty).between(token("("), token(")")),
    (tableconstructor | literal_string).map(alone),
).label("arguments")
var.define(
    choice(
        name.map(lua.Name),
        seq(prefixexp << token("["), exp << token("]")).starmap(lua.Index),
        seq(prefixexp << token("."), name).starmap(lua.Member),
    )
)
prefixexp.define(var | functioncall | exp.between(token("("), token(")")).map(lua.Parenthesized))
functioncall.define(
    seq(prefixexp, args).starmap(lua.Call)
    | seq(prefixexp << token(":"), name, args).starmap(lua.MethodCall)
)

# A `(` after a prefixexp could also begin the next statement. Lua takes it for a call.
simple: Grammar[Expression] = choice(
    prefixexp.greedy(),
    number,
    literal_string,
    tableconstructor,
    functiondef,
    token("nil").result(lua.Nil()),
    token("true").result(lua.Boolean(True)) | token("false").result(lua.Boolean(False)),
    token("...").result(lua.Vararg()),
)


def binary(left: Expression, sign: str, right: Expression) -> Expression:
    return lua.Binary(sign, left, right)


def operator(signs: str) -> Grammar[str]:
    return choice(*map(token, signs.split())).label("operator")


def from_the_left(signs: str, tighter: Grammar[Expression]) -> Grammar[Expression]:
    level: Grammar[Expression] = forward(f"level {signs}")
    level.define(seq(level, operator(signs), tighter).starmap(binary) | tighter)
    return level


unary: Grammar[Expression] = forward("unary")
power = seq(simple, operator("^"), unary).starmap(binary) | simple
unary.define((seq(operator("not # - ~"), unary).starmap(lua.Unary) | power).label("expression"))
total = from_the_left("+ -", from_the_left("* / // %", unary))
concatenation: Grammar[Expression] = forward("concatenation")
concatenation.define(seq(total, operator(".."), concatenation).starmap(binary) | total)
loosest = concatenation
for signs in ["<< >>", "&", "~", "|", "< > <= >= ~= ==", "and", "or"]:
    loosest = from_the_left(signs, loosest)
exp.define(loosest)

attrib = name.convert(attribute).between(token("<"), token(">")).optional()
attnamelist = seq(name, attrib).starmap(lua.LocalName).sep_by1(comma)
funcname = name.sep_by1(token(".")), (token(":") >> name).optional()
body = token("do") >> block << end
branches = seq(exp << token("then"), block).starmap(lua.Branch).sep_by1(token("elseif"))
otherwise = (token("else") >> block).optional()
bounds = equals >> exp, comma >> exp, (comma >> exp).optional()
assigned = (equals >> explist).optional().map(or_empty)

stat: Grammar[Statement | None] = choice(
    token(";").result(None),
    seq(varlist << equals, explist).starmap(lua.Assign),
    functioncall.greedy(),
    name.between(token("::"), token("::")).map(lua.Label),
    token("break").result(lua.Break()),
    token("goto") >> name.map(lua.Goto),
    body.map(lua.Do).context("do block"),
    seq(token("while") >> exp, body).starmap(lua.While).context("while loop"),
    seq(token("repeat") >> block, token("until") >> exp).starmap(lua.Repeat).context("repeat loop"),
    seq(token("if") >> branches, otherwise << end).starmap(lua.If).context("if statement"),
    seq(token("for") >> name, *bounds, body).starmap(lua.NumericFor).context("for loop"),
    seq(token("for") >> namelist, token("in") >> explist, body)
    .starmap(lua.GenericFor)
    .context("for loop"),
    (token("function") >> seq(*funcname, funcbody).starmap(lua.FunctionStatement)).context(
        "function"
    ),
    seq(token("local") >> token("function") >> name, funcbody)
    .starmap(lua.LocalFunction)
    .context("function"),
    seq(token("local") >> attnamelist, assigned).starmap(lua.Local),
).label("statement")
retstat = (
    token("return") >> explist.optional().map(or_empty).map(lua.Return) << token(";").optional()
)


def block_of(statements: list[Statement | None], last: Statement | None) -> Block:
    return [each for each in (*statements, last) if each is not None]


block.define(seq(stat.many(), retstat.label("statement").optional()).starmap(block_of))
grammar = block.factored()
chunk = first_line >> grammar.compile()


def loads(text: str) -> Block:
    """Strings are bytes, in UTF-8. Read any other file with `errors="surrogateescape"`."""
    return chunk.parse(text)


if __name__ == "__main__":
    print_tree(chunk)
