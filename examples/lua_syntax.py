"""The syntax tree of Lua 5.4. Nodes of different kinds are never equal, so 1 is not 1.0."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias


@dataclass(slots=True)
class Nil:
    pass


@dataclass(slots=True)
class Boolean:
    value: bool


@dataclass(slots=True)
class Integer:
    value: int  # negative only if a hexadecimal numeral wrapped around


@dataclass(slots=True)
class Float:
    value: float


@dataclass(slots=True)
class String:
    value: bytes


@dataclass(slots=True)
class Vararg:
    pass


@dataclass(slots=True)
class Name:
    name: str


@dataclass(slots=True)
class Index:
    table: Expression
    key: Expression


@dataclass(slots=True)
class Member:
    table: Expression
    name: str


@dataclass(slots=True)
class Call:
    function: Expression
    arguments: list[Expression]


@dataclass(slots=True)
class MethodCall:
    receiver: Expression
    method: str
    arguments: list[Expression]


@dataclass(slots=True)
class Parenthesized:
    """Kept, since `(f())` is one value however many `f` gives, and `(x)` is no variable."""

    inner: Expression


@dataclass(slots=True)
class Unary:
    sign: str
    operand: Expression


@dataclass(slots=True)
class Binary:
    sign: str
    left: Expression
    right: Expression


@dataclass(slots=True)
class Function:
    parameters: list[str]  # the last may be "..."
    body: Block


@dataclass(slots=True)
class NamedField:
    name: str
    value: Expression


@dataclass(slots=True)
class KeyedField:
    key: Expression
    value: Expression


@dataclass(slots=True)
class Table:
    fields: list[Field]


@dataclass(slots=True)
class Assign:
    targets: list[Expression]  # each a Name, an Index or a Member
    values: list[Expression]


@dataclass(slots=True)
class LocalName:
    name: str
    attribute: str | None  # const or close


@dataclass(slots=True)
class Local:
    names: list[LocalName]
    values: list[Expression]


@dataclass(slots=True)
class LocalFunction:
    name: str
    function: Function


@dataclass(slots=True)
class FunctionStatement:
    """`function a.b:c() end` has the path a, b and the method c."""

    path: list[str]
    method: str | None
    function: Function


@dataclass(slots=True)
class Do:
    body: Block


@dataclass(slots=True)
class While:
    condition: Expression
    body: Block


@dataclass(slots=True)
class Repeat:
    body: Block
    condition: Expression


@dataclass(slots=True)
class Branch:
    condition: Expression
    body: Block


@dataclass(slots=True)
class If:
    branches: list[Branch]
    otherwise: Block | None


@dataclass(slots=True)
class NumericFor:
    name: str
    start: Expression
    limit: Expression
    step: Expression | None
    body: Block


@dataclass(slots=True)
class GenericFor:
    names: list[str]
    values: list[Expression]
    body: Block


@dataclass(slots=True)
class Label:
    name: str


@dataclass(slots=True)
class Goto:
    label: str


@dataclass(slots=True)
class Break:
    pass


@dataclass(slots=True)
class Return:
    values: list[Expression]


Literal: TypeAlias = Nil | Boolean | Integer | Float | String | Vararg | Function | Table
Prefix: TypeAlias = Name | Index | Member | Call | MethodCall | Parenthesized
Expression: TypeAlias = Literal | Prefix | Unary | Binary
Field: TypeAlias = NamedField | KeyedField | Expression
Definition: TypeAlias = Assign | Local | LocalFunction | FunctionStatement
Compound: TypeAlias = Do | While | Repeat | If | NumericFor | GenericFor
Statement: TypeAlias = Definition | Compound | Call | MethodCall | Label | Goto | Break | Return
Block: TypeAlias = list[Statement]
