"""Regular expressions that match exactly where a callback-free parser succeeds.

    digit.many1() >> string("px").optional()      becomes      [0-9]++(?:px|(?!p))

Two rules keep committed choice. Every pattern is atomic: nothing after it can make it give
input back. And where a part may fail after consuming, as "px" does on "pt", the pattern that would
go on without it first asserts that the part has not begun.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, Literal, NamedTuple, assert_never

from .._tree.charset import CharSet, union
from .._tree.first_sets import NOTHING, start_of
from .._tree.forms import (
    Bind,
    Blanks,
    Callback,
    Caseless,
    Choice,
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
from .._tree.kinds import Kind, key_for_each_kind
from .._tree.node import Key
from .._tree.queries import is_textual
from .._tree.walk import Recursive, unwind
from .embedding import repeat_sign
from .spelling import REPEAT_DEPTH, alternation, any_of, classes, escaped, repeated, run_of

# Bounds on one pattern, so that shared parts cannot blow it up nor deep ones overflow `re`. A size
# counts nodes, with more for those that take `re` long to compile.
MOST_SIZE, _MOST_DEPTH = 400, 24
_RAGGED_CLASS_SIZE, _USER_REGEX_SIZE = 10, 5
_MOST_TURNS = 1 << 16  # in a counted repeat
# Bounds on work that grows faster than the number of alternatives.
_MOST_GUARDS, _MOST_COMPARED = 8, 20
_MOST_UNROLLED_SIZE = 40  # as unrolling writes the item out twice

Idle = Literal["fails", "succeeds", "varies"]


class Head(NamedTuple):
    """Where a parser consumes: at one of `chars`, or where one of the patterns matches."""

    chars: CharSet[Any]
    patterns: tuple[str, ...] = ()


class Regular(NamedTuple):
    pattern: str
    idle: Idle  # what it does where it consumes nothing
    all_or_nothing: bool  # it never fails after consuming
    head: Head | None  # None if unknown, as it always is when `idle` varies
    size: int = 1
    depth: int = 0  # of its groups, at most
    single: CharSet[Any] | None = None  # set if it is just one character of these
    star: CharSet[Any] | None = None  # set if it is just any number of these
    options: tuple["Regular", ...] = ()  # set if it is a choice that the next character decides
    peeks: bool = False  # it never consumes
    leaves_hints: bool = False  # whether a success may

    @property
    def cannot_fail(self) -> bool:
        return self.all_or_nothing and self.idle == "succeeds"

    @property
    def misses_or_consumes(self) -> bool:
        """Whether one match tells all: if there is none the parser has missed."""
        return self.all_or_nothing and self.idle == "fails"


EMPTY = Regular("", "succeeds", True, Head(NOTHING), size=0)
_REGULARS: dict[Kind, Key[Regular | None]] = key_for_each_kind()


def regular(node: Node, kind: Kind) -> Regular | None:
    """None if no regex can stand for the node."""
    if kind in ("tokens", "lexed"):
        return None
    key = _REGULARS[kind]
    return key.get(node) if key.has(node) else unwind(_regular(node, kind))


def _regular(node: Node, kind: Kind) -> Recursive[Regular | None]:
    key = _REGULARS[kind]
    if isinstance(node, (Rule, Callback)):  # so no cycle is entered, and no work is wasted
        return key.keep(node, None)
    parts = []
    for part in node.parts:
        found = key.get(part) if key.has(part) else (yield _regular(part, kind))
        if found is None:
            return key.keep(node, None)
        parts.append(found)
    found = _of_form(node, parts, kind)
    fits = found and found.size <= MOST_SIZE and found.depth <= _MOST_DEPTH
    return key.keep(node, found if fits else None)


def _of_form(node: Node, parts: list[Regular], kind: Kind) -> Regular | None:
    match node:
        case Seq():
            return sequence(parts)
        case Choice():
            return _choice(parts)
        case String():
            return _string(node.text)
        case OneOf():
            return one_of(node.accepted.chars(kind))
        case Regex():
            return _regex(node, kind)
        case Transparent() | MatchedText():
            return parts[0]
        case Loop():
            return _loop(node, parts)
        case Pure():
            return EMPTY
        case Fail():
            return one_of(NOTHING)
        case Eof():
            return Regular(r"\Z", "varies", True, None)
        case Strings():
            return _longest_of(node.texts)
        case Blanks():
            return parts[0]._replace(leaves_hints=True) if len(parts) == 1 else None
        case ManyTill():
            return _many_till(node, parts[0], parts[1], kind)
        case Try():
            return _try(parts[0])
        case LookAhead():
            pattern = f"(?={parts[0].pattern})"
            return _around(pattern, "varies", parts[0].all_or_nothing, None, parts)
        case NotFollowedBy():
            absent = _around(f"(?!{parts[0].pattern})", "varies", True, None, parts)
            return absent._replace(peeks=True)
        case Callback() | Bind() | DoBlock() | Satisfy() | TakeWhile() | ModifyState() | Custom():
            return None  # these call a function
        case Spanned() | GetPosition() | GetState() | States() | Take():
            return None  # these give what no match holds
        case Rule() | Token() | Caseless() | Hole() | WithLayout() | NextLine():
            return None
    assert_never(node)


def plain_symbols(item: Node, kind: Kind) -> CharSet[Any]:
    """Before these, the item reads just one character and gives it."""
    while isinstance(item, Transparent):
        item = item.part
    plain = taken = NOTHING
    for option in item.parts[:_MOST_COMPARED] if isinstance(item, Choice) else [item]:
        start, whole = start_of(option, kind), regular(option, kind)
        if start.symbols is None or start.passes or start.rules:
            break
        if whole and whole.single and is_textual(option):
            plain |= whole.single - taken
        taken |= start.symbols
    return plain


def _around(
    pattern: str,
    idle: Idle,
    all_or_nothing: bool,
    head: Head | None,
    parts: Sequence[Regular],
    groups: int = 1,
) -> Regular:
    """The pattern holds each of the parts, within so many `groups` at most."""
    size = 1 + sum(part.size for part in parts)
    depth = groups + max((part.depth for part in parts), default=0)
    hints = idle != "fails" or any(part.leaves_hints for part in parts)
    return Regular(pattern, idle, all_or_nothing, head, size, depth, leaves_hints=hints)


# Leaves


def one_of(chars: CharSet[Any]) -> Regular:
    low, high = classes(chars)
    if high:
        pattern, size = f"(?:{low}|{high})", _RAGGED_CLASS_SIZE
        return Regular(pattern, "fails", True, Head(chars), size, single=chars)
    return Regular(low, "fails", True, Head(chars), single=chars)


def _string(text: Any) -> Regular:
    if len(text) > 1:
        return Regular(escaped(text), "fails", False, Head(CharSet(text[:1])))
    return one_of(CharSet(text)) if text else EMPTY


def _longest_of(texts: Sequence[Any]) -> Regular:
    single = texts[0][:0].join(text for text in texts if len(text) == 1)
    unsure = [text for text in texts if len(text) > 1 and text[:1] not in single]
    head = Head(CharSet(single), (alternation(unsure),) if unsure else ())
    size = min(len(texts), MOST_SIZE // 4)  # a long list is still one regex
    return Regular(alternation(texts), "fails" if texts[-1] else "succeeds", True, head, size)


def _regex(node: Regex, kind: Kind) -> Regular | None:
    embedded, start = node.pattern.embedded(kind), start_of(node, kind)
    if embedded is None:
        return None
    if start.sure and not start.empty and start.symbols:  # which only one class is
        return one_of(start.symbols)
    found = Regular(embedded.text, "varies", True, None, _USER_REGEX_SIZE, embedded.depth)
    if not start.empty:
        return found._replace(idle="fails", head=Head(NOTHING, (embedded.text,)))
    if start.sure and start.symbols is not None:  # which only a run of one class is
        return found._replace(idle="succeeds", head=Head(start.symbols), star=start.symbols)
    return found._replace(idle="succeeds") if start.passes else found


# Where a part begins


def _joined(heads: Sequence[Head | None]) -> Head | None:
    known = [head for head in heads if head is not None]
    if len(known) < len(heads):
        return None
    extra = dict.fromkeys(pattern for head in known for pattern in head.patterns)
    return Head(union(head.chars for head in known), tuple(extra))


def _unbegun(part: Regular) -> str | None:
    """To follow a failed try of the part: passes if that consumed nothing. None if unknown."""
    if part.all_or_nothing:
        return ""
    return part.head and outside(part.head)


def outside(head: Head) -> str:
    options = [any_of(head.chars)] if head.chars else []
    return f"(?!{'|'.join([*options, *head.patterns]) or '(?!)'})"


def _decided_by(part: Regular) -> CharSet[Any] | None:
    """The characters at which the part consumes, if it fails at all the others."""
    head = part.head
    return head.chars if head and not head.patterns and part.idle == "fails" else None


def _apart(first: Regular, second: Regular) -> bool:
    """Whether the second can match only where the first has not begun."""
    a, b = _decided_by(first), _decided_by(second)
    return a is not None and b is not None and not a & b


# Sequence and choice


def sequence(parts: Sequence[Regular]) -> Regular:
    parts = [part for part in parts if part is not EMPTY]
    if len(parts) < 2:
        return parts[0] if parts else EMPTY
    pattern = "".join(part.pattern for part in parts)
    size, depth = sum(part.size for part in parts), max(part.depth for part in parts)
    stop = next((i for i, part in enumerate(parts) if part.idle != "succeeds"), len(parts) - 1)
    idle = "fails" if any(part.idle == "fails" for part in parts) else parts[stop].idle
    head = _joined([part.head for part in parts[: stop + 1]])
    all_or_nothing = parts[0].all_or_nothing and all(part.cannot_fail for part in parts[1:])
    if parts[-1].misses_or_consumes and all(part.peeks for part in parts[:-1]):
        all_or_nothing, head = True, Head(NOTHING, (pattern,))
    hints = any(part.leaves_hints for part in parts)
    return Regular(pattern, idle, all_or_nothing, head, size, depth, leaves_hints=hints)


def _choice(parts: list[Regular]) -> Regular | None:
    stop = next((i for i, part in enumerate(parts) if part.idle == "succeeds"), len(parts))
    parts = parts[: stop + 1]
    if all(part.single is not None for part in parts):
        return one_of(union(part.single or NOTHING for part in parts))
    if len(parts) == 1:
        return parts[0]
    if len(parts) == 2 and parts[1] is EMPTY and parts[0].idle == "fails":
        return _repeat(parts[0], 0, 1)
    options: list[str] = []
    committing: list[Regular] = []  # the earlier alternatives that may fail after consuming
    written = list(parts)  # and again each part that a guard asks about
    for part in parts:
        rivals = [other for other in committing if not _apart(other, part)]
        guards = [_unbegun(other) for other in rivals]
        if None in guards or len(guards) > _MOST_GUARDS:
            return None
        written += [other for other in rivals if other.head and other.head.patterns]
        options.append("".join(filter(None, guards)) + part.pattern)
        if not part.all_or_nothing:
            committing.append(part)
    idles = {part.idle for part in parts}
    idle: Idle = "succeeds" if "succeeds" in idles else "varies" if "varies" in idles else "fails"
    head = _joined([part.head for part in parts])
    decided = len(parts) < _MOST_COMPARED and all(_apart(*two) for two in combinations(parts, 2))
    pattern = f"(?{':' if decided else '>'}{'|'.join(options)})"
    found = _around(pattern, idle, not committing, head, written)
    return found._replace(options=tuple(parts)) if decided else found


def _try(inner: Regular) -> Regular:
    if inner.all_or_nothing:
        return inner
    if inner.idle == "fails":
        return _around(inner.pattern, "fails", True, Head(NOTHING, (inner.pattern,)), [inner])
    return _around(inner.pattern, "varies", True, None, [inner])


# Repetition


def _loop(loop: Loop, parts: list[Regular]) -> Regular | None:
    if loop.folds or loop.trailing or max(loop.least, loop.most or 0) >= _MOST_TURNS:
        return None
    if len(parts) == 1:
        return _repeat(parts[0], loop.least, loop.most)
    item, separator = parts
    more = _repeat(sequence([separator, item]), 0, None)
    if more is None:
        return None
    some = sequence([item, more])
    return some if loop.least else _choice([some, EMPTY])


def _repeat(item: Regular, least: int, most: int | None) -> Regular | None:
    if most == 0:
        return EMPTY
    unbegun = _unbegun(item) if least != most else ""
    if item.idle != "fails" or unbegun is None:
        return None
    if (least, most) == (0, 1) and not item.single and (chars := _decided_by(item)):
        return _optional(item, chars)
    if (least, most) == (0, None) and item.options and (unrolled := _unrolled(item)):
        return unrolled
    idle: Idle = "fails" if least else "succeeds"
    all_or_nothing = item.all_or_nothing and least < 2
    is_open_ended = most is None and least < 2
    written = [item] if is_open_ended and item.all_or_nothing else [item, item]
    if item.single and not classes(item.single)[1]:
        pattern, groups = f"{item.pattern}{repeat_sign(least, most)}+", 0
    elif item.single and is_open_ended:
        pattern, groups = (item.pattern if least else "") + run_of(item.single), REPEAT_DEPTH
    else:
        pattern, groups = _repeated_group(item.pattern, least, most, unbegun), REPEAT_DEPTH
    found = _around(pattern, idle, all_or_nothing, item.head, written, groups)
    star = item.single if (least, most) == (0, None) else None
    return found._replace(star=star, leaves_hints=item.leaves_hints or least != most)


def _repeated_group(item: str, least: int, most: int | None, unbegun: str) -> str:
    if most is None and least < 2:
        return repeated(item, repeat_sign(least, most)) + unbegun
    if most is None:
        return f"(?>(?:{item}){{{least}}}){repeated(item)}{unbegun}"
    pattern = f"(?>(?:{item}){repeat_sign(least, most)}){unbegun}"
    if unbegun:  # after the last turn that it may take, nothing is asked
        return f"(?>{pattern}|(?:{item}){{{most}}})"
    return pattern


def _optional(item: Regular, chars: CharSet[Any]) -> Regular:
    # The two ways exclude each other, so the group need not be atomic, which costs time.
    pattern = f"(?:{item.pattern}|(?!{any_of(chars)}))"
    return _around(pattern, "succeeds", item.all_or_nothing, item.head, [item])


def _unrolled(item: Regular) -> Regular | None:
    """`(plain | rare)*` as `plain* (rare plain*)*`, whose outer loop is seldom entered."""
    plain = union(option.single for option in item.options if option.single)
    others = [option for option in item.options if not option.single]
    if not plain or not others or item.size > _MOST_UNROLLED_SIZE:
        return None
    rare, run = _choice(others), _repeat(one_of(plain), 0, None)
    if not (rare and run and (chars := _decided_by(rare))):
        return None
    # The first turn stands apart, as `re` skips an alternative that starts with the wrong literal.
    turn = sequence([rare, run])
    tail = _optional(sequence([turn, _repeat(turn, 0, None) or EMPTY]), chars)
    return sequence([run, tail])._replace(all_or_nothing=item.all_or_nothing)


def _many_till(node: ManyTill, item: Regular, end: Regular, kind: Kind) -> Regular | None:
    head, unbegun = _joined([end.head, item.head]), _unbegun(end)
    if item.idle != "fails" or end.idle != "fails" or unbegun is None:
        return None
    turn = f"(?!{end.pattern}){unbegun}{item.pattern}"
    end_starts = start_of(node.end, kind).symbols
    if end_starts is not None and (plain := plain_symbols(node.item, kind) - end_starts):
        turn = f"{any_of(plain)}{run_of(plain)}|{turn}"
    pattern = repeated(turn) + end.pattern
    return _around(pattern, "fails", False, head, [item, end, end], REPEAT_DEPTH + 1)
