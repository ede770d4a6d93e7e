"""Python 3.11, proved LL(1) over tokens. It gives the trees of `ast`, without their places.

Usage: python examples/python_typed.py FILE

The lexer makes the newlines, indents and dedents. A target is read as an expression, and
python_nodes.py then tells them apart. An f-string is one token, whose inside is not read.

Unlike CPython, it takes no lone CR for a line end, compares indents as text, and does not let an
indent go on after a backslash.
"""

import argparse
import ast
import sys
import tokenize
from ast import expr, pattern, stmt
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import python_lexemes as lexemes
import python_nodes as nodes
from command_line import reporting_errors
from python_lexemes import COMMENT, JOIN, NAME, NAME_PART, NUMBER, QUOTED, STRING
from python_nodes import Argument, Block, Infix, Pair, Parameter, Tail

import parsec_cps as monadic
from parsec_cps import Parser, look_ahead, regex, try_
from parsec_cps.expr import expression, infix_left, infix_right, postfix, prefix
from parsec_cps.typed import Grammar, Lexer, choice, forward, one_of, pure, seq

T = TypeVar("T")

# Tokens

lex = Lexer(
    skip=one_of(" \t\f"),
    comment=regex(f"{COMMENT}|{JOIN}"),
    brackets=[("(", ")"), ("[", "]"), ("{", "}")],
)
token = lex.literal

# Twice, Python needs to see further than one token. `match (x)` is a call unless its line ends in a
# colon, and `with (a` opens a list of items if an `as` follows within the parentheses. So each of
# these words has a token that looks ahead. On a tie, the class that is defined first wins.
bracketed: Parser[object] = monadic.forward("brackets")
piece = regex(rf"{QUOTED}|{COMMENT}|[^][(){{}}\"'#\w]|(?!as\b)\w++") | bracketed
bracketed.define(regex(r"[(\[{]") >> piece.skip_many() >> regex(r"[)\]}]"))
last_colon = rf":(?:[ \t\f]|{JOIN})*+(?:{COMMENT})?\r?\n"
on_this_line = regex(rf"(?:{QUOTED}|{JOIN}|(?!{last_colon})[^][(){{}}\"'#\r\n])++") | bracketed
ends_in_colon = on_this_line.skip_many() >> regex(last_colon)
opens_items = regex(rf"(?:[ \t\f]|{JOIN})*+\(") >> piece.skip_many() >> regex("as")


def word_before(word: str, what_follows: Parser[object]) -> Parser[str]:
    return try_(regex(f"{word}(?!{NAME_PART})") << look_ahead(what_follows))


match_word = lex.token("'match'", word_before("match", ends_in_colon))
with_before_items = lex.token("'with' before items", word_before("with", opens_items))
with_word = lex.token("'with'", regex("with"))
plain_name = lex.token("name", regex(NAME).convert(lexemes.identifier))
name = (plain_name | match_word | token("case")).label("name")
number = lex.token("number", regex(NUMBER).convert(lexemes.number))
strings = lex.token("string", regex(STRING)).many1().convert(lexemes.strings)
comma, colon, dot, equals, star = map(token, ",:.=*")


def any_of(words: str) -> Grammar[str]:
    return choice(*map(token, words.split()))


def inside(pair: str, grammar: Grammar[T]) -> Grammar[T]:
    return grammar.between(token(pair[0]), token(pair[1]))


def more(item: Grammar[T]) -> Grammar[list[T]]:
    """The rest of a list after its first item. A comma may end it."""
    return comma >> item.sep_end_by(comma)


def one_or_tuple(item: Grammar[expr]) -> Grammar[expr]:
    return seq(item, more(item).optional()).starmap(nodes.one_or_tuple)


# Expressions

value: Grammar[expr] = forward("expression")
primary: Grammar[expr] = forward("primary")
bitwise: Grammar[expr] = forward("bitwise")
logical: Grammar[expr] = forward("logical")

starred = star >> bitwise.map(nodes.starred)
named = seq(value, (token(":=") >> value).optional()).convert(lambda pair: nodes.named(*pair))
element = named | starred
values = one_or_tuple(value | starred)
yielding: Grammar[expr] = token("yield") >> (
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


def display(*tails: Grammar[Tail]) -> Grammar[expr]:
    return seq(element, choice(*tails)).convert(lambda pair: nodes.applied(*pair))


def comprehension(kind: Callable[[expr, list[ast.comprehension]], expr]) -> Grammar[Tail]:
    return clauses.map(partial(nodes.comprehension_tail, kind))


unpacked_pair = token("**") >> bitwise.map(nodes.unpacked_pair)
pair: Grammar[Pair] = seq(value << colon, value) | unpacked_pair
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
    strings,
    name.map(nodes.variable),
    number,
    any_of("None True False ...").map(nodes.constant),
    inside("()", in_parentheses.optional()).map(nodes.or_empty_tuple),
    inside("[]", in_brackets.optional()).map(nodes.or_empty_list),
    inside("{}", in_braces.optional()).map(nodes.or_empty_dict),
)

argument: Grammar[Argument] = choice(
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


def unary(signs: str) -> Grammar[Tail]:
    each = [token(sign).result(nodes.unary(sign)) for sign in signs.split()]
    return choice(*each).label("expression")


def binary(signs: str) -> Grammar[Infix]:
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


def parameters(plain: Grammar[ast.arg], after_star: Grammar[ast.arg]) -> Grammar[ast.arguments]:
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

any_pattern: Grammar[pattern] = forward("pattern")
dotted = name.sep_by1(dot)
capture = name.convert(nodes.capture)
signed = seq(token("-").optional(), number, seq(any_of("+ -"), number).optional())
literal = signed.convert(lambda parts: nodes.signed_number(*parts)) | strings
key = literal | any_of("None True False").map(nodes.constant) | dotted.convert(nodes.dotted_key)
entry = seq(key << colon, any_pattern) | token("**") >> capture
subpatterns = seq(any_pattern, (equals >> any_pattern).optional()).sep_end_by(comma)
member = any_pattern | star >> name.map(nodes.star_pattern)
members = seq(member, more(member).optional()).convert(lambda pair: nodes.one_or_sequence(*pair))
closed_pattern: Grammar[pattern] = choice(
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
statement_tail: Grammar[Callable[[expr], stmt]] = choice(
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
simple: Grammar[stmt] = choice(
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
line = simple.label("statement").sep_end_by1(token(";")) << lex.newline

# Compound statements

statements: Grammar[Block] = forward("statements")


def indented(grammar: Grammar[T]) -> Grammar[T]:
    return lex.newline >> grammar.between(lex.indent, lex.dedent)


body = colon >> (indented(statements) | line)
otherwise = (token("else") >> body).optional().map(nodes.or_empty)
branches = seq(named, body).sep_by1(token("elif"))
for_loop = token("for") >> seq(targets << token("in"), values, body, otherwise).starmap(ast.For)

item = seq(value, (token("as") >> target.convert(nodes.as_target)).optional()).starmap(ast.withitem)
items = choice(
    with_word >> item.sep_by1(comma).map(nodes.with_items),
    with_before_items.label("") >> inside("()", item.sep_end_by1(comma)),
)
with_block = seq(items, body).starmap(ast.With)

handler = token("except") >> seq(star.optional(), seq(value, renamed).optional(), body)
handlers = handler.convert(lambda parts: nodes.handler(*parts)).many()
final = (token("finally") >> body).optional().map(nodes.or_empty)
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
decorators = named.between(token("@"), lex.newline).many1()
definition = function | class_definition | token("async") >> function.map(nodes.async_function)

compound: Grammar[stmt] = choice(
    token("if") >> seq(branches, otherwise).starmap(nodes.if_statement),
    token("while") >> seq(named, body, otherwise).starmap(ast.While),
    for_loop,
    with_block,
    try_block,
    function,
    class_definition,
    seq(decorators, definition).starmap(nodes.decorated),
    token("async") >> (function | for_loop | with_block).map(nodes.asynchronous),
)

case = token("case") >> seq(members, (token("if") >> named).optional(), body)
cases = colon >> indented(case.starmap(ast.match_case).many1())
match_block = match_word >> seq(element, more(element).optional(), cases).convert(
    lambda parts: nodes.match_statement(*parts)
)

# `match_word` is a name too, as in `if match:`. Where a statement starts, the keyword must win: so
# the match statements before and after each other statement are taken greedily.
matches = match_block.label("").many().greedy()
statement = (line | compound.map(nodes.alone)).label("statement")


def block_of(first: Block, later: list[tuple[Block, Block]]) -> Block:
    for others, more_matches in later:
        first += others + more_matches
    return first


statements.define(seq(matches, seq(statement, matches).many()).starmap(block_of))
grammar = statements.map(nodes.module)
module = grammar.compile()


def loads(text: str, name: str = "") -> ast.Module:
    """A byte-order mark is passed over, and places in an error are counted from after it."""
    return module.parse(text.removeprefix("\ufeff"), name=name)


def main() -> None:
    options = argparse.ArgumentParser(description="Print the syntax tree of a Python 3.11 file.")
    options.add_argument("file")
    path = options.parse_args().file
    try:
        with reporting_errors(), tokenize.open(path) as file:  # which heeds a coding comment
            tree = loads(file.read(), path)
        print(ast.dump(tree, indent=2))
    except SyntaxError as error:
        sys.exit(f"{path}: {error.msg}")
    except RecursionError:
        sys.exit(f"{path} parses, but is nested too deeply for ast.dump")


if __name__ == "__main__":
    main()
