"""Recursion, `@do`, lookahead, state, and the parsers that read nothing."""

from __future__ import annotations

from collections.abc import Callable, Generator
from functools import partial
from types import FunctionType
from typing import Any, Never, TypeVar

from .._diagnostics.source import Position
from .._machine.protocol import Step
from .._tree import build
from .._tree.face import node_of
from .._tree.forms import (
    Custom,
    DoBlock,
    Eof,
    Fail,
    GetPosition,
    GetState,
    LookAhead,
    ModifyState,
    NotFollowedBy,
    Pure,
    Try,
)
from .._tree.node import caller
from .._tree.reason import Reason
from .._tree.typevars import Declared
from . import primitives
from .parser import Parser

T = TypeVar("T")
_CO_GENERATOR = 0x20  # as in `inspect`, which is slow to import


def pure(value: T) -> Parser[T]:
    """Give `value`, and consume nothing. Never fails.

    >>> pure(1).parse("")
    1
    """
    return Parser(Pure(value))


def fail(message: str) -> Parser[Never]:
    """Fail with a message, without consuming.

    >>> fail("not yet").run("").error.messages
    ('not yet',)
    """
    return Parser(build.fail(message))


def unexpected(what: str) -> Parser[Never]:
    """Fail without consuming, and name what was found.

    >>> unexpected("keyword").run("if").error.unexpected
    'keyword'
    """
    return Parser(Fail(Reason(unexpected=build.require_str(what, "what"))))


def try_(parser: Parser[T]) -> Parser[T]:
    """The parser, but a failure never counts as consuming, so a choice goes on.

    The error keeps its position.

    >>> (try_(string("for")) | string("fun")).parse("fun")
    'fun'
    """
    return Parser(Try(node_of(parser)))


def look_ahead(parser: Parser[T]) -> Parser[T]:
    """The parser's value, without moving on. A failure has consumed if the parser's has.

    >>> seq(look_ahead(digit), digit).parse("1")
    ('1', '1')
    """
    return Parser(LookAhead(node_of(parser)))


def not_followed_by(parser: Parser[object]) -> Parser[None]:
    """Succeed only where the parser fails. Never consumes.

    >>> (string("if") << not_followed_by(letter)).run("iffy").error.unexpected
    "'f'"
    """
    return Parser(NotFollowedBy(node_of(parser)))


eof: Parser[None] = Parser(Eof())
"""The end of the input. Never consumes."""


def forward(name: str | None = None) -> Parser[Declared]:
    """A rule to use now and `.define` later. It fails as its body does.

    >>> depth: Parser[int] = forward("depth")
    >>> depth.define(depth.between(char("("), char(")")).map(lambda n: n + 1) | pure(0))
    >>> depth.parse("(())")
    2
    """
    return Parser(build.rule(name))


def fix(f: Callable[[Parser[T]], Parser[T]]) -> Parser[T]:
    """The rule that `f` builds from the rule itself. `f` is called once.

    It fails as its body does.

    >>> fix(lambda nested: nested.many().between(char("("), char(")"))).parse("(()())")
    [[], []]
    """
    rule: Parser[T] = Parser(build.rule_for(f))
    build.define(rule._node, node_of(f(rule), "what the function given to fix returns"))
    return rule


def do(block: Callable[[], Generator[Parser[object], Any, T]]) -> Parser[T]:
    """Make a parser of a generator function that takes no arguments.

    `x = yield from p` runs `p`. A failure has consumed if any step has.

    >>> @do
    ... def field():
    ...     size = yield from digit.map(int)
    ...     return (yield from char(":") >> take(size))
    >>> field.parse("2:ab")
    'ab'
    """
    build.require_function(block, "do")
    name = getattr(block, "__name__", "block")
    if isinstance(block, FunctionType) and not hasattr(block, "__wrapped__"):
        code = block.__code__
        if not code.co_flags & _CO_GENERATOR and name != "<lambda>":
            raise TypeError(f"@do needs a generator function, but {name} has no yield")
        defaults = len(block.__defaults__ or ()) + len(block.__kwdefaults__ or ())
        if code.co_argcount + code.co_kwonlyargcount > defaults:
            raise TypeError(
                f"@do needs a function of no arguments; define {name} inside one that takes them"
            )
    return Parser(DoBlock(block).built_at(caller()))


def primitive(function: Callable[..., object]) -> Parser[Declared]:
    """Make a parser of `function(state, cok, cerr, eok, eerr)`.

    It must return a call of one continuation, or of another parser. It has consumed if it calls
    `cok(value, state, hints)` or `cerr(failure)`, and not if it calls `eok` or `eerr`.

    >>> @primitive
    ... def vowel(state, cok, cerr, eok, eerr):
    ...     c = state.peek()
    ...     if c and c in "aeiou":
    ...         return cok(c, state.advance(1), None)
    ...     return eerr(state.expecting("vowel"))
    >>> vowel.many().parse("ai")
    ['a', 'i']
    """
    name = getattr(build.require_function(function, "primitive"), "__name__", "primitive")
    return Parser(Custom(name, primitives.step, (), function).built_at(caller()))


def custom(
    name: str, step: Step, *parts: Parser[object], data: object = None, leads: bool = False
) -> Parser[Any]:
    """A parser of this package's own, with a step of its own."""
    return Parser(Custom(name, step, tuple(map(node_of, parts)), data, leads))


get_state: Parser[Any] = Parser(GetState())
"""The user's state. Never consumes or fails."""

position: Parser[Position] = Parser(GetPosition())
"""The `Position` that the parser has reached. Never consumes or fails."""


def put_state(value: object) -> Parser[None]:
    """Replace the user's state. Never consumes or fails; backtracking undoes it.

    >>> (put_state(5) >> get_state).parse("")
    5
    """
    return Parser(ModifyState(partial(_replaced, value)))


def _replaced(new: object, old: object) -> object:
    return new


def modify_state(f: Callable[[Any], object]) -> Parser[None]:
    """Replace the user's state by `f` of it. Never consumes or fails.

    Backtracking undoes it, provided that `f` makes a new value and leaves the old one alone.

    >>> (digit >> modify_state(lambda n: n + 1)).many().run("123", user_state=0).user_state
    3
    """
    return Parser(ModifyState(build.require_function(f, "modify_state")))
