"""A compiled grammar as a step of the monadic machine."""

import sys
from functools import cached_property
from typing import Any

from ..._cps.machine import (
    BYTES,
    FAST,
    MUTED,
    NOTED,
    STREAM,
    Bounce,
    Env,
    Frame,
    Hints,
    OnErr,
    OnOk,
    Reply,
    Run,
    Step,
    reply_of,
)
from ..._cps.plain import Linker, lazy
from ..._cps.recursion import outermost
from ..._cps.running import step_at
from ..._tree.node import Node
from .checker import checked
from .reference import reference_of
from .runtime import MAX_FRAMES, Stop, helpers
from .scans import CharacterWriter
from .streaming import StreamWriter
from .types import Typing
from .writer import Writer


def compiled(root: Node) -> Node:
    """Check a grammar, and give the node of its parser."""
    typing = checked(root)
    reference = reference_of(root, typing)
    program_of(reference, FAST | BYTES * typing.alphabet.binary)
    return Node("compiled", (reference,), link)


def program_of(reference: Node, mode: int) -> "Program":
    key = "program", mode
    if key not in reference.memo:
        reference.memo[key] = Program(reference, mode)
    program: Program = reference.memo[key]
    return program


class Program:
    def __init__(self, reference: Node, mode: int) -> None:
        typing: Typing | None = reference.memo.get("checked")
        if typing is None or typing.alphabet.binary != bool(mode & BYTES):
            typing = Typing(reference, bool(mode & BYTES))
        self.typing, self.mode = typing, mode
        # The monadic parser also opens rules that it only tries. With this much room to spare,
        # neither can reach max_depth, and with less the monadic one runs.
        self.margin = 2 * sum(node.op == "rule" for node in typing.nodes)
        writer = self._writer(deep=False)
        self.source = writer.source()
        self.globals = self._load(writer, self.source)
        self.overshoot = writer.overshoot
        self.roomy = self.margin + (MAX_FRAMES + 1) * writer.most_rules

    def _writer(self, deep: bool) -> Writer:
        kind = StreamWriter if self.mode & STREAM else CharacterWriter
        return kind(self.typing, self.margin, deep)

    def _load(self, writer: Writer, source: str) -> dict[str, Any]:
        namespace = helpers(lambda: self.twins) | writer.names.values
        exec(compile(source, "<compiled grammar>", "exec"), namespace)
        return namespace

    @cached_property
    def twins(self) -> dict[str, Any]:
        """The same functions as generators, for input that is nested deeply."""
        writer = self._writer(deep=True)
        return self._load(writer, writer.source())


def link(linker: Linker, node: Node) -> Step:
    return lazy(lambda: _step(node.parts[0], linker.mode))


def _step(reference: Node, mode: int) -> Step:
    program = program_of(reference, mode)
    parse, begins, deeply = (program.globals[name] for name in ("parse", "begins", "deeply"))
    roomy, overshoot = program.roomy, program.overshoot

    def replayed(run: Run, pos: int, refusals: Any) -> Reply:
        step = step_at(reference, mode | MUTED | NOTED, sys.maxsize)
        run.refusals = refusals
        reply = reply_of(step, Env(run), pos, outermost(sys.maxsize))
        run.refusals = None
        return reply

    def replay(run: Run, pos: int, refusals: Any) -> Hints:
        return replayed(run, pos, refusals)[4]

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        run = env.run
        text = run.text
        size = len(text) - overshoot
        room = run.room = frame[0]
        try:
            if room > roomy:
                value, end = parse(text, size, pos, 0, run)
            else:
                value, end = deeply("parse", text, size, pos, 0, run)
        except Stop:
            end = -1
        refusals, run.refusals = run.refusals, None
        if end >= 0:
            return (cok if end > pos else eok)(value, env, end, (replay, pos, refusals))
        if refusals:
            consumed, _, _, _, failure = replayed(run, pos, refusals)
            assert failure is not None
        else:
            consumed, failure = begins(text, size, pos, run), (replay, pos, None)
        return (cerr if consumed else eerr)(failure)

    return step
