import pytest

import parsec_cps
from parsec_cps import typed
from parsec_cps.expr import expression, infix_left, infix_none, infix_right, postfix, prefix
from tests.support import error_of

pytestmark = pytest.mark.parametrize("layer", [parsec_cps, typed], ids=["monadic", "typed"])


def showing(layer, table, atom=None):
    """An expression that gives itself with all its parentheses."""

    def entry(make, sign):
        shapes = {prefix: "({1}{0})", loose: "({1}{0})", postfix: "({0}{1})"}
        shape = shapes.get(make, "({0}{2}{1})")
        return make(layer.char(sign).result(lambda *operands: shape.format(*operands, sign)))

    def whole(inner):
        operand = (layer.digit if atom is None else atom) | inner.between(
            layer.char("("), layer.char(")")
        )
        return expression(operand, [[entry(*each) for each in row] for row in table])

    return layer.fix(whole)


TABLE = [
    [(prefix, "-"), (prefix, "~"), (postfix, "!"), (postfix, "?")],
    [(infix_right, "^")],
    [(infix_left, "+"), (infix_left, "-")],
    [(infix_none, "<"), (infix_none, "=")],
    [(infix_left, "&"), (infix_right, ":")],
]


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        ("1", "1"),
        ("1-2+3", "((1-2)+3)"),
        ("1^2^3", "(1^(2^3))"),
        ("-~-1!?", "(((-(~(-1)))!)?)"),
        ("1--2^3<4", "((1-((-2)^3))<4)"),
        ("(1<2)<3", "((1<2)<3)"),
        ("1&2&3", "((1&2)&3)"),
        ("1:2:3", "(1:(2:3))"),
    ],
)
def test_grouping(layer, source, shown):
    assert showing(layer, TABLE).parse(source) == shown


@pytest.mark.parametrize(
    ("source", "words"), [("1<2=3", "non-associative"), ("1&2:3", "associate differently")]
)
def test_what_needs_parentheses_says_so(layer, source, words):
    error = error_of(showing(layer, TABLE), source)
    assert error.offset == 3 and words in error.messages[0]


def test_a_second_comparison_is_not_expected(layer):
    assert "'<'" not in error_of(showing(layer, TABLE), "1<2x").expected


def test_many_levels_run_the_atom_once(layer):
    calls = []
    atom = layer.digit.map(lambda c: calls.append(c) or c)
    kinds = [infix_left, infix_right, infix_none, prefix, postfix] * 3
    table = [[(kind, sign)] for kind, sign in zip(kinds, "abcdefghijklmno", strict=True)]
    assert showing(layer, table, atom).parse("(" * 1000 + "7" + ")" * 1000) == "7"
    assert calls == ["7"]


def test_wrong_tables(layer):
    plus = layer.char("+").result(max)
    other = (typed if layer is parsec_cps else parsec_cps).digit
    for operand, table in [
        (layer.digit, [infix_left(plus)]),
        (layer.digit, [[plus]]),
        (other, [[infix_left(plus)]]),
        ("1", []),
    ]:
        with pytest.raises(TypeError):
            expression(operand, table)
    with pytest.raises(TypeError, match="result"):
        prefix("-")


def loose(sign):
    return prefix(sign, anywhere=True)


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        ("-1^2", "(-(1^2))"),
        ("1^-2^3*4", "((1^(-(2^3)))*4)"),
        ("1^-~2!", "(1^(-(~(2!))))"),
        ("1^n2*3+4", "((1^(n(2*3)))+4)"),
        ("-n1*2", "(-(n(1*2)))"),
        ("1*-2*3", "((1*(-2))*3)"),
        ("1^2^-3", "(1^(2^(-3)))"),
        ("1^~2", None),
    ],
)
def test_a_prefix_that_may_stand_anywhere(layer, source, shown):
    table = [[(postfix, "!")], [(infix_right, "^")], [(loose, "-"), (prefix, "~")]]
    parser = showing(layer, [*table, [(infix_left, "*")], [(loose, "n")], [(infix_left, "+")]])
    assert parser.parse(source) == shown if shown else error_of(parser, source).offset == 2


def test_an_operator_that_gives_no_function(layer):
    sign = layer.char("+").map(str)
    for make, source in [(infix_left, "1+2"), (infix_right, "1+2"), (infix_none, "1+2")]:
        with pytest.raises(TypeError, match=r"add \.result"):
            expression(layer.digit, [[make(sign)]]).parse(source)
    for make, source in [(prefix, "+1"), (postfix, "1+")]:
        with pytest.raises(TypeError, match=r"add \.result"):
            expression(layer.digit, [[make(sign)]]).parse(source)
    with pytest.raises(TypeError, match=r"add \.result"):
        infix_left(layer.char("+") << layer.spaces)


def juxtaposed(layer):
    return layer.pure("({} {})".format)


@pytest.mark.parametrize(
    ("make", "source", "shown"),
    [(infix_left, "ab*c/de", "((((a b)*c)/d) e)"), (infix_right, "ab*c/de", "(a (b*(c/(d e))))")],
)
@pytest.mark.parametrize("place", range(3))
def test_an_empty_operator_hides_no_other_of_its_row(layer, make, source, shown, place):
    signs = [layer.char(sign).result(f"({{}}{sign}{{}})".format) for sign in "*/"]
    signs.insert(place, juxtaposed(layer))
    parser = expression(layer.letter, [[make(sign) for sign in signs]])
    assert parser.sep_by(layer.char(",")).parse(",".join([source] * 200)) == [shown] * 200
    assert error_of(parser, "a*").expected == error_of(parser, "").expected
    assert {"'*'", "'/'"} <= set(error_of(parser, "a?").expected)


def test_an_operator_beside_an_empty_one_is_applied_as_soon_as_it_can_be(layer):
    calls = []
    signs = [layer.pure(lambda a, b: calls.append(" ")), layer.char("*").result(max)]
    expression(layer.letter.map(calls.append), [map(infix_left, signs)]).parse("abc")
    assert calls == ["a", "b", " ", "c", " "]


def test_an_empty_operator_among_bytes(layer):
    signs = [layer.char(b"-").optional().result(min), layer.one_of(b"*").result(max)]
    assert expression(layer.one_of(b"abc"), [map(infix_left, signs)]).parse(b"ca*b") == b"b"


def test_an_empty_operator_that_does_not_associate(layer):
    row = [infix_none(juxtaposed(layer)), infix_none(layer.char("*").result("({}*{})".format))]
    parser = expression(layer.letter, [row])
    if layer is typed:  # after `ab` it could be there again, or not
        with pytest.raises(typed.ConflictError, match="both match nothing"):
            parser.check()
    else:
        assert [parser.parse(text) for text in ("ab", "a*b")] == ["(a b)", "(a*b)"]
