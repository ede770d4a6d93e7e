"""A grammar over a lexer as a step of the machine, and its failures as those of the source."""

from typing import Any

from ..._compiler.entry import begin, expect_input
from ..._diagnostics.render import shorten
from ..._machine.failures import CONTEXT, merge, rebuilt, summarize
from ..._machine.lexed import BROKEN
from ..._machine.protocol import Bounce, Env, Failure, Frame, Hints, Then, reply_of
from ..._machine.replay import muted
from ..._machine.run import Run
from ..._tree.forms import Custom
from ..._tree.reason import Reason
from .._check.reference import reference_of
from .cutting import Cutter
from .scanner import Scanner


def around(node: Custom[Any], env: Env, start: int, frame: Frame, then: Then) -> Bounce:
    """A whole grammar. The blanks before it count as consumed only if it succeeds."""
    cok, cerr, eok, eerr = then
    run, scanner, (part,) = env.run, node.data.alphabet.scanner, node.parts
    tokens = Cutter(run, scanner, start)

    def matched(value: Any, _: Env, pos: int, hints: Hints) -> Bounce:
        end = tokens.start(pos)
        scanner.note_lookahead(run, end, tokens.furthest)
        hints = (in_source, end, tokens, hints), (what_stands, end, scanner)
        return cok if end > start else eok, value, env, end, hints

    def failed(failure: Failure) -> Bounce:
        return cerr, (in_source, start, tokens, failure)

    def missed(failure: Failure) -> Bounce:
        scanner.note_lookahead(run, start, tokens.furthest)
        return eerr, (in_source, start, tokens, failure)

    if start == 0 and frame.begin is begin:
        expect_input(part, tokens, len(run.text))
    # Positions start again at 0, so the rules that are open outside are no left recursion.
    frame = frame.inner(None, None, -1, 0)
    return frame.begin, part, Env(tokens), 0, frame, (matched, failed, matched, missed)


def in_source(run: Run, _: int, tokens: Cutter, failure: Hints) -> Hints:
    """A failure among the tokens, with its places in the source."""
    summary = summarize(failure, tokens)
    if summary is None:
        return None
    pos = tokens.start(summary.pos)
    expected: Failure = Reason(tuple(summary.expected), unexpected=summary.unexpected), pos
    if summary.expected or not any(summary.messages):
        expected = expected, (what_stands, pos, tokens.scanner)
    return rebuilt(summary, expected, tokens.start)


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
