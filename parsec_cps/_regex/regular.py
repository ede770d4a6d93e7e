"""Regular expressions that match exactly where a callback-free parser succeeds.

Two rules keep committed choice. Every pattern is atomic: nothing after it can make it give
input back. And where a part may fail after consuming, the pattern that would go on without it
first asserts that the part has not begun.
"""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any, Literal, NamedTuple

from .._tree.charset import CharSet, union
from .._tree.first_sets import NOTHING, start_of
from .._tree.node import TRANSPARENT, Node, is_textual
from .._tree.walk import Recursive, unwind
from .embedding import repeat_sign
from .spelling import REPEAT_DEPTH, alternation, any_of, classes, escaped, repeated, run_of

# Bounds on one pattern, so that shared parts cannot blow it up nor deep ones overflow `re`.
MAX_SIZE, _MAX_DEPTH = 400, 24
_MAX_COUNT = 1 << 16
_FORMS = {"pure", "fail", "eof", "set", "literal", "strings", "regex", "seq", "choice", "text"}
_FORMS |= {"blanks", "try", "look_ahead", "not_followed_by", "many_till", *TRANSPARENT}


class Head(NamedTuple):
    """Where a parser consumes: at one of `chars`, or where one of the patterns matches."""

    chars: CharSet[Any]
    patterns: tuple[str, ...] = ()


class Regular(NamedTuple):
    pattern: str
    # What it does where it consumes nothing.
    idle: Literal["fails", "succeeds", "varies"]
    whole: bool  # it never fails after consuming
    head: Head | None  # None if unknown, as it always is when `idle` varies
    single: CharSet[Any] | None = None  # set if it is just one character of these
    size: int = 1
    depth: int = 0  # of its groups, at most
    runs: str | None = None  # a quicker pattern for the same, inside an unbounded repeat
    options: tuple["Regular", ...] = ()  # set if it is a choice that the next character decides
    # A quicker pattern for the same, if what follows must start outside the set.
    loose: tuple[str, CharSet[Any]] | None = None
    peeks: bool = False  # it never consumes
    hints: bool = False  # a success may leave some
    star: CharSet[Any] | None = None  # set if it is just any number of these


EMPTY = Regular("", "succeeds", True, Head(NOTHING), size=0)


def regular(node: Node, kind: int) -> Regular | None:
    key = ("regular", kind)
    return node.memo[key] if key in node.memo else unwind(_regular(node, kind))


def _regular(node: Node, kind: int) -> Recursive[Regular | None]:
    key = ("regular", kind)
    if key not in node.memo:
        found = None
        if _may_be_regular(node):
            parts = []
            for part in node.parts:
                parts.append((yield _regular(part, kind)))
                if parts[-1] is None:
                    break
            else:
                found = _combine(node, parts, kind)
        if found and (found.size > MAX_SIZE or found.depth > _MAX_DEPTH):
            found = None
        node.memo[key] = found
    result: Regular | None = node.memo[key]
    return result


def plain_symbols(item: Node, kind: int) -> CharSet[Any]:
    """Before these, the item reads just one character and gives it."""
    while item.op in TRANSPARENT:
        item = item.parts[0]
    plain = taken = NOTHING
    for option in item.parts[:16] if item.op == "choice" else [item]:
        start, whole = start_of(option, kind), regular(option, kind)
        if start.symbols is None or start.passes or start.rules:
            break
        if whole and whole.single and is_textual(option):
            plain |= whole.single - taken
        taken |= start.symbols
    return plain


def _may_be_regular(node: Node) -> bool:
    if node.op == "loop":
        return (
            node.arg.gives in ("list", "none")
            and max(node.arg.least, node.arg.most or 0) < _MAX_COUNT
        )
    return node.op in _FORMS


def _combine(node: Node, parts: list[Regular], kind: int) -> Regular | None:
    arg = node.arg
    match node.op:
        case op if op in (*TRANSPARENT, "text"):
            return parts[0]
        case "blanks":
            return None if parts[1:] else parts[0]._replace(hints=True)
        case "pure":
            return EMPTY
        case "fail":
            return one_of(NOTHING)
        case "eof":
            return Regular(r"\Z", "varies", True, None)
        case "set":
            return one_of(arg.chars(kind))
        case "literal" if len(arg) < 2:
            return one_of(CharSet(arg)) if arg else EMPTY
        case "literal":
            return Regular(escaped(arg), "fails", False, Head(CharSet(arg[:1])))
        case "strings":
            return longest_of(arg)
        case "regex":
            return _regex(node, kind)
        case "seq":
            return sequence(parts)
        case "choice":
            return _choice(parts)
        case "loop":
            return _loop(node, parts)
        case "many_till":
            first, plain = start_of(node.parts[1], kind).symbols, plain_symbols(node.parts[0], kind)
            return _many_till(parts[0], parts[1], NOTHING if first is None else plain - first)
        case "try":
            inner = parts[0]
            if inner.whole:
                return inner
            if inner.idle == "fails":
                return _around(inner.pattern, "fails", True, Head(NOTHING, (inner.pattern,)), parts)
            return _around(inner.pattern, "varies", True, None, parts)
        case "look_ahead":
            return _around(f"(?={parts[0].pattern})", "varies", parts[0].whole, None, parts)
        case "not_followed_by":
            return _around(f"(?!{parts[0].pattern})", "varies", True, None, parts)._replace(
                peeks=True
            )
    return None


def _around(
    pattern: str,
    idle: Any,
    whole: bool,
    head: Head | None,
    parts: Sequence[Regular],
    groups: int = 1,
) -> Regular:
    """The pattern holds each of the parts, within so many `groups` at most."""
    size = 1 + sum(part.size for part in parts)
    depth = groups + max((part.depth for part in parts), default=0)
    hints = idle != "fails" or any(part.hints for part in parts)
    return Regular(pattern, idle, whole, head, None, size, depth, hints=hints)


def one_of(chars: CharSet[Any]) -> Regular:
    low, high = classes(chars)
    runs = f"{low}++|{high}" if high else f"{low}++" if chars else low
    return Regular(any_of(chars), "fails", True, Head(chars), chars, 10 if high else 1, runs=runs)


def longest_of(texts: Sequence[Any]) -> Regular:
    single = texts[0][:0].join(text for text in texts if len(text) == 1)
    unsure = [text for text in texts if len(text) > 1 and text[:1] not in single]
    head = Head(CharSet(single), (alternation(unsure),) if unsure else ())
    idle: Any = "fails" if texts[-1] else "succeeds"
    return Regular(alternation(texts), idle, True, head, size=min(len(texts), MAX_SIZE // 4))


def _regex(node: Node, kind: int) -> Regular | None:
    embedded, start = node.arg.embedded(kind), start_of(node, kind)
    if embedded is None:
        return None
    pattern, depth = embedded
    if start.sure and not start.empty and start.symbols:  # which only one class is
        return one_of(start.symbols)
    if not start.empty:
        return Regular(pattern, "fails", True, Head(NOTHING, (pattern,)), size=5, depth=depth)
    if start.sure and start.symbols is not None:  # which only a run of one class is
        return Regular(
            pattern, "succeeds", True, Head(start.symbols), size=5, depth=depth, star=start.symbols
        )
    return Regular(
        pattern, "succeeds" if start.passes else "varies", True, None, size=5, depth=depth
    )


def _joined(heads: Sequence[Head | None]) -> Head | None:
    known = [head for head in heads if head is not None]
    if len(known) < len(heads):
        return None
    extra = dict.fromkeys(pattern for head in known for pattern in head.patterns)
    return Head(union(head.chars for head in known), tuple(extra))


def _unbegun(part: Regular) -> str | None:
    """To follow a failed try of the part: passes if that consumed nothing."""
    if part.whole:
        return ""
    return part.head and outside(part.head)


def outside(head: Head) -> str:
    options = [any_of(head.chars)] if head.chars else []
    return f"(?!{'|'.join([*options, *head.patterns]) or '(?!)'})"


def cannot_fail(part: Regular) -> bool:
    return part.whole and part.idle == "succeeds"


def sequence(parts: Sequence[Regular]) -> Regular:
    parts = [part for part in parts if part is not EMPTY]
    if len(parts) < 2:
        return parts[0] if parts else EMPTY
    stop = next((i for i, part in enumerate(parts) if part.idle != "succeeds"), len(parts) - 1)
    idle = "fails" if any(part.idle == "fails" for part in parts) else parts[stop].idle
    head = _joined([part.head for part in parts[: stop + 1]])
    whole = parts[0].whole and all(map(cannot_fail, parts[1:]))
    start = "".join(before(part, after) for part, after in pairwise(parts))
    size, hints = sum(part.size for part in parts), any(part.hints for part in parts)
    last = parts[-1]
    if last.whole and last.idle == "fails" and all(part.peeks for part in parts[:-1]):
        whole, head = True, Head(NOTHING, (start + last.pattern,))
    loose = last.loose and (start + last.loose[0], last.loose[1])
    depth = max(part.depth for part in parts)
    return Regular(
        start + last.pattern, idle, whole, head, None, size, depth, loose=loose, hints=hints
    )


def before(part: Regular, after: Regular) -> str:
    """The part's pattern, less any assertion that the next part makes needless."""
    chars = decided_by(after)
    if part.loose and chars is not None and not chars & part.loose[1]:
        return part.loose[0]
    return part.pattern


def decided_by(part: Regular) -> CharSet[Any] | None:
    """The characters at which the part consumes, if it fails at all the others."""
    head = part.head
    return head.chars if head and not head.patterns and part.idle == "fails" else None


def _optional(item: Regular, chars: CharSet[Any]) -> Regular:
    # The two ways exclude each other, so the group need not be atomic, which costs time.
    pattern = f"(?:{item.pattern}|(?!{any_of(chars)}))"
    found = _around(pattern, "succeeds", item.whole, item.head, [item])
    return found._replace(loose=(f"(?:{item.pattern}|)", chars))


def _unrolled(item: Regular) -> Regular | None:
    """`(plain | rare)*` as `plain* (rare plain*)*`, whose outer loop is seldom entered."""
    plain = union(option.single for option in item.options if option.single)
    others = [option for option in item.options if not option.single]
    rare, run = _choice(others) if others else None, _repeat(one_of(plain), 0, None)
    if not (plain and rare and run and (chars := decided_by(rare))) or item.size > 40:
        return None
    # The first turn stands apart, as `re` skips an alternative that starts with the wrong literal.
    turn = sequence([rare, run])
    tail = _optional(sequence([turn, _repeat(turn, 0, None) or EMPTY]), chars)
    return sequence([run, tail])._replace(whole=item.whole)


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
    runs = []
    earlier: list[Regular] = []
    written = list(parts)  # and again each part that a guard asks about
    for part in parts:
        rivals = [other for other in earlier if not _apart(other, part)]
        guards = [_unbegun(other) for other in rivals]
        written += [other for other in rivals if other.head and other.head.patterns]
        if None in guards or len(guards) > 8:
            return None
        guard = "".join(filter(None, guards))
        # A run may not swallow a character at which an earlier alternative begins.
        alone = all(_apart(other, part) for other in parts[: len(options)])
        runs.append(part.runs if alone and part.runs else guard + part.pattern)
        options.append(guard + part.pattern)
        if not part.whole:
            earlier.append(part)
    idles = {part.idle for part in parts}
    idle = "succeeds" if "succeeds" in idles else "varies" if "varies" in idles else "fails"
    whole, head = all(part.whole for part in parts), _joined([part.head for part in parts])
    decided = len(parts) < 20 and all(_apart(*pair) for pair in combinations(parts, 2))
    found = _around(f"(?{':' if decided else '>'}{'|'.join(options)})", idle, whole, head, written)
    return found._replace(runs="|".join(runs), options=tuple(parts) if decided else ())


def _apart(first: Regular, second: Regular) -> bool:
    """Whether the second can match only where the first has not begun."""
    a, b = first.head, second.head
    if a is None or b is None or a.patterns or b.patterns or second.idle != "fails":
        return False
    return first.idle == "fails" and not a.chars & b.chars


def _repeat(item: Regular, least: int, most: int | None) -> Regular | None:
    if most == 0:
        return EMPTY
    unbegun = _unbegun(item) if least != most else ""
    if item.idle != "fails" or unbegun is None:
        return None
    if (least, most) == (0, 1) and not item.single and (chars := decided_by(item)):
        return _optional(item, chars)
    if (least, most) == (0, None) and item.options and (unrolled := _unrolled(item)):
        return unrolled
    times, is_run = repeat_sign(least, most), most is None and least < 2
    low, high = classes(item.single) if item.single else ("", "")
    if low and not high:
        pattern = f"{low}{times}+"
    elif low and is_run:
        pattern = item.pattern * least + run_of(item.single or NOTHING)
    elif is_run:
        pattern = repeated(item.runs or item.pattern, times) + unbegun
    elif most is None:
        pattern = f"(?>(?:{item.pattern}){{{least}}}){repeated(item.runs or item.pattern)}{unbegun}"
    else:
        pattern = f"(?>(?:{item.pattern}){times}){unbegun}"
        if unbegun:  # after the last turn that it may take, nothing is asked
            pattern = f"(?>{pattern}|(?:{item.pattern}){{{most}}})"
    idle, whole = "fails" if least else "succeeds", item.whole and least < 2
    groups = 0 if low and not high else REPEAT_DEPTH
    found = _around(
        pattern, idle, whole, item.head, [item] if is_run and item.whole else [item, item], groups
    )
    star = item.single if is_run and not least else None
    return found._replace(hints=item.hints or least != most, star=star)


def _many_till(item: Regular, end: Regular, plain: CharSet[Any]) -> Regular | None:
    head, unbegun = _joined([end.head, item.head]), _unbegun(end)
    if item.idle != "fails" or end.idle != "fails" or unbegun is None:
        return None
    turn = f"(?!{end.pattern}){unbegun}{item.pattern}"
    turn = f"{one_of(plain).runs}|{turn}" if plain else turn
    found = _around(
        repeated(turn) + end.pattern, "fails", False, head, [item, end, end], REPEAT_DEPTH + 1
    )
    return found._replace(hints=end.hints)


def _loop(node: Node, parts: list[Regular]) -> Regular | None:
    loop, item = node.arg, parts[0]
    if len(parts) == 1:
        return _repeat(item, loop.least, loop.most)
    more = None if loop.trailing else _repeat(sequence([parts[1], item]), 0, None)
    if more is None:
        return None
    some = sequence([item, more])
    return some if loop.least else _choice([some, EMPTY])
