"""`Parser`: the typed, documented face of the monadic layer."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from typing import Any, NoReturn, TypeVar, TypeVarTuple, overload

from .._diagnostics.source import Span
from .._machine import recovery, tracing
from .._machine.memo import memoized
from .._tree import build
from .._tree.describe import describe
from .._tree.face import node_of
from .._tree.forms import (
    Bind,
    Context,
    Convert,
    Custom,
    Label,
    ManyTill,
    Map,
    MatchedText,
    Node,
    Seq,
    Spanned,
    Starmap,
)
from .._tree.node import BaseNode, caller
from .runner import Runner

T_co = TypeVar("T_co", covariant=True)
T = TypeVar("T")
U = TypeVar("U")
Ts = TypeVarTuple("Ts")


class Parser(Runner[T_co]):
    """Reads a prefix of the input and gives a value, or fails.

    A parser that fails has either consumed input or not, and only if not does `p | q` try `q`.
    Unless a method says otherwise, it has consumed on failure exactly if a part of it has.
    Parsers are immutable, and safe to share between threads.

    >>> (digit.many1().text().map(int) << char(";")).parse("42;")
    42
    """

    __module__ = "parsec_cps"
    __slots__ = ()

    def __init__(self, node: Node) -> None:
        if not isinstance(node, BaseNode):
            raise TypeError("to make a Parser from a function, decorate it with @primitive")
        self._node = node

    def __repr__(self) -> str:
        return describe(self._node)

    # Operators

    def __or__(self, other: Parser[U]) -> Parser[T_co | U]:
        """This or, if it fails without consuming, the other.

        >>> (digit | letter).parse("a")
        'a'
        """
        return Parser(build.either(self._node, node_of(other, "each side of |")))

    def __rshift__(self, other: Parser[U]) -> Parser[U]:
        """Both in turn, keeping the right value.

        >>> (char("-") >> digit).parse("-1")
        '1'
        """
        return Parser(build.pair(self._node, node_of(other, "each side of >>"), True))

    def __lshift__(self, other: Parser[object]) -> Parser[T_co]:
        """Both in turn, keeping the left value.

        >>> (digit << char(";")).parse("1;")
        '1'
        """
        return Parser(build.pair(self._node, node_of(other, "each side of <<"), False))

    def __ror__(self, other: NoReturn) -> Parser[T_co]:
        node_of(other, "each side of |, >> or <<")
        return NotImplemented

    __rrshift__ = __rlshift__ = __ror__

    def __iter__(self) -> Generator[Parser[object], Any, T_co]:
        """Lets a `@do` block write `x = yield from p`, with `x` typed."""
        return (yield self)  # type: ignore[no-any-return]

    # Values

    def map(self, f: Callable[[T_co], U]) -> Parser[U]:
        """Apply `f` to the value.

        >>> digit.map(int).parse("7")
        7
        """
        return Parser(Map(self._node, build.require_function(f, "map")))

    def starmap(self: Parser[tuple[*Ts]], f: Callable[[*Ts], U]) -> Parser[U]:
        """Apply `f` to the items of a tuple, as from `seq`.

        >>> seq(letter, digit.map(int)).starmap(lambda c, n: c * n).parse("a3")
        'aaa'
        """
        return Parser(Starmap(self._node, build.require_function(f, "starmap")))

    def result(self, value: U) -> Parser[U]:
        """Give `value`, the same object each time, in the place of this parser's own.

        >>> string("yes").result(True).parse("yes")
        True
        """
        return Parser(build.result(self._node, value))

    def convert(self, f: Callable[[T_co], U]) -> Parser[U]:
        """`map`, but a `ValueError` from `f` is a parse failure at the start of the match.

        That failure has consumed if the match has.

        >>> letter.convert(int).run("x").error.messages
        ("invalid literal for int() with base 10: 'x'",)
        """
        return Parser(Convert(self._node, build.require_function(f, "convert")))

    @overload
    def text(self: Parser[bytes | Sequence[bytes]]) -> Parser[bytes]: ...  # type: ignore[overload-overlap]
    @overload
    def text(self) -> Parser[str]: ...
    def text(self) -> Parser[Any]:
        """Give the input that was matched: a str, bytes, or a slice of the tokens.

        >>> seq(letter, digit.many()).text().parse("a12")
        'a12'
        """
        return Parser(MatchedText(self._node))

    def spanned(self) -> Parser[tuple[T_co, Span]]:
        """Give the value with the `Span` of the match.

        >>> value, span = (spaces >> digit.spanned()).parse("\\n 7")
        >>> value, str(span.start), str(span.end)
        ('7', '2:2', '2:3')
        """
        return Parser(Spanned(self._node))

    def bind(self, f: Callable[[T_co], Parser[U]]) -> Parser[U]:
        """Go on with the parser that `f` makes from the value.

        >>> digit.map(int).bind(take).parse("3abc")
        'abc'
        """
        return Parser(Bind(self._node, build.require_function(f, "bind")))

    # Repetition. A loop ends when a turn fails without consuming, and fails when one fails
    # after consuming. An unbounded loop whose turn succeeds without consuming is a GrammarError.

    def many(self) -> Parser[list[T_co]]:
        """Zero or more. Fails only if an item fails after consuming.

        >>> digit.many().parse("")
        []
        """
        return Parser(build.loop("many", self._node))

    def many1(self) -> Parser[list[T_co]]:
        """One or more. Fails as the first item does, or if a later one fails after consuming.

        >>> digit.many1().parse("12")
        ['1', '2']
        """
        return Parser(build.loop("many1", self._node))

    def skip_many(self) -> Parser[None]:
        """`many`, without the list. Fails only if an item fails after consuming.

        >>> (char(" ").skip_many() >> digit).parse("  1")
        '1'
        """
        return Parser(build.loop("skip_many", self._node))

    def count(self, n: int) -> Parser[list[T_co]]:
        """Exactly `n`. If there are fewer, those that matched stay consumed.

        >>> digit.count(2).parse("12")
        ['1', '2']
        """
        return Parser(build.count(self._node, n))

    def repeat(self, min: int, max: int | None = None) -> Parser[list[T_co]]:
        """From `min` to `max` (None: no limit). If there are too few, they stay consumed.

        >>> digit.repeat(1, 2).run("123").value
        ['1', '2']
        """
        return Parser(build.repeat(self._node, min, max))

    @overload
    def optional(self) -> Parser[T_co | None]: ...
    @overload
    def optional(self, default: U) -> Parser[T_co | U]: ...
    def optional(self, default: object = None) -> Parser[object]:
        """This, or `default` if it fails without consuming. A consumed failure stands.

        >>> char("-").optional("+").parse("")
        '+'
        """
        return Parser(build.optional(self._node, default))

    def many_till(self, end: Parser[object]) -> Parser[list[T_co]]:
        """Items until `end`, which is tried first and consumed.

        An `end` that fails after consuming fails the whole: wrap it in `try_`, or use `strings`.

        >>> any_char.many_till(strings("*/")).parse("a*b*/")
        ['a', '*', 'b']
        """
        return Parser(ManyTill(self._node, node_of(end, "the end")).built_at(caller()))

    # Lists

    def sep_by(self, separator: Parser[object]) -> Parser[list[T_co]]:
        """Zero or more, with separators between. After a separator, an item must follow.

        >>> digit.sep_by(char(",")).parse("1,2")
        ['1', '2']
        """
        return self._list("sep_by", separator)

    def sep_by1(self, separator: Parser[object]) -> Parser[list[T_co]]:
        """One or more, with separators between. After a separator, an item must follow.

        >>> letter.many().text().sep_by1(char(",")).parse("x,,y")
        ['x', '', 'y']
        """
        return self._list("sep_by1", separator)

    def sep_end_by(self, separator: Parser[object]) -> Parser[list[T_co]]:
        """`sep_by`, and a last separator is allowed. Fails only after consuming.

        >>> digit.sep_end_by(char(",")).parse("1,2,")
        ['1', '2']
        """
        return self._list("sep_end_by", separator)

    def sep_end_by1(self, separator: Parser[object]) -> Parser[list[T_co]]:
        """`sep_by1`, and a last separator is allowed. With no item, fails as the item does.

        >>> digit.sep_end_by1(char(",")).parse("1,")
        ['1']
        """
        return self._list("sep_end_by1", separator)

    def end_by(self, separator: Parser[object]) -> Parser[list[T_co]]:
        """Zero or more, each followed by a separator. An item without one stays consumed.

        >>> digit.end_by(char(";")).parse("1;2;")
        ['1', '2']
        """
        return self._list("end_by", separator)

    def end_by1(self, separator: Parser[object]) -> Parser[list[T_co]]:
        """One or more, each followed by a separator. An item without one stays consumed.

        >>> digit.end_by1(char(";")).parse("1;")
        ['1']
        """
        return self._list("end_by1", separator)

    def between(self, open: Parser[object], close: Parser[object]) -> Parser[T_co]:
        """`open >> self << close`. A failure after `open` has consumed.

        >>> digit.between(char("("), char(")")).parse("(1)")
        '1'
        """
        return Parser(Seq((node_of(open, "open"), self._node, node_of(close, "close")), 1))

    def chainl1(self: Parser[T], op: Parser[Callable[[T, T], T]]) -> Parser[T]:
        """One or more, combined from the left by the functions that `op` gives.

        After an operator, an operand must follow.

        >>> digit.map(int).chainl1(char("-").result(lambda a, b: a - b)).parse("9-2-3")
        4
        """
        return Parser(build.loop("chainl1", self._node, node_of(op, "the operator")))

    def chainr1(self: Parser[T], op: Parser[Callable[[T, T], T]]) -> Parser[T]:
        """`chainl1`, combined from the right. After an operator, an operand must follow.

        >>> digit.map(int).chainr1(char("^").result(pow)).parse("2^3^2")
        512
        """
        return Parser(build.loop("chainr1", self._node, node_of(op, "the operator")))

    def _list(self, name: str, separator: Parser[object]) -> Parser[list[T_co]]:
        return Parser(build.loop(name, self._node, node_of(separator, "the separator")))

    # Errors

    def label(self, name: str) -> Parser[T_co]:
        """Call what is expected where this parser begins `name`; "" hides it.

        A failure after consuming keeps its own words.

        >>> digit.many1().label("number").run("x").error.expected
        ('number',)
        """
        return Parser(Label(self._node, build.require_str(name, "a label")))

    def context(self, name: str) -> Parser[T_co]:
        """Add "in <name>, from <its start>" to a failure that has consumed.

        >>> print((char("[") >> digit).context("array").run("[x").error)
        1:2: unexpected 'x', expected digit
          |
        1 | [x
          |  ^
          in array, from 1:1
        """
        return Parser(Context(self._node, build.require_str(name, "a context")))

    def recover(self, sync: Parser[object], fallback: U) -> Parser[T_co | U]:
        """On a failure that has consumed: record the error, skip past `sync`, give `fallback`.

        It skips from the error through the first match of `sync`, or to the end of the input,
        and always by one item at least. Wrap `sync` in `look_ahead` to stop before it. A failure
        that has not consumed stands. `parse_recovering` gives the errors; `parse` raises the first.

        After a refusing `.convert` it skips from the end of the refused match; or not at all, if
        that match is the end of this parser and itself ends with `sync`.

        >>> item = (letter >> digit << char(";")).recover(char(";"), "?")
        >>> values, errors = item.many().parse_recovering("a1;b!;c3;")
        >>> values, [error.column for error in errors]
        (['1', '?', '3'], [5])
        """
        parts = self._node, node_of(sync, "sync")
        return Parser(Custom(".recover", recovery.recover, parts, fallback, leads=True))

    def trace(self, name: str) -> Parser[T_co]:
        """Log each entry and reply to the logger "parsec_cps", at DEBUG. It fails as before.

        >>> digit.trace("digit").parse("1")
        '1'
        """
        name = build.require_str(name, "a name")
        return Parser(Custom(".trace", tracing.trace, (self._node,), name))

    # Recursion

    def memo(self) -> Parser[T_co]:
        """The same parser, but a second try at one place gives the first one's reply.

        That holds within one run, and for an equal user's state. The value is the same object, and
        no callback runs again. It fails as the parser does.

        >>> calls = []
        >>> word = letter.many1().text().map(calls.append).memo()
        >>> (try_(word << char("!")) | word << char("?")).parse("ab?"), calls
        (None, ['ab'])
        """
        return Parser(memoized(self._node))

    def define(self, parser: Parser[T_co]) -> None:
        """Give a parser from `forward` its body, once.

        >>> nested = forward("nested")
        >>> nested.define(nested.many().between(char("("), char(")")))
        >>> nested.parse("(())")
        [[]]
        """
        build.define(self._node, node_of(parser, "the definition"))
