"""Why a parse failed. Each suspect decision is put to the test, by a run without it."""

from __future__ import annotations

import re
from collections.abc import Callable
from math import inf
from typing import Any

from .._diagnostics.errors import GrammarError, ParseError
from .._machine.protocol import Env
from .._tree.describe import contrasted, describe, rule_name
from .._tree.forms import Choice, Loop, Node, Seq
from .results import Err, run_node
from .watching import Decision, Notes, literals_of, watched

_RULES_SHOWN = 6
_NO_CAUSE = (
    "No change that was tried gets any further."
    " The input is simply wrong there, unless the grammar lacks a case."
)
_BLANKS = {r"\s*": "blanks", r"[ \t]*": "blanks, but not line ends,"}


def explain(node: Node, fresh_env: Callable[[], Env]) -> str:
    def attempt(notes: Notes) -> ParseError | None:
        env, root, start = fresh_env(), node, 0
        env.run.notes = notes
        if notes.blanks and (found := notes.blanks.match(env.run.text)):
            root, start = Seq((node,), 0), found.end()  # a part of a sequence skips them
        result = run_node(root, env, start, True, begin=watched)
        return result.error if isinstance(result, Err) else None

    error = attempt(notes := Notes())
    if error is None:
        return "The input parses."
    run, budget, faults = fresh_env().run, 20 * notes.steps + 10_000, []
    source, data = run.source, run.slice(0, len(run.text))
    place = source.position

    def reach_of(trial: Notes) -> float:
        try:
            outcome = attempt(trial)
        except GrammarError as fault:
            faults.append(f"An alternative that was never tried has a fault of its own: {fault}.")
        except Exception:  # out of patience, or a callback got what the real grammar never gives
            pass
        else:
            return outcome.offset if outcome else inf
        return -1

    suspects = [*notes.commits, *(match for match, end in notes.matches if end >= error.offset)]
    best: tuple[float, bool] = error.offset, True  # the reach, and whether a cure is known
    verdict, places = "", [error.offset]
    for decision in {suspect.key(): suspect for suspect in reversed(suspects)}.values():
        reach, other = reach_of(trial := Notes(decision, budget)), trial.taken
        if reach <= error.offset:
            continue
        cured, joined = decision.change != "skip", False
        if other is not None:
            first = decision._replace(change="first", other=other)
            # A skip is of one match only, but a new order would hold everywhere.
            if not cured and (moved := reach_of(Notes(first, budget))) > error.offset:
                reach, cured = moved, True
            if cured and literals_of(first.node, first.option, other):
                joined = reach_of(Notes(first._replace(change="strings"), budget)) == reach
        if (reach, cured) >= best:  # on a tie, the innermost: it comes last
            effect = "the whole input parses"
            if reach < inf:
                effect = f"the parse gets further, to {place(int(reach))}"
            cause, cure = _diagnosis(decision, other, cured, joined)
            verdict = f"At {place(decision.pos)}, {cause}\n{cure} Then {effect}."
            best, places = (reach, cured), [error.offset, decision.pos]
    verdicts = [verdict] if verdict else faults[-1:]
    if isinstance(data, str | bytes) and any(data[at : at + 1].isspace() for at in places):
        for pattern, words in _BLANKS.items():
            trial = Notes(None, budget + 100 * len(data))
            text: Any = pattern if isinstance(data, str) else pattern.encode()
            trial.blanks = re.compile(text)
            if reach_of(trial) == inf:  # a missing quote also gets further, so ask for all
                verdicts.append(
                    f"If a blank may stand there, skip {words} once at the start, and then after"
                    " each token. Then the whole input parses."
                )
                break
    rules = [f"  {rule_name(rule)}, from {place(pos)}" for rule, pos in notes.rules[:_RULES_SHOWN]]
    within = ["\n".join(["It failed inside:", *rules])] if rules else []
    return "\n\n".join([str(error), "\n".join(verdicts) or _NO_CAUSE, *within])


def _diagnosis(decision: Decision, taken: int | None, cured: bool, joined: bool) -> tuple[str, str]:
    node, change = decision.node, decision.change
    whole, option = describe(node, 100), node.parts[decision.option]
    if change in ("trailing", "peek") or len(whole) > 60:  # cut, it could read like its part
        whole = f"the {_method_of(node)}"
    if node.site:
        whole += f" ({node.site})"
    if change == "trailing":
        name = _method_of(node).replace("sep_by", "sep_end_by")
        return (
            f"{whole} read a separator, which commits it to another item.",
            f"To allow a last separator, use {name}.",
        )
    if change == "peek":
        return (
            f"{whole} committed to a separator that belongs to what follows.",
            "Write the separator as try_(separator << look_ahead(item)).",
        )
    part, other = describe(option, 60), "what follows"
    if taken is not None:
        part, other = contrasted(option, node.parts[taken], 60)
        if part == other:
            part, other = f"alternative {decision.option + 1}", f"alternative {taken + 1}"
    cure = f"Write try_({part})" if change == "backtrack" else f"Put {other} first, inside try_"
    if not cured:
        cure = "Suppose that it had not matched there"
    if joined and taken is not None:
        first, second = literals_of(node, decision.option, taken)
        cure += f", or take the longest with strings({first!r}, {second!r})"
    did = "consumed input and then failed" if change == "backtrack" else "matched"
    return f"{whole} committed to {part}: it {did}, so {other} was never tried.", f"{cure}."


def _method_of(node: Node) -> str:
    if isinstance(node, Loop):
        return node.method
    return "choice" if isinstance(node, Choice) else "many_till"
