"""S-expressions: lists, integers, symbols and strings."""

import random

import lark
import parsec
import parsy
import pyparsing as pp
from pe.actions import Capture, Pack
from sexp import loads, quoted

import parsec_cps as cps

from .json_suite import pe_parser
from .measure import Case

NUMBER, SYMBOL, STRING = "[0-9]+", "[-+*/<=>!?_a-zA-Z][-+*/<=>!?_a-zA-Z0-9]*", '"[^"]*"'


def monadic():
    blanks = cps.regex(r"[ \t\r\n]*")
    atom = cps.regex(NUMBER).map(int) | cps.regex(SYMBOL) | cps.regex(STRING).map(quoted)
    sexp = cps.forward()
    items = sexp.many().between(cps.char("(") << blanks, cps.char(")"))
    sexp.define((atom | items) << blanks)
    return (blanks >> sexp.many()).parse


def with_parsy():
    blanks = parsy.regex(r"[ \t\r\n]*")
    atom = parsy.regex(NUMBER).map(int) | parsy.regex(SYMBOL) | parsy.regex(STRING).map(quoted)
    sexp = parsy.forward_declaration()
    items = parsy.string("(") >> blanks >> sexp.many() << parsy.string(")")
    sexp.become((atom | items) << blanks)
    return (blanks >> sexp.many()).parse


def with_parsec():
    blanks, regex = parsec.regex(r"[ \t\r\n]*"), parsec.regex
    atom = regex(NUMBER).parsecmap(int) | regex(SYMBOL) | regex(STRING).parsecmap(quoted)
    inner = parsec.Parser(lambda text, index: sexp(text, index))
    items = parsec.string("(") >> blanks >> parsec.many(inner) << parsec.string(")")
    sexp = (atom | items) << blanks
    return (blanks >> parsec.many(sexp)).parse_strict


def with_pyparsing():
    number = pp.Regex(NUMBER).set_parse_action(lambda found: int(found[0]))
    text = pp.Regex(STRING).set_parse_action(lambda found: [quoted(found[0])])
    sexp = pp.Forward()
    items = pp.Group(pp.Suppress("(") + sexp[...] + pp.Suppress(")"), aslist=True)
    sexp <<= number | pp.Regex(SYMBOL) | text | items
    document = sexp[...]
    return lambda source: list(document.parse_string(source, parse_all=True))


def with_lark():
    class Values(lark.Transformer):
        start = items = list

        def number(self, found):
            return int(found[0])

        def symbol(self, found):
            return found[0].value

        def string(self, found):
            return quoted(found[0])

    grammar = rf"""
        start: sexp*
        ?sexp: NUMBER -> number | SYMBOL -> symbol | STRING -> string | "(" sexp* ")" -> items
        NUMBER: /{NUMBER}/
        SYMBOL: /{SYMBOL.replace("/", chr(92) + "/")}/
        STRING: /{STRING}/
        %ignore /[ \t\r\n]+/
    """
    return lark.Lark(grammar, parser="lalr", lexer="basic", transformer=Values()).parse


def with_pe():
    grammar = r"""
        Start  <- _ Sexp* !.
        Sexp   <- (Symbol / List / Number / String) _
        List   <- "(" _ Sexp* ")"
        Number <- [0-9]+
        Symbol <- ~([-+*/<=>!?_a-zA-Z] [-+*/<=>!?_a-zA-Z0-9]*)
        String <- ["] (!["] .)* ["]
        _      <- [ \t\r\n]*
    """
    lists = {"Start": Pack(list), "List": Pack(list)}
    return pe_parser(grammar, lists | {"Number": Capture(int), "String": Capture(quoted)})


def generate(forms):
    rng = random.Random(0)
    symbols = ["define", "lambda", "if", "let", "x", "xs", "acc", "+", "<=", "null?", "list-ref"]

    def form(depth):
        kind = rng.random()
        if kind < 0.35 and depth:
            return f"({' '.join(form(depth - 1) for _ in range(rng.randint(1, 6)))})"
        if kind < 0.8:
            return rng.choice(symbols)
        return str(rng.randrange(10_000)) if kind < 0.95 else '"some text"'

    return "\n".join(f"(define {form(6)}\n  {form(6)})" for _ in range(forms))


OURS = {"typed": loads, "monadic": monadic()}


def cases(texts):
    parsers = OURS | {
        "pe": with_pe(),
        "lark": with_lark(),
        "parsy": with_parsy(),
        "parsec": with_parsec(),
        "pyparsing": with_pyparsing(),
    }
    for name, text in (texts or {"s-expressions": generate(3000)}).items():
        yield Case(name, text, parsers)
