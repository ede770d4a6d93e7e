"""What a parser can start with, so that a choice can skip it without running it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .charset import CharSet, from_intervals, intervals, union
from .classes import ASCII, BYTES, LEXED, TOKENS
from .node import CALLBACKS, TRANSPARENT, Node
from .walk import Recursive, unwind

MAX_RULES = 16
_FEW_INTERVALS = 24
NOTHING: CharSet[Any] = CharSet()


class Start(NamedTuple):
    """Before a symbol outside `symbols`, the parser consumes nothing and runs no callback.

    The symbols are characters, bytes, or the codes of a lexer's tokens. None is for unknown.
    """

    symbols: CharSet[Any] | None
    passes: bool = False  # whether it succeeds there
    sure: bool = False  # whether it consumes before each of `symbols`
    empty: bool = False  # whether it may ever succeed without consuming
    at_end: bool = False  # the end of the input counts as one of the symbols, but is never sure
    rules: int = 0  # how many rules deep it goes before it knows
    quiet: bool = False  # wherever it consumes nothing, it runs no callback and no opaque part
    total: bool = False  # it never fails without consuming

    @property
    def excludes(self) -> bool:
        """Whether it fails outside its symbols."""
        return self.symbols is not None and not self.passes


UNKNOWN = Start(None, empty=True)
_PASSES = Start(NOTHING, passes=True, sure=True, empty=True)


def start_of(node: Node, kind: int) -> Start:
    key = "start", kind
    found: Start = node.memo.get(key) or unwind(_start(node, kind, set()))
    return found if kind != TOKENS else found._replace(symbols=None, sure=False)


def may_be_empty(node: Node) -> bool:
    """Whether it may succeed without consuming, whatever the kind of input."""
    return start_of(node, TOKENS).empty  # the one kind for which no set is spelled out


def _start(node: Node, kind: int, open_rules: set[Node]) -> Recursive[Start]:
    op, arg, parts, key = node.op, node.arg, node.parts, ("start", kind)
    found: Start | None = node.memo.get(key)
    if found:
        return found
    if op == "blanks":
        starts = []
        for part in parts:
            starts.append((yield _start(part, kind, open_rules)))
        sets = [each.symbols for each in starts if each.symbols is not None]
        found = Start(union(sets) if len(sets) == len(parts) else None, True, empty=True)
    elif op in ("seq", "choice"):
        found = yield _in_turn(parts, op != "choice", kind, open_rules)
    elif op == "many_till":
        found = yield _in_turn(parts[::-1], False, kind, open_rules)
        found = UNKNOWN if found.passes else found
    elif op == "custom" and not arg.leads:
        found = arg.start or UNKNOWN
    elif not parts:
        found = _coarse(_leaf(node, kind))
    elif node in open_rules:  # left recursion, if what comes before it is empty
        return UNKNOWN
    else:
        open_rules.update([node] * (op == "rule"))
        found = _around(node, (yield _start(parts[0], kind, open_rules)))
    starts = [part.memo.get(key, UNKNOWN) for part in parts]
    found = found._replace(quiet=_is_quiet(node, starts), total=_is_total(node, found, starts))
    kept: Start = node.memo.setdefault(key, found)  # callers and callees must agree on it
    return kept


def _is_quiet(node: Node, parts: list[Start]) -> bool:
    match node.op:
        case "seq":
            reads = next((place for place, part in enumerate(parts) if not part.empty), len(parts))
            return all(part.quiet for part in parts[: reads + 1])
        case "choice":
            return all(part.quiet for part in parts)
        case "try" | "look_ahead" | "not_followed_by":
            return _only_reads(node, 5)
        case "map" | "starmap" | "convert" | "bind" | "loop" | "states":
            return parts[0].quiet and not parts[0].empty
        case "modify_state" | "block" | "hole" | "custom" | "many_till" | "blanks":
            return False
    return parts[0].quiet if parts else node.op != "rule"


def _only_reads(node: Node, height: int) -> bool:
    forms = "seq", "choice", "try", "look_ahead", "not_followed_by", "text", *TRANSPARENT
    if node.op == "blanks":
        return not node.parts[1:]
    if node.op in forms or (node.op == "loop" and node.arg.gives in ("list", "none")):
        small = height > 0 and len(node.parts) < 5
        return small and all(_only_reads(part, height - 1) for part in node.parts)
    return node.op in ("pure", "fail", "eof", "set", "literal", "strings", "regex", "token")


def _is_total(node: Node, start: Start, parts: list[Start]) -> bool:
    match node.op:
        case "seq":
            return all(part.total for part in parts)
        case "choice":
            return any(part.total for part in parts)
        case "loop":
            return not node.arg.least or parts[0].total
        case "map" | "starmap" | "text" | "spanned" | "rule" | "look_ahead":
            return bool(parts) and parts[0].total
        case op if op in TRANSPARENT:
            return parts[0].total
        case "strings":  # on tokens, the empty text is a token like any other
            return start.passes and start.symbols is not None
        case "take_while":
            return start.empty
    return node.op in ("modify_state", "blanks") or (not parts and start.passes)


def _around(node: Node, inner: Start) -> Start:
    op = node.op
    if op == "loop" and node.arg.most == 0:
        return _PASSES
    if inner.passes and op in (*CALLBACKS, "loop", "bind", "custom", "states"):
        return UNKNOWN
    match op:
        case "loop" if not node.arg.least:
            return inner._replace(passes=inner.symbols is not None, empty=True)
        case "rule" if inner.rules >= MAX_RULES:
            return Start(None, empty=inner.empty)
        case "rule":
            return inner._replace(rules=inner.rules + 1)
        case "try":
            return inner._replace(sure=inner.sure and node.parts[0].op in ("set", "token"))
        case "look_ahead" | "custom":
            return inner._replace(sure=False, empty=True)
        case "not_followed_by":
            return inner._replace(passes=inner.excludes, sure=False, empty=True)
    return inner


def _in_turn(
    parts: Sequence[Node], is_sequence: bool, kind: int, open_rules: set[Node]
) -> Recursive[Start]:
    """A sequence goes on while its parts pass; a choice, while they fail."""
    tried: list[Start] = []
    empty = is_sequence
    for part in parts:
        found: Start = yield _start(part, kind, open_rules)
        if not tried or tried[-1].passes == is_sequence:
            tried.append(found)
        empty = (empty and found.empty) if is_sequence else (empty or found.empty)
        if is_sequence and not empty:
            break
    sets = [each.symbols for each in tried if each.symbols is not None]
    if len(sets) < len(tried):
        return Start(None, empty=empty)
    passes, sure = tried[-1].passes if tried else is_sequence, all(each.sure for each in tried)
    at_end, rules = any(s.at_end for s in tried), max((s.rules for s in tried), default=0)
    start = Start(union(sets), passes, sure, empty, at_end, rules)
    return start if kind == LEXED else _coarse(start)


def _coarse(start: Start) -> Start:
    """With one interval for a set that is ragged beyond ASCII, so that a test stays short."""
    if start.symbols is None or start.symbols._binary or len(start.symbols._bounds) < 50:
        return start
    spans = intervals(start.symbols)
    low = [span for span in spans if span[0] < 128]
    if len(spans) - len(low) <= _FEW_INTERVALS:
        return start
    hull = spans[len(low)][0], spans[-1][1]
    return start._replace(symbols=from_intervals([*low, hull]), sure=False)


def _leaf(node: Node, kind: int) -> Start:
    arg = node.arg
    match node.op:
        case "pure" | "position" | "get_state":
            return _PASSES
        case "fail":
            return Start(NOTHING, sure=True)
        case "eof":
            return Start(NOTHING, sure=True, empty=True, at_end=True)
        case "set" | "satisfy" if kind == TOKENS or node.op == "satisfy":
            return Start(None)
        case "set" if callable(arg.members) and kind != ASCII:  # spelling it out takes long
            return Start(arg.chars(ASCII) | ~CharSet.range("\0", "\x7f"))
        case "set":
            return Start(arg.chars(kind), sure=True)
        case "literal" | "strings":
            texts = arg if node.op == "strings" else (arg,)
            firsts, empty = {text[:1] for text in texts}, not texts[-1]
            sure = node.op == "literal" or firsts <= set(texts)
            symbols = None if kind == TOKENS else CharSet(texts[0][:0].join(firsts))
            return Start(symbols, empty, sure, empty)
        case "token":
            return Start(from_intervals([(arg.code, arg.code + 1)], kind == BYTES), sure=True)
        case "regex":
            found: Start = arg.start(kind)
            return found
        case "take":
            return Start(None, empty=not arg)
        case "take_while":
            return Start(None, empty=arg.label is None)
    return UNKNOWN
