"""Values shared by the parsers of a syntax like indented Sass."""

from dataclasses import dataclass


@dataclass
class Quantity:
    amount: float
    unit: str


@dataclass
class Call:
    name: str
    arguments: list[object]


@dataclass
class Operation:
    left: object
    sign: str
    right: object


@dataclass
class Declaration:
    """Of a property, or of a variable if the name starts with `$`."""

    name: str
    values: list[object]


@dataclass
class Include:
    name: str
    arguments: list[object]


@dataclass
class Mixin:
    name: str
    parameters: list[str]
    body: list[object]


@dataclass
class Rule:
    selectors: list[list[str]]
    body: list[object]


def quantity(text: str) -> Quantity:
    digits = text.rstrip("abcdefghijklmnopqrstuvwxyz%")
    return Quantity(float(digits), text[len(digits) :])


def word_or_call(name: str, arguments: list[object] | None) -> object:
    return name if arguments is None else Call(name, arguments)


def declaration(name_and_colon: str, values: list[object]) -> Declaration:
    return Declaration(name_and_colon[:-1], values)
