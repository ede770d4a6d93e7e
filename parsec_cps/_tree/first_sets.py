"""What a parser can start with, so that a choice can skip it without running it.

`char("-").optional() >> digit` starts with [-0-9], is sure to consume there, and fails elsewhere.
"""

from typing import Any, NamedTuple, assert_never

from .charset import CharSet, from_intervals, intervals, union
from .classes import Class
from .forms import (
    Bind,
    Blanks,
    Caseless,
    Choice,
    Convert,
    Custom,
    DoBlock,
    Eof,
    Fail,
    GetPosition,
    GetState,
    Hole,
    LookAhead,
    Loop,
    ManyTill,
    Map,
    MatchedText,
    ModifyState,
    NextLine,
    Node,
    NotFollowedBy,
    OneOf,
    Pure,
    Regex,
    Rule,
    Satisfy,
    Seq,
    Spanned,
    Starmap,
    States,
    String,
    Strings,
    Take,
    TakeWhile,
    Token,
    Transparent,
    Try,
    WithLayout,
)
from .kinds import Kind, key_for_each_kind
from .node import Key
from .walk import Recursive, unwind

_MOST_RULES = 16  # to look through. Each counts toward the depth of the function that skips them.
_MOST_INTERVALS = 24  # beyond ASCII. A set with more is widened to one, so that a test stays short.
_DEEPEST_READER = _WIDEST_READER = 5  # of a part that is cheap to run again for its hints

NOTHING: CharSet[Any] = CharSet()


class Start(NamedTuple):
    """Before a symbol outside `symbols`, the parser consumes nothing and runs no callback.

    The symbols are characters, bytes, or the codes of a lexer's tokens. None is for unknown. With
    a set, `passes` and `at_end` must be exact; `empty` must be true unless it surely is not. The
    default of each other field is always safe.
    """

    symbols: CharSet[Any] | None
    passes: bool = False  # whether it succeeds outside `symbols`, or else fails there
    sure: bool = False  # whether it consumes before each of `symbols`
    empty: bool = False  # whether it may ever succeed without consuming
    at_end: bool = False  # the end of the input counts as one of the symbols, but is never sure
    rules: int = 0  # how many rules deep it goes before it knows
    quiet: bool = False  # wherever it consumes nothing, it runs no callback and no opaque part
    never_misses: bool = False  # it never fails without consuming

    @property
    def excludes(self) -> bool:
        """Whether it fails outside its symbols."""
        return self.symbols is not None and not self.passes


UNKNOWN = Start(None, empty=True)
_PASSES = Start(NOTHING, passes=True, sure=True, empty=True, quiet=True, never_misses=True)
_STARTS: dict[Kind, Key[Start]] = key_for_each_kind()


def start_of(node: Node, kind: Kind) -> Start:
    found = _STARTS[kind].get(node) or unwind(_start(node, kind, set()))
    if kind == "tokens":  # the user's objects are no symbols
        return found._replace(symbols=None, sure=False)
    return found


def may_be_empty(node: Node) -> bool:
    """Whether it may succeed without consuming, whatever the kind of input."""
    return start_of(node, "tokens").empty  # the one kind for which no set is spelled out


def _start(node: Node, kind: Kind, open_rules: set[Node]) -> Recursive[Start]:
    """Finds the starts of the parts that may run before the node consumes, and then its own."""
    key = _STARTS[kind]
    if isinstance(node, Rule):
        if node in open_rules:  # left recursion
            return UNKNOWN
        open_rules.add(node)
    parts: list[Start] = []
    for part in _parts_in_turn(node):
        parts.append(key.get(part) or (yield _start(part, kind, open_rules)))
        if isinstance(node, Seq) and not parts[-1].empty:
            break
    return key.keep(node, _of_form(node, parts, kind))


def _parts_in_turn(node: Node) -> tuple[Node, ...]:
    if isinstance(node, (Loop, States)):
        return node.parts[:1]
    if isinstance(node, Custom):
        return node.parts[:1] if node.leads else ()
    return node.parts


def _of_form(node: Node, parts: list[Start], kind: Kind) -> Start:
    match node:
        case Seq():
            return _of_sequence(parts, kind)
        case Choice():
            return _of_choice(parts, kind)
        case Transparent() | MatchedText() | Spanned() | Caseless():
            return parts[0]
        case Map() | Starmap():
            return _before_callback(parts[0])
        case Convert() | Bind() | States():
            return _before_callback(parts[0])._replace(never_misses=False)
        case Loop():
            return _of_loop(node, parts[0])
        case Rule():
            return _of_rule(parts[0]) if parts else UNKNOWN
        case Token():
            code = node.kind.code
            return Start(from_intervals([(code, code + 1)]), sure=True, quiet=True)
        case String():
            return _of_texts((node.text,), kind, commits=True)
        case Strings():
            return _of_texts(node.texts, kind, commits=False)
        case OneOf():
            return _of_class(node.accepted, kind)
        case Regex():
            start = _widened(node.pattern.start(kind))
            return start._replace(quiet=True, never_misses=start.passes)
        case Pure() | GetPosition() | GetState():
            return _PASSES
        case Fail():
            return Start(NOTHING, sure=True, quiet=True)
        case Eof():
            return Start(NOTHING, sure=True, empty=True, at_end=True, quiet=True)
        case Satisfy():
            return Start(None, quiet=True)
        case Take():
            return Start(None, empty=node.count == 0, quiet=True)
        case TakeWhile():
            empty = node.label is None
            return Start(None, empty=empty, quiet=True, never_misses=empty)
        case Try():
            sure = parts[0].sure and isinstance(node.part, (OneOf, Token))
            return parts[0]._replace(sure=sure, quiet=_only_reads(node), never_misses=False)
        case LookAhead():
            return parts[0]._replace(sure=False, empty=True, quiet=_only_reads(node))
        case NotFollowedBy():
            start = parts[0]._replace(passes=parts[0].excludes, sure=False, empty=True)
            return start._replace(quiet=_only_reads(node), never_misses=False)
        case WithLayout():
            return parts[0]._replace(quiet=False)
        case NextLine():  # where the part reads nothing, the rule decides
            return Start(parts[0].symbols, empty=True) if parts[0].excludes else UNKNOWN
        case ManyTill():
            item, end = parts
            start = _of_choice([end, item], kind)
            return UNKNOWN if start.passes else start._replace(quiet=False, never_misses=False)
        case Blanks():
            return Start(_all_symbols(parts), passes=True, empty=True, never_misses=True)
        case Custom():
            return _of_custom(node, parts)
        case ModifyState():
            return Start(None, empty=True, never_misses=True)
        case DoBlock() | Hole():
            return UNKNOWN
    assert_never(node)


def _of_sequence(parts: list[Start], kind: Kind) -> Start:
    """It goes on while its parts pass."""
    start = _in_turn(parts, kind, goes_on_if_passes=True)
    return start._replace(
        empty=all(part.empty for part in parts),
        quiet=all(part.quiet for part in parts),
        never_misses=all(part.never_misses for part in parts),
    )


def _of_choice(parts: list[Start], kind: Kind) -> Start:
    """It goes on while its parts fail."""
    start = _in_turn(parts, kind, goes_on_if_passes=False)
    return start._replace(
        empty=any(part.empty for part in parts),
        quiet=all(part.quiet for part in parts),
        never_misses=any(part.never_misses for part in parts),
    )


def _in_turn(parts: list[Start], kind: Kind, goes_on_if_passes: bool) -> Start:
    """The symbols of the parts that are tried where none consumes."""
    tried = []
    for part in parts:
        tried.append(part)
        if part.passes != goes_on_if_passes:
            break
    if len(tried) == 1 and tried[0].symbols is not None:
        return tried[0]
    symbols = _all_symbols(tried)
    if symbols is None:
        return UNKNOWN
    start = Start(
        symbols,
        passes=tried[-1].passes if tried else goes_on_if_passes,
        sure=all(part.sure for part in tried),
        at_end=any(part.at_end for part in tried),
        rules=max((part.rules for part in tried), default=0),
    )
    return start if kind == "lexed" else _widened(start)


def _all_symbols(parts: list[Start]) -> CharSet[Any] | None:
    sets = [part.symbols for part in parts if part.symbols is not None]
    return union(sets) if len(sets) == len(parts) else None


def _before_callback(part: Start) -> Start:
    """If the part can be empty, the callback may run although nothing has been consumed."""
    if part.passes:
        return Start(None, empty=True, never_misses=part.never_misses)
    return part._replace(quiet=False) if part.empty else part


def _of_loop(loop: Loop, item: Start) -> Start:
    if loop.most == 0:
        return _PASSES
    start = _before_callback(item)
    if loop.least:
        return start
    return start._replace(passes=start.symbols is not None, empty=True, never_misses=True)


def _of_rule(body: Start) -> Start:
    if body.rules < _MOST_RULES:
        return body._replace(rules=body.rules + 1)
    return Start(None, empty=body.empty, quiet=body.quiet, never_misses=body.never_misses)


def _of_texts(texts: tuple[Any, ...], kind: Kind, commits: bool) -> Start:
    empty = not texts[-1]
    if kind == "tokens":  # among which the empty text of a `strings` is a token like any other
        return Start(None, empty, empty=empty, quiet=True, never_misses=empty and commits)
    firsts = {text[:1] for text in texts}
    sure = commits or firsts <= set(texts)
    symbols = CharSet(texts[0][:0].join(firsts))
    return Start(symbols, empty, sure, empty, quiet=True, never_misses=empty)


def _of_class(accepted: Class, kind: Kind) -> Start:
    if kind == "tokens":
        return Start(None, quiet=True)
    if callable(accepted.members) and kind != "ascii":  # spelling it out takes long
        return Start(accepted.chars("ascii") | ~CharSet.range("\0", "\x7f"), quiet=True)
    return _widened(Start(accepted.chars(kind), sure=True, quiet=True))


def _of_custom(node: Custom[Any], parts: list[Start]) -> Start:
    if not node.leads:
        return node.start or UNKNOWN
    if parts[0].passes:
        return UNKNOWN
    return parts[0]._replace(sure=False, empty=True, quiet=False, never_misses=False)


def _only_reads(node: Node, levels: int = _DEEPEST_READER) -> bool:
    """Whether it is small, and calls nothing even where it consumes."""
    if isinstance(node, (Pure, Fail, Eof, OneOf, String, Strings, Regex, Token)):
        return True
    if isinstance(node, Blanks):
        return len(node.parts) == 1
    passes_on = isinstance(node, (Seq, Choice, Try, LookAhead, NotFollowedBy, MatchedText))
    if passes_on or isinstance(node, Transparent) or (isinstance(node, Loop) and not node.folds):
        is_small = levels > 0 and len(node.parts) < _WIDEST_READER
        return is_small and all(_only_reads(part, levels - 1) for part in node.parts)
    return False


def _widened(start: Start) -> Start:
    symbols = start.symbols
    if symbols is None or symbols._binary or len(symbols._bounds) <= 2 * _MOST_INTERVALS:
        return start
    spans = intervals(symbols)
    low = [span for span in spans if span[0] < 128]
    if len(spans) - len(low) <= _MOST_INTERVALS:
        return start
    hull = spans[len(low)][0], spans[-1][1]
    return start._replace(symbols=from_intervals([*low, hull]), sure=False)
