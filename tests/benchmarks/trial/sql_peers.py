"""SQL SELECT statements in parsy and pe, and an input."""

import random
import re
from functools import cache

import pe
from parsy import forward_declaration, regex, seq, string, string_from
from pe.actions import Capture, Constant, Pack

from . import sql_values as v


def fold(first, *rest):
    """operand, sign, operand, ...: from the left. Neither peer has an operator table."""
    for i in range(0, len(rest), 2):
        first = v.binary(rest[i])(first, rest[i + 1])
    return first


def apply(sign, operand):
    return v.unary(sign)(operand)


blanks = regex(r"(?:\s+|--[^\n]*)*")


def op(*signs):
    return (string(signs[0]) if len(signs) == 1 else string_from(*signs)) << blanks


@cache
def kw(word):
    return regex(word + r"\b", re.I).result(word).desc(word) << blanks


def chain(operand, sign):
    def folded(first, rest):
        for s, right in rest:
            first = v.binary(s)(first, right)
        return first

    return seq(operand, seq(sign, operand).many()).combine(folded)


name = regex(rf"(?!(?i:{'|'.join(v.KEYWORDS)})\b)[^\W\d]\w*").desc("name") << blanks
comma = op(",")
expr, signed, negated = forward_declaration(), forward_declaration(), forward_declaration()
star = op("*").result(v.Star())
number = regex(r"[0-9]+(?:\.[0-9]+)?").map(v.number).desc("number") << blanks
text = regex(r"'(?:[^']|'')*'").map(v.text_literal).desc("string") << blanks
null = kw("null").result(v.Literal(None))
tail = op(".") >> name | op("(") >> (star | expr).sep_by(comma) << op(")")
atom = (
    number
    | text
    | null
    | seq(name, tail.optional()).combine(v.reference)
    | op("(") >> expr << op(")")
)
signed.become(seq(op("-"), signed).combine(apply) | atom)
total = chain(chain(signed, op("*", "/")), op("+", "-"))
comparison = seq(total, seq(op(*v.COMPARISONS), total).optional(())).combine(
    lambda left, rest: fold(left, *rest)
)
negated.become(seq(kw("not"), negated).combine(apply) | comparison)
expr.become(chain(chain(negated, kw("and")), kw("or")))
alias = (kw("as").optional() >> name).optional()
output = star | seq(expr, alias).combine(v.Output)
table = seq(name, alias).combine(v.Table)
kind = (kw("inner") | kw("left")).optional("inner")
join = seq(kind << kw("join"), table, kw("on") >> expr).combine(v.Join)
order = seq(expr, (kw("asc") | kw("desc")).optional("asc")).combine(v.Order)
count = regex(r"[0-9]+").map(int) << blanks
select = seq(
    kw("select") >> output.sep_by(comma, min=1),
    kw("from") >> table,
    join.many(),
    (kw("where") >> expr).optional(),
    (kw("order") >> kw("by") >> order.sep_by(comma, min=1)).optional(),
    (kw("limit") >> count).optional(),
).combine(v.Select)
script = blanks >> (select << op(";")).many()


def any_case(word):
    return " ".join(f"[{c}{c.upper()}]" for c in word)


machine = pe.compile(
    r"""
    Script     <- _ (Select ";" _)* !.
    Select     <- SELECT Outputs FROM Table Joins (WHERE Expr / Nothing)
                  (ORDER BY Orders / Nothing) (LIMIT Count _ / Nothing)
    Outputs    <- (Star / Output) ("," _ (Star / Output))*
    Output     <- Expr Alias
    Alias      <- AS? Name / Nothing
    Table      <- Name Alias
    Joins      <- Join*
    Join       <- (Left / Inner) JOIN Table ON Expr
    Left       <- LEFT
    Inner      <- INNER?
    Orders     <- Order ("," _ Order)*
    Order      <- Expr (Desc / Asc)
    Desc       <- DESC
    Asc        <- ASC?
    Expr       <- Both (Or Both)*
    Both       <- Negated (And Negated)*
    Negated    <- Negation / Comparison
    Negation   <- Not Negated
    Or         <- OR
    And        <- AND
    Not        <- NOT
    Comparison <- Total (~("<=" / ">=" / "<>" / "!=" / [=<>]) _ Total)?
    Total      <- Product (~("+" / "-") _ Product)*
    Product    <- Signed (~[*/] _ Signed)*
    Signed     <- Minus / Atom
    Minus      <- ~"-" _ Signed
    Atom       <- Number _ / Text _ / Null / Reference / "(" _ Expr ")" _
    Reference  <- Name ("." _ Name / Args / Nothing)
    Args       <- "(" _ ((Star / Expr) ("," _ (Star / Expr))*)? ")" _
    Star       <- "*" _
    Null       <- NULL
    Number     <- [0-9]+ ("." [0-9]+)?
    Count      <- [0-9]+
    Text       <- "'" (!"'" . / "''")* "'"
    Name       <- !Keyword ~([A-Za-z_] Rest*) _
    Rest       <- [A-Za-z0-9_]
    Nothing    <- ""
    _          <- ([ \t\r\n]+ / "--" (!"\n" .)*)*
    """
    + "Keyword <- ({}) !Rest\n".format(
        " / ".join(map(any_case, sorted(v.KEYWORDS, key=len, reverse=True)))
    )
    + "".join(f"{w.upper()} <- {any_case(w)} !Rest _\n" for w in v.KEYWORDS),
    actions={
        **dict.fromkeys(["Script", "Outputs", "Joins", "Orders", "Args"], Pack(list)),
        **dict.fromkeys(["Expr", "Both", "Comparison", "Total", "Product"], fold),
        **{w: Constant(w.lower()) for w in ["Left", "Inner", "Desc", "Asc", "Or", "And", "Not"]},
        "Select": v.Select,
        "Output": v.Output,
        "Table": v.Table,
        "Join": v.Join,
        "Order": v.Order,
        "Negation": apply,
        "Minus": apply,
        "Reference": v.reference,
        "Star": Constant(v.Star()),
        "Null": Constant(v.Literal(None)),
        "Nothing": Constant(None),
        "Number": Capture(v.number),
        "Count": Capture(int),
        "Text": Capture(v.text_literal),
    },
    parser="machine",
    flags=pe.OPTIMIZE,
    ignore=None,
)


def parsy_loads(text):
    return script.parse(text)


def pe_loads(text):
    return machine.match(text, flags=pe.STRICT).value()


def generate(size=200_000, seed=1):
    rng = random.Random(seed)
    pick, chance = rng.choice, lambda p: rng.random() < p
    columns = [
        "id",
        "name",
        "order_id",
        "total",
        "price",
        "quantity",
        "created_at",
        "status",
        "description",
        "notes",
        "from_date",
        "customer_id",
        "limit_cents",
    ]
    tables = ["orders", "customers", "products", "line_items", "assets", "invoices"]
    texts = ["'paid'", "'2024-01-01'", "'O''Brien'", "'New York'", "''", "'a -- b; c'"]

    def column():
        return pick(["", "", "o.", "c.", "p."]) + pick(columns)

    def number():
        return str(rng.randrange(1000)) if chance(0.7) else f"{rng.uniform(0, 99):.2f}"

    def value(depth=2):
        if depth == 0 or chance(0.65):
            return column()
        a = value(depth - 1)
        return pick(
            [
                f"{a} {pick('+-*/')} {number()}",
                f"({a} + {column()}) * {number()}",
                f"{pick(['sum', 'MAX', 'lower'])}({a})",
                f"coalesce({a}, NULL, -1)",
                f"round({a}, 2)",
                "count(*)",
                "now()",
            ]
        )

    def test(k, depth=2):
        r = rng.random()
        if depth == 0 or r < 0.35:
            return f"{value()} {pick(v.COMPARISONS)} {pick([number(), pick(texts), column()])}"
        a, b = test(k, depth - 1), test(k, depth - 1)
        if r < 0.9:
            return f"{a} {k('and')} {b}" if r < 0.7 else f"({a} {k('or')} {b})"
        return f"{k('not')} ({a})"

    out = ""
    while len(out) < size:
        k = pick([str.upper, str.upper, str.lower, str.title])
        outputs = [
            value() + pick(["", "", "", f" {k('as')} {pick(columns)}", " amount"])
            for _ in range(rng.randint(1, 6))
        ]
        parts = [
            f"{k('select')} {'*' if chance(0.1) else ', '.join(outputs)}",
            f"{k('from')} {pick(tables)}{pick(['', ' o', ' ' + k('as') + ' o'])}",
        ]
        for a in "cp"[: pick([0, 0, 1, 1, 2])]:
            parts.append(
                f"{k(pick(['join', 'left join', 'inner join']))} {pick(tables)} {a} "
                f"{k('on')} {a}.id = o.{pick(columns)}"
            )
        if chance(0.85):
            parts.append(f"{k('where')} {test(k)}")
        if chance(0.5):
            keys = (column() + k(pick(["", " asc", " desc"])) for _ in range(rng.randint(1, 2)))
            parts.append(f"{k('order by')} {', '.join(keys)}")
        if chance(0.4):
            parts.append(f"{k('limit')} {pick([1, 10, 50, 100])}")
        if chance(0.15):
            out += f"-- report {rng.randrange(500)}\n"
        out += pick([" ", "\n", "\n  "]).join(parts) + ";\n"
    return out
