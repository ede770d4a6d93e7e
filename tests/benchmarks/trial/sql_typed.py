"""SQL SELECT statements, in the typed layer."""

from parsec_cps.expr import Operator, expression, infix_left, infix_none, prefix
from parsec_cps.typed import (
    Grammar,
    Lexer,
    alpha_num,
    char,
    choice,
    digit,
    forward,
    letter,
    none_of,
    seq,
    space,
    string,
)

from . import sql_values as v

lex = Lexer(skip=space | string("--") >> none_of("\n").many())
op = lex.literal


def kw(word: str) -> Grammar[str]:
    return lex.literal(word, ignore_case=True)


name = lex.token("name", seq(letter | char("_"), (alpha_num | char("_")).many()).text())
count = lex.token("integer", digit.many1().text().map(int))
real = lex.token("real", seq(digit.many1(), char("."), digit.many1()).text().map(float))
quoted = none_of("'").many().between(char("'"), char("'")).many1()  # 'it''s' is two pieces
text = lex.token("string", quoted.text().map(v.text_literal))
comma = op(",")

expr: Grammar[v.Expr] = forward("expr")
star = op("*").result(v.Star())
number = (count | real).map(v.Literal)
null = kw("null").result(v.Literal(None))
tail = op(".") >> name | (star | expr).sep_by(comma).between(op("("), op(")"))
atom = (
    number
    | text
    | null
    | seq(name, tail.optional()).starmap(v.reference)
    | expr.between(op("("), op(")"))
)
levels: list[list[Operator[v.Expr]]] = [
    [prefix(op("-").map(v.unary))],
    [infix_left((op("*") | op("/")).map(v.binary))],
    [infix_left((op("+") | op("-")).map(v.binary))],
    [infix_none(choice(*map(op, v.COMPARISONS)).map(v.binary))],
    [prefix(kw("not").map(v.unary))],
    [infix_left(kw("and").map(v.binary))],
    [infix_left(kw("or").map(v.binary))],
]
expr.define(expression(atom, levels))

alias = (kw("as").optional() >> name).optional()
output = star | seq(expr, alias).starmap(v.Output)
table = seq(name, alias).starmap(v.Table)
kind = (kw("inner") | kw("left")).optional("inner")
join = seq(kind << kw("join"), table, kw("on") >> expr).starmap(v.Join)
order = seq(expr, (kw("asc") | kw("desc")).optional("asc")).starmap(v.Order)
select = seq(
    kw("select") >> output.sep_by1(comma),
    kw("from") >> table,
    join.many(),
    (kw("where") >> expr).optional(),
    (kw("order") >> kw("by") >> order.sep_by1(comma)).optional(),
    (kw("limit") >> count).optional(),
).starmap(v.Select)
script = select.end_by(op(";"))


def loads(text: str) -> list[v.Select]:
    return script.parse(text)
