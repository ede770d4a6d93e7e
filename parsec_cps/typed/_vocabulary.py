"""The leaves of grammars, and recursion."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, AnyStr, Never, TypeVar

from .._regex import caseless
from .._tree import build, classes
from .._tree.charset import CharSet
from .._tree.forms import Eof, LookAhead, OneOf, Pure
from .._tree.typevars import Declared
from ._grammar import Grammar, built, tree_of

T = TypeVar("T")


def pure(value: T) -> Grammar[T]:
    """Match nothing, and give `value`. Never fails.

    >>> (digit | pure("0")).parse("")
    '0'
    """
    return built(Pure(value))


def fail(message: str) -> Grammar[Never]:
    """Fail with a message, without consuming.

    >>> (digit | fail("no number")).compile().run("").error.messages
    ('no number',)
    """
    return built(build.fail(message))


def char(c: AnyStr) -> Grammar[AnyStr]:
    """One given character or byte. Consumes nothing on failure.

    >>> char(b"a").parse(b"a")
    b'a'
    """
    return built(build.char(c))


def string(s: AnyStr, *, ignore_case: bool = False) -> Grammar[AnyStr]:
    """The given text. It commits after its first character, and reports at its start.

    With `ignore_case` it takes the text in any case, and gives `s`.

    >>> (string("yes") | string("no")).parse("no")
    'no'
    """
    return built(caseless.in_case(build.string(s), [s], ignore_case, caseless.grammar))


def strings(*options: AnyStr, ignore_case: bool = False) -> Grammar[AnyStr]:
    """The longest of the given texts, which may start alike. Consumes nothing on failure.

    With `ignore_case` it takes them in any case, and gives the text as it is spelled here.

    >>> strings("jan", "Jun", ignore_case=True).parse("JUN")
    'Jun'
    >>> strings("<", "<=", "<<").parse("<<")
    '<<'
    """
    return built(caseless.in_case(build.strings(options), options, ignore_case, caseless.grammar))


def one_of(characters: AnyStr | CharSet[AnyStr]) -> Grammar[AnyStr]:
    """One of the given characters or bytes. Consumes nothing on failure.

    >>> one_of(CharSet.range("a", "f")).parse("c")
    'c'
    """
    return _member(characters, False, "one_of")


def none_of(characters: AnyStr | CharSet[AnyStr]) -> Grammar[AnyStr]:
    """One character or byte other than those given. Consumes nothing on failure.

    >>> none_of(",").many().text().parse("abc")
    'abc'
    """
    return _member(characters, True, "none_of")


def _member(characters: object, negated: bool, function: str) -> Grammar[Any]:
    if not isinstance(characters, str | bytes | CharSet):
        kind = type(characters).__name__
        raise TypeError(f"{function} takes a str, bytes or CharSet, not {kind}")
    return built(build.member(characters, negated, function))


def look_ahead(grammar: Grammar[T]) -> Grammar[T]:
    """The grammar's value, without moving on. `check` refuses it: it is for `backtracking`.

    >>> look_ahead(digit).check()
    Traceback (most recent call last):
    parsec_cps.typed.ConflictError: the grammar has 1 conflict...
    """
    return built(LookAhead(tree_of(grammar)))


def forward(name: str | None = None) -> Grammar[Declared]:
    """A rule to use now and `.define` later. It fails as its body does.

    >>> nested: Grammar[list[object]] = forward("nested")
    >>> nested.define(nested.sep_by(char(",")).between(char("["), char("]")))
    >>> nested.parse("[[],[]]")
    [[], []]
    """
    return Grammar(build.rule(name))


def fix(f: Callable[[Grammar[T]], Grammar[T]]) -> Grammar[T]:
    """The rule that `f`, called once, builds from the rule itself. It fails as its body does.

    >>> fix(lambda inner: inner.between(char("("), char(")")) | digit).parse("((7))")
    '7'
    """
    rule: Grammar[T] = Grammar(build.rule_for(f))
    build.define(rule._node, tree_of(f(rule), "what the function given to fix returns"))
    return rule


# The classes of the monadic layer. None consumes on failure.
eof: Grammar[None] = Grammar(Eof())
any_char: Grammar[str] = Grammar(OneOf(classes.ANY))
digit: Grammar[str] = Grammar(OneOf(classes.DIGIT))
hex_digit: Grammar[str] = Grammar(OneOf(classes.HEX_DIGIT))
oct_digit: Grammar[str] = Grammar(OneOf(classes.OCT_DIGIT))
letter: Grammar[str] = Grammar(OneOf(classes.LETTER))
alpha_num: Grammar[str] = Grammar(OneOf(classes.ALPHA_NUM))
upper: Grammar[str] = Grammar(OneOf(classes.UPPER))
lower: Grammar[str] = Grammar(OneOf(classes.LOWER))
space: Grammar[str] = Grammar(OneOf(classes.SPACE))
spaces: Grammar[None] = space.skip_many()
newline: Grammar[str] = Grammar(build.newline())
