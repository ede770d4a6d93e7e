"""Every combinator costs ten times as much on ten times the length, or ten times the depth.

The cost is the number of Python lines that run, so a busy machine does not change it. What happens
within one line, such as a regex's search or the copy of a list, is not seen.
"""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import pytest

import parsec_cps as cps
from parsec_cps import binary, expr, indent, language, typed

SMALL, LARGE = 100, 1000
# How much faster than the input the cost may grow; quadratic work gives ten. The first levels run
# on Python's stack and are cheaper than the rest, so linear work can give a little more than one.
SLACK = 2


def lines_run(function, *arguments):
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        function(*arguments)
    finally:
        sys.settrace(before)
    return count


class Trial(NamedTuple):
    parser: Any
    text: Callable[[int], Any]  # a good input of the given size
    faults: tuple[Any, ...] = ("?",)  # each, put after that, makes it a bad one


def assert_linear(trial):
    def accept(text):
        trial.parser.parse(text)

    def refuse(text):
        with pytest.raises(cps.ParseError) as caught:
            trial.parser.parse(text)
        str(caught.value)

    small, large = trial.text(SMALL), trial.text(LARGE)
    accept(large)  # compiling is paid for once, and would hide the growth
    for run, end in [(accept, small[:0]), *((refuse, fault) for fault in trial.faults)]:
        run(small + end)
        few, many = lines_run(run, small + end), lines_run(run, large + end)
        most = SLACK * few * max(LARGE / SMALL, len(large) / len(small))
        assert many <= most, f"{few} lines, then {many}, on {(small + end)[-20:]!r}"


def first(left, right):
    return left


def same(value):
    return value


def taking_all(part):
    return part.greedy() if isinstance(part, typed.Grammar) else part


def around(m, wrap, before="", after="", token=same):
    """The trials of a combinator that reads `before`, then its part, then `after`."""
    a, equals = token(m.char("a")), token(m.char("="))
    yield Trial((wrap(a) << m.char(";")).many(), lambda n: f"{before}a{after};" * n)
    # With nothing `after`, all levels end at one place, and each adds to what is expected there.
    nested = m.fix(lambda inner: wrap(taking_all(a >> (equals >> inner).optional())))
    yield Trial(nested, lambda n: f"{before}a=" * n + f"{before}a" + after * (n + 1))
    if not after:
        yield Trial(nested, lambda n: f"{before}a=" * n + f"{before}a", ("=?",))


def repeated(m, loop, between="", after="", token=same):
    """The trials of a combinator that reads its part many times."""
    yield Trial(loop(token(m.char("a"))), lambda n: between.join("a" * n) + after)
    yield from around(m, lambda part: taking_all(loop(part)), "", after, token)


def leaf(m, parser, text):
    yield Trial((parser << m.char(";")).many(), lambda n: f"{text};" * n)
    nested = m.fix(lambda inner: m.char("(") >> parser >> m.char(";") >> inner.optional())
    yield Trial(nested, lambda n: f"({text};" * n)


def long_leaf(m, parser, unit, after=""):
    yield Trial(parser << m.string(after + ";"), lambda n: unit * n + after + ";")
    yield from leaf(m, parser << m.string(after), unit + after)


def declared(m, part):
    rule = m.forward("rule")
    rule.define(part)
    return rule


def both_layers(m):
    comma, dot, b = m.char(","), m.char("."), m.char("b")
    sign = comma.result(first)
    one = {"alpha_num": "a", "any_char": "a", "digit": "1", "hex_digit": "f", "letter": "é"}
    one |= {"lower": "a", "newline": "\r\n", "oct_digit": "7", "space": " ", "upper": "A"}

    def row(make, sign):
        return lambda part: expr.expression(part, [[make(sign)]])

    def table(part):
        minus = expr.prefix(m.char("-").result(same), anywhere=True)
        beside = expr.infix_left(m.pure(first))
        rows = [[expr.infix_right(dot.result(first))], [minus], [beside, expr.infix_left(sign)]]
        return expr.expression(part, rows)

    return {
        **{name: leaf(m, getattr(m, name), text) for name, text in one.items()},
        "char": leaf(m, b, "b"),
        "string": leaf(m, m.string("ab") >> m.string("cd", ignore_case=True), "abCD"),
        "strings": leaf(m, m.strings("a", "ab", "abc"), "ab"),
        "one_of": leaf(m, m.one_of("ab"), "a"),
        "none_of": leaf(m, m.none_of("b"), "a"),
        "pure": leaf(m, b >> m.pure(1), "b"),
        "spaces": long_leaf(m, m.spaces, " "),
        "eof": around(m, lambda p: p << taking_all((m.eof | dot).optional())),
        "fail": around(m, lambda p: m.fail("no") | p),
        "seq": around(m, lambda p: m.seq(b, p), "b"),
        "choice": around(m, lambda p: m.choice(b, dot, p)),
        "fix": around(m, lambda p: m.fix(lambda _: p)),
        "forward define": around(m, lambda p: declared(m, p)),
        "__or__": around(m, lambda p: b | p),
        "__rshift__": around(m, lambda p: b >> p, "b"),
        "__lshift__": around(m, lambda p: p << b, "", "b"),
        "between": around(m, lambda p: p.between(b, dot), "b", "."),
        "optional": around(m, lambda p: taking_all(b >> p.optional()), "b"),
        "map": around(m, lambda p: p.map(same)),
        "starmap": around(m, lambda p: m.seq(p).starmap(same)),
        "convert": around(m, lambda p: p.convert(same)),
        "result": around(m, lambda p: p.result(1)),
        "text": around(m, lambda p: p.text()),
        "spanned": around(m, lambda p: p.spanned()),
        "label": around(m, lambda p: p.label("part")),
        "context": around(m, lambda p: p.context("part")),
        "count": around(m, lambda p: p.count(1)),
        "repeat": repeated(m, lambda p: p.repeat(1, 10 * LARGE)),
        "many": repeated(m, lambda p: p.many()),
        "many1": repeated(m, lambda p: p.many1()),
        "skip_many": repeated(m, lambda p: p.skip_many()),
        "sep_by": repeated(m, lambda p: p.sep_by(comma), ","),
        "sep_by1": repeated(m, lambda p: p.sep_by1(comma), ","),
        "sep_end_by": repeated(m, lambda p: p.sep_end_by(comma), ","),
        "sep_end_by1": repeated(m, lambda p: p.sep_end_by1(comma), ","),
        "end_by": repeated(m, lambda p: p.end_by(comma), ",", ","),
        "end_by1": repeated(m, lambda p: p.end_by1(comma), ",", ","),
        "chainl1": repeated(m, lambda p: p.chainl1(sign), ","),
        "chainr1": repeated(m, lambda p: p.chainr1(sign), ","),
        "expression": repeated(m, lambda p: table(p << b), "b,-", "b"),
        "infix_left": repeated(m, row(expr.infix_left, sign), ","),
        "infix_right": repeated(m, row(expr.infix_right, sign), ","),
        "infix_none": around(m, lambda p: row(expr.infix_none, sign)(p << b) << dot, "", "b."),
        "prefix": around(m, row(expr.prefix, dot.result(same)), ".."),
        "postfix": around(m, lambda p: taking_all(row(expr.postfix, dot.result(same))(p))),
    }


def monadic_layer():
    m, b, dot = cps, cps.char("b"), cps.char(".")

    def in_block(part):
        @cps.do
        def block():
            return (yield from part)

        return block

    @cps.primitive
    def any_b(state, cok, cerr, eok, eerr):
        if state.peek() == "b":
            return cok("b", state.advance(1), None)
        return eerr(state.expecting("b"))

    return {
        "regex": long_leaf(m, m.regex("a+"), "a"),
        "satisfy": leaf(m, m.satisfy(str.isalpha, "letter"), "a"),
        "take": leaf(m, m.take(2), "ab"),
        "take_while": long_leaf(m, m.take_while(str.isalpha), "a"),
        "take_while1": long_leaf(m, m.take_while1(str.isalpha, "letter"), "a"),
        "take_until": long_leaf(m, m.take_until(m.string("ab").map(same)), "x", "ab"),
        "primitive": leaf(m, any_b, "b"),
        "position": around(m, lambda p: p << m.position),
        "get_state": around(m, lambda p: p << m.get_state),
        "put_state": around(m, lambda p: p << m.put_state(1)),
        "modify_state": around(m, lambda p: p << m.modify_state(same)),
        "unexpected": around(m, lambda p: m.unexpected("it") | p),
        "try_": around(m, lambda p: m.try_(p >> m.pure(1))),
        "look_ahead": around(m, lambda p: m.look_ahead(m.letter) >> p),
        "not_followed_by": around(m, lambda p: p << m.not_followed_by(b)),
        "bind": around(m, lambda p: b.bind(lambda _: p).bind(m.pure), "b"),
        "do __iter__": around(m, in_block),
        "memo": around(m, lambda p: m.try_((once := p.memo()) << b) | once),
        "permutation": around(m, lambda p: m.permutation(b.optional().map(same), p)),
        "many_till": repeated(m, lambda p: p.many_till(dot), "", "."),
        "recover": around(m, lambda p: p.recover(dot, None)),
        "trace": around(m, lambda p: p.trace("part")),
    }


def typed_layer():
    m, b = typed, typed.char("b")
    lexer = typed.Lexer(skip=m.space)
    name, equals = lexer.token("name", m.letter.many1().text()), lexer.literal("=")
    assignment = m.fix(lambda inner: m.seq(name, (equals >> inner).optional()).spanned())
    left = m.fix(lambda e: m.seq(e, equals.optional().spanned(), name) | name)
    alike = m.fix(lambda e: m.seq(b, m.char("="), e).spanned() | m.seq(b, m.char("!")) | b)
    peeking = m.fix(lambda inner: m.look_ahead(b) >> b >> inner.optional())
    by_lines = m.Lexer(skip=m.space)
    line = by_lines.token("word", m.letter.many1().text()) << by_lines.newline
    outline = m.fix(
        lambda inner: line << inner.many1().between(by_lines.indent, by_lines.dedent).optional()
    )
    return {
        "greedy": repeated(m, lambda p: p.many1().greedy()),
        "token": [Trial(name.many(), lambda n: "ab " * n), Trial(name, lambda n: "a" * n)],
        "literal": [Trial(assignment, lambda n: "a = " * n + "a ", ("?", "= ="))],
        "newline indent dedent": [
            Trial(outline.many(), lambda n: "a\n  b\n\n" * n, ("?", " c")),
            Trial(outline.many(), lambda n: "".join(" " * i + "a\n" for i in range(n))),
        ],
        "factored": [
            Trial(left.factored(), lambda n: "a = b " * n),
            Trial(alike.factored(), lambda n: "b=" * n + "b", ("?", "=?")),
        ],
        "compile": around(cps, lambda p: b.many1().compile() >> p, "bb"),
        "backtracking": [Trial(alike.backtracking(memo=True), lambda n: "b=" * n + "b")],
        "look_ahead": [Trial(peeking.backtracking(), lambda n: "b" * n)],
    }


def toolkits():
    m = cps
    c = language.Language(
        line_comment="#",
        block_comment=("/*", "*/"),
        nested_comments=True,
        keywords=["if"],
        operators=["=", "=="],
    )
    assignment = m.fix(lambda e: c.spanned(m.seq(c.identifier, (c.operator("=") >> e).optional())))
    # An empty span at each level lies between the spans that end at the same place.
    marked = m.fix(lambda e: c.spanned(c.identifier >> e.optional() >> c.spanned(c.string.many())))
    layout = indent.Layout()
    word = layout.language.identifier
    tree = m.fix(lambda inner: word >> layout.block(inner).optional())
    lines = layout.lines(word)

    def records(parser, data):
        return [Trial((m.char(b":") >> parser).many(), lambda n: (b":" + data) * n, (b":",))]

    def boxes(depth):
        return b"".join((2 * size).to_bytes(2) for size in reversed(range(depth)))

    box = m.fix(lambda inner: binary.length_prefixed(binary.u16be, inner.optional()))
    sized = [name for name in binary.__all__ if name[0] in "uif"]
    return {
        "blanks": [
            Trial(c.blanks, lambda n: " # a\n/* b */" * n, ("?", "/*")),
            Trial(c.blanks, lambda n: "/*" * n + "*/" * n),
        ],
        "identifier": leaf(m, c.identifier, "ab "),
        "integer": leaf(m, c.integer, "12 "),
        "floating": leaf(m, c.floating, "1.5 "),
        "string": [*leaf(m, c.string, '"a" '), Trial(c.string, lambda n: '"' + "\\n" * n + '"')],
        "symbol": leaf(m, c.symbol("+"), "+ "),
        "keyword": leaf(m, c.keyword("if"), "if "),
        "operator": leaf(m, c.operator("=="), "== "),
        "lexeme": around(m, c.lexeme),
        "with_newlines": around(m, lambda p: layout.language.with_newlines(p)),
        "parens": around(m, c.parens, "( ", ") "),
        "brackets": around(m, c.brackets, "[ ", "] "),
        "braces": around(m, c.braces, "{ ", "} "),
        "comma_list": repeated(m, c.comma_list, ", "),
        "spanned": [
            *around(m, c.spanned, token=c.lexeme),
            Trial(assignment, lambda n: "a = " * n + "a # end\n", ("?", "= ?")),
            Trial(marked, lambda n: "a " * n),
        ],
        "lines": [Trial(lines, lambda n: "a\n\n" * n, ("?", " a"))],
        "block": [
            Trial(layout.lines(tree), lambda n: "a\n" + " b\n" * n),
            Trial(layout.lines(tree), lambda n: "".join(" " * i + "a\n" for i in range(n))),
        ],
        "folded": [
            Trial(layout.lines(layout.folded(word.many1())), lambda n: "a\n" + " b\n" * n),
            *around(m, layout.folded),
        ],
        "aligned": [
            Trial(layout.lines(word >> layout.aligned(word).many()), lambda n: "a\n" * n),
            Trial(
                layout.lines(m.fix(lambda inner: word >> layout.aligned(inner).optional())),
                lambda n: "a\n" * n,
            ),
        ],
        **{n: records(getattr(binary, n), bytes(int(n[1:].rstrip("ble")) // 8)) for n in sized},
        "varint": records(binary.varint, b"\x81\x01"),
        "zigzag": records(binary.zigzag, b"\x81\x01"),
        "bits": records(binary.bits(3, 5), b"a"),
        "length_prefixed": [
            *records(binary.length_prefixed(binary.u8), b"\x02ab"),
            Trial(box, boxes, (b"?",)),
        ],
    }


CASES = {
    "monadic": both_layers(cps) | monadic_layer(),
    "typed": both_layers(typed) | typed_layer(),
    "toolkits": toolkits(),
}

# These run a parser or show it, and so build none.
NO_COMBINATORS = {
    *("parse", "parse_file", "parse_recovering", "run", "iter_parse", "aiter_parse", "feeder"),
    *("find_all", "sub", "explain", "trampoline", "check", "parse_all", "count_parses"),
    *("source", "ebnf", "diagram", "symbols", "sample", "language", "tokens", "repair"),
}


@pytest.mark.parametrize(("group", "name"), [(g, name) for g in CASES for name in CASES[g]])
def test_cost_grows_as_the_input_does(group, name):
    trials = list(CASES[group][name])
    assert trials
    for trial in trials:
        assert_linear(trial)


@pytest.mark.parametrize(
    ("group", "modules", "objects"),
    [
        ("monadic", [cps, expr], [cps.Parser]),
        ("typed", [typed, expr], [typed.Grammar, typed.Lexer]),
        ("toolkits", [language, indent, binary], [language.Language(), indent.Layout()]),
    ],
)
def test_no_combinator_is_left_out(group, modules, objects):
    public = {n for m in modules for n in m.__all__ if not isinstance(getattr(m, n), type)}
    public |= {name for each in objects for name in dir(each) if not name.startswith("_")}
    tried = {name for names in CASES[group] for name in names.split()}
    assert public - NO_COMBINATORS - tried == set()
