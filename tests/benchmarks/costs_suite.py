"""What is paid beside a warm, good parse: compiling, errors, blocks and opaque leaves."""

import time

import json_monadic
import json_typed
import lua_monadic
import lua_typed

from parsec_cps import (
    ParseError,
    any_char,
    char,
    choice,
    digit,
    fix,
    get_state,
    modify_state,
    newline,
    none_of,
    not_followed_by,
    position,
    pure,
    regex,
    satisfy,
    seq,
    string,
    take_while1,
)
from parsec_cps.indent import Layout
from parsec_cps.language import Language

from . import json_suite, lua_suite, span_cases
from .measure import Case, compare, memory, seconds


def best(function, text=None, rounds=7):
    return min(seconds(function, text) for _ in range(rounds))


def failing(parse):
    def attempt(text):
        try:
            parse(text)
        except ParseError as error:
            return str(error)
        raise SystemExit("a broken input was accepted")

    return attempt


def errors():
    lua = next(iter(lua_suite.default_input().values()))
    start = time.perf_counter()
    lua_monadic.loads(lua)
    print(
        f"\nthe first parse of Lua, with compiling: {(time.perf_counter() - start) * 1000:.0f} ms"
    )
    print("an error at the end, over a good parse")
    json = next(iter(json_suite.cases({}))).text.rstrip()
    for name, parse, good, bad in [
        ("JSON, typed", json_typed.loads, json, json[:-1]),
        ("JSON, monadic", json_monadic.loads, json, json[:-1]),
        ("Lua, typed", lua_typed.loads, lua, lua + "x = f(1,"),
        ("Lua, monadic", lua_monadic.loads, lua, lua + "x = f(1,"),
    ]:
        print(f"  {name:16}{best(failing(parse), bad) / best(parse, good):10.2f}x")


def leaves():
    print("\nnanoseconds for a word and its comma")
    word, text = regex("[a-z]+"), "abcde," * 50_000
    for name, item in {
        "regex": word,
        "satisfy": satisfy(str.isalpha, "letter").many1().text(),
        "take_while1": take_while1(str.isalpha, "letter"),
        "spanned": word.spanned(),
        "position": position >> word,
        "user state": word << modify_state(bool) << get_state,
    }.items():
        print(f"  {name:16}{best((item << char(',')).many().parse, text) * 1e9 / 50_000:10.0f}")


def idioms():
    """Common ways to write a parser that the other suites lack. Each has a fast path of its own."""
    print("\nnanoseconds for each character")
    comma, escaped = char(","), none_of('"\\') | char("\\") >> any_char
    words = [f"k{n:o}".translate(str.maketrans("01234567", "abcdefgh")) for n in range(300)]
    keyword = choice(*map(Language(keywords=words).keyword, words))
    until_end = (not_followed_by(string("*/")) >> any_char).many().text() << string("*/")
    for name, item, text in [
        ("300 keywords", keyword, " ".join(words) + " "),
        ("up to an end", until_end, "a comment * of some length */"),
        ("escapes", escaped.many().map("".join) << char('"'), 'some text, with \\" in it"'),
        ("optional sign", seq(char("-").optional("+"), digit.many1().text()) << comma, "-12,345,"),
        ("list of digits", digit.many1().map(len) << comma, "12,345,"),
    ]:
        text *= 100_000 // len(text)
        print(f"  {name:16}{best(item.many().parse, text) * 1e9 / len(text):10.0f}")


def lines():
    def call(c):
        return fix(lambda call: seq(c.identifier, c.parens(c.comma_list(call)).optional()))

    plain, by_line = Language(), Language(skip_newlines=False)
    parsers = {
        "plain": call(plain).many().parse,
        "skip_newlines=False": call(by_line).end_by(by_line.lexeme(newline)).parse,
        "Layout.lines": Layout(by_line).lines(call(by_line)).parse,
    }
    case = Case("5,000 lines of calls, over a plain Language", "f(a, g(b), c)\n" * 5000, parsers)
    times = compare(case, rounds=7)
    print(f"\n{case.title}")
    for name, elapsed in times.items():
        print(f"  {name:20}{elapsed * 1000:6.1f} ms{elapsed / times['plain']:8.2f}x")


def spans():
    print("\na span on every node, over none")
    for name, text, build in span_cases.cases():
        parsers = {"plain": build(False).parse, "spanned": build(True).parse}
        times = {kind: [] for kind in parsers}
        for _ in range(11):
            for kind, parse in parsers.items():
                times[kind].append(seconds(parse, text, time.process_time))
        plain, spanned = min(times["plain"]), min(times["spanned"])
        print(f"  {name:20}{plain * 1000:6.1f} ms{spanned * 1000:8.1f} ms{spanned / plain:8.2f}x")


def binds():
    def nested(_):
        return (char("(").bind(nested) << char(")")) | pure(0)

    parse, text = pure(None).bind(nested).parse, "(" * 50_000 + ")" * 50_000
    cost = f"{best(parse, text, 3) * 20:.0f} µs, {memory(parse, text)[0] / 50_000:.0f} bytes"
    print(f"\na level of nesting through bind: {cost}")


def main():
    errors()
    leaves()
    idioms()
    lines()
    spans()
    binds()
