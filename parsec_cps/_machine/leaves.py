"""The steps that read input, or read nothing."""

from collections.abc import Callable
from typing import Any

from .._diagnostics.render import shorten, shown
from .._tree.classes import BYTES, TOKENS
from .._tree.input_kinds import check_leaf
from .._tree.node import Node, Reason
from .protocol import Bounce, Env, Failure, Frame, Run, Then

END_OF_INPUT = Reason(("end of input",))


def pure(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    _, _, eok, _ = then
    return eok, node.arg, env, pos, None


def fail(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    _, _, _, eerr = then
    return eerr, (node.arg, pos)


def eof(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    _, _, eok, eerr = then
    return (eerr, (END_OF_INPUT, pos)) if env.run.has(pos) else (eok, None, env, pos, None)


def missing(run: Run, pos: int, node: Node) -> Failure:
    """Why a leaf does not match."""
    arg = node.arg
    match node.op:
        case "set":
            return arg.reason(), pos
        case "satisfy" | "take_while":
            return Reason((arg.label,)), pos
        case "regex" if arg.failure:
            failure: Failure = arg.failure(run, pos)
            return failure
        case "regex":
            text = arg.pattern().pattern
            text = text if isinstance(text, str) else repr(text)[2:-1]
            return Reason((f"/{shorten(text)}/",)), pos
    texts = arg if node.op == "strings" else (arg,)
    return Reason(tuple(map(repr, texts)), literals=texts), pos


def _item(test: Callable[[Any], object], node: Node, env: Env, pos: int, then: Then) -> Bounce:
    """One character, byte or token that passes the test."""
    cok, _, _, eerr = then
    run = env.run
    if run.has(pos):
        value = run.slice(pos, pos + 1) if run.mode & BYTES else run.text[pos]
        if test(value):
            return cok, value, env, pos + 1, None
    return eerr, (missing, pos, node)


def one_of(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    check_leaf(node, mode := env.run.mode)
    return _item(node.arg.has_token if mode & TOKENS else node.arg.has, node, env, pos, then)


def satisfy(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    return _item(node.arg.function, node, env, pos, then)


def literal(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """Commits after its first character, and reports at its start. On tokens, it is one token."""
    cok, cerr, eok, eerr = then
    run, wanted = env.run, node.arg
    if run.mode & TOKENS and wanted:
        return _item((wanted,).__contains__, node, env, pos, then)
    end = pos + len(wanted)
    if (there := run.slice(pos, end)) == wanted or not wanted:
        return cok if wanted else eok, wanted, env, end, None
    check_leaf(node, run.mode)
    if wanted.startswith(there):
        run.reach(end)
    return cerr if there[:1] == wanted[:1] else eerr, (missing, pos, node)


def strings(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """The longest of the options, whole or not at all."""
    cok, _, eok, eerr = then
    run, options = env.run, node.arg
    if run.mode & TOKENS:
        return _item(options.__contains__, node, env, pos, then)
    check_leaf(node, run.mode)
    there = run.slice(pos, pos + len(options[0]))
    for option in options:
        if there.startswith(option):
            return cok if option else eok, option, env, pos + len(option), None
        if option.startswith(there):
            run.reach(pos + len(option))
    return eerr, (missing, pos, node)


def regex(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    cok, _, eok, eerr = then
    check_leaf(node, env.run.mode)
    if found := env.run.match(node.arg, pos):
        return cok if found.end() > pos else eok, node.arg.value(found), env, found.end(), None
    return eerr, (missing, pos, node)


def take(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """Exactly so many items, whole or not at all."""
    cok, _, eok, eerr = then
    run, count = env.run, node.arg
    if (left := len(run.text) - pos) >= count:
        return cok if count else eok, run.slice(pos, pos + count), env, pos + count, None
    run.reach(pos + count)
    unit = "byte" if run.mode & BYTES else "token" if run.mode & TOKENS else "character"
    wanted = f"{shown(count)} {unit}{'s' * (count != 1)}"
    return eerr, (Reason((wanted,), "", f"end of input after {left}" if left else ""), pos)


def take_while(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    return _take_more, node, env, pos, pos, then


def _take_more(node: Node, env: Env, start: int, pos: int, then: Then) -> Bounce:
    cok, _, eok, eerr = then
    run, (test, label) = env.run, node.arg
    if run.has(pos) and (end := passing(test, run, pos)) > pos:
        if end == len(run.text):  # so a stream goes on from here, and not from the start
            return _take_more, node, env, start, end, then
        pos = end
    failure = None if label is None else (missing, pos, node)
    if pos == start and failure:
        return eerr, failure
    return cok if pos > start else eok, run.slice(start, pos), env, pos, failure


def passing(test: Callable[[Any], object], run: Run, pos: int) -> int:
    """Where the items that pass the test end."""
    text, size = run.text, len(run.text)
    if run.mode & BYTES:
        while pos < size and test(SINGLE_BYTES[text[pos]]):
            pos += 1
    else:
        while pos < size and test(text[pos]):
            pos += 1
    return pos


SINGLE_BYTES = tuple(bytes([code]) for code in range(256))


def get_state(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    _, _, eok, _ = then
    return eok, env.user_state, env, pos, None


def modify_state(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    _, _, eok, _ = then
    return eok, None, Env(env.run, node.arg(env.user_state), env.layout), pos, None


def position(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    _, _, eok, _ = then
    return eok, env.run.source.position(pos), env, pos, None
