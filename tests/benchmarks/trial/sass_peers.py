"""A syntax like indented Sass in lark, and an input."""

import random

from lark import Lark, Transformer, v_args
from lark.indenter import Indenter

from .sass_values import Call, Include, Mixin, Operation, Rule, declaration, quantity

GRAMMAR = r"""
start: _NL? _statement*
_statement: setting | include | mixin | rule
block: _NL _INDENT _statement+ _DEDENT
setting: KEY sum+ _NL
include: "@include" NAME arguments _NL
mixin: "@mixin" NAME parameters block
parameters: "(" (VARIABLE ("," VARIABLE)*)? ")"
rule: selector ("," selector)* block
selector: (NAME | HASHED | QUALIFIER | CHILD)+
arguments: "(" (sum ("," sum)*)? ")"
?sum: product | sum "+" product -> add
?product: operand | product "*" operand -> multiply
?operand: NUMBER -> number
    | (VARIABLE | HASHED | STRING | NAME) -> word
    | NAME arguments -> call

KEY.2: /\$?[a-z][a-z0-9-]*:(?= )/
NAME: /[a-z][a-z0-9-]*/
VARIABLE: /\$[a-z][a-z0-9-]*/
NUMBER: /[0-9]+(?:\.[0-9]+)?(?:[a-z]+|%)?/
HASHED: /#[a-z0-9-]+/
QUALIFIER: /(?:\.|&:)[a-z][a-z0-9-]*/
STRING: /"[^"\n]*"/
CHILD: ">"
COMMENT: /\/\/.*/
_NL: /\r?\n[\t ]*/ (/\r?\n[\t ]*/ | COMMENT)*
%ignore /[\t ]+/
%ignore COMMENT
%declare _INDENT _DEDENT
"""


class Blocks(Indenter):
    NL_type, INDENT_type, DEDENT_type = "_NL", "_INDENT", "_DEDENT"
    OPEN_PAREN_types, CLOSE_PAREN_types = ("LPAR",), ("RPAR",)
    tab_len = 8


@v_args(inline=True)
class Values(Transformer):
    def start(self, *items):
        return list(items)

    block = arguments = start

    def selector(self, *tokens):
        return [token.value for token in tokens]

    parameters = selector

    def setting(self, key, *values):
        return declaration(key.value, list(values))

    def include(self, name, arguments):
        return Include(name.value, arguments)

    def mixin(self, name, parameters, body):
        return Mixin(name.value, parameters, body)

    def rule(self, *parts):
        return Rule(list(parts[:-1]), parts[-1])

    def add(self, left, right):
        return Operation(left, "+", right)

    def multiply(self, left, right):
        return Operation(left, "*", right)

    def number(self, token):
        return quantity(token.value)

    def word(self, token):
        return token.value

    def call(self, name, arguments):
        return Call(name.value, arguments)


lark_loads = Lark(GRAMMAR, parser="lalr", postlex=Blocks(), transformer=Values()).parse

PROPERTIES = ["color", "margin", "padding", "font-family", "border", "line-height", "width"]
WORDS = ["auto", "none", "solid", "inherit", "sans-serif", "bold", "center"]
NAMES = ["gutter", "brand", "nav-item", "card", "base-size", "button", "sidebar"]
TAGS = ["a", "li", "div", "h1", "table", "input"]
COMMAS = [", "] * 9 + [",\n          "]  # one list of arguments in ten goes over several lines


def generate(size=200_000):
    rng = random.Random(1)

    def some(make, most, between):
        return between.join(make() for _ in range(rng.randint(1, most)))

    def variable():
        return f"${rng.choice(NAMES)}"

    def arguments():
        return f"({some(value, 3, rng.choice(COMMAS))})"

    def value():
        roll = rng.random()
        if roll < 0.08:
            return rng.choice(["darken", "rgba", "min"]) + arguments()
        if roll < 0.16:
            return f"{variable()} {rng.choice('+*')} {value()}"
        if roll < 0.5:
            return rng.choice(["0", "1", "12", "1.5", "100"]) + rng.choice(["", "px", "em", "%"])
        colour = f"#{rng.randrange(1 << 24):06x}"
        return rng.choice([variable(), colour, '"Open Sans"', *rng.sample(WORDS, 2)])

    def simple_selector():
        name = rng.choice(NAMES)
        return rng.choice([rng.choice(TAGS), f".{name}", f".{name}", f"#{name}", "&:hover"])

    def selectors():
        return some(lambda: some(simple_selector, 3, rng.choice([" ", " ", " > "])), 2, ", ")

    def block(depth):
        indent = "  " * depth
        for _ in range(rng.randint(2, 6)):
            roll = rng.random()
            if rng.random() < 0.06:
                yield f"{indent}// as in the style guide"
            if roll < 0.2 and depth < 4:
                yield indent + selectors()
                yield from block(depth + 1)
            elif roll < 0.3:
                yield f"{indent}@include {rng.choice(NAMES)}{arguments()}"
            else:
                note = "  // for old browsers" if rng.random() < 0.05 else ""
                yield f"{indent}{rng.choice(PROPERTIES)}: {some(value, 3, ' ')}{note}"

    out = ""
    while len(out) < size:
        roll = rng.random()
        if roll < 0.15:
            lines = [f"{variable()}: {value()}"]
        elif roll < 0.3:
            lines = [f"@mixin {rng.choice(NAMES)}({some(variable, 3, ', ')})", *block(1), ""]
        else:
            lines = [selectors(), *block(1), ""]
        out += "\n".join(lines) + "\n"
    return out
