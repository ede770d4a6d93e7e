"""A `Span` is the named tuple of its ends, however it was made."""

import copy
import dataclasses
import gc
import json
import operator
import pickle
from typing import NamedTuple

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import parsec_cps as cps
from parsec_cps import Position, Span, typed
from parsec_cps._compiler import entry
from parsec_cps._diagnostics.edits import Edit, Edited
from parsec_cps._diagnostics.source import Source
from parsec_cps._machine.lexed import DEDENT, FIRST_KIND, INDENT, NEWLINE, LexedRun
from parsec_cps._machine.plain import plain as plain_step
from parsec_cps._machine.protocol import Env
from parsec_cps._machine.run import Run
from parsec_cps._monadic.results import run_node
from parsec_cps.binary import length_prefixed, u8
from parsec_cps.expr import expression, infix_left
from parsec_cps.language import Language
from tests.support import reply

TEXT = "ab\ncd"


class Pair(NamedTuple):
    start: Position
    end: Position


def parsed(start, end):
    return (cps.take(start) >> cps.take(end - start).spanned()).run(TEXT).value[1]


def pair(start, end):
    return Pair(*((cps.take(n) >> cps.position).run(TEXT).value for n in (start, end)))


ends = st.lists(st.integers(0, len(TEXT)), min_size=2, max_size=2).map(sorted)


def matched(span):
    match span:
        case (first, last):
            return first, last


@given(ends, ends)
def test_it_acts_as_a_named_tuple(one, other):
    model, second = pair(*one), pair(*other)
    for use in [
        *(tuple, len, hash, bool, matched, copy.copy, copy.deepcopy),
        lambda span: repr(span).removeprefix(type(span).__name__),
        lambda span: (span.start, span.end, span[0], span[-1], span[::-1], [*reversed(span)]),
        lambda span: (span._asdict(), span._fields, span._replace(end=second.end)),
        lambda span: (span._make(second), second.end in span, span.index(model.end)),
        lambda span: [pickle.loads(pickle.dumps(span, protocol)) for protocol in (2, 5)],
    ]:
        assert use(parsed(*one)) == use(Span(start=model.start, end=model.end)) == use(model)
    for name in ["eq", "ne", "lt", "le", "gt", "ge", "add"]:
        compare = getattr(operator, name)
        wanted = compare(model, second)
        assert compare(parsed(*one), parsed(*other)) == wanted
        assert compare(parsed(*one), tuple(second)) == compare(model, parsed(*other)) == wanted


@dataclasses.dataclass
class Word:
    text: str
    span: Span


@pytest.mark.parametrize("plain", [True, False])
def test_it_is_a_tuple(plain):
    word = reply(cps.take(4).spanned().starmap(Word), TEXT, plain=plain).value
    start, end = span = word.span
    assert isinstance(span, tuple) and type(span) is Span
    assert type(start) is type(end) is Position
    assert "%s %s" % span == "1:1 2:2"  # noqa: UP031
    assert span * 2 == 2 * span == (start, end, start, end)
    assert json.dumps(span, default=str) == '["1:1", "2:2"]'
    assert dataclasses.asdict(word) == {"text": "ab\nc", "span": span}
    assert type(dataclasses.astuple(word)[1]) is Span
    assert tuple.__getitem__(span, 1) is end


def test_patterns_and_mistakes():
    match span := parsed(1, 4):
        case Span(Position(1, 1, 2), end=Position(line=2)):
            assert type(span) is Span and span.start is span.start and span != list(span)
        case _:
            pytest.fail("no match")
    with pytest.raises(AttributeError):
        span.start = span.end
    with pytest.raises(TypeError):
        Span(span.start)
    with pytest.raises(TypeError):
        sorted([span, 1])


def test_a_pickle_of_the_named_tuple_loads():
    position = b"cparsec_cps._diagnostics.source\nPosition\nK%cK\x01K%c\x87R"
    head = b"\x80\x02cparsec_cps._diagnostics.source\nSpan\n"
    assert pickle.loads(head + position % (0, 1) + position % (2, 3) + b"\x86\x81.") == pair(0, 2)


def holds_source(span):
    pending = [span]
    while pending:
        if isinstance(each := pending.pop(), Source):
            return True
        if isinstance(each, Span | Position | tuple):
            pending += gc.get_referents(each)
    return False


def test_no_span_holds_text_that_may_change():
    lex = typed.Lexer(skip=typed.char(b" "))
    words = [
        cps.regex("[a-z]+").spanned() << cps.char(" "),
        cps.regex(b"[a-z]+").spanned() << cps.char(b" "),
        lex.token("word", cps.regex(b"[a-z]+")).spanned().compile(),
    ]
    field = length_prefixed(u8, cps.take(2).spanned())
    for parser, chunk in zip([*words, field], ["ab ", b"ab ", b"ab ", b"\2ab"], strict=True):
        found = list(parser.iter_parse([chunk] * 2000))
        if isinstance(chunk, bytes):
            found += parser.many().parse(bytearray(chunk * 2000))
        assert not any(holds_source(span) for _, span in found)
        assert found[-1][1] == parser.many().parse(chunk * 2000)[-1][1]


def test_a_span_that_has_been_read_lets_go_of_its_source():
    span = parsed(1, 4)
    assert holds_source(span) and (span.start.line, span.end.line) == (1, 2)
    assert not holds_source(span)


def unless_a(value):
    if value == "a":
        raise ValueError("no")
    return value


def random_parser(rng, c, depth):
    """Of tokens, and of things that read blanks or consume in other ways."""
    if depth == 0:
        raw = [cps.char("a"), cps.regex("a ?"), c.lexeme(cps.regex("a ?")), c.blanks]
        odd = [c.lexeme(c.identifier), c.lexeme(cps.regex("1?")), cps.look_ahead(c.integer)]
        return rng.choice([c.identifier, c.integer, c.symbol(","), c.keyword("a")] * 2 + raw + odd)
    p, q = (random_parser(rng, c, rng.randrange(depth)) for _ in range(2))
    return rng.choice(
        [
            *(cps.seq(p, q), cps.seq(p, q.optional()), p | q, cps.try_(p << q) | p, c.lexeme(p)),
            *(c.spanned(p), cps.seq(c.spanned(p), c.spanned(q)), c.parens(p), p.map(repr)),
            *(
                p.sep_by1(c.symbol(",")),
                (c.integer >> p).many(),
                p.bind(lambda _: q),
                p.convert(unless_a),
            ),
        ]
    )


@given(st.randoms(use_true_random=True))
def test_marks_trim_a_span_as_the_hints_do(rng):
    c = Language(line_comment=rng.choice(["#", ()]), skip_newlines=rng.random() < 0.7)
    parser = c.spanned(random_parser(rng, c, 4))
    for _ in range(15):
        pieces = rng.choices("aa11,()", k=rng.randint(0, 5))
        source = "".join(piece + rng.choice(["", " ", "  ", " #\n"]) for piece in pieces)
        assert reply(parser, source) == reply(parser, source, plain=True), source


@given(st.text("ab \n", max_size=10))
def test_spans_of_tokens_compile_to_the_same(source):
    lex = typed.Lexer(skip=typed.char(" "))
    a, b = lex.literal("a"), lex.literal("b")
    line = typed.seq(a.many().spanned(), b.optional().spanned(), lex.newline.spanned()).spanned()
    parser = typed.seq(line, line.optional().spanned()).spanned().compile()
    assert reply(parser, source) == reply(parser, source, plain=True)


@given(st.integers(0, len(TEXT)), st.integers(0, len(TEXT)), st.sampled_from([0, 7]))
def test_a_source_makes_a_span_of_its_positions(start, end, origin):
    source = Source(TEXT, origin=(origin, 2, 3))
    assert source.span(start, end) == source.positions(start, end)


@given(
    st.lists(st.sampled_from([NEWLINE, INDENT, DEDENT, FIRST_KIND]), min_size=6, max_size=6), ends
)
def test_the_span_of_tokens_is_their_extent(codes, places):
    run = LexedRun(Run("ab " * 6, None, None))
    run.text, run.texts, run.starts = codes, ["ab"] * 6, list(range(0, 18, 3))
    assert run.span(*places) == run.source.positions(*run.extent(*places))


# Spans in a repaired text


STYLES = ["monadic", "typed", "Language", "Lexer", "Lexer, factored"]


def sums(style):
    """For "(a+b);(c);", a list with the spans of each statement: its letters, sums and brackets."""
    layer = cps if style in ("monadic", "Language") else typed
    token, letter, spanned = layer.char, layer.one_of("abc"), lambda part: part.spanned()
    if style == "Language":
        c = Language()
        token, letter, spanned = c.symbol, c.lexeme(letter), c.spanned
    elif style.startswith("Lexer"):
        lex = typed.Lexer(skip=typed.char(" "))
        token, letter = lex.literal, lex.token("letter", letter)

    def noted(spans, span):
        return [*spans, span]

    operand = spanned(letter.result([])).starmap(noted)
    total = expression(operand, [[infix_left(token("+").result(operator.add))]], locate=noted)
    brackets = spanned(total.between(token("("), token(")"))).starmap(noted)
    if style == "Lexer, factored":
        other = total.between(token("("), token("]"))
        return ((brackets | other) << token(";")).many().factored().compile()
    statements = (brackets << token(";")).many()
    return statements if layer is cps else statements.compile()


def offsets(spans, origin=0):
    return [(start.offset - origin, end.offset - origin) for start, end in spans]


def value_from(parser, source, *, plain):
    run = Run(source.data, None, None)
    run.source = source
    parser._node.chars_read, run.compile_allowance = 2**20 - 1, 10**9
    return run_node(
        parser._node, Env(run), 0, True, begin=plain_step if plain else entry.begin
    ).value


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("read_before", [0, 2000], ids=["cold", "compiled"])
@pytest.mark.parametrize(
    ("wrong", "wanted"),
    [
        pytest.param("(c)(a+b);", [(4, 5), (6, 7), (4, 7), (3, 8)], id="put in before"),
        pytest.param("a+b);", [(0, 1), (2, 3), (0, 3), (0, 4)], id="put in at the start"),
        pytest.param("(ab);", [(1, 2), (2, 3), (1, 3), (0, 4)], id="put in inside"),
        pytest.param("(a+b;", [(1, 2), (3, 4), (1, 4), (0, 4)], id="put in at the end"),
        pytest.param("(c)?;(a+b);", [(6, 7), (8, 9), (6, 9), (5, 10)], id="deleted before"),
        pytest.param("?(a+b);", [(2, 3), (4, 5), (2, 5), (1, 6)], id="deleted at the start"),
        pytest.param("(a?+b);", [(1, 2), (4, 5), (1, 5), (0, 6)], id="deleted inside"),
        pytest.param("(a+b)?;", [(1, 2), (3, 4), (1, 4), (0, 5)], id="deleted at the end"),
        pytest.param("(?a+b);", [(2, 3), (4, 5), (2, 5), (0, 6)], id="deleted before a sum"),
        pytest.param("(a+b?);", [(1, 2), (3, 4), (1, 4), (0, 6)], id="deleted after a sum"),
    ],
)
def test_the_spans_of_a_repair_are_in_the_source(style, read_before, wrong, wanted):
    parser, before, after = sums(style), "(c+c);" * 2, "(c);"
    parser.parse("(c+c);" * read_before)
    repaired = parser.repair(before + wrong + after)
    assert repaired.text.endswith("(a+b);" + after)
    *_, mended, following = repaired.value
    assert offsets(mended, len(before)) == wanted
    assert offsets(following, len(before + wrong)) == [(1, 2), (0, 3)]
    assert all(type(span) is Span and span.end.column == span.end.offset + 1 for span in mended)


@settings(max_examples=60)
@given(st.sampled_from(STYLES), st.lists(st.sampled_from("==-+~"), min_size=12, max_size=12))
def test_each_span_of_an_edited_text_is_as_its_positions(style, changes):
    """Each character is kept, kept after a deletion, put in, or put in the place of others."""
    text, original, edits = "(a+b+c);(a);", "", []
    for character, change in zip(text, changes, strict=True):
        deleted = "??" if change in "-~" else ""
        put_in, kept = (character, "") if change in "+~" else ("", character)
        if change != "=":
            edits.append(Edit(len(original), len(original + deleted), put_in))
        original += deleted + kept
    parser, edited = sums(style), Edited(Source(original), edits)
    wanted = [[edited.positions(*ends) for ends in offsets(each)] for each in parser.parse(text)]
    assert value_from(parser, edited, plain=True) == wanted
    assert value_from(parser, edited, plain=False) == wanted


@settings(max_examples=30)
@given(st.sampled_from(STYLES), st.sampled_from([0, 7]), st.lists(st.integers(0, 3), max_size=3))
def test_compiled_code_makes_the_spans_of_the_machine(style, origin, sizes):
    text = "".join(f"(a{'+b' * size});" for size in sizes)
    parser, source = sums(style), Source(text, origin=(origin, 2, 3))
    assert value_from(parser, source, plain=False) == value_from(parser, source, plain=True)


def test_a_span_inside_an_edited_token():
    lex = typed.Lexer(skip=typed.char(" "))
    inner = typed.letter.spanned().map(operator.itemgetter(1)).many1()
    parser = lex.token("word", inner).compile()
    edited = Edited(Source(" a??b?"), [Edit(2, 4, ""), Edit(5, 6, "")])
    for plain in (True, False):
        assert offsets(value_from(parser, edited, plain=plain)) == [(1, 2), (4, 5)]
