"""Python 3.11 with `Language` and `Layout`. It gives the trees of examples/python_typed.py.

Where that has a token that looks ahead, at `match` and `with (`, this one has a `try_`.
"""

import ast
from ast import expr, pattern, stmt
from collections.abc import Callable
from functools import partial
from typing import TypeVar
from unicodedata import normalize

import python_lexemes as lexemes
import python_nodes as nodes
from python_lexemes import JOIN, KEYWORDS, NUMBER, STRING
from python_nodes import Argument, Block, Infix, Pair, Parameter, Tail

from parsec_cps import Parser, choice, forward, look_ahead, pure, regex, seq, try_
from parsec_cps.expr import expression, infix_left, infix_right, postfix, prefix
from parsec_cps.indent import Layout
from parsec_cps.language import Language

T = TypeVar("T")

# Tokens

OPERATORS = [
    *nodes.BINARY,
    *(f"{sign}=" for sign in nodes.BINARY),
    *["~", "==", "!=", "<", "<=", ">", ">=", "=", ":", ":=", ".", "...", "->"],
]
language = Language(
    line_comment="#",
    comment=regex(JOIN),
    keywords=KEYWORDS.split(),
    operators=OPERATORS,
    skip_newlines=False,
    spaces=" \t\f",
)
layout = Layout(language)


def token(text: str) -> Parser[str]:
    if text.isalpha():
        return language.keyword(text)
    return language.operator(text) if text in OPERATORS else language.symbol(text)


name = language.identifier.map(partial(normalize, "NFKC")).label("name")
number = language.lexeme(regex(NUMBER).convert(lexemes.number)).label("number")
strings = language.lexeme(regex(STRING)).label("string").many1().convert(lexemes.strings)
comma, colon, dot, equals, star = map(token, ",:.=*")


def any_of(words: str) -> Parser[str]:
    return choice(*map(token, words.split()))


def inside(pair: str, parser: Parser[T]) -> Parser[T]:
    return {"()": language.parens, "[]": language.brackets, "{}": language.braces}[pair](parser)


def more(item: Parser[T]) -> Parser[list[T]]:
    """The rest of a list after its first item. A comma may end it."""
    return comma >> item.sep_end_by(comma)


def one_or_tuple(item: Parser[expr]) -> Parser[expr]:
    return seq(item, more(item).optional()).starmap(nodes.one_or_tuple)


# Expressions

value: Parser[expr] = forward("expression")
primary: Parser[expr] = forward("primary")
bitwise: Parser[expr] = forward("bitwise")
logical: Parser[expr] = forward("logical")

starred = star >> bitwise.map(nodes.starred)
named = seq(value, (token(":=") >> value).optional()).convert(lambda pair: nodes.named(*pair))
element = named | starred
values = one_or_tuple(value | starred)
yielding: Parser[expr] = token("yield") >> (
    token("from") >> value.map(ast.YieldFrom) | values.optional().map(ast.Yield)
)

target = primary | star >> primary.map(nodes.starred)
targets = one_or_tuple(target).convert(nodes.as_target)
clause = seq(
    token("async").optional() << token("for"),
    targets << token("in"),
    logical,
    (token("if") >> logical).many(),
)
clauses = clause.starmap(nodes.clause).many1()


def display(*tails: Parser[Tail]) -> Parser[expr]:
    return seq(element, choice(*tails)).convert(lambda pair: nodes.applied(*pair))


def comprehension(kind: Callable[[expr, list[ast.comprehension]], expr]) -> Parser[Tail]:
    return clauses.map(partial(nodes.comprehension_tail, kind))


unpacked_pair = token("**") >> bitwise.map(nodes.unpacked_pair)
pair: Parser[Pair] = seq(value << colon, value) | unpacked_pair
in_parentheses = yielding.map(nodes.group) | display(
    more(element).map(nodes.tuple_tail), comprehension(ast.GeneratorExp), pure(nodes.group)
)
in_brackets = display(comprehension(ast.ListComp), more(element).optional().map(nodes.list_tail))
in_braces = seq(unpacked_pair, more(pair).optional()).starmap(nodes.dictionary) | display(
    seq(colon >> value, (more(pair) | seq(clauses)).optional()).starmap(nodes.dict_tail),
    comprehension(ast.SetComp),
    more(element).optional().map(nodes.set_tail),
)
atom = choice(
    strings,  # before a name, which would take its prefix
    name.map(nodes.variable),
    number,
    any_of("None True False ...").map(nodes.constant),
    inside("()", in_parentheses.optional()).map(nodes.or_empty_tuple),
    inside("[]", in_brackets.optional()).map(nodes.or_empty_list),
    inside("{}", in_braces.optional()).map(nodes.or_empty_dict),
)

argument: Parser[Argument] = choice(
    seq(value, seq(any_of("= :="), value).optional()).convert(lambda pair: nodes.argument(*pair)),
    star >> value.map(nodes.starred),
    token("**") >> value.map(nodes.unpacked_keywords),
)
arguments = seq(argument, (more(argument) | seq(clauses)).optional()).convert(
    lambda pair: nodes.arguments(*pair)
)
bounds = seq(colon >> value.optional(), (colon >> value.optional()).optional())
index = choice(
    seq(named, bounds.optional()).convert(lambda pair: nodes.slice_or_index(*pair)),
    bounds.starmap(nodes.open_slice),
    star >> value.map(nodes.starred),
)
suffix = choice(
    dot >> name.map(nodes.attribute),
    inside("()", arguments.optional()).map(nodes.call),
    inside("[]", seq(index, more(index).optional())).starmap(nodes.subscript),
)
primary.define(expression(atom, [[postfix(suffix)]]))


def unary(signs: str) -> Parser[Tail]:
    each = [token(sign).result(nodes.unary(sign)) for sign in signs.split()]
    return choice(*each).label("expression")


def binary(signs: str) -> Parser[Infix]:
    each = [token(sign).result(nodes.binary(sign)) for sign in signs.split()]
    return choice(*each).label("operator")


operand = (primary | token("await") >> primary.map(ast.Await)).label("expression")
bitwise.define(
    expression(
        operand,
        [
            [infix_right(binary("**"))],
            [prefix(unary("+ - ~"), anywhere=True)],  # for 2**-1
            *([infix_left(binary(signs))] for signs in nodes.BINARY_LEVELS),
        ],
    )
)
comparison = choice(
    *(token(sign).result(nodes.comparison(kind)) for sign, kind in nodes.COMPARISONS.items()),
    token("not") >> token("in").result(nodes.comparison(nodes.NOT_IN)),
    token("is")
    >> token("not").result(nodes.comparison(nodes.IS_NOT)).optional(nodes.comparison(nodes.IS)),
)
logical.define(
    expression(
        bitwise,
        [
            [infix_left(comparison.label("operator"))],
            [prefix(unary("not"))],
            [infix_left(token("and").result(nodes.boolean(ast.And())).label("operator"))],
            [infix_left(token("or").result(nodes.boolean(ast.Or())).label("operator"))],
        ],
    )
)


def parameters(plain: Parser[ast.arg], after_star: Parser[ast.arg]) -> Parser[ast.arguments]:
    parameter = choice(
        seq(pure(""), plain, (equals >> value).optional()).starmap(Parameter),
        seq(star, after_star.optional()).starmap(Parameter),
        seq(token("**"), plain).starmap(Parameter),
        token("/").map(Parameter),
    )
    return parameter.label("parameter").sep_end_by(comma).convert(nodes.parameters)


untyped = name.map(ast.arg)
anonymous = seq(token("lambda") >> parameters(untyped, untyped), colon >> value).starmap(ast.Lambda)
condition = seq(token("if") >> logical, token("else") >> value).starmap(nodes.conditional)
value.define(
    (seq(logical, condition.optional()).starmap(nodes.finished) | anonymous).label("expression")
)

# Patterns

any_pattern: Parser[pattern] = forward("pattern")
dotted = name.sep_by1(dot)
capture = name.convert(nodes.capture)
signed = seq(token("-").optional(), number, seq(any_of("+ -"), number).optional())
literal = signed.convert(lambda parts: nodes.signed_number(*parts)) | strings
key = literal | any_of("None True False").map(nodes.constant) | dotted.convert(nodes.dotted_key)
entry = seq(key << colon, any_pattern) | token("**") >> capture
subpatterns = seq(any_pattern, (equals >> any_pattern).optional()).sep_end_by(comma)
member = any_pattern | star >> name.map(nodes.star_pattern)
members = seq(member, more(member).optional()).convert(lambda pair: nodes.one_or_sequence(*pair))
closed_pattern: Parser[pattern] = choice(
    literal.map(ast.MatchValue),
    any_of("None True False").map(nodes.singleton),
    seq(dotted, inside("()", subpatterns).optional()).convert(
        lambda pair: nodes.name_pattern(*pair)
    ),
    inside("()", members.optional()).map(nodes.group_pattern),
    inside("[]", member.sep_end_by(comma)).map(ast.MatchSequence),
    inside("{}", entry.sep_end_by(comma)).convert(nodes.mapping_pattern),
).label("pattern")
any_pattern.define(
    seq(closed_pattern.sep_by1(token("|")), (token("as") >> capture).optional()).starmap(
        nodes.alternatives
    )
)

# Simple statements

right_side = values | yielding
augmenting = choice(*(token(f"{sign}=").result(kind) for sign, kind in nodes.BINARY.items()))
statement_tail: Parser[Callable[[expr], stmt]] = choice(
    (equals >> right_side).many1().map(nodes.assignment),
    seq(augmenting.label("operator"), right_side).starmap(nodes.augmented),
    seq(colon >> value, (equals >> right_side).optional()).starmap(nodes.annotated),
    pure(ast.Expr),
)
module_name = dotted.map(".".join)
renamed = (token("as") >> name).optional()
alias = seq(name, renamed).starmap(ast.alias)
imported = choice(
    alias.sep_by1(comma), inside("()", alias.sep_end_by1(comma)), star.map(nodes.everything)
)
origin = any_of(". ...").many(), module_name.optional()
simple: Parser[stmt] = choice(
    seq(right_side, statement_tail).convert(lambda pair: nodes.applied(*pair)),
    token("return") >> values.optional().map(ast.Return),
    token("raise") >> seq(value, (token("from") >> value).optional()).optional().map(nodes.raising),
    token("assert") >> seq(value, (comma >> value).optional()).starmap(ast.Assert),
    token("del") >> primary.sep_end_by1(comma).convert(nodes.deletion),
    token("global") >> name.sep_by1(comma).map(ast.Global),
    token("nonlocal") >> name.sep_by1(comma).map(ast.Nonlocal),
    token("import") >> seq(module_name, renamed).starmap(ast.alias).sep_by1(comma).map(ast.Import),
    token("from")
    >> seq(*origin, token("import") >> imported).convert(lambda parts: nodes.import_from(*parts)),
    token("pass").map(lambda _: ast.Pass()),
    token("break").map(lambda _: ast.Break()),
    token("continue").map(lambda _: ast.Continue()),
)
line = simple.label("statement").sep_end_by1(token(";"))

# Compound statements

statement: Parser[Block] = forward("statement")


def later(word: str) -> Parser[str]:
    """A word that goes on with a statement, on a line of its own."""
    return layout.aligned(token(word))


body = colon >> (layout.block(statement).map(nodes.flattened) | line)
otherwise = (later("else") >> body).optional().map(nodes.or_empty)
branches = seq(named, body).sep_by1(later("elif"))
for_loop = token("for") >> seq(targets << token("in"), values, body, otherwise).starmap(ast.For)

item = seq(value, (token("as") >> target.convert(nodes.as_target)).optional()).starmap(ast.withitem)
items = token("with") >> (
    try_(inside("()", item.sep_end_by1(comma)) << look_ahead(colon)) | item.sep_by1(comma)
)
with_block = seq(items, body).starmap(ast.With)

handler = later("except") >> seq(star.optional(), seq(value, renamed).optional(), body)
handlers = handler.convert(lambda parts: nodes.handler(*parts)).many()
final = (later("finally") >> body).optional().map(nodes.or_empty)
try_block = seq(token("try") >> body, handlers, otherwise, final).convert(
    lambda parts: nodes.try_statement(*parts)
)

typed = seq(name, (colon >> value).optional()).starmap(ast.arg)
star_typed = seq(name, (colon >> (value | starred)).optional()).starmap(ast.arg)
signature = inside("()", parameters(typed, star_typed)), (token("->") >> value).optional()
function = token("def") >> seq(name, *signature, body).starmap(nodes.function)
bases = inside("()", argument.sep_end_by(comma)).optional()
class_definition = token("class") >> seq(name, bases, body).convert(
    lambda parts: nodes.class_definition(*parts)
)
decorators = token("@") >> named.sep_by1(later("@"))
definition = function | class_definition | token("async") >> function.map(nodes.async_function)

compound: Parser[stmt] = choice(
    token("if") >> seq(branches, otherwise).starmap(nodes.if_statement),
    token("while") >> seq(named, body, otherwise).starmap(ast.While),
    for_loop,
    with_block,
    try_block,
    function,
    class_definition,
    seq(decorators, layout.aligned(definition)).starmap(nodes.decorated),
    token("async") >> (function | for_loop | with_block).map(nodes.asynchronous),
)

case = token("case") >> seq(members, (token("if") >> named).optional(), body)
subject = seq(token("match") >> element, more(element).optional() << colon)
header = try_(subject << look_ahead(regex(r"\r?\n")))
match_block = seq(header, layout.block(case.starmap(ast.match_case).label("'case'"))).convert(
    lambda pair: nodes.match_statement(*pair[0], pair[1])
)

statement.define(((compound | match_block).map(nodes.alone) | line).label("statement"))
module = layout.lines(statement).map(nodes.flattened).map(nodes.module)


def loads(text: str) -> ast.Module:
    return module.parse(text.removeprefix("\ufeff"))
