"""A compiled grammar as a step of the monadic machine."""

from functools import cached_property
from typing import Any

from .._cps.machine import (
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
)
from .._cps.plain import Linker, lazy
from .._cps.running import reply_at
from .._tree.node import Node
from ._ll1.checker import checked
from ._ll1.reference import reference_of
from ._ll1.runtime import MAX_FRAMES, Stop, helpers
from ._ll1.scans import CharacterWriter
from ._ll1.streaming import StreamWriter
from ._ll1.types import Typing
from ._ll1.writer import Writer
from ._tokens.alphabet import TokenAlphabet
from ._tokens.writer import TokenWriter


def compiled(root: Node) -> Node:
    """Check a grammar, and give the node of its parser."""
    alphabet, part = checked(root).alphabet, compiled_part(root)
    program_of(part.parts[0], FAST | BYTES * alphabet.binary)
    return alphabet.around(part)


def compiled_part(root: Node) -> Node:
    """The same for a part of a grammar, which starts at a symbol."""
    if "compiled" not in root.memo:
        root.memo["compiled"] = Node("compiled", (reference_of(root, checked(root)),), link)
    node: Node = root.memo["compiled"]
    return node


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
        if isinstance(self.typing.alphabet, TokenAlphabet):
            return TokenWriter(self.typing, self.margin, deep, bool(self.mode & STREAM))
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
        run.refusals = refusals
        reply = reply_at(reference, run, pos, mode | MUTED | NOTED)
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
