"""Tokens as steps of the monadic machine. A parser stands at the start of a token."""

from typing import Any

from ..._diagnostics.render import shorten
from ..._machine.failures import CONTEXT, merge, summarize
from ..._machine.plain import plain
from ..._machine.protocol import Bounce, Env, Failure, Frame, Hints, Run, Then, TokenEnd, reply_of
from ..._machine.replay import muted
from ..._tree.node import Node, Reason
from .._check.reference import reference_of
from .scanner import BROKEN, END, Scanner


def token(node: Node, env: Env, pos: int, frame: Frame, then: Then) -> Bounce:
    (cok, _, _, eerr), kind, scanner = then, node.arg, node.arg.scanner
    code, found = scanner.next(env.run, pos)
    if code != kind.code:
        return eerr, ((Reason((kind.name,)), pos), (what_stands, pos, scanner))
    value, after = kind.text or found[code], scanner.ahead(env.run, found.end())[1].end(END)
    return cok, value, env.at(TokenEnd(found.end(), scanner)), after, None


def around(node: Node, env: Env, start: int, frame: Frame, then: Then) -> Bounce:
    """A whole grammar. The blanks before it count as consumed only if it succeeds."""
    (cok, cerr, eok, eerr), scanner, layout = then, node.arg.data.alphabet.scanner, env.layout

    run, first = env.run, scanner.ahead(env.run, start)

    def matched(value: Any, env: Env, pos: int, hints: Hints) -> Bounce:
        scanner.note_lookahead(run, pos, scanner.ahead(run, env.layout.end))
        hints = merge(hints, (what_stands, pos, scanner))
        return cok if pos > start else eok, value, env.at(layout), pos, hints

    def missed(failure: Failure) -> Bounce:
        scanner.note_lookahead(run, start, first)
        return eerr, failure

    pos = first[1].end(END)
    if pos <= scanner.memory(run).wary_until > 0:  # compiled code would scan without its memory
        frame = frame.inner(None, None, pos, 0)
        frame.begin = plain
    inner = env.at(TokenEnd(pos, scanner))
    return frame.begin, node.parts[0], inner, pos, frame, (matched, cerr, matched, missed)


def what_stands(run: Run, pos: int, scanner: Scanner) -> Hints:
    """A failure that names the token at `pos`, or says why there is none."""
    code, token = scanner.next(run, pos)
    if code != BROKEN:
        text = run.slice(pos, min(token.end(), pos + 60))
        return Reason(unexpected=shorten(repr(text)) if text else ""), pos
    if token.culprit is None:
        return None
    candidate, reached = token.culprit, token.reach
    if token.failure:
        summary, cause = summarize(token.failure, run), None
        if summary and summary.pos == pos and not any(summary.messages):
            cause = Reason(message=f"this is taken for the start of a {candidate.name}"), pos
        return merge(token.failure, cause)
    if reached == len(run.text):
        return Reason(message=f"unfinished {candidate.name}"), pos
    failure = reply_of(reference_of(candidate.node, scanner.typing), Env(run), pos, Frame(muted))[4]
    return CONTEXT, pos, candidate.name, failure
