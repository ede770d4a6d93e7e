"""What each stage of the compiler makes of a small parser."""

# ruff: noqa: E501

import ast
import re
from textwrap import dedent

from parsec_cps import char, digit, fix, one_of, typed
from parsec_cps._compiler.helpers import HELPERS
from parsec_cps._compiler.hints import place_hints
from parsec_cps._compiler.lowering.function import lower_function
from parsec_cps._compiler.names import Names
from parsec_cps._compiler.outline import outline
from parsec_cps._compiler.pipeline import function_lines
from parsec_cps._compiler.printer import lines_of, text_of
from parsec_cps._compiler.scans import join_scans
from parsec_cps._compiler.symbols import load_symbols
from parsec_cps._machine.target import target_for
from parsec_cps._tree.describe import describe

size = char("#") >> digit.many1().text().map(int) << char(".").map(print).optional()


def after(*stages):
    names = Names(target_for("ascii"), HELPERS)
    outline(size._node)
    _, block = lower_function(size._node, names)
    for stage in stages:
        block = stage(block, names)
    return text_of(lines_of(block))


def listing(text):
    return dedent(text).removeprefix("\n")


def test_outline():
    value = fix(lambda value: digit | value.many().between(char("("), char(")")))
    (function,) = outline(value._node)
    assert describe(function) == "char('(') >> value.many() << char(')')"


def test_lower():
    assert after() == listing("""
        scan char('#')
        scan digit.many1().text() into text2
        value3 = int(text2)
        if at [.]:
            scan char('.')
            value5 = print('.')
        else:
            missed char('.').map(print)
        store hints
        return value3, pos
    """)


def test_join_scans():
    assert after(join_scans) == listing("""
        if not (match := match_hash(text, pos)):
            if not at [#]:
                return None
            pos += 1
            clear hints
            missed digit.many1().text()
            store hints
            return False
        scanned char('#'), digit.many1().text()
        pos = match.end()
        text2 = match[1]
        value3 = int(text2)
        if at [.]:
            pos += 1
            clear hints
            value5 = print('.')
        else:
            missed char('.').map(print)
        store hints
        return value3, pos
    """)


def test_place_hints():
    assert after(join_scans, place_hints) == listing("""
        if not (match := match_hash(text, pos)):
            if not at [#]:
                return None
            pos += 1
            regs.hints = (expected_digit, pos, None)
            return False
        replay_pos = pos
        pos = match.end()
        text2 = match[1]
        value3 = int(text2)
        if at [.]:
            pos += 1
            value5 = print('.')
            replay, replay_pos = no_hints, pos
        else:
            replay = expected_dot
        regs.hints = (replay, replay_pos, regs.hints if replay.continues and pos == replay_pos else None)
        return value3, pos
    """)


def test_load_symbols():
    assert after(join_scans, place_hints, load_symbols) == listing("""
        if not (match := match_hash(text, pos)):
            symbol = text[pos] if pos < size else ''
            if symbol != '#':
                return None
            pos += 1
            regs.hints = (expected_digit, pos, None)
            return False
        replay_pos = pos
        pos = match.end()
        text2 = match[1]
        value3 = int(text2)
        symbol = text[pos] if pos < size else ''
        if symbol == '.':
            pos += 1
            value5 = print('.')
            replay, replay_pos = no_hints, pos
        else:
            replay = expected_dot
        regs.hints = (replay, replay_pos, regs.hints if replay.continues and pos == replay_pos else None)
        return value3, pos
    """)


def test_print():
    lines = function_lines(one_of("ab")._node, Names(target_for("str"), HELPERS))
    assert text_of(lines) == listing("""
        def parse_a(text, size, pos, frames, rules, regs):
            symbol = text[pos] if pos < size else ''
            if symbol not in {'a', 'b'}:
                return None
            text2 = symbol
            pos += 1
            regs.hints = None
            return text2, pos
    """)


def test_names_come_from_rules_labels_callbacks_and_tokens():
    def total(items):
        return sum(items)

    lexer = typed.Lexer()
    number = lexer.token("whole number", typed.digit.many1().text().map(int))
    row = typed.forward("row")
    inner = row.between(lexer.literal("("), lexer.literal(")")).label("inner row")
    row.define((number | inner).sep_by(lexer.literal("+")).map(total))
    names = set(re.findall(r"\w+", row.source()))
    assert {"parse", "total", "int", "plus_token", "whole_number_token", "expected_plus"} <= names


def test_a_user_s_names_cannot_hide_those_of_the_code():
    grammar = typed.digit
    for name in ["text", "pos", "len", "merge", "value2", "class", "9", "é", "regs", "text"]:

        def function(value):
            return value + "!"

        function.__name__ = name
        grammar = grammar.map(function).label(name)
    ast.parse(grammar.many().source())
    assert grammar.many().parse("7" * 1000) == ["7" + "!" * 10] * 1000
