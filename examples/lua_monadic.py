"""All of Lua 5.4, with `Language`, an operator table and `try_`. It gives a typed syntax tree.

Usage: python examples/lua_monadic.py FILE

It checks syntax alone: a `goto` with no label, or a `break` with no loop, is left to a compiler.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import lua_syntax as lua
from lua_lexemes import LONG_STRING, NUMERAL, SHORT_STRING, first_line, print_tree, refuse
from lua_syntax import Block, Expression, Field, Statement
from lua_values import attribute, call_or_assignment, long_string, numeral, short_string

from parsec_cps import Parser, choice, forward, look_ahead, regex, seq, try_
from parsec_cps.expr import Operator, expression, infix_left, infix_right, postfix, prefix
from parsec_cps.language import Language

Suffix: TypeAlias = Callable[[Expression], Expression]
NumericRest: TypeAlias = tuple[Expression, Expression, Expression | None, Block]
GenericRest: TypeAlias = tuple[list[str], list[Expression], Block]

KEYWORDS = """and break do else elseif end false for function goto if in local nil not or repeat
    return then true until while"""
# With `[[` and `[=` here, `[` does not match the start of a long string.
OPERATORS = "+ - * / // % ^ # & ~ | << >> == ~= <= >= < > = : :: . .. ... [ [[ [="

language = Language(
    line_comment="--",
    comment=regex("--" + LONG_STRING) | refuse(r"--\[=*\[", "unclosed long comment"),
    name_start="[A-Za-z_]",
    name_rest="[A-Za-z_0-9]",
    keywords=KEYWORDS.split(),
    operators=OPERATORS.split(),
)
keyword, operator, symbol = language.keyword, language.operator, language.symbol
name = language.identifier.label("name")
comma, equals, end = symbol(","), operator("="), keyword("end")

number: Parser[Expression] = language.lexeme(regex(NUMERAL).convert(numeral))
string: Parser[Expression] = language.lexeme(
    regex(SHORT_STRING).convert(short_string)
    | regex(LONG_STRING).convert(long_string)
    | refuse("[\"']", "unclosed string")
    | refuse(r"\[=*\[", "unclosed long string")
).label("string")

block: Parser[Block] = forward("block")
value: Parser[Expression] = forward("expression")
values = value.sep_by1(comma)

key = operator("[") >> value << symbol("]")
field: Parser[Field] = choice(
    seq(key << equals, value).starmap(lua.KeyedField),
    seq(try_(name << equals), value).starmap(lua.NamedField),
    value,
).label("field")
table = language.braces(field.sep_end_by(comma | symbol(";"))).map(lua.Table).context("table")

# Nothing may follow `...`, not even a comma.
dots = operator("...") << look_ahead(symbol(")"))
function = seq(language.parens(language.comma_list(name | dots)), block << end).starmap(
    lua.Function
)


def member(name: str) -> Suffix:
    return lambda table: lua.Member(table, name)


def index(key: Expression) -> Suffix:
    return lambda table: lua.Index(table, key)


def call(arguments: list[Expression]) -> Suffix:
    return lambda function: lua.Call(function, arguments)


def method_call(method: str, arguments: list[Expression]) -> Suffix:
    return lambda receiver: lua.MethodCall(receiver, method, arguments)


def alone(argument: Expression) -> list[Expression]:
    return [argument]


arguments = (language.parens(value.sep_by(comma)) | (string | table).map(alone)).label("arguments")
suffix = choice(
    (operator(".") >> name).map(member),
    key.map(index),
    arguments.map(call),
    seq(operator(":") >> name, arguments).starmap(method_call),
)
primary: Parser[Expression] = name.map(lua.Name) | language.parens(value).map(lua.Parenthesized)
suffixed = expression(primary, [[postfix(suffix.label(""))]])
operand: Parser[Expression] = choice(
    suffixed,
    number,
    string,
    table,
    keyword("nil").result(lua.Nil()),
    keyword("true").result(lua.Boolean(True)),
    keyword("false").result(lua.Boolean(False)),
    operator("...").result(lua.Vararg()),
    (keyword("function") >> function).context("function"),
)


def token(sign: str) -> Parser[str]:
    return keyword(sign) if sign.isalpha() else operator(sign)


def unary(signs: str) -> Parser[Callable[[Expression], Expression]]:
    each = [token(sign).result(partial(lua.Unary, sign)) for sign in signs.split()]
    return choice(*each).label("expression")


def binary(signs: str) -> Parser[Callable[[Expression, Expression], Expression]]:
    each = [token(sign).result(partial(lua.Binary, sign)) for sign in signs.split()]
    return choice(*each).label("operator")


levels: list[list[Operator[Expression]]] = [
    [infix_right(binary("^"))],
    [prefix(unary("not # - ~"), anywhere=True)],  # for 2^-1
    [infix_left(binary("* / // %"))],
    [infix_left(binary("+ -"))],
    [infix_right(binary(".."))],
    [infix_left(binary("<< >>"))],
    [infix_left(binary("&"))],
    [infix_left(binary("~"))],
    [infix_left(binary("|"))],
    [infix_left(binary("< > <= >= ~= =="))],
    [infix_left(binary("and"))],
    [infix_left(binary("or"))],
]
value.define(expression(operand.label("expression"), levels))


def local(names: list[lua.LocalName], values: list[Expression] | None) -> Statement:
    return lua.Local(names, values or [])


def for_loop(name: str, rest: NumericRest | GenericRest) -> Statement:
    """Both kinds start with a name, so that is read before the choice."""
    if len(rest) == 4:
        return lua.NumericFor(name, *rest)
    others, values, body = rest
    return lua.GenericFor([name, *others], values, body)


def block_of(statements: list[Statement | None], last: Statement | None) -> Block:
    return [each for each in (*statements, last) if each is not None]


body = keyword("do") >> block << end
branches = seq(value << keyword("then"), block).starmap(lua.Branch).sep_by1(keyword("elseif"))
conditional = seq(branches, (keyword("else") >> block).optional() << end).starmap(lua.If)
numeric = seq(equals >> value, comma >> value, (comma >> value).optional(), body)
generic = seq((comma >> name).many(), keyword("in") >> values, body)
loop = seq(name, numeric | generic).starmap(for_loop)
repeat = seq(block << keyword("until"), value).starmap(lua.Repeat)
function_statement = seq(
    name.sep_by1(operator(".")), (operator(":") >> name).optional(), function
).starmap(lua.FunctionStatement)
local_function = seq(keyword("function") >> name, function).starmap(lua.LocalFunction)
angled = name.convert(attribute).between(operator("<"), operator(">"))
local_names = seq(name, angled.optional()).starmap(lua.LocalName).sep_by1(comma)
assigned = (equals >> values).optional()

statement: Parser[Statement | None] = choice(
    seq(suffixed.sep_by1(comma), assigned).convert(call_or_assignment),
    keyword("local")
    >> (local_function.context("function") | seq(local_names, assigned).starmap(local)),
    (keyword("if") >> conditional).context("if statement"),
    (keyword("function") >> function_statement).context("function"),
    (keyword("for") >> loop).context("for loop"),
    (keyword("while") >> seq(value, body).starmap(lua.While)).context("while loop"),
    (keyword("repeat") >> repeat).context("repeat loop"),
    body.map(lua.Do).context("do block"),
    keyword("break").result(lua.Break()),
    keyword("goto") >> name.map(lua.Goto),
    name.between(operator("::"), operator("::")).map(lua.Label),
    symbol(";").result(None),
).label("statement")
returning = keyword("return") >> value.sep_by(comma).map(lua.Return) << symbol(";").optional()
block.define(seq(statement.many(), returning.label("statement").optional()).starmap(block_of))

# A `Language` skips any Unicode blank, and Lua only ASCII's. So look first for one of the others
# outside strings and comments. What is unclosed runs to the end, to be reported in its turn.
ODD_BLANK = r"[^\S \t-\r]"
ANY_TEXT = rf"(?:--)?\[(=*)\[[\s\S]*?(?:\]\1\]|\Z)|--[^\r\n]*|{SHORT_STRING}|[\"'][\s\S]*"
before_odd_blank = regex(rf"(?![\S \t-\r]*+\Z)(?>(?:{ANY_TEXT}|[\S \t-\r])*)(?={ODD_BLANK})")
odd_blank = before_odd_blank >> refuse(ODD_BLANK, "a blank must be a space, a tab or a line end")

start = first_line >> odd_blank.label("").optional() >> language.blanks
chunk = start >> block


def loads(text: str) -> Block:
    """Strings are bytes, in UTF-8. Read any other file with `errors="surrogateescape"`."""
    return chunk.parse(text)


if __name__ == "__main__":
    print_tree(chunk)
