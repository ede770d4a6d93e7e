"""Values and callbacks shared by the SQL parsers."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

KEYWORDS = [
    "select",
    "from",
    "as",
    "join",
    "inner",
    "left",
    "on",
    "where",
    "and",
    "or",
    "not",
    "null",
    "order",
    "by",
    "asc",
    "desc",
    "limit",
]
COMPARISONS = ["<=", ">=", "<>", "!=", "=", "<", ">"]


@dataclass
class Literal:
    value: int | float | str | None


@dataclass
class Star:
    pass


@dataclass
class Column:
    table: str | None
    name: str


@dataclass
class Call:
    name: str
    args: list[Expr | Star]


@dataclass
class Unary:
    op: str
    operand: Expr


@dataclass
class Binary:
    op: str
    left: Expr
    right: Expr


Expr = Literal | Column | Call | Unary | Binary


@dataclass
class Output:
    value: Expr
    alias: str | None


@dataclass
class Table:
    name: str
    alias: str | None


@dataclass
class Join:
    kind: str
    table: Table
    on: Expr


@dataclass
class Order:
    value: Expr
    direction: str


@dataclass
class Select:
    columns: list[Output | Star]
    table: Table
    joins: list[Join]
    where: Expr | None
    order_by: list[Order] | None
    limit: int | None


def number(text: str) -> Literal:
    return Literal(float(text) if "." in text else int(text))


def text_literal(quoted: str) -> Literal:
    return Literal(quoted[1:-1].replace("''", "'"))


def reference(name: str, tail: str | list[Expr | Star] | None) -> Expr:
    """`name`, `name.tail` or `name(*tail)`."""
    if tail is None:
        return Column(None, name)
    return Column(name, tail) if isinstance(tail, str) else Call(name, tail)


def unary(op: str) -> Callable[[Expr], Expr]:
    return lambda operand: Unary(op, operand)


def binary(op: str) -> Callable[[Expr, Expr], Expr]:
    return lambda left, right: Binary(op, left, right)
