"""A small indented language with functions. Its command line reports all syntax errors at once.

Usage: python examples/little_language.py FILE
"""

import operator
import sys
from collections import ChainMap
from collections.abc import Callable
from typing import Any, TypeAlias

from command_line import parse_named_file, reporting_errors

from parsec_cps import Parser, choice, forward, regex, seq, try_
from parsec_cps.expr import (
    Operator,
    expression,
    infix_left,
    infix_none,
    infix_right,
    postfix,
    prefix,
)
from parsec_cps.indent import Layout
from parsec_cps.language import Language

# The parser turns each construct into a function of the variables in scope.
Scope: TypeAlias = ChainMap[str, Any]
Code: TypeAlias = Callable[[Scope], Any]


class Return(Exception):
    pass


def constant(value: object) -> Code:
    return lambda scope: value


def variable(name: str) -> Code:
    def read(scope: Scope) -> Any:
        if name not in scope:
            raise NameError(f"{name} is not defined")
        return scope[name]

    return read


def applying(function: Callable[..., Any]) -> Callable[..., Code]:
    return lambda *operands: lambda scope: function(*(operand(scope) for operand in operands))


def calling(arguments: list[Code]) -> Callable[[Code], Code]:
    return lambda function: applying(operator.call)(function, *arguments)


def both(left: Code, right: Code) -> Code:
    return lambda scope: left(scope) and right(scope)


def either(left: Code, right: Code) -> Code:
    return lambda scope: left(scope) or right(scope)


def in_turn(statements: list[Code]) -> Code:
    return lambda scope: [statement(scope) for statement in statements]


def assignment(name: str, value: Code) -> Code:
    return lambda scope: scope.update({name: value(scope)})


def conditional(test: Code, then: Code, otherwise: Code) -> Code:
    return lambda scope: then(scope) if test(scope) else otherwise(scope)


def repetition(test: Code, body: Code) -> Code:
    def run(scope: Scope) -> None:
        while test(scope):
            body(scope)

    return run


def returning(value: Code) -> Code:
    def run(scope: Scope) -> None:
        raise Return(value(scope))

    return run


def definition(name: str, parameters: list[str], body: Code) -> Code:
    def call(scope: Scope, *arguments: object) -> Any:
        if len(arguments) != len(parameters):
            raise TypeError(f"{name} takes {len(parameters)} arguments, not {len(arguments)}")
        try:
            body(scope.new_child(dict(zip(parameters, arguments, strict=True))))
        except Return as returned:
            return returned.args[0]

    return assignment(name, lambda scope: lambda *arguments: call(scope, *arguments))


COMPARISONS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
SIGNS = {"+": "add", "-": "sub", "*": "mul", "/": "truediv", "%": "mod", "**": "pow", **COMPARISONS}

language = Language(
    line_comment="#",
    keywords=["and", "def", "else", "if", "not", "or", "return", "while"],
    operators=[*SIGNS, "="],
    skip_newlines=False,
)
layout = Layout(language, recover=True)
keyword, name = language.keyword, language.identifier


def signs(*names: str) -> Parser[Callable[..., Code]]:
    options = [language.operator(n).result(applying(getattr(operator, SIGNS[n]))) for n in names]
    return choice(*options).label("operator")


value: Parser[Code] = forward("expression")
literal = (language.integer | language.floating | language.string).map(constant)
atom = literal | name.map(variable) | language.parens(value)
table: list[list[Operator[Code]]] = [
    [postfix(language.parens(language.comma_list(value)).map(calling))],
    [infix_right(signs("**"))],
    [prefix(language.operator("-").result(applying(operator.neg)))],
    [infix_left(signs("*", "/", "%"))],
    [infix_left(signs("+", "-"))],
    [infix_none(signs(*COMPARISONS))],
    [prefix(keyword("not").result(applying(operator.not_)))],
    [infix_left(keyword("and").result(both).label("operator"))],
    [infix_left(keyword("or").result(either).label("operator"))],
]
value.define(expression(atom, table).label("expression"))

statement: Parser[Code] = forward("statement")
body = language.symbol(":") >> layout.block(statement).map(in_turn)
otherwise = (layout.aligned(keyword("else")) >> body).optional(in_turn([]))
parameters = language.parens(language.comma_list(name))
statement.define(
    choice(
        keyword("def") >> seq(name, parameters, body).starmap(definition),
        keyword("if") >> seq(value, body, otherwise).starmap(conditional),
        keyword("while") >> seq(value, body).starmap(repetition),
        keyword("return") >> value.map(returning),
        seq(try_(name << language.operator("=")), value).starmap(assignment),
        value,
    ).label("statement")
)
program = layout.lines(statement).map(in_turn)


def main() -> None:
    path, text = parse_named_file(regex(r"(?s).*"), __doc__)
    with reporting_errors():
        code, errors = program.parse_recovering(text, name=path)
    if errors:
        sys.exit("\n".join(map(str, errors)))
    try:
        code(ChainMap({"print": print}))
    except Return:
        pass
    except (ArithmeticError, NameError, RecursionError, TypeError, ValueError) as error:
        sys.exit(f"{path}: {error}")


if __name__ == "__main__":
    main()
