"""Builds the nodes of the standard `ast` module, without their places, for a grammar of Python.

The grammar reads a little more than Python: it takes a target for an expression, and parameters in
any order. These functions refuse the excess, with a `ValueError` that `.convert` reports.

Where forms begin alike, the grammar reads their common start and then a *tail*, whose value is a
function of that start. In `x += 1`, the tail `+= 1` gives `lambda target: AugAssign(target, ...)`.
"""

import ast
from ast import expr, pattern, stmt
from collections.abc import Callable
from itertools import chain
from typing import NamedTuple, TypeAlias, TypeVar

T = TypeVar("T")
U = TypeVar("U")
Block: TypeAlias = list[stmt]
Tail: TypeAlias = Callable[[expr], expr]
Infix: TypeAlias = Callable[[expr, expr], expr]
Argument: TypeAlias = expr | ast.keyword
Arguments: TypeAlias = tuple[list[expr], list[ast.keyword]]
Pair: TypeAlias = tuple[expr | None, expr]
Definition: TypeAlias = ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef

LOAD, STORE, DELETE = ast.Load(), ast.Store(), ast.Del()
CONSTANTS = {"None": None, "True": True, "False": False}
UNARY = {"+": ast.UAdd(), "-": ast.USub(), "~": ast.Invert(), "not": ast.Not()}
BINARY = {
    **{"**": ast.Pow(), "*": ast.Mult(), "@": ast.MatMult()},
    **{"/": ast.Div(), "//": ast.FloorDiv(), "%": ast.Mod(), "+": ast.Add(), "-": ast.Sub()},
    **{"<<": ast.LShift(), ">>": ast.RShift()},
    **{"&": ast.BitAnd(), "^": ast.BitXor(), "|": ast.BitOr()},
}
# The levels that associate to the left, the tightest first.
BINARY_LEVELS = ["* @ / // %", "+ -", "<< >>", "&", "^", "|"]
COMPARISONS = {
    **{"==": ast.Eq(), "!=": ast.NotEq(), "<": ast.Lt(), "<=": ast.LtE()},
    **{">": ast.Gt(), ">=": ast.GtE(), "in": ast.In()},
}
IS, IS_NOT, NOT_IN = ast.Is(), ast.IsNot(), ast.NotIn()
# `ast` has no node for parentheses, but `(a < b) < c` is not `a < b < c`. This attribute tells.
PARENTHESIZED = "parenthesized"


def finished(start: T, tail: Callable[[T], T] | None) -> T:
    return start if tail is None else tail(start)


def applied(start: T, tail: Callable[[T], U]) -> U:
    return tail(start)


def alone(item: T) -> list[T]:
    return [item]


def flattened(lists: list[list[T]]) -> list[T]:
    return list(chain.from_iterable(lists))


def or_empty(items: list[T] | None) -> list[T]:
    return items or []


def in_parentheses(node: T) -> T:
    setattr(node, PARENTHESIZED, True)
    return node


def is_bare(node: ast.AST) -> bool:
    return not hasattr(node, PARENTHESIZED)


# Operators


def unary(sign: str) -> Tail:
    operator = UNARY[sign]
    return lambda operand: ast.UnaryOp(operator, operand)


def binary(sign: str) -> Infix:
    operator = BINARY[sign]
    return lambda left, right: ast.BinOp(left, operator, right)


def comparison(operator: ast.cmpop) -> Infix:
    def compare(left: expr, right: expr) -> expr:
        if not (isinstance(left, ast.Compare) and is_bare(left)):
            return ast.Compare(left, [operator], [right])
        left.ops.append(operator)
        left.comparators.append(right)
        return left

    return compare


def boolean(operator: ast.boolop) -> Infix:
    def join(left: expr, right: expr) -> expr:
        if not (isinstance(left, ast.BoolOp) and left.op is operator and is_bare(left)):
            return ast.BoolOp(operator, [left, right])
        left.values.append(right)
        return left

    return join


def conditional(test: expr, otherwise: expr) -> Tail:
    return lambda body: ast.IfExp(test, body, otherwise)


def bare_name(node: expr, sign: str) -> str:
    if not (isinstance(node, ast.Name) and is_bare(node)):
        raise ValueError(f"only a name can stand before this {sign!r}")
    return node.id


def named(target: expr, value: expr | None) -> expr:
    if value is None:
        return target
    return ast.NamedExpr(ast.Name(bare_name(target, ":="), STORE), value)


def plain(node: expr) -> expr:
    if isinstance(node, ast.Starred):
        raise ValueError("a starred expression cannot stand here")
    return node


def is_plain(node: expr) -> bool:
    """Whether it has neither a star nor a `:=` of its own."""
    return not (isinstance(node, ast.Starred | ast.NamedExpr) and is_bare(node))


# Atoms and displays


def variable(name: str) -> expr:
    return ast.Name(name, LOAD)


def constant(word: str) -> expr:
    return ast.Constant(... if word == "..." else CONSTANTS[word])


def starred(value: expr) -> expr:
    return ast.Starred(value, LOAD)


def one_or_tuple(first: expr, others: list[expr] | None) -> expr:
    """`others` is None if no comma came."""
    return first if others is None else ast.Tuple([first, *others], LOAD)


def group(inside: expr) -> expr:
    return in_parentheses(plain(inside))


def tuple_tail(others: list[expr]) -> Tail:
    return lambda first: ast.Tuple([first, *others], LOAD)


def list_tail(others: list[expr] | None) -> Tail:
    return lambda first: ast.List([first, *(others or ())], LOAD)


def set_tail(others: list[expr] | None) -> Tail:
    return lambda first: ast.Set([first, *(others or ())])


def comprehension_tail(
    kind: Callable[[expr, list[ast.comprehension]], expr], clauses: list[ast.comprehension]
) -> Tail:
    return lambda element: kind(plain(element), clauses)


def clause(is_async: str | None, target: expr, source: expr, ifs: list[expr]) -> ast.comprehension:
    return ast.comprehension(target, source, ifs, 1 if is_async else 0)


def unpacked_pair(mapping: expr) -> Pair:
    return None, mapping


def dictionary(first: Pair, others: list[Pair] | None) -> expr:
    pairs = [first, *(others or ())]
    return ast.Dict([key for key, _ in pairs], [value for _, value in pairs])


def dict_tail(value: expr, rest: list[Pair] | tuple[list[ast.comprehension]] | None) -> Tail:
    def finish(key: expr) -> expr:
        if not is_plain(key):
            raise ValueError("this key needs parentheses")
        if isinstance(rest, tuple):
            return ast.DictComp(key, value, *rest)
        return dictionary((key, value), rest)

    return finish


def or_empty_tuple(inside: expr | None) -> expr:
    return inside or ast.Tuple([], LOAD)


def or_empty_list(inside: expr | None) -> expr:
    return inside or ast.List([], LOAD)


def or_empty_dict(inside: expr | None) -> expr:
    return inside or ast.Dict([], [])


# Attributes, subscripts and calls


def attribute(name: str) -> Tail:
    return lambda value: ast.Attribute(value, name, LOAD)


def slice_or_index(lower: expr, rest: tuple[expr | None, expr | None] | None) -> expr:
    if rest is None:
        return lower
    if not is_plain(lower):
        raise ValueError("this bound needs parentheses")
    return ast.Slice(lower, *rest)


def open_slice(upper: expr | None, step: expr | None) -> expr:
    return ast.Slice(None, upper, step)


def subscript(first: expr, others: list[expr] | None) -> Tail:
    index = one_or_tuple(first, [] if others is None and isinstance(first, ast.Starred) else others)
    return lambda value: ast.Subscript(value, index, LOAD)


def argument(first: expr, rest: tuple[str, expr] | None) -> Argument:
    if rest is None:
        return first
    sign, value = rest
    return ast.keyword(bare_name(first, sign), value) if sign == "=" else named(first, value)


def unpacked_keywords(mapping: expr) -> Argument:
    return ast.keyword(None, mapping)


def arguments(
    first: Argument, rest: list[Argument] | tuple[list[ast.comprehension]] | None
) -> Arguments:
    if isinstance(rest, tuple):
        if isinstance(first, ast.keyword):
            raise ValueError("this generator needs parentheses")
        return [ast.GeneratorExp(plain(first), *rest)], []
    positional: list[expr] = []
    keywords: list[ast.keyword] = []
    seen_mapping = False
    for each in [first, *rest] if rest else [first]:
        if isinstance(each, ast.keyword):
            keywords.append(each)
            seen_mapping = seen_mapping or each.arg is None
        elif seen_mapping or (keywords and not isinstance(each, ast.Starred)):
            raise ValueError("a positional argument follows a keyword argument")
        else:
            positional.append(each)
    return positional, keywords


def call(given: Arguments | None) -> Tail:
    positional, keywords = given or ([], [])
    return lambda function: ast.Call(function, positional, keywords)


# Parameters


class Parameter(NamedTuple):
    sign: str  # "/", "*", "**", or "" for none
    name: ast.arg | None = None
    default: expr | None = None


def parameters(items: list[Parameter]) -> ast.arguments:
    found = ast.arguments([], [], None, [], [], None, [])
    seen_star = False
    for sign, name, default in items:
        if found.kwarg:
            raise ValueError("no parameter can follow the one with **")
        if sign == "**":
            found.kwarg = name
        elif sign == "*":
            if seen_star:
                raise ValueError("only one parameter can have a *")
            seen_star, found.vararg = True, name
        elif name is None:
            if seen_star or found.posonlyargs or not found.args:
                raise ValueError("/ stands once, after a parameter and before any *")
            found.posonlyargs, found.args = found.args, []
        elif seen_star:
            found.kwonlyargs.append(name)
            found.kw_defaults.append(default)
        else:
            found.args.append(name)
            if default:
                found.defaults.append(default)
            elif found.defaults:
                raise ValueError(f"{name.arg!r} needs a default, as one before it has")
    if seen_star and not (found.vararg or found.kwonlyargs):
        raise ValueError("a named parameter must follow a lone *")
    return found


# Simple statements


def as_target(node: expr, context: ast.expr_context = STORE) -> expr:
    """Turns what was read as an expression into what is assigned to, or deleted."""
    waiting = [node]
    while waiting:
        each = waiting.pop()
        if isinstance(each, ast.Tuple | ast.List):
            waiting += each.elts
        elif isinstance(each, ast.Starred) and context is STORE:
            waiting.append(each.value)
        elif not isinstance(each, ast.Name | ast.Attribute | ast.Subscript):
            verb = "assigned to" if context is STORE else "deleted"
            raise ValueError(f"this expression cannot be {verb}")
        each.ctx = context
    return node


def single_target(node: expr) -> ast.Name | ast.Attribute | ast.Subscript:
    if not isinstance(node, ast.Name | ast.Attribute | ast.Subscript):
        raise ValueError("the target here must be one name, attribute or subscript")
    node.ctx = STORE
    return node


def assignment(later: list[expr]) -> Callable[[expr], stmt]:
    *others, value = later
    return lambda first: ast.Assign([as_target(each) for each in (first, *others)], value)


def augmented(operator: ast.operator, value: expr) -> Callable[[expr], stmt]:
    return lambda target: ast.AugAssign(single_target(target), operator, value)


def annotated(annotation: expr, value: expr | None) -> Callable[[expr], stmt]:
    def finish(target: expr) -> stmt:
        simple = isinstance(target, ast.Name) and is_bare(target)
        return ast.AnnAssign(single_target(target), annotation, value, int(simple))

    return finish


def deletion(targets: list[expr]) -> stmt:
    return ast.Delete([as_target(each, DELETE) for each in targets])


def raising(what: tuple[expr, expr | None] | None) -> stmt:
    return ast.Raise(*(what or (None, None)))


def import_from(dots: list[str], module: str | None, names: list[ast.alias]) -> stmt:
    if not dots and not module:
        raise ValueError("a module must follow 'from'")
    return ast.ImportFrom(module, names, len("".join(dots)))


def everything(star: str) -> list[ast.alias]:
    return [ast.alias(star, None)]


# Compound statements


def if_statement(branches: list[tuple[expr, Block]], otherwise: Block) -> stmt:
    for test, body in reversed(branches):
        otherwise = [ast.If(test, body, otherwise)]
    return otherwise[0]


def with_items(items: list[ast.withitem]) -> list[ast.withitem]:
    """`with (a, b):` has two items, though it was read as one tuple."""
    only = items[0].context_expr
    if len(items) > 1 or items[0].optional_vars or not isinstance(only, ast.Tuple):
        return items
    if only.elts and is_bare(only) and all(map(is_plain, only.elts)):
        return [ast.withitem(each, None) for each in only.elts]
    return items


def handler(
    star: str | None, caught: tuple[expr, str | None] | None, body: Block
) -> tuple[bool, ast.ExceptHandler]:
    if star and not caught:
        raise ValueError("except* needs a type")
    kind, name = caught or (None, None)
    return bool(star), ast.ExceptHandler(kind, name, body)


def try_statement(
    body: Block, handlers: list[tuple[bool, ast.ExceptHandler]], otherwise: Block, final: Block
) -> stmt:
    stars = {star for star, _ in handlers}
    if len(stars) > 1:
        raise ValueError("one try cannot have both except and except*")
    if not handlers and (otherwise or not final):
        raise ValueError("this try needs an except, or a finally alone")
    kind = ast.TryStar if True in stars else ast.Try
    return kind(body, [each for _, each in handlers], otherwise, final)


def function(name: str, given: ast.arguments, returns: expr | None, body: Block) -> ast.FunctionDef:
    return ast.FunctionDef(name, given, body, [], returns)


def class_definition(name: str, bases: list[Argument] | None, body: Block) -> Definition:
    positional, keywords = arguments(bases[0], bases[1:]) if bases else ([], [])
    return ast.ClassDef(name, positional, keywords, body, [])


def async_function(node: ast.FunctionDef) -> Definition:
    return ast.AsyncFunctionDef(node.name, node.args, node.body, [], node.returns)


def asynchronous(node: ast.FunctionDef | ast.For | ast.With) -> stmt:
    if isinstance(node, ast.For):
        return ast.AsyncFor(node.target, node.iter, node.body, node.orelse)
    if isinstance(node, ast.With):
        return ast.AsyncWith(node.items, node.body)
    return async_function(node)


def decorated(decorators: list[expr], definition: Definition) -> stmt:
    definition.decorator_list = decorators
    return definition


def match_statement(first: expr, others: list[expr] | None, cases: list[ast.match_case]) -> stmt:
    return ast.Match(plain(one_or_tuple(first, others)), cases)


def module(body: Block) -> ast.Module:
    return ast.Module(body, [])


# Patterns


def signed_number(minus: str | None, first: expr, rest: tuple[str, expr] | None) -> expr:
    def is_imaginary(node: expr) -> bool:
        return isinstance(node, ast.Constant) and isinstance(node.value, complex)

    value = unary(minus)(first) if minus else first
    if rest is None:
        return value
    sign, second = rest
    if is_imaginary(first) or not is_imaginary(second):
        raise ValueError("a sum in a pattern is a real number and an imaginary one")
    return binary(sign)(value, second)


def singleton(word: str) -> pattern:
    return ast.MatchSingleton(CONSTANTS[word])


def dotted_value(names: list[str]) -> expr:
    value = variable(names[0])
    for name in names[1:]:
        value = ast.Attribute(value, name, LOAD)
    return value


def dotted_key(names: list[str]) -> expr:
    if len(names) == 1:
        raise ValueError("a name that is a key needs a dot")
    return dotted_value(names)


def capture(name: str) -> str:
    if name == "_":
        raise ValueError("'_' cannot be bound here")
    return name


def star_pattern(name: str) -> pattern:
    return ast.MatchStar(None if name == "_" else name)


def name_pattern(names: list[str], given: list[tuple[pattern, pattern | None]] | None) -> pattern:
    """A wildcard, a capture, a value or a class. In `given`, `x=1` is a pair of patterns."""
    if names[0] == "_" and (len(names) > 1 or given is not None):
        raise ValueError("'_' is a whole pattern")
    if given is None:
        if len(names) > 1:
            return ast.MatchValue(dotted_value(names))
        return ast.MatchAs(None, None if names == ["_"] else names[0])
    found = ast.MatchClass(dotted_value(names), [], [], [])
    for first, value in given:
        if value is None:
            if found.kwd_attrs:
                raise ValueError("a positional pattern follows a keyword pattern")
            found.patterns.append(first)
        elif isinstance(first, ast.MatchAs) and not first.pattern and is_bare(first):
            found.kwd_attrs.append(first.name or "_")
            found.kwd_patterns.append(value)
        else:
            raise ValueError("only a name can stand before this '='")
    return found


def mapping_pattern(items: list[tuple[expr, pattern] | str]) -> pattern:
    found = ast.MatchMapping([], [], None)
    for item in items:
        if found.rest:
            raise ValueError("nothing can follow the name with **")
        if isinstance(item, str):
            found.rest = item
        else:
            found.keys.append(item[0])
            found.patterns.append(item[1])
    return found


def one_or_sequence(first: pattern, others: list[pattern] | None) -> pattern:
    if others is not None:
        return ast.MatchSequence([first, *others])
    if isinstance(first, ast.MatchStar):
        raise ValueError("a starred pattern stands only in a sequence")
    return first


def group_pattern(inside: pattern | None) -> pattern:
    return in_parentheses(inside or ast.MatchSequence([]))


def alternatives(options: list[pattern], name: str | None) -> pattern:
    either = ast.MatchOr(options) if len(options) > 1 else options[0]
    return ast.MatchAs(either, name) if name else either
