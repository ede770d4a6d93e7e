"""Arithmetic, evaluated as it is read: two levels of operators, and parentheses."""

import operator
import random

import lark
import parsy
from pe.actions import Capture, Pack

import parsec_cps as cps
from parsec_cps import typed

from .json_suite import pe_parser
from .measure import Case

OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul}


def grammar(layer):
    """The same text serves both layers."""
    blanks = layer.one_of(" \n").skip_many()

    def symbol(c):
        return layer.char(c) << blanks

    def operators(cs):
        return layer.choice(*(symbol(c).result(OPERATORS[c]) for c in cs))

    total = layer.forward("total")
    number = layer.digit.many1().text().map(int) << blanks
    factor = number | total.between(symbol("("), symbol(")"))
    total.define(factor.chainl1(operators("*")).chainl1(operators("+-")))
    return blanks >> total.end_by(symbol(";"))


def fold(items):
    value = items[0]
    for index in range(1, len(items), 2):
        value = OPERATORS[items[index]](value, items[index + 1])
    return value


def with_parsy():
    blanks = parsy.regex(r"[ \n]*")

    def symbol(c):
        return parsy.string(c) << blanks

    def chain(operand, cs):
        def combine(value, rest):
            for sign, right in rest:
                value = OPERATORS[sign](value, right)
            return value

        rest = parsy.seq(parsy.char_from(cs) << blanks, operand).many()
        return parsy.seq(operand, rest).combine(combine)

    total = parsy.forward_declaration()
    factor = parsy.regex("[0-9]+").map(int) << blanks | symbol("(") >> total << symbol(")")
    total.become(chain(chain(factor, "*"), "+-"))
    return (blanks >> (total << symbol(";")).many()).parse


def lark_parser(algorithm):
    @lark.v_args(inline=True)
    class Values(lark.Transformer):
        add, sub, mul, number = operator.add, operator.sub, operator.mul, int

        def start(self, *totals):
            return list(totals)

    grammar = r"""
        start: (total ";")*
        ?total: product | total "+" product -> add | total "-" product -> sub
        ?product: factor | product "*" factor -> mul
        ?factor: /[0-9]+/ -> number | "(" total ")"
        %ignore /[ \n]+/
    """
    if algorithm == "lalr":
        return lark.Lark(grammar, parser="lalr", lexer="basic", transformer=Values()).parse
    parse = lark.Lark(grammar, parser=algorithm, lexer="basic").parse
    return lambda source: Values().transform(parse(source))


def with_pe():
    grammar = r"""
        Start   <- _ (Total ";" _)* !.
        Total   <- Product (~[-+] _ Product)*
        Product <- Factor (~"*" _ Factor)*
        Factor  <- Number _ / "(" _ Total ")" _
        Number  <- [0-9]+
        _       <- [ \n]*
    """
    actions = {"Start": Pack(list), "Total": Pack(fold), "Product": Pack(fold)}
    return pe_parser(grammar, actions | {"Number": Capture(int)})


def generate(lines):
    rng = random.Random(0)

    def total(depth):
        operands = [
            f"({total(depth - 1)})" if depth and rng.random() < 0.25 else str(rng.randrange(1000))
            for _ in range(rng.randint(1, 5))
        ]
        return "".join(f"{operand} {rng.choice('+-*')} " for operand in operands)[:-3]

    return "".join(f"{total(4)};\n" for _ in range(lines))


OURS = {"typed": grammar(typed).parse, "monadic": grammar(cps).parse}


def cases(texts):
    parsers = OURS | {"pe": with_pe(), "lark": lark_parser("lalr"), "parsy": with_parsy()}
    yield Case("arithmetic", generate(8000), parsers)
