"""A syntax like indented Sass, in the monadic layer."""

from parsec_cps import Parser, forward, regex, seq
from parsec_cps.expr import Operator, expression, infix_left
from parsec_cps.indent import Layout
from parsec_cps.language import Language

from .sass_values import Include, Mixin, Operation, Rule, declaration, quantity, word_or_call

c = Language(line_comment="//", name_start="[a-z]", name_rest="[a-z0-9-]", skip_newlines=False)
layout = Layout(c)


def token(label: str, pattern: str) -> Parser[str]:
    return c.lexeme(regex(pattern).label(label))


key = token("key", r"\$?[a-z][a-z0-9-]*:(?= )")
name = c.identifier
variable = token("variable", r"\$[a-z][a-z0-9-]*")
number = token("number", r"[0-9]+(?:\.[0-9]+)?(?:[a-z]+|%)?").map(quantity)
hashed = token("colour or id", r"#[a-z0-9-]+")
qualifier = token("class or state", r"(?:\.|&:)[a-z][a-z0-9-]*")
text = token("string", r'"[^"\n]*"')


def operator(sign: str) -> Operator[object]:
    return infix_left(c.symbol(sign).result(lambda a, b: Operation(a, sign, b)))


value: Parser[object] = forward("value")
arguments = c.parens(c.comma_list(value))
call = seq(name, arguments.optional()).starmap(word_or_call)
operand = number | variable | hashed | text | call
value.define(expression(operand, [[operator("*")], [operator("+")]]))

statement: Parser[object] = forward("statement")
block = layout.block(statement)
setting = seq(key, value.many1()).starmap(declaration)
include = c.keyword("@include") >> seq(name, arguments).starmap(Include)
mixin = c.keyword("@mixin") >> seq(name, c.parens(c.comma_list(variable)), block).starmap(Mixin)
selector = (name | hashed | qualifier | c.symbol(">")).many1()
rule = seq(selector.sep_by1(c.symbol(",")), block).starmap(Rule)
statement.define(setting | include | mixin | rule)
document = layout.lines(statement)


def loads(source: str) -> list[object]:
    return document.parse(source)
