"""The steps that read input, or read nothing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, assert_never

from .._diagnostics.render import shorten, shown
from .._tree.forms import (
    Eof,
    Fail,
    GetPosition,
    GetState,
    ModifyState,
    OneOf,
    Pure,
    Regex,
    Satisfy,
    String,
    Strings,
    Take,
    TakeWhile,
    Token,
)
from .._tree.input_kinds import check_leaf
from .._tree.reason import Reason
from .lexed import LexedRun
from .protocol import Bounce, Env, Failure, Frame, Then
from .run import Run

END_OF_INPUT = Reason(("end of input",))


def pure(node: Pure, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    _, _, eok, _ = then
    return eok, node.value, env, pos, None


def fail(node: Fail, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    _, _, _, eerr = then
    return eerr, (node.reason, pos)


def eof(node: Eof, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    _, _, eok, eerr = then
    return (eerr, (END_OF_INPUT, pos)) if env.run.has(pos) else (eok, None, env, pos, None)


_Reader = OneOf | Satisfy | TakeWhile | Regex | String | Strings | Token


def missing(run: Run, pos: int, node: _Reader) -> Failure:
    """Why a leaf does not match."""
    match node:
        case OneOf():
            return node.accepted.reason(), pos
        case Satisfy() | TakeWhile():
            return Reason((node.label or "",)), pos
        case Token():
            return Reason((node.kind.name,)), pos
        case String() | Strings():
            return Reason(tuple(map(repr, node.texts)), literals=node.texts), pos
        case Regex():
            if node.pattern.failure:
                failure: Failure = node.pattern.failure(run, pos)
                return failure
            text = node.pattern.compiled().pattern
            text = text if isinstance(text, str) else repr(text)[2:-1]
            return Reason((f"/{shorten(text)}/",)), pos
    assert_never(node)


def _item(test: Callable[[Any], object], node: _Reader, env: Env, pos: int, then: Then) -> Bounce:
    """One character, byte or token that passes the test."""
    cok, _, _, eerr = then
    run = env.run
    if run.has(pos):
        value = run.slice(pos, pos + 1) if run.kind == "bytes" else run.text[pos]
        if test(value):
            return cok, value, env, pos + 1, None
    return eerr, (missing, pos, node)


def one_of(node: OneOf, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    kind, accepted = env.run.kind, node.accepted
    check_leaf(node, kind)
    return _item(accepted.has_token if kind == "tokens" else accepted.has, node, env, pos, then)


def satisfy(node: Satisfy, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    return _item(node.test, node, env, pos, then)


def string(node: String, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """Commits after its first character, and reports at its start. On tokens, it is one token."""
    cok, cerr, eok, eerr = then
    run, wanted = env.run, node.text
    if run.kind == "tokens" and wanted:
        return _item((wanted,).__contains__, node, env, pos, then)
    end = pos + len(wanted)
    if (there := run.slice(pos, end)) == wanted or not wanted:
        return cok if wanted else eok, wanted, env, end, None
    check_leaf(node, run.kind)
    if wanted.startswith(there):
        run.reach(end)
    return cerr if there[:1] == wanted[:1] else eerr, (missing, pos, node)


def strings(node: Strings, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """The longest of the options, whole or not at all."""
    cok, _, eok, eerr = then
    run, options = env.run, node.texts
    if run.kind == "tokens":
        return _item(options.__contains__, node, env, pos, then)
    check_leaf(node, run.kind)
    there = run.slice(pos, pos + len(options[0]))
    for option in options:
        if there.startswith(option):
            return cok if option else eok, option, env, pos + len(option), None
        if option.startswith(there):
            run.reach(pos + len(option))
    return eerr, (missing, pos, node)


def regex(node: Regex, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    cok, _, eok, eerr = then
    check_leaf(node, env.run.kind)
    if found := env.run.match(node.pattern, pos):
        return cok if found.end() > pos else eok, node.pattern.value(found), env, found.end(), None
    return eerr, (missing, pos, node)


def token(node: Token, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    cok, _, _, eerr = then
    run, kind = env.run, node.kind
    assert isinstance(run, LexedRun)
    if run.code(pos) != kind.code:
        return eerr, (missing, pos, node)
    return cok, kind.text or run.values.get(pos, run.texts[pos]), env, pos + 1, None


def take(node: Take, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    """Exactly so many items, whole or not at all."""
    cok, _, eok, eerr = then
    run, count = env.run, node.count
    if (left := len(run.text) - pos) >= count:
        return cok if count else eok, run.slice(pos, pos + count), env, pos + count, None
    run.reach(pos + count)
    unit = "byte" if run.kind == "bytes" else "token" if run.kind == "tokens" else "character"
    wanted = f"{shown(count)} {unit}{'' if count == 1 else 's'}"
    return eerr, (Reason((wanted,), "", f"end of input after {left}" if left else ""), pos)


def take_while(node: TakeWhile, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    return _take_more, node, env, pos, pos, then


def _take_more(node: TakeWhile, env: Env, start: int, pos: int, then: Then) -> Bounce:
    cok, _, eok, eerr = then
    run = env.run
    if run.has(pos) and (end := passing(node.test, run, pos)) > pos:
        if end == len(run.text):  # so a stream goes on from here, and not from the start
            return _take_more, node, env, start, end, then
        pos = end
    failure = None if node.label is None else (missing, pos, node)
    if pos == start and failure:
        return eerr, failure
    return cok if pos > start else eok, run.slice(start, pos), env, pos, failure


def passing(test: Callable[[Any], object], run: Run, pos: int) -> int:
    """Where the items that pass the test end."""
    text, size = run.text, len(run.text)
    if run.kind == "bytes":
        while pos < size and test(SINGLE_BYTES[text[pos]]):
            pos += 1
    else:
        while pos < size and test(text[pos]):
            pos += 1
    return pos


SINGLE_BYTES = tuple(bytes([code]) for code in range(256))


def get_state(node: GetState, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    _, _, eok, _ = then
    return eok, env.user_state, env, pos, None


def modify_state(node: ModifyState, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    _, _, eok, _ = then
    return eok, None, Env(env.run, node.function(env.user_state), env.layout), pos, None


def position(node: GetPosition, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    _, _, eok, _ = then
    return eok, env.run.source.position(pos), env, pos, None
