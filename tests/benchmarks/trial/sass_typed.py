"""A syntax like indented Sass, in the typed layer."""

from parsec_cps import regex
from parsec_cps.expr import Operator, expression, infix_left
from parsec_cps.typed import Grammar, Lexer, forward, seq, space

from .sass_values import Include, Mixin, Operation, Rule, declaration, quantity, word_or_call

lex = Lexer(skip=space, comment=regex(r"//.*"), brackets=[("(", ")")])
key = lex.token("key", regex(r"\$?[a-z][a-z0-9-]*:(?= )"))
name = lex.token("name", regex(r"[a-z][a-z0-9-]*"))
variable = lex.token("variable", regex(r"\$[a-z][a-z0-9-]*"))
number = lex.token("number", regex(r"[0-9]+(?:\.[0-9]+)?(?:[a-z]+|%)?").map(quantity))
hashed = lex.token("colour or id", regex(r"#[a-z0-9-]+"))
qualifier = lex.token("class or state", regex(r"(?:\.|&:)[a-z][a-z0-9-]*"))
text = lex.token("string", regex(r'"[^"\n]*"'))
comma, opener, closer = lex.literal(","), lex.literal("("), lex.literal(")")


def operator(sign: str) -> Operator[object]:
    return infix_left(lex.literal(sign).result(lambda a, b: Operation(a, sign, b)))


value: Grammar[object] = forward("value")
arguments = value.sep_by(comma).between(opener, closer)
call = seq(name, arguments.optional()).starmap(word_or_call)
operand = number | variable | hashed | text | call
value.define(expression(operand, [[operator("*")], [operator("+")]]))

statement: Grammar[object] = forward("statement")
block = lex.newline >> statement.many1().between(lex.indent, lex.dedent)
setting = seq(key, value.many1() << lex.newline).starmap(declaration)
include = lex.literal("@include") >> seq(name, arguments << lex.newline).starmap(Include)
parameters = variable.sep_by(comma).between(opener, closer)
mixin = lex.literal("@mixin") >> seq(name, parameters, block).starmap(Mixin)
selector = (name | hashed | qualifier | lex.literal(">")).many1()
rule = seq(selector.sep_by1(comma), block).starmap(Rule)
statement.define(setting | include | mixin | rule)
document = statement.many()


def loads(source: str) -> list[object]:
    return document.parse(source)
