"""`expression(..., locate=)`."""

import ast
import inspect
import pickle
import re
from functools import partial
from importlib import import_module

import cloudpickle
import pytest
from hypothesis import given
from hypothesis import strategies as st

import parsec_cps as cps
from parsec_cps import typed
from parsec_cps.expr import expression, infix_left, infix_none, infix_right, postfix, prefix
from parsec_cps.language import Language
from tests.support import error_of, reply

loose = partial(prefix, anywhere=True)
TABLE = [
    [(prefix, "~"), (postfix, "!")],
    [(infix_right, "^")],
    [(loose, "-")],
    [(infix_left, "*")],
    [(infix_left, "+"), (infix_left, "-")],
    [(infix_none, "<")],
    [(infix_left, "&"), (infix_right, ":"), (infix_none, "="), (postfix, "?")],
]


def spans_in(*operands):
    """A value is the spans of the operations in it, each after those of its operands."""
    return sum(operands, ())


def noted(spans, span):
    return (*spans, (span.start.offset, span.end.offset))


def tokens(style):
    """The layer, a token for a sign, and an operand."""
    if style == "Language":
        c = Language(line_comment="#")
        return cps, c.symbol, c.integer
    if style == "Lexer":
        lex = typed.Lexer(skip=typed.space, comment=cps.regex("#.*"))
        return typed, lex.literal, lex.token("digit", typed.digit)
    layer = cps if style == "monadic" else typed
    return layer, layer.char, layer.digit


def grammar(style, locate=noted):
    layer, token, atom = tokens(style)
    table = [[make(token(sign).result(spans_in)) for make, sign in row] for row in TABLE]
    whole = layer.forward("whole")
    operand = atom.result(()) | whole.between(token("("), token(")"))
    whole.define(expression(operand, table, locate=locate))
    return whole


GRAMMARS = {style: grammar(style) for style in ["monadic", "typed", "Language", "Lexer"]}
styles = pytest.mark.parametrize("style", GRAMMARS)


def parser_of(grammar):
    return grammar if isinstance(grammar, cps.Parser) else grammar.compile()


@styles
@pytest.mark.parametrize(
    ("source", "operations"),
    [
        ("(1)", ""),
        ("(1)+((2))", "(1)+((2))"),
        ("(1+2)*3", "1+2 (1+2)*3"),
        ("1-2+3", "1-2 1-2+3"),
        ("1^2^(3)", "2^(3) 1^2^(3)"),
        ("~~(1)!!", "~(1) ~~(1) ~~(1)! ~~(1)!!"),
        ("2^--1^3*4", "1^3 -1^3 --1^3 2^--1^3 2^--1^3*4"),
        ("1<(2<3)", "2<3 1<(2<3)"),
        ("1&2?&3", "2? 1&2? 1&2?&3"),
        ("1:2:3", "2:3 1:2:3"),
        ("1+2=3", "1+2 1+2=3"),
    ],
)
def test_every_fixity(style, source, operations):
    whole = GRAMMARS[style]
    for gap in ["", " ", " # why\n "] if style in ("Language", "Lexer") else [""]:
        text = "".join(c + gap for c in source)
        spans = whole.parse(text)
        assert [text[a:b] for a, b in spans] == [gap.join(each) for each in operations.split()]
        assert reply(parser_of(whole), text).value == spans
        assert list(parser_of(whole).iter_parse(iter(text))) == [spans]
        if isinstance(whole, typed.Grammar):
            assert list(whole.parse_all(text)) == [spans]
            assert whole.factored().parse(text) == spans


@styles
@given(st.text("112()~!^-*+<&:=? ", max_size=9))
def test_it_changes_no_error_and_compiles_to_the_same(style, source):
    parser = parser_of(GRAMMARS[style])
    plain = reply(parser, source, plain=True)
    assert reply(parser, source) == plain
    if not isinstance(plain, cps.Ok):
        assert reply(parser_of(grammar(style, None)), source, plain=True) == plain


@pytest.mark.parametrize("style", ["typed", "Lexer"])
def test_alternatives_that_start_alike(style):
    _, token, atom = tokens(style)
    table = [[infix_left(token("+").result(spans_in))], [prefix(token("-").result(spans_in))]]
    call = atom >> token("(") >> token(")")
    total = expression((call | atom).result(()), table, locate=noted)
    either = (total << token(";")) | (total << token("."))
    assert either.factored().parse("-1()+2+3().") == ((1, 6), (1, 10), (0, 10))
    assert list(either.parse_all("-1()+2+3().")) == [((1, 6), (1, 10), (0, 10))]


def test_the_first_of_several_readings():
    table = [[infix_left(typed.char("+").result(spans_in))]]
    total = expression(typed.digit.many1().many1().result(()), table, locate=noted)
    assert total.factored(prefer_first=True).parse("12+3+45") == ((0, 4), (0, 7))
    assert set(total.parse_all("12+3+45")) == {((0, 4), (0, 7))}


@styles
def test_a_sign_that_works_its_function_out(style):
    _, token, atom = tokens(style)
    table = [[infix_left(token("+").map(lambda _: spans_in))]]
    assert expression(atom.result(()), table, locate=noted).parse("1+2+3") == ((0, 3), (0, 5))


def test_inside_a_token():
    lex = typed.Lexer(skip=typed.space)
    assert lex.token("sum", GRAMMARS["typed"]).parse("  (1)+2 ") == ((2, 7),)


def test_an_operand_that_reads_nothing():
    c = Language()
    table = [[infix_left(c.symbol(":").result(spans_in))]]
    parser = expression(c.integer.optional().result(()), table, locate=noted)
    assert reply(parser, "1 : ").value == reply(parser, "1 : ", plain=True).value == ((0, 4),)


def test_a_sign_that_reads_nothing():
    c = Language()
    table = [[infix_left(cps.pure(spans_in)), infix_left(c.symbol("*").result(spans_in))]]
    product = expression(c.integer.result(()), table, locate=noted)
    assert product.parse("1 2 * 3 ") == ((0, 3), (0, 7))


@styles
@pytest.mark.parametrize("source", ["1+{}", "1^{}", "~{}", "{}!", "({})+1"])
def test_long_and_deep(style, source):
    before, after = source.split("{}")
    text = before * 2000 + "1" + after * 2000
    whole = grammar(style, lambda _, span: noted((), span))
    assert whole.parse(text) == ((0, len(text)),)


@styles
def test_mistakes_and_pickles(style):
    _, token, atom = tokens(style)
    with pytest.raises(TypeError, match="locate must be a function"):
        expression(atom, [], locate=True)
    with pytest.raises(TypeError, match="must give a function"):
        expression(atom, [[infix_left(token("+").result(1))]], locate=noted).parse("1+2")
    assert "non-associative" in error_of(GRAMMARS[style], "1<2<3").messages[0]
    assert pickle.loads(cloudpickle.dumps(GRAMMARS[style])).parse("1+2") == ((0, 3),)


# Python's own parser as the judge

PYTHON = [
    (infix_right, "**"),
    (loose, "- + ~"),
    (infix_left, "* / // % @"),
    (infix_left, "+ -"),
    (infix_left, "<< >>"),
    (infix_left, "&"),
    (infix_left, "^"),
    (infix_left, "|"),
    (infix_left, "< > <= >= == != is in"),
    (prefix, "not"),
    (infix_left, "and"),
    (infix_left, "or"),
]
NAME = r"[A-Za-z_][A-Za-z_0-9]*|[0-9]+(?:\.[0-9]+)?"
OPERATIONS = (ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare)
OPERANDS = (ast.Name, ast.Constant, ast.Attribute, ast.Call, ast.Subscript)


def python_expression(layer):
    signs = [sign for _, row in PYTHON for sign in row.split()]
    if layer is cps:
        words = [sign for sign in signs if sign.isalpha()]
        c = Language(line_comment="#", keywords=words, operators=[*signs, *"()[].,"])
        token = c.operator
        atom = c.identifier | c.floating | c.integer
    else:
        lex = typed.Lexer(skip=typed.space, comment=cps.regex("#.*"))
        token, atom = lex.literal, lex.token("atom", cps.regex(NAME))
    whole, atom = layer.forward("expression"), atom.result(())
    listed = whole.sep_by(token(",")).starmap(spans_in)
    group = listed.between(token("("), token(")"))
    trailer = group | listed.between(token("["), token("]")) | token(".") >> atom
    operand = layer.seq(atom | group, trailer.many().starmap(spans_in)).starmap(spans_in)
    table = [[make(token(sign).result(spans_in)) for sign in row.split()] for make, row in PYTHON]
    whole.define(expression(operand, table, locate=noted))
    return whole


def operations_in(module):
    """The text of each outermost operation that the grammar above covers, and `ast`'s spans."""
    source = inspect.getsource(import_module(module))
    source = source.encode().decode("latin-1")  # as `ast` counts bytes
    starts = [0, *(found.end() for found in re.finditer("\n", source))]

    def extent(node):
        start = starts[node.lineno - 1] + node.col_offset
        return start, starts[node.end_lineno - 1] + node.end_col_offset

    pending = [ast.parse(source.encode("latin-1"))]
    while pending:
        node = pending.pop()
        if not isinstance(node, OPERATIONS) or not is_covered(node, source[slice(*extent(node))]):
            if not isinstance(node, ast.JoinedStr):
                pending += ast.iter_child_nodes(node)
            continue
        first, last = extent(node)
        inner = [each for each in ast.walk(node) if isinstance(each, OPERATIONS)]
        spans = {(start - first, end - first) for start, end in map(extent, inner)}
        yield source[first:last], spans, sum(map(partial_results, inner))


def is_covered(node, text):
    kinds = (*OPERATIONS, *OPERANDS, ast.operator, ast.unaryop, ast.boolop, ast.cmpop, ast.Load)
    code = re.sub("#.*", "", text)
    return (
        all(isinstance(each, kinds) for each in ast.walk(node))
        and not any(isinstance(each, (ast.IsNot, ast.NotIn)) for each in ast.walk(node))
        and not re.search(r"""["'\\]|\b[0-9]+[A-Za-z_]|[0-9]\.(?![0-9])|\.[0-9]|,\s*[])]""", code)
    )


def partial_results(node):
    """`a or b or c` is one node to Python, so `a or b` has no span there."""
    if isinstance(node, ast.BoolOp):
        return len(node.values) - 2
    return len(node.ops) - 1 if isinstance(node, ast.Compare) else 0


@pytest.mark.parametrize("layer", [cps, typed], ids=["monadic", "typed"])
def test_the_spans_are_those_of_python(layer):
    whole, count = python_expression(layer), 0
    for module in ["_pydecimal", "calendar", "colorsys", "difflib", "fractions", "statistics"]:
        for text, spans, extra in operations_in(module):
            found = whole.parse(text + "  # after\n ")
            assert spans <= set(found) and len(found) == len(spans) + extra, text
            count += len(spans)
    assert count > 1000
