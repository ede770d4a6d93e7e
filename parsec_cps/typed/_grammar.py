"""`Grammar`: the typed, documented face of the applicative layer."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar, TypeVarTuple, overload

from .._diagnostics.source import Span
from .._monadic.parser import Parser
from .._tree import build
from .._tree.describe import describe
from .._tree.forms import (
    Context,
    Convert,
    Greedy,
    Label,
    Map,
    MatchedText,
    Node,
    Seq,
    Spanned,
    Starmap,
)
from .._tree.node import BaseNode, caller
from ._interpreters import Interpreters
from ._lexer.definitions import with_tokens_factored

T_co = TypeVar("T_co", covariant=True)
T = TypeVar("T")
U = TypeVar("U")
Ts = TypeVarTuple("Ts")


class Grammar(Interpreters[T_co]):
    """A description of a language and its values, which can be checked, compiled and read.

    A method that `Parser` has too means the same here, and consumes the same on failure.

    >>> (digit.many1().text().map(int) << char(";")).parse("42;")
    42
    """

    __module__ = "parsec_cps.typed"
    __slots__ = ()

    def __init__(self, node: Node) -> None:
        if not isinstance(node, BaseNode):
            raise TypeError("make a Grammar with char, string, seq and the like")
        self._node = node

    def __repr__(self) -> str:
        return describe(self._node)

    if not TYPE_CHECKING:  # so that a type checker still flags these

        def __getattr__(self, name: str) -> NoReturn:
            advice = "; call .compile() to get a Parser" * (
                not name.startswith("_") and hasattr(Parser, name)
            )
            raise AttributeError(f"a Grammar has no {name!r}{advice}", name=name, obj=self)

        def __iter__(self) -> NoReturn:
            raise TypeError("a Grammar is not iterable; in a @do block, yield from its .compile()")

    def greedy(self) -> Grammar[T_co]:
        """The same grammar, declared to take all that it can. It fails as the grammar does.

        >>> (letter.many1().text().greedy() << spaces).many().parse("ab c")
        ['ab', 'c']
        """
        return built(Greedy(self._node))

    def factored(self, *, prefer_first: bool = False) -> Grammar[T_co]:
        """The same sentences and values, with left recursion and common starts rewritten away.

        It proves nothing: `check` does. It changes only the parts that have a conflict. In those,
        callbacks wait until the part has been read, and a failure has consumed if anything has.

        With `prefer_first`, a text may have several readings, and its value is the first that
        `parse_all` gives. The tokens and blanks of its `Lexer` are factored too.

        >>> e = fix(lambda e: seq(e << char("-"), digit).starmap("({}-{})".format) | digit)
        >>> e.factored().parse("9-2-3")
        '((9-2)-3)'
        """
        from ._factor.rounds import factored

        node = factored(self._node, build.require_flag(prefer_first, "prefer_first"))
        node = with_tokens_factored(self._node, node, prefer_first)
        return self if node is self._node else Grammar(node)

    # Operators

    def __or__(self, other: Grammar[U]) -> Grammar[T_co | U]:
        """Either. Once checked, the next character decides, and the order does not matter.

        >>> (digit | letter).parse("a")
        'a'
        """
        return built(build.either(self._node, tree_of(other, "each side of |")))

    def __rshift__(self, other: Grammar[U]) -> Grammar[U]:
        """Both in turn, keeping the right value.

        >>> (char("-") >> digit).parse("-1")
        '1'
        """
        return built(build.pair(self._node, tree_of(other, "each side of >>"), True))

    def __lshift__(self, other: Grammar[object]) -> Grammar[T_co]:
        """Both in turn, keeping the left value.

        >>> (digit << char(";")).parse("1;")
        '1'
        """
        return built(build.pair(self._node, tree_of(other, "each side of <<"), False))

    def __ror__(self, other: NoReturn) -> Grammar[T_co]:
        tree_of(other, "each side of |, >> or <<")
        return NotImplemented

    __rrshift__ = __rlshift__ = __ror__

    # Values

    def map(self, f: Callable[[T_co], U]) -> Grammar[U]:
        """Apply `f` to the value.

        >>> digit.map(int).parse("7")
        7
        """
        return built(Map(self._node, build.require_function(f, "map")))

    def starmap(self: Grammar[tuple[*Ts]], f: Callable[[*Ts], U]) -> Grammar[U]:
        """Apply `f` to the items of a tuple, as from `seq`.

        >>> seq(letter, digit.map(int)).starmap(lambda c, n: c * n).parse("a3")
        'aaa'
        """
        return built(Starmap(self._node, build.require_function(f, "starmap")))

    def result(self, value: U) -> Grammar[U]:
        """Give `value`, the same object each time, in the place of this grammar's own.

        >>> string("yes").result(True).parse("yes")
        True
        """
        return built(build.result(self._node, value))

    def convert(self, f: Callable[[T_co], U]) -> Grammar[U]:
        """`map`, but a `ValueError` from `f` is a parse failure at the start of the match.

        That failure has consumed if the match has.

        >>> letter.convert(int).compile().run("x").error.messages
        ("invalid literal for int() with base 10: 'x'",)
        """
        return built(Convert(self._node, build.require_function(f, "convert")))

    @overload
    def text(self: Grammar[bytes | Sequence[bytes]]) -> Grammar[bytes]: ...  # type: ignore[overload-overlap]
    @overload
    def text(self) -> Grammar[str]: ...
    def text(self) -> Grammar[Any]:
        """Give the input that was matched: a str, bytes, or a slice of the tokens.

        >>> seq(letter, digit.many()).text().parse("a12")
        'a12'
        """
        return built(MatchedText(self._node))

    def spanned(self) -> Grammar[tuple[T_co, Span]]:
        """Give the value with the `Span` of the match.

        >>> value, span = (spaces >> digit.spanned()).parse("\\n 7")
        >>> value, str(span.start), str(span.end)
        ('7', '2:2', '2:3')
        """
        return built(Spanned(self._node))

    # Repetition. `check` refuses an unbounded loop whose turn can read nothing.

    def many(self) -> Grammar[list[T_co]]:
        """Zero or more. Fails only if an item fails after consuming.

        >>> digit.many().parse("")
        []
        """
        return built(build.loop("many", self._node))

    def many1(self) -> Grammar[list[T_co]]:
        """One or more. Fails as the first item does, or if a later one fails after consuming.

        >>> digit.many1().parse("12")
        ['1', '2']
        """
        return built(build.loop("many1", self._node))

    def skip_many(self) -> Grammar[None]:
        """`many`, without the list. Fails only if an item fails after consuming.

        >>> (char(" ").skip_many() >> digit).parse("  1")
        '1'
        """
        return built(build.loop("skip_many", self._node))

    def count(self, n: int) -> Grammar[list[T_co]]:
        """Exactly `n`. If there are fewer, those that matched stay consumed.

        >>> digit.count(2).parse("12")
        ['1', '2']
        """
        return built(build.count(self._node, n))

    def repeat(self, min: int, max: int | None = None) -> Grammar[list[T_co]]:
        """From `min` to `max` (None: no limit). If there are too few, they stay consumed.

        >>> digit.repeat(1, 2).compile().run("123").value
        ['1', '2']
        """
        return built(build.repeat(self._node, min, max))

    @overload
    def optional(self) -> Grammar[T_co | None]: ...
    @overload
    def optional(self, default: U) -> Grammar[T_co | U]: ...
    def optional(self, default: object = None) -> Grammar[object]:
        """This, or `default` if it fails without consuming. A consumed failure stands.

        >>> char("-").optional("+").parse("")
        '+'
        """
        return built(build.optional(self._node, default))

    # Lists

    def sep_by(self, separator: Grammar[object]) -> Grammar[list[T_co]]:
        """Zero or more, with separators between. After a separator, an item must follow.

        >>> digit.sep_by(char(",")).parse("1,2")
        ['1', '2']
        """
        return self._list("sep_by", separator)

    def sep_by1(self, separator: Grammar[object]) -> Grammar[list[T_co]]:
        """One or more, with separators between. After a separator, an item must follow.

        >>> letter.many().text().sep_by1(char(",")).parse("x,,y")
        ['x', '', 'y']
        """
        return self._list("sep_by1", separator)

    def sep_end_by(self, separator: Grammar[object]) -> Grammar[list[T_co]]:
        """`sep_by`, and a last separator is allowed. Fails only after consuming.

        >>> digit.sep_end_by(char(",")).parse("1,2,")
        ['1', '2']
        """
        return self._list("sep_end_by", separator)

    def sep_end_by1(self, separator: Grammar[object]) -> Grammar[list[T_co]]:
        """`sep_by1`, and a last separator is allowed. With no item, fails as the item does.

        >>> digit.sep_end_by1(char(",")).parse("1,")
        ['1']
        """
        return self._list("sep_end_by1", separator)

    def end_by(self, separator: Grammar[object]) -> Grammar[list[T_co]]:
        """Zero or more, each followed by a separator. An item without one stays consumed.

        >>> digit.end_by(char(";")).parse("1;2;")
        ['1', '2']
        """
        return self._list("end_by", separator)

    def end_by1(self, separator: Grammar[object]) -> Grammar[list[T_co]]:
        """One or more, each followed by a separator. An item without one stays consumed.

        >>> digit.end_by1(char(";")).parse("1;")
        ['1']
        """
        return self._list("end_by1", separator)

    def between(self, open: Grammar[object], close: Grammar[object]) -> Grammar[T_co]:
        """`open >> self << close`. A failure after `open` has consumed.

        >>> digit.between(char("("), char(")")).parse("(1)")
        '1'
        """
        return built(Seq((tree_of(open, "open"), self._node, tree_of(close, "close")), 1))

    def chainl1(self: Grammar[T], op: Grammar[Callable[[T, T], T]]) -> Grammar[T]:
        """One or more, combined from the left by the functions that `op` gives.

        After an operator, an operand must follow.

        >>> digit.map(int).chainl1(char("-").result(lambda a, b: a - b)).parse("9-2-3")
        4
        """
        return built(build.loop("chainl1", self._node, tree_of(op, "the operator")))

    def chainr1(self: Grammar[T], op: Grammar[Callable[[T, T], T]]) -> Grammar[T]:
        """`chainl1`, combined from the right. After an operator, an operand must follow.

        >>> digit.map(int).chainr1(char("^").result(pow)).parse("2^3^2")
        512
        """
        return built(build.loop("chainr1", self._node, tree_of(op, "the operator")))

    def _list(self, name: str, separator: Grammar[object]) -> Grammar[list[T_co]]:
        return built(build.loop(name, self._node, tree_of(separator, "the separator")))

    # Errors

    def label(self, name: str) -> Grammar[T_co]:
        """Call what is expected where this grammar begins `name`; "" hides it.

        A failure after consuming keeps its own words.

        >>> digit.many1().label("number").compile().run("x").error.expected
        ('number',)
        """
        return built(Label(self._node, build.require_str(name, "a label")))

    def context(self, name: str) -> Grammar[T_co]:
        """Add "in <name>, from <its start>" to a failure that has consumed.

        >>> print((char("[") >> digit).context("array").compile().run("[x").error)
        1:2: unexpected 'x', expected digit
          |
        1 | [x
          |  ^
          in array, from 1:1
        """
        return built(Context(self._node, build.require_str(name, "a context")))

    # Recursion

    def define(self, grammar: Grammar[T_co]) -> None:
        """Give a grammar from `forward` its body, once.

        >>> nested = forward("nested")
        >>> nested.define(nested.many().between(char("("), char(")")))
        >>> nested.parse("(())")
        [[]]
        """
        build.define(self._node, tree_of(grammar, "the definition"))


def built(node: Node) -> Grammar[Any]:
    """The grammar of a new node, which remembers the line that asked for it."""
    if node.site is None:
        node.site = caller()
    return Grammar(node)


def tree_of(grammar: object, role: str = "this argument") -> Node:
    if isinstance(grammar, Grammar):
        return grammar._node
    advice = ""
    if isinstance(grammar, str | bytes):
        advice = f"; write string({grammar!r})"
    elif isinstance(grammar, Parser):
        advice = (
            "; build it from parsec_cps.typed, where sets and loops stand for regex; or make it a"
            " token, with Lexer.token; or .compile() the grammar and join the two as Parsers"
        )
    elif isinstance(grammar, list | tuple):
        advice = "; unpack it with *"
    raise TypeError(f"{role} must be a Grammar, not {type(grammar).__name__}{advice}")
