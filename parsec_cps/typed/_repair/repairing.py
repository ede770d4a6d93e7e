"""A repair from start to end. Only its last parse, of the repaired text, runs the callbacks."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice, pairwise
from typing import Any

from ..._diagnostics.edits import Edit
from ..._diagnostics.errors import ParseError
from ..._diagnostics.source import Source
from ..._machine.protocol import Env
from ..._machine.run import Run
from ..._repair.findings import Finding, errors_of, parsed, run_over, text_with
from ..._repair.result import Repair
from ..._repair.search import DONE, best_attempt
from ..._tree.forms import Context, Custom, Node
from ..._tree.input_kinds import check_input
from ..._tree.node import Key
from ..._tree.rewrite import without_values
from .._check.checker import checked
from .._check.compiling import compiled_part
from .._check.recogniser import Recogniser
from .._lexer.alphabet import TokenAlphabet, layout_codes
from .characters import Characters
from .completion import Finisher, Shortest
from .lines import Lines
from .mending import Mending
from .reader import Fix, Point, Reader
from .reports import Reporter
from .spelling import Speller
from .threads import Thread, TooDeep
from .tokens import Tokens

_PREPARED: Key[_Prepared] = Key()
_SENTENCES_TRIED = 200
_FEWEST_BETWEEN = 3  # symbols between two errors, where the search has found no fix


def repair(root: Node, parser: Node, source: Source, user_state: object) -> Repair[Any]:
    """`parser` is the compiled grammar."""
    prepared = _PREPARED.cached(root, lambda: _Prepared(root, parser))
    run = prepared.run_over(source, user_state)
    errors: list[ParseError] = []
    if first_error := parsed(prepared.valueless, run, user_state).error:
        found = _Repairing(prepared, source, user_state, first_error).fixed()
        if found is None:
            return Repair([first_error], source.data, None, first_error)
        findings, run = found
        errors = errors_of(findings, source)
    try:
        value, refusal = parsed(parser, run, user_state)
    except Exception as raised:
        if not errors:
            raise
        return Repair(errors, run.text, None, raised)  # it may have got a token that was invented
    if refusal:
        errors.insert(sum(_is_found_before(error, refusal) for error in errors), refusal)
    return Repair(errors, run.text, value, refusal)


def _is_found_before(error: ParseError, refusal: ParseError) -> bool:
    """A value is refused once all of it has been read, with what a fix has put at its end."""
    start, end = (position.offset for position in refusal.span)
    is_changed = refusal._length != end - start
    return error.offset <= end if is_changed else error.offset < end


class _Prepared:
    """What is worked out once for a grammar."""

    def __init__(self, root: Node, parser: Node) -> None:
        self.root, self.typing = root, checked(root)
        self.alphabet = self.typing.alphabet
        self.valueless: Node = without_values(compiled_part(root), refuses=True)
        if isinstance(parser, Custom):  # which cuts the tokens
            self.valueless = parser.with_parts((self.valueless,))

    def run_over(self, source: Source, user_state: object) -> Run:
        """One in which the parse with callbacks finds the tokens that the one without has cut."""
        run = run_over(source)
        check_input(self.root, run.kind)
        if isinstance(self.valueless, Custom):
            make_cutter = self.valueless.data
            run.cache[make_cutter] = make_cutter(Env(run, user_state), 0, run.max_depth)
        return run

    @cached_property
    def recogniser(self) -> Recogniser:
        return Recogniser(self.typing, refuses=True)

    @cached_property
    def shortest(self) -> Shortest:
        return Shortest(self.typing)

    @cached_property
    def has_contexts(self) -> bool:
        return any(isinstance(node, Context) for node in self.typing.nodes)

    @cached_property
    def _lexing(self) -> tuple[Speller, frozenset[int]]:
        assert isinstance(self.alphabet, TokenAlphabet)
        return Speller(self.alphabet), layout_codes(self.root)

    def reader(self, run: Run, user_state: object) -> Reader:
        recogniser = self.recogniser
        start = recogniser.start(self.root)
        if not isinstance(self.alphabet, TokenAlphabet):
            return Characters(recogniser, start, run)
        speller, gives = self._lexing
        if user_state is not None:
            speller = Speller(self.alphabet, user_state)
        if gives:
            return Lines(recogniser, start, run, speller, gives)
        return Tokens(recogniser, start, run, speller)


class _Repairing:
    def __init__(
        self, prepared: _Prepared, source: Source, user_state: object, first_error: ParseError
    ) -> None:
        self.prepared, self.source, self.first_error = prepared, source, first_error
        self.user_state = user_state
        run = run_over(source)
        self.reader, recogniser = prepared.reader(run, user_state), prepared.recogniser
        self.finisher = Finisher(prepared.shortest, self.reader)
        self.mending = Mending(self.reader, recogniser, self.finisher)
        self.reporter = Reporter(recogniser, run)

    def fixed(self) -> tuple[list[Finding], Run] | None:
        """The first whose text parses, as tokens that were each right may still run together."""
        for findings in self._proposals():
            run = self.prepared.run_over(text_with(findings, self.source), self.user_state)
            if not parsed(self.prepared.valueless, run, self.user_state).error:
                return findings, run
        return None

    def _proposals(self) -> Iterator[list[Finding]]:
        with suppress(TooDeep):
            best = best_attempt(self.mending.first(), self.mending)
            if best.reach == DONE and best.fix:
                history = best.history()
                contexts = self._contexts_along(history)
                yield self._findings(history, contexts, pads_always=False)
                yield self._findings(history, contexts, pads_always=True)
        # What was read leads nowhere, or is too deep: only another text will do.
        empty = self.prepared.reader(Run(self.source.data[:0], None, None), self.user_state)
        for codes in islice(self.finisher.endings(empty.start.config), _SENTENCES_TRIED):
            text = empty.edit(Fix(empty.start, empty.start.pos, codes), False).text
            yield [Finding(lambda: self.first_error, [Edit(0, len(self.source.data), text)])]

    def _findings(
        self, history: list[Thread], contexts: list[list[tuple[str, int]]], pads_always: bool
    ) -> list[Finding]:
        """Fixes that touch are made one, so that their tokens are spaced as one row."""
        fixes: list[Fix] = []
        stops: list[int] = []  # for each, the index of the thread whose error it is first for
        for index, thread in enumerate(history[1:]):
            fix = thread.fix
            assert fix is not None
            last = fixes[-1] if fixes else None
            if last and last.resume == fix.point.pos and last.edit is fix.edit is None:
                fixes[-1] = last._replace(resume=fix.resume, inserted=last.inserted + fix.inserted)
            else:
                fixes.append(fix)
                stops.append(index)
        findings = []
        for fix, index in zip(fixes, stops, strict=True):
            error = partial(self._error, history[index], contexts[index])
            goes_on = bool(index) and self._goes_on(history[index], history[index + 1])
            findings.append(Finding(error, [self.reader.edit(fix, pads_always)], goes_on))
        return findings

    def _error(self, thread: Thread, contexts: list[tuple[str, int]]) -> ParseError:
        if thread.earlier is None:
            return self.first_error
        stop, earlier = self.reader.stop(thread.point), thread.checkpoints[0]
        if stop.goes_back and earlier.pos <= stop.offset:
            stop = stop._replace(state=self.reader.run(earlier, stop.offset).config)
        return self.reporter.error(stop, contexts)

    def _goes_on(self, thread: Thread, later: Thread) -> bool:
        """Whether it has read too little since its fix for its error to be another mistake."""
        if thread.hides_until >= thread.point.pos:  # it has opened a string, and this closes it
            return True
        earlier_error = thread.earlier.reach if thread.earlier else 0
        if self.reader.stop(thread.point).offset < max(earlier_error, thread.resumed.pos):
            return True  # both are within one literal
        fewest = _FEWEST_BETWEEN if thread.is_fallback or later.is_fallback else 1
        point = thread.resumed
        while fewest and point.pos < thread.point.pos:
            symbol = self.reader.symbol_at(point)
            if not self.reader.is_blank(symbol.code):
                fewest -= 1
            point = Point(self.reader.step(point.config, symbol.code), symbol.end)
        return fewest > 0

    def _contexts_along(self, history: list[Thread]) -> list[list[tuple[str, int]]]:
        """Those that are open at each thread's error, found by reading the source once more."""
        if len(history) <= 2 or not self.prepared.has_contexts:
            return [[] for _ in history]
        reader, point, contexts = self.reader, self.reader.start, []
        starts: dict[int, int] = {}
        reader.starts = starts
        for thread, later in pairwise(history):
            fix = later.fix
            assert fix is not None
            reader.run(point, fix.point.pos)
            ahead = reader.starts = _Overlay(starts)
            reader.run(fix.point, thread.point.pos)
            state = reader.stop(thread.point).state or reader.state_of(thread.point.config)
            contexts.append(self.reporter.open_contexts(state, ahead))
            reader.starts, config = starts, fix.point.config
            for code in fix.inserted:
                config = reader.step(config, code)
                starts[reader.state_of(config).depth] = max(0, fix.point.pos)
            point = later.resumed
        reader.starts = None
        return contexts


class _Overlay(dict[int, int]):
    """For what is read between a fix and its error, which the fix then undoes."""

    def __init__(self, under: dict[int, int]) -> None:
        self._under = under

    def __missing__(self, depth: int) -> int:
        return self._under[depth]
