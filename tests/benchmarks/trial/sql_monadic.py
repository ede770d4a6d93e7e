"""SQL SELECT statements, in the monadic layer."""

from collections.abc import Generator
from typing import Any

from parsec_cps import Parser, choice, do, forward, regex, seq
from parsec_cps.expr import Operator, expression, infix_left, infix_none, prefix
from parsec_cps.language import Language

from . import sql_values as v

sql = Language(
    line_comment="--",
    keywords=v.KEYWORDS,
    operators=[*v.COMPARISONS, "+", "-", "*", "/"],
    case_sensitive=False,
)
kw, op, name = sql.keyword, sql.operator, sql.identifier
comma = sql.symbol(",")

expr: Parser[v.Expr] = forward("expr")
star = op("*").result(v.Star())
number = sql.lexeme(regex(r"[0-9]+(?:\.[0-9]+)?").map(v.number).label("number"))
text = sql.lexeme(regex(r"'(?:[^']|'')*'").map(v.text_literal).label("string"))
null = kw("null").result(v.Literal(None))
tail = sql.symbol(".") >> name | sql.parens(sql.comma_list(star | expr))
atom = number | text | null | seq(name, tail.optional()).starmap(v.reference) | sql.parens(expr)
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
count = sql.lexeme(regex(r"[0-9]+").map(int).label("integer"))


@do
def select() -> Generator[Parser[object], Any, v.Select]:
    columns = yield from kw("select") >> output.sep_by1(comma)
    source = yield from kw("from") >> table
    joins = yield from join.many()
    where = yield from (kw("where") >> expr).optional()
    order_by = yield from (kw("order") >> kw("by") >> order.sep_by1(comma)).optional()
    limit = yield from (kw("limit") >> count).optional()
    return v.Select(columns, source, joins, where, order_by, limit)


script = sql.blanks >> select.end_by(sql.symbol(";"))


def loads(text: str) -> list[v.Select]:
    return script.parse(text)
