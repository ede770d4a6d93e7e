"""`repair` on real Lua and Python files, each with three seeded mistakes.

A mistake deletes a token, or adds or puts in its place another of the file's. It counts only if the
parser refuses the file with that mistake alone, and it is at least five lines from the other two.
A statement is kept whole if the repaired tree has one that equals it at the top level.
"""

import ast
import random
import sysconfig
from collections import Counter
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import lua_monadic
import lua_typed
import python_typed
import tree_sitter
import tree_sitter_lua

from parsec_cps import ParseError

from . import lua_suite, python_monadic
from .measure import seconds

MISTAKES, LINES_APART = 3, 5
SMALLEST, LARGEST = 2_000, 20_000  # characters in a file
TYPED_TRIALS, MONADIC_TRIALS = 300, 60  # as the second is far slower
NO_TOKENS = ("blank", "comment", "newline", "indent", "dedent")


class Trial(NamedTuple):
    good: str
    broken: str


class Outcome(NamedTuple):
    errors: int
    kept: float  # the share of the statements


def parses(grammar, text):
    try:
        grammar.parse(text)
    except ParseError:
        return False
    return True


def with_mistakes(grammar, text, rng):
    tokens = [token for token in grammar.tokens(text) if token.kind not in NO_TOKENS]
    edits = {}
    for _ in range(200):
        token, other = rng.choice(tokens), rng.choice(tokens).text
        start, end, line = token.span.start.offset, token.span.end.offset, token.span.start.line
        gap = " " if text[start - 1 : start].strip() else ""  # so that it is no part of an indent
        edit = rng.choice(
            [
                (start, end + (not gap and text[end : end + 1] == " "), gap),
                (start, start, f"{gap}{other} "),
                (start, end, f"{gap}{other} "),
            ]
        )
        is_apart = all(abs(line - each) >= LINES_APART for each in edits)
        if is_apart and not parses(grammar, text[: edit[0]] + edit[2] + text[edit[1] :]):
            edits[line] = edit
        if len(edits) == MISTAKES:
            for start, end, new in sorted(edits.values(), reverse=True):
                text = text[:start] + new + text[end:]
            return text
    return None


def trials_of(grammar, paths, count, seed=0):
    texts = [path.read_text("utf-8") for path in sorted(paths)]
    texts = [text for text in texts if SMALLEST <= len(text) <= LARGEST and parses(grammar, text)]
    rng, trials = random.Random(seed), []
    while texts and len(trials) < count:
        good = texts[len(trials) % len(texts)]
        if broken := with_mistakes(grammar, good, rng):
            trials.append(Trial(good, broken))
        else:
            texts.remove(good)
    return trials


def share_kept(before, after):
    return (Counter(before) & Counter(after)).total() / len(before)


def by_repair(parser, statements, trial):
    repaired = parser.repair(trial.broken)
    after = statements(repaired.value) if repaired.complete else []
    return Outcome(len(repaired.errors), share_kept(statements(parser.parse(trial.good)), after))


def by_tree_sitter(trial):
    parser = tree_sitter.Parser(tree_sitter.Language(tree_sitter_lua.language()))
    good, broken = (parser.parse(text.encode()).root_node for text in trial)
    errors, pending = 0, [broken]
    while pending:
        node = pending.pop()
        if node.is_error or node.is_missing:
            errors += 1
        elif node.has_error:
            pending += node.children

    def statements(root):
        nodes = [node for node in root.named_children if node.type != "comment"]
        return [(str(node), b"".join(node.text.split())) for node in nodes]

    return Outcome(errors, share_kept(statements(good), statements(broken)))


def lua_statements(block):
    return list(map(repr, block))


def python_statements(module):
    return list(map(ast.dump, module.body))


def report(title, judge, trials):
    outcomes = list(map(judge, trials))
    exact = sum(outcome.errors == MISTAKES for outcome in outcomes) / len(outcomes)
    kept = sum(outcome.kept for outcome in outcomes) / len(outcomes)
    print(f"  {title:20}{len(trials):6}{exact:14.0%}{kept:12.0%}", flush=True)


def report_cost(title, parser, trials):
    def best(function, text):
        return min(seconds(function, text) for _ in range(2))

    parse_times = [best(parser.parse, trial.good) for trial in trials]
    good = [best(parser.repair, t.good) / one for t, one in zip(trials, parse_times, strict=True)]
    bad = [seconds(parser.repair, t.broken) / x for t, x in zip(trials, parse_times, strict=True)]
    print(f"  {title:20}{median(good):10.1f}{median(bad):14.1f}{max(bad):10.1f}", flush=True)


def main():
    lua_files = list(lua_suite.PENLIGHT.glob("*.lua"))
    python_files = list(Path(sysconfig.get_path("stdlib")).glob("*.py"))
    languages = [
        ("Lua", lua_typed.grammar, lua_monadic.chunk, lua_statements, lua_files),
        ("Python", python_typed.grammar, python_monadic.module, python_statements, python_files),
    ]
    print(f"\n{'Three mistakes':22}{'files':>6}{'three errors':>14}{'kept whole':>12}")
    costs = []
    for name, grammar, parser, statements, paths in languages:
        if not (trials := trials_of(grammar, paths, TYPED_TRIALS)):
            print(f"  no {name} files were found")
            continue
        if name == "Lua":
            report("tree-sitter-lua", by_tree_sitter, trials)
        report(f"{name}, typed", partial(by_repair, grammar, statements), trials)
        report(f"{name}, monadic", partial(by_repair, parser, statements), trials[:MONADIC_TRIALS])
        unseen = trials_of(grammar, paths, 30, seed=1)
        costs += (f"{name}, typed", grammar, unseen), (f"{name}, monadic", parser, unseen[:10])
    print(f"\n{'A repair, in parses':22}{'good file':>10}{'broken: median':>14}{'worst':>10}")
    for title, parser, trials in costs:
        report_cost(title, parser, trials)
    print(f"\n{'Garbage, typed Lua':22}{'ms':>10}")
    for size in (10_000, 100_000):
        garbage = "".join(random.Random(0).choices("abc (){}[]=,.\"'$1\n", k=size))
        print(f"  {size:<20,}{seconds(lua_typed.grammar.repair, garbage) * 1000:10.0f}")
