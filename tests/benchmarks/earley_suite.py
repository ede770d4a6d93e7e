"""`parse_all` against lark's Earley parser: the first reading, with its value."""

import operator

import lark

from parsec_cps.typed import char, choice, digit, fix, forward, one_of, seq

from . import arithmetic_suite
from .measure import Case


def apply(left, function, right):
    return function(left, right)


def ambiguous():
    number = digit.map(int)
    return fix(lambda e: seq(e << char("+"), e).starmap(operator.add) | number)


def ambiguous_in_lark():
    @lark.v_args(inline=True)
    class Values(lark.Transformer):
        add, number = operator.add, int

    grammar = '?start: start "+" start -> add | /[0-9]/ -> number'
    parse = lark.Lark(grammar, parser="earley", lexer="basic").parse
    return lambda source: Values().transform(parse(source))


def unambiguous():
    """Left-recursive, and read character by character."""
    blanks = one_of(" \n").skip_many()

    def operators(cs):
        return choice(*((char(c) << blanks).result(arithmetic_suite.OPERATORS[c]) for c in cs))

    total, product = forward("total"), forward("product")
    number = digit.many1().text().map(int) << blanks
    factor = number | total.between(char("(") << blanks, char(")") << blanks)
    product.define(seq(product, operators("*"), factor).starmap(apply) | factor)
    total.define(seq(total, operators("+-"), product).starmap(apply) | product)
    return total.end_by(char(";") << blanks)


def first_reading(grammar):
    return lambda source: next(grammar.parse_all(source))


def cases(texts):
    parsers = {"typed": first_reading(ambiguous()), "lark": ambiguous_in_lark()}
    yield Case("100 ambiguous operands", "+".join("7" * 100), parsers)
    parsers = {
        "typed": first_reading(unambiguous()),
        "lark": arithmetic_suite.lark_parser("earley"),
    }
    yield Case("unambiguous arithmetic", arithmetic_suite.generate(200), parsers)
