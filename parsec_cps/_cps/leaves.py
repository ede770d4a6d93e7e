"""The steps that read input, or read nothing."""

import re
from collections.abc import Callable
from typing import Any

from .._diagnostics.render import shorten, shown
from .._tree.classes import Class
from .._tree.node import Reason
from .machine import Bounce, Env, Failure, Frame, OnErr, OnOk, Run, Step

END_OF_INPUT = Reason(("end of input",))


def pure(value: object) -> Step:
    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        return eok(value, env, pos, None)

    return step


def fail(reason: Reason) -> Step:
    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        return eerr((reason, pos))

    return step


def eof(env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr) -> Bounce:
    if pos < len(env.run.text) or env.run.more():
        return eerr((END_OF_INPUT, pos))
    return eok(None, env, pos, None)


def item(test: Callable[[Any], object], reason: Callable[[], Reason], on_tokens: bool) -> Step:
    """One character, byte or token that passes the test."""

    def explain(run: Run, pos: int) -> Failure:
        return reason(), pos

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        run = env.run
        if pos < len(run.text) or run.more():
            value = run.text[pos] if on_tokens else run.text[pos : pos + 1]
            if test(value):
                return cok(value, env, pos + 1, None)
        return eerr((explain, pos))

    return step


def one_of(members: Class, on_tokens: bool) -> Step:
    return item(members.test(on_tokens), members.reason, on_tokens)


def literal(wanted: str | bytes) -> Step:
    """Commits after its first character, and reports at its start."""
    if not wanted:
        return pure(wanted)
    first, length = wanted[:1], len(wanted)

    def explain(run: Run, pos: int) -> Failure:
        return Reason((repr(wanted),), literals=(wanted,)), pos

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        text = env.run.text
        if text.startswith(wanted, pos):
            return cok(wanted, env, pos + length, None)
        return (cerr if text.startswith(first, pos) else eerr)((explain, pos))

    return step


def strings(options: tuple[Any, ...]) -> Step:
    """The longest of the options, whole or not at all."""
    lengths = sorted({len(option) for option in options}, reverse=True)
    known = frozenset(options)
    reason = Reason(tuple(map(repr, options)), literals=options)

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        text = env.run.text
        for length in lengths:
            if (value := text[pos : pos + length]) in known:
                return (cok if value else eok)(value, env, pos + len(value), None)
        return eerr((reason, pos))

    return step


def token_among(options: tuple[Any, ...]) -> Step:
    """What a literal means on tokens: one token that equals it."""
    return item(options.__contains__, lambda: Reason(tuple(map(repr, options))), True)


def regex(pattern: re.Pattern[Any]) -> Step:
    match = pattern.match

    def explain(run: Run, pos: int) -> Failure:
        text = pattern.pattern
        return Reason((f"/{shorten(text if isinstance(text, str) else repr(text)[2:-1])}/",)), pos

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        found = match(env.run.text, pos)
        if found is None:
            return eerr((explain, pos))
        end = found.end()
        return (cok if end > pos else eok)(found[0], env, end, None)

    return step


def after_reading(step: Step, pattern: Callable[[], re.Pattern[Any]], most: float) -> Step:
    """The step, once a stream has all that the pattern looks at: `most` items, at most."""
    known: re.Pattern[Any] | None = None

    def reading(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        nonlocal known
        if pos + most > env.run.edge:
            env.run.match(known := known or pattern(), pos)
        return step(env, pos, frame, cok, cerr, eok, eerr)

    return reading


def take(count: int, on_bytes: bool, on_tokens: bool) -> Step:
    """Exactly `count` items, whole or not at all."""
    unit = "byte" if on_bytes else "token" if on_tokens else "character"

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        run = env.run
        run.reach(pos + count)
        left = len(run.text) - pos
        if left < count:
            wanted = f"{shown(count)} {unit}{'s' * (count != 1)}"
            return eerr((Reason((wanted,), "", f"end of input after {left}" if left else ""), pos))
        return (cok if count else eok)(run.text[pos : pos + count], env, pos + count, None)

    return step


def take_while(test: Callable[[Any], object], label: str | None, on_tokens: bool) -> Step:
    """The longest run that passes the test. With a label, it may not be empty."""
    reason = None if label is None else Reason((label,))

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        run, end = env.run, pos
        while True:
            text = run.text
            size = len(text)
            while end < size and test(text[end] if on_tokens else text[end : end + 1]):
                end += 1
            if end < size or not run.more():
                break
        if end > pos:
            return cok(text[pos:end], env, end, reason and (reason, end))
        return eerr((reason, pos)) if reason else eok(text[:0], env, pos, None)

    return step


def get_state(
    env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
) -> Bounce:
    return eok(env.user_state, env, pos, None)


def modify_state(function: Callable[[Any], object]) -> Step:
    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        return eok(None, Env(env.run, function(env.user_state), env.layout), pos, None)

    return step


def position(
    env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
) -> Bounce:
    return eok(env.run.source.position(pos), env, pos, None)
