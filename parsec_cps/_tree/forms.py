"""The forms that a node can have. `Node`, at the end, is their union.

    digit.many1().map(f)      is      Map(Loop((OneOf(DIGIT),), "many1", least=1), f)

A form keeps all the nodes under it in `parts`, where the walks find them, in the order in which
they run.

A pass matches on these classes and ends in `assert_never`, so once a new form is in the union, mypy
lists the passes that it still needs. docs/architecture.md goes through adding one.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import TYPE_CHECKING, Any, Generic, Literal, TypeVar

from .classes import Class
from .node import BaseNode
from .reason import Reason

if TYPE_CHECKING:  # a node only holds these, and they are defined by way of nodes
    from .._machine.layout import Level, LineRule
    from .._regex.pattern import Pattern
    from ..typed._lexer.token_kind import TokenKind
    from .first_sets import Start

D = TypeVar("D")

# Leaves


class Pure(BaseNode):
    def __init__(self, value: object = None) -> None:
        self.value = value


class Fail(BaseNode):
    def __init__(self, reason: Reason) -> None:
        self.reason = reason


class Eof(BaseNode):
    pass


class OneOf(BaseNode):
    """One character, byte or token of a class."""

    def __init__(self, accepted: Class) -> None:
        self.accepted = accepted


class String(BaseNode):
    """`char` or `string`. It commits after its first character."""

    def __init__(self, text: Any) -> None:
        self.text = text  # a str or bytes

    @property
    def texts(self) -> tuple[Any, ...]:
        """As a `Strings` has them, for code that treats the two alike."""
        return (self.text,)


class Strings(BaseNode):
    """The longest of the texts, whole or not at all."""

    def __init__(self, texts: tuple[Any, ...]) -> None:
        self.texts = texts  # the longest first


class Regex(BaseNode):
    def __init__(self, pattern: Pattern) -> None:
        self.pattern = pattern


class Token(BaseNode):
    """One token that a `Lexer` has cut."""

    def __init__(self, kind: TokenKind) -> None:
        self.kind = kind


class Satisfy(BaseNode):
    def __init__(self, test: Callable[[Any], object], label: str) -> None:
        self.test = test
        self.label = label


class TakeWhile(BaseNode):
    def __init__(self, test: Callable[[Any], object], label: str | None) -> None:
        self.test = test
        self.label = label  # with one it is `take_while1`, and may not be empty


class Take(BaseNode):
    def __init__(self, count: int) -> None:
        self.count = count


class GetPosition(BaseNode):
    pass


class GetState(BaseNode):
    pass


class ModifyState(BaseNode):
    def __init__(self, function: Callable[[Any], object]) -> None:
        self.function = function


class DoBlock(BaseNode):
    def __init__(self, function: Callable[[], Generator[Any, Any, Any]]) -> None:
        self.function = function


class Hole(BaseNode):
    """Only for the compiler: a part that is not known until the code runs."""

    def __init__(self, code: str, may_be_new: bool = True) -> None:
        self.code = code  # a Python expression for its node
        self.may_be_new = may_be_new  # whether the user's code may build one for each use


# Forms with one part


class Wrapper(BaseNode):
    """The base of the forms that have just one part."""

    def __init__(self, part: Node) -> None:
        self.parts = (part,)

    @property
    def part(self) -> Node:
        return self.parts[0]


class Callback(Wrapper):
    """The base of the forms that give the part's value to a function, for another value."""

    calls_user = True  # or else it only arranges values, and need not run if they are dropped

    def __init__(self, part: Node, function: Callable[..., object]) -> None:
        self.parts = (part,)
        self.function = function


class Map(Callback):
    pass


class Starmap(Callback):
    pass


class Convert(Callback):
    refusal = ""  # the words with which the function refuses every value, if it is known to


class Bind(Wrapper):
    def __init__(self, part: Node, function: Callable[[Any], object]) -> None:
        self.parts = (part,)
        self.function = function


class MatchedText(Wrapper):
    """`.text()`."""


class Spanned(Wrapper):
    """Gives the value with a `Span`, which if "trimmed" leaves out the blanks at its end.

    If "raw" it gives the value, the run, the start and the end. "raw trimmed" is both.
    """

    def __init__(
        self, part: Node, gives: Literal["span", "trimmed", "raw", "raw trimmed"] = "span"
    ) -> None:
        self.parts = (part,)
        self.gives = gives

    @property
    def is_raw(self) -> bool:
        return self.gives in ("raw", "raw trimmed")

    @property
    def is_trimmed(self) -> bool:
        return self.gives in ("trimmed", "raw trimmed")


class Transparent(Wrapper):
    """The base of the forms that read just what their part reads, and give its value."""


class Label(Transparent):
    def __init__(self, part: Node, name: str) -> None:
        self.parts = (part,)
        self.name = name


class Context(Transparent):
    def __init__(self, part: Node, name: str) -> None:
        self.parts = (part,)
        self.name = name


class Greedy(Transparent):
    """Only the checker cares."""


class Checked(Transparent):
    """Its part is a grammar that has passed the checker."""


class Try(Wrapper):
    pass


class LookAhead(Wrapper):
    pass


class NotFollowedBy(Wrapper):
    pass


class WithLayout(Wrapper):
    """Its part, with the layout that the function makes of the present one."""

    def __init__(self, part: Node, function: Callable[[Level], Level]) -> None:
        self.parts = (part,)
        self.function = function


class NextLine(Wrapper):
    """Its part reads up to the next token, and a rule then says whether to go there.

    The rule is given the level and an `Indent`. If it gives a level, that holds from now on, and
    the form has consumed. A `Reason` with a message is a failure that has consumed; any other, or
    None, is a miss.
    """

    def __init__(self, part: Node, function: LineRule) -> None:
        self.parts = (part,)
        self.function = function


class Caseless(BaseNode):
    """Texts in any case, within a grammar. Its parser has other forms in the place of this one.

    Its part spells the texts out letter by letter, for the checker and the views.
    """

    def __init__(self, parts: tuple[Node, ...], texts: tuple[Any, ...], commits: bool) -> None:
        self.parts = parts
        self.texts = texts
        self.commits = commits  # as `string` does, and `strings` does not


class Rule(BaseNode):
    """Its one part, the body, is set later and may lead back to it. Every cycle has a rule."""

    def __init__(self, name: str | None) -> None:
        self.name = name


# Forms with several parts


class Seq(BaseNode):
    def __init__(self, parts: tuple[Node, ...], keep: int | None = None) -> None:
        self.parts = parts
        self.keep = keep  # the index of the part whose value it gives; None for a tuple of all


class Choice(BaseNode):
    def __init__(self, parts: tuple[Node, ...]) -> None:
        self.parts = parts


class Loop(BaseNode):
    """Items, with or without separators between them."""

    def __init__(
        self,
        parts: tuple[Node, ...],
        method: str,
        least: int = 0,
        most: int | None = None,
        gives: Literal["list", "none", "left", "right"] = "list",
        trailing: bool = False,
    ) -> None:
        self.parts = parts
        self.method = method  # that built it
        self.least = least
        self.most = most
        self.gives = gives  # "left" and "right" fold the items by the separators' values
        self.trailing = trailing  # whether a separator may come last

    @property
    def item(self) -> Node:
        return self.parts[0]

    @property
    def separator(self) -> Node | None:
        return self.parts[1] if len(self.parts) == 2 else None

    @property
    def folds(self) -> bool:
        return self.gives in ("left", "right")


class ManyTill(BaseNode):
    def __init__(self, item: Node, end: Node) -> None:
        self.parts = item, end

    @property
    def item(self) -> Node:
        return self.parts[0]

    @property
    def end(self) -> Node:
        return self.parts[1]


class States(BaseNode):
    """A finite automaton that `factored` has made. It gives the values of the states that ran.

    Each part is a state, and gives a tuple whose first item's `target` is the next one or None.
    """

    def __init__(self, parts: tuple[Node, ...]) -> None:
        self.parts = parts


class Blanks(BaseNode):
    """What a `Language` skips: the first part is spaces, and the others are comments."""

    def __init__(self, parts: tuple[Node, ...], joins_lines: bool = False) -> None:
        self.parts = parts
        self.joins_lines = joins_lines  # if so, the last part runs only where the layout joins them


class Custom(BaseNode, Generic[D]):
    """A form that only the machine needs to understand: it brings its own step."""

    def __init__(
        self,
        name: str,
        step: Callable[..., tuple[Any, ...]],
        parts: tuple[Node, ...],
        data: D,
        leads: bool = False,
        start: Start | None = None,
    ) -> None:
        self.name = name  # after a dot, a method of the first part; if empty, shown as that part
        self.step = step
        self.parts = parts
        self.data = data  # for the step to read
        self.leads = leads  # whether it misses just where its first part does
        self.start = start  # or else what it starts with, if that is known


Node = (
    Pure
    | Fail
    | Eof
    | OneOf
    | String
    | Strings
    | Regex
    | Token
    | Satisfy
    | TakeWhile
    | Take
    | GetPosition
    | GetState
    | ModifyState
    | DoBlock
    | Hole
    | Map
    | Starmap
    | Convert
    | Bind
    | MatchedText
    | Spanned
    | Label
    | Context
    | Greedy
    | Checked
    | Try
    | LookAhead
    | NotFollowedBy
    | WithLayout
    | NextLine
    | Caseless
    | Rule
    | Seq
    | Choice
    | Loop
    | ManyTill
    | States
    | Blanks
    | Custom  # type: ignore[type-arg]  # subscripting it would make a slower kind of union
)
