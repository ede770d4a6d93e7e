"""Why a parse failed. Each suspect decision is put to the test, by a run without it."""

from collections.abc import Callable

from .._diagnostics.errors import GrammarError, ParseError
from .._diagnostics.source import Source
from .._tree.describe import describe, leading_text, located, rule_name
from .._tree.node import Node
from .machine import EXPLAIN, FAST, Env
from .running import Err, run_node
from .watching import Decision, Notes, OutOfPatience

_RULES_SHOWN = 6
_NO_CAUSE = (
    "No choice or loop near the failure would have got further by another way,"
    " so the input is wrong or the grammar lacks a case."
)
_BLANKS = "\nA blank stands there: skip blanks once at the start, and then after each token."


def explain(node: Node, fresh_env: Callable[[], Env]) -> str:
    def attempt(notes: Notes) -> ParseError | None:
        env = fresh_env()
        env.run.mode, env.run.notes = env.run.mode & ~FAST | EXPLAIN, notes
        result = run_node(node, env, 0, True)
        return result.error if isinstance(result, Err) else None

    error = attempt(notes := Notes())
    if error is None:
        return "The input parses."
    source = fresh_env().run.source
    place, other_cause = source.position, _NO_CAUSE + _BLANKS * _is_blank(source, error.offset)
    suspects = [*notes.commits, *(match for match, end in notes.matches if end >= error.offset)]
    best: tuple[float, str] = error.offset, ""
    for decision in {suspect.key(): suspect for suspect in reversed(suspects)}.values():
        try:
            outcome = attempt(trial := Notes(decision, 20 * notes.steps + 10_000))
        except OutOfPatience:
            continue
        except GrammarError as fault:
            other_cause = f"An alternative that was never tried has a fault of its own: {fault}."
            continue
        reach = outcome.offset if outcome else float("inf")
        if reach > error.offset and reach >= best[0]:  # on a tie, the innermost: it comes last
            effect = "the whole input parses"
            if outcome:
                effect = f"the parse gets further, to {outcome.line}:{outcome.column}"
            cause, cure = _diagnosis(decision, trial.taken)
            best = reach, f"At {place(decision.pos)}, {cause}\n{cure} Then {effect}."
            if decision.change == "backtrack" and _is_blank(source, decision.pos):
                best = reach, best[1] + _BLANKS
    rules = [f"  {rule_name(rule)}, from {place(pos)}" for rule, pos in notes.rules[:_RULES_SHOWN]]
    verdict = best[1] or other_cause
    within = ["\n".join(["It failed inside:", *rules])] if rules else []
    return "\n\n".join([str(error), verdict, *within])


def _is_blank(source: Source, index: int) -> bool:
    return isinstance(source.data, str | bytes) and source.data[index : index + 1].isspace()


def _diagnosis(decision: Decision, taken: Node | None) -> tuple[str, str]:
    node, change = decision.node, decision.change
    whole, part = located(node), describe(node.parts[decision.option], 60)
    if change in ("trailing", "peek"):
        whole = f"the {node.arg.name}" + f" ({node.site})" * bool(node.site)
    if change == "trailing":
        name = node.arg.name.replace("sep_by", "sep_end_by")
        return (
            f"{whole} read a separator, which commits it to another item.",
            f"To allow a last separator, use {name}.",
        )
    if change == "peek":
        return (
            f"{whole} committed to a separator that belongs to what follows.",
            "Write the separator as try_(separator << look_ahead(item)).",
        )
    rival = describe(taken, 60) if taken and node.op == "choice" else "what follows"
    cure = f"Write try_({part})" if change == "backtrack" else f"Put {rival} first, inside try_"
    texts = [leading_text(each) for each in (node.parts[decision.option], taken) if each]
    if node.op == "choice" and len(set(texts) - {None}) == 2:
        cure += f", or take the longest with strings({texts[0]!r}, {texts[1]!r})"
    did = "consumed input and then failed" if change == "backtrack" else "matched"
    return f"{whole} committed to {part}: it {did}, so {rival} was never tried.", f"{cure}."
