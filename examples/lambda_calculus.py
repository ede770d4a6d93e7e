"""Three small languages, each written alone, and joined into one that is mutually left-recursive.

Usage: python examples/lambda_calculus.py [PROGRAM]
"""

import operator
import sys
from collections.abc import Callable
from typing import Any, TypeAlias

from command_line import reporting_errors

from parsec_cps.typed import Grammar, Lexer, choice, digit, forward, letter, seq, space

# A term is a function of the variables in scope.
Term: TypeAlias = Callable[[dict[str, Any]], Any]

lex = Lexer(skip=space)
sign = lex.literal


def arithmetic(term: Grammar[Term]) -> Grammar[Term]:
    def operation(left: Term, function: Callable[[int, int], int], right: Term) -> Term:
        return lambda scope: function(left(scope), right(scope))

    def constant(text: str) -> Term:
        return lambda scope: int(text)

    function = sign("+").result(operator.add) | sign("-").result(operator.sub)
    number = lex.token("number", digit.many1().text())
    return seq(term, function, term).starmap(operation) | number.map(constant)


def conditionals(term: Grammar[Term]) -> Grammar[Term]:
    def equality(left: Term, right: Term) -> Term:
        return lambda scope: left(scope) == right(scope)

    def branch(test: Term, then: Term, otherwise: Term) -> Term:
        return lambda scope: then(scope) if test(scope) else otherwise(scope)

    parts = seq(sign("if") >> term, sign("then") >> term, sign("else") >> term)
    return parts.starmap(branch) | seq(term << sign("="), term).starmap(equality)


def functions(term: Grammar[Term]) -> Grammar[Term]:
    def variable(name: str) -> Term:
        return lambda scope: scope[name]

    def abstraction(name: str, body: Term) -> Term:
        return lambda scope: lambda value: body(scope | {name: value})

    def application(function: Term, argument: Term) -> Term:
        return lambda scope: function(scope)(argument(scope))

    name = lex.token("name", letter.many1().text())
    return choice(
        seq(sign("\\") >> name << sign("."), term).starmap(abstraction),
        seq(term, term).starmap(application),
        name.map(variable),
        term.between(sign("("), sign(")")),
    )


# The grammar is ambiguous. Its first reading prefers earlier alternatives at the top of the tree.
term: Grammar[Term] = forward("term")
term.define(conditionals(term) | arithmetic(term) | functions(term))

SUM_TO_FIVE = r"""
    (\f. ((\x. (f (\v. (x x v)))) (\x. (f (\v. (x x v))))))
    (\sum. \n. (if n = 0 then 0 else n + sum (n - 1)))
    5
"""


def evaluate(program: str) -> Any:
    return next(term.parse_all(program))({})


if __name__ == "__main__":
    with reporting_errors():
        try:
            print(evaluate(sys.argv[1] if sys.argv[1:] else SUM_TO_FIVE))
        except (KeyError, RecursionError, TypeError) as error:
            sys.exit(f"the program failed: {error!r}")
