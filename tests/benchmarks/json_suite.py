"""JSON. Every peer but the standard library uses the examples' callbacks."""

import json
import json.decoder
import json.scanner
import random

import json_monadic
import json_typed
import lark
import parsec
import parsy
import pe
import pyparsing as pp
from json_values import to_number, unescape
from pe.actions import Capture, Constant, Pack, Pair

from .measure import Case

NUMBER = r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?"
STRING = r'"[^"\\\x00-\x1f]*(?:\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})[^"\\\x00-\x1f]*)*"'
CONSTANTS = {"true": True, "false": False, "null": None}


def unquote(text):
    return unescape(text[1:-1])


def with_parsy():
    blanks = parsy.regex(r"[ \t\n\r]*")

    def symbol(text):
        return parsy.string(text) << blanks

    value = parsy.forward_declaration()
    text = parsy.regex(STRING).map(unquote) << blanks
    number = parsy.regex(NUMBER).map(to_number) << blanks
    array = symbol("[") >> value.sep_by(symbol(",")) << symbol("]")
    member = parsy.seq(text << symbol(":"), value)
    members = (symbol("{") >> member.sep_by(symbol(",")) << symbol("}")).map(dict)
    constants = [symbol(name).result(constant) for name, constant in CONSTANTS.items()]
    value.become(parsy.alt(text, number, array, members, *constants))
    return (blanks >> value).parse


def with_parsec():
    blanks = parsec.regex(r"[ \t\n\r]*")

    def symbol(text):
        return parsec.string(text) << blanks

    value = parsec.Parser(lambda text, index: options(text, index))
    text = parsec.regex(STRING).parsecmap(unquote) << blanks
    number = parsec.regex(NUMBER).parsecmap(to_number) << blanks
    array = symbol("[") >> parsec.sepBy(value, symbol(",")) << symbol("]")
    member = parsec.joint(text << symbol(":"), value)
    members = (symbol("{") >> parsec.sepBy(member, symbol(",")) << symbol("}")).parsecmap(dict)
    options = text | number | array | members
    for name, constant in CONSTANTS.items():
        options |= symbol(name).result(constant)
    return (blanks >> value).parse_strict


def with_pyparsing():
    value = pp.Forward()
    text = pp.Regex(STRING).set_parse_action(lambda found: unquote(found[0]))
    number = pp.Regex(NUMBER).set_parse_action(lambda found: to_number(found[0]))
    constant = pp.one_of(CONSTANTS).set_parse_action(lambda found: [CONSTANTS[found[0]]])
    items = pp.Suppress("[") + pp.Opt(pp.DelimitedList(value)) + pp.Suppress("]")
    member = text + pp.Suppress(":") + value
    members = pp.Suppress("{") + pp.Opt(pp.DelimitedList(member)) + pp.Suppress("}")
    members.set_parse_action(lambda found: [dict(zip(found[::2], found[1::2], strict=True))])
    value <<= text | number | pp.Group(items, aslist=True) | members | constant
    return lambda source: value.parse_string(source, parse_all=True)[0]


def with_lark():
    class Values(lark.Transformer):
        array, object, member = list, dict, tuple

        def string(self, found):
            return unquote(found[0])

        def number(self, found):
            return to_number(found[0])

        def constant(self, found):
            return CONSTANTS[found[0]]

    grammar = rf"""
        ?start: value
        ?value: object | array | string | NUMBER -> number | CONSTANT -> constant
        array: "[" (value ("," value)*)? "]"
        object: "{{" (member ("," member)*)? "}}"
        member: string ":" value
        string: STRING
        CONSTANT: "true" | "false" | "null"
        NUMBER: /{NUMBER}/
        STRING: /{STRING.replace("/", chr(92) + "/")}/
        %ignore /[ \t\n\r]+/
    """
    return lark.Lark(grammar, parser="lalr", lexer="basic", transformer=Values()).parse


def pe_parser(grammar, actions):
    """pe at its fastest: the Cython machine, with the optimiser on."""
    parser = pe.compile(grammar, actions=actions, parser="machine", flags=pe.OPTIMIZE, ignore=None)
    return lambda source: parser.match(source, flags=pe.STRICT).value()


def with_pe():
    grammar = r"""
        Start   <- _ Value _ !.
        Value   <- String / Number / Array / Object / True / False / Null
        Array   <- "[" _ (Value (_ "," _ Value)*)? _ "]"
        Object  <- "{" _ (Member (_ "," _ Member)*)? _ "}"
        Member  <- String _ ":" _ Value
        String  <- ["] Text ["]
        Text    <- (!["\\\x00-\x1f] . / "\\" (["\\/bfnrt] / "u" Hex Hex Hex Hex))*
        Hex     <- [0-9a-fA-F]
        Number  <- "-"? ("0" / [1-9] [0-9]*) ("." [0-9]+)? ([eE] [-+]? [0-9]+)?
        True    <- "true"
        False   <- "false"
        Null    <- "null"
        _       <- [ \t\n\r]*
    """
    actions = {name.title(): Constant(value) for name, value in CONSTANTS.items()}
    actions |= {"Array": Pack(list), "Object": Pair(dict)}
    return pe_parser(grammar, actions | {"Text": Capture(unescape), "Number": Capture(to_number)})


def with_python_decoder():
    """The standard library with its C parts taken out."""
    decoder = json.JSONDecoder()
    decoder.parse_string = json.decoder.py_scanstring
    decoder.scan_once = json.scanner.py_make_scanner(decoder)

    def decode(source):
        json.decoder.scanstring = json.decoder.py_scanstring  # which reads the keys
        try:
            return decoder.decode(source)
        finally:
            json.decoder.scanstring = json.decoder.c_scanstring

    return decode


def record(rng):
    return {
        "id": rng.randrange(10**9),
        "name": "".join(rng.choices('abcdefghijklmnopqrst é"', k=rng.randint(3, 30))),
        "active": rng.choice([True, False, None]),
        "tags": [rng.choice(["red", "green", "blue"]) for _ in range(rng.randint(0, 4))],
        "place": {"x": rng.uniform(-180, 180), "y": rng.uniform(-90, 90)},
    }


def generate(records):
    rng = random.Random(0)
    return json.dumps([record(rng) for _ in range(records)], indent=2, ensure_ascii=False)


OURS = {"typed": json_typed.loads, "monadic": json_monadic.loads}


def cases(texts):
    parsers = OURS | {
        "pe": with_pe(),
        "lark": with_lark(),
        "parsy": with_parsy(),
        "parsec": with_parsec(),
        "pyparsing": with_pyparsing(),
        "json (Python)": with_python_decoder(),
        "json (C)": json.loads,
    }
    for name, text in (texts or {"generated JSON": generate(4000)}).items():
        yield Case(name, text, parsers)
