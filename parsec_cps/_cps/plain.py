"""Which plain step each kind of node becomes."""

from collections.abc import Callable
from math import inf
from typing import Any

from .._tree.build import body_of
from .._tree.describe import describe
from .._tree.node import GUARD_HEIGHT, Face, Loop, Node
from .._tree.regular import alternation, compiled
from .._tree.walk import postorder
from . import chains, combinators, leaves, recursion
from .machine import (
    BYTES,
    FAST,
    MUTED,
    NOTED,
    STREAM,
    TOKENS,
    Bounce,
    Env,
    Frame,
    OnErr,
    OnOk,
    Run,
    Step,
    suspend,
)

CHOSEN = "what a @do block yields, or a bind function returns,"
_INPUTS: dict[type, tuple[str, str]] = {
    str: ("str", "decode the input, or write the parser's literals as bytes"),
    bytes: (
        "bytes",
        "encode the input, read a file with binary=True, or write the parser's literals as str",
    ),
    tuple: ("a sequence of tokens", "use strings(...) for words in a text"),
}


class Runnable(Face):
    """The base of `Parser`, for the machine to recognise one by."""

    __slots__ = ()


def node_of(parser: object, role: str = "this argument") -> Node:
    if isinstance(parser, Runnable):
        return parser._node
    advice = ""
    if isinstance(parser, str | bytes):
        advice = f"; write string({parser!r})"
    elif isinstance(parser, Face):
        advice = "; call its .compile()"
    elif isinstance(parser, list | tuple):
        advice = "; unpack it with *"
    elif callable(parser):
        advice = "; call it, or decorate it with @do"
    raise TypeError(f"{role} must be a Parser, not {type(parser).__name__}{advice}")


def lazy(make: Callable[[], Step]) -> Step:
    """A step that is made when it first runs."""
    made: Step | None = None

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        nonlocal made
        if made is None:
            made = make()
        return made(env, pos, frame, cok, cerr, eok, eerr)

    return step


def guarded(node: Node, inner: Step) -> Step:
    """The step, which suspends on the way in and out if the node is a guard."""

    def step(
        env: Env, pos: int, frame: Frame, cok: OnOk, cerr: OnErr, eok: OnOk, eerr: OnErr
    ) -> Bounce:
        return suspend(inner, env, pos, frame, cok, cerr, eok, eerr)

    return step if node.height == GUARD_HEIGHT else inner


def input_kind(node: Node) -> type | None:
    """What a leaf reads: str, bytes, or tuple for tokens. None if it reads anything."""
    kind: type | None = None
    if node.op in ("set", "token"):
        kind = node.arg.kind
    elif node.op in ("literal", "strings", "regex"):
        text = node.arg.pattern if node.op == "regex" else node.arg
        kind = bytes if isinstance(text[0] if node.op == "strings" else text, bytes) else str
    return kind


def _streaming(leaf: Node, step: Step) -> Step:
    if leaf.op == "regex":
        return leaves.after_reading(step, lambda: leaf.arg, inf)
    if leaf.op not in ("literal", "strings"):
        return step
    texts = leaf.arg if leaf.op == "strings" else [leaf.arg]
    binary = isinstance(texts[0], bytes)
    return leaves.after_reading(step, lambda: compiled(alternation(texts), binary), len(texts[0]))


def _noting(node: Node, muted: bool) -> Callable[[Any, Run, int, int], object]:
    def convert(value: Any, run: Run, start: int, end: int) -> object:
        try:
            return node.arg(value)
        except ValueError as error:
            run.note_refusal(node, start, error)
            raise

    def repeat(value: Any, run: Run, start: int, end: int) -> None:
        if run.refusals and (node, start) in run.refusals:
            raise run.refusals[node, start]

    return repeat if muted else convert


class Linker:
    """Turns nodes into steps for one mode, and remembers them on the nodes."""

    __slots__ = ("mode",)

    def __init__(self, mode: int) -> None:
        self.mode = mode

    def step(self, node: Node) -> Step:
        step: Step | None = node.memo.get(self.mode)
        if step is None:
            step = self.make(node) if node.height < GUARD_HEIGHT else lazy(lambda: self.make(node))
            step = node.memo[self.mode] = guarded(node, step)
        return step

    def make(self, node: Node) -> Step:
        return self.define(node, self.step)

    def chosen(self, parser: object) -> Step:
        """The step of a parser that a callback has just given."""
        return self.step(node_of(parser, CHOSEN))

    def plain(self) -> "Linker":
        return Linker(self.mode & ~FAST)

    def block(self, function: Any) -> Step:
        return chains.Block.step_for((function, self.chosen))

    def loop_of(self, node: Node) -> Loop:
        loop: Loop = node.arg
        return loop._replace(gives="none") if self.mode & MUTED else loop

    def open_rule(self, node: Node, body: Step) -> Step:
        height = node.parts[0].height + 1 if node.parts else GUARD_HEIGHT
        return recursion.enter(node, height, body, lazy(lambda: self.plain().step(body_of(node))))

    def define(self, node: Node, link: Callable[[Node], Step]) -> Step:
        """The node's plain definition, over the steps that `link` gives for its parts."""
        op, arg = node.op, node.arg
        if op == "token":
            self._check_leaf(node)
        if op in ("custom", "token"):
            step: Step = arg.build(self, node, *map(link, node.parts))
            return step
        if op == "compiled" and self.mode & FAST and not self.mode & MUTED:
            compiled: Step = arg(self, node)
            return compiled
        if op == "rule":
            return self.open_rule(node, lazy(lambda: self.step(body_of(node))))
        if not node.parts and op not in ("seq", "choice"):
            return _streaming(node, self._leaf(node)) if self.mode & STREAM else self._leaf(node)
        parts = [link(part) for part in node.parts]
        muted = self.mode & MUTED
        match op:
            case "seq":
                return chains.Seq.step_for((parts, arg))
            case "choice":
                return combinators.choice(parts)
            case "loop":
                separator = parts[1] if len(parts) > 1 else None
                return chains.Repetition.step_for((node, self.loop_of(node), parts[0], separator))
            case "convert" if self.mode & NOTED:
                return combinators.convert(parts[0], _noting(node, bool(muted)))
            case "convert" if not muted:
                return combinators.convert(parts[0], lambda value, run, start, end: arg(value))
            case "map" if not muted:
                return combinators.map_(parts[0], arg)
            case "starmap" if not muted:
                return combinators.map_(parts[0], lambda values: arg(*values))
            case "text" if not muted:
                return combinators.text(parts[0])
            case "spanned" if not muted:
                return combinators.spanned(parts[0])
            case "label":
                return combinators.label(parts[0], arg)
            case "context":
                return combinators.context(parts[0], arg)
            case "try":
                return combinators.try_(parts[0])
            case "look_ahead":
                return combinators.look_ahead(parts[0])
            case "not_followed_by":
                return combinators.not_followed_by(parts[0])
        return parts[0]

    def _leaf(self, node: Node) -> Step:
        self._check_leaf(node)
        arg, on_tokens = node.arg, bool(self.mode & TOKENS)
        match node.op:
            case "pure":
                return leaves.pure(arg)
            case "fail":
                return leaves.fail(arg)
            case "eof":
                return leaves.eof
            case "set":
                return leaves.one_of(arg, on_tokens)
            case "literal":
                return leaves.token_among((arg,)) if on_tokens and arg else leaves.literal(arg)
            case "strings":
                return leaves.token_among(arg) if on_tokens else leaves.strings(arg)
        return leaves.regex(arg)

    def check_input(self, root: Node) -> None:
        """Refuse a parser for another kind of input, before any of it runs."""
        key = "reads", self.mode & (BYTES | TOKENS)
        if key not in root.memo:
            nodes = postorder(root, lambda node: () if key in node.memo else node.parts)
            for node in nodes:
                self._check_leaf(node)
            for node in nodes:
                node.memo[key] = True

    def _check_leaf(self, node: Node) -> None:
        reads = input_kind(node)
        given = tuple if self.mode & TOKENS else bytes if self.mode & BYTES else str
        if (
            reads is None
            or reads is given
            or (given is tuple and node.op not in ("regex", "token"))
        ):
            return
        name, advice = _INPUTS[reads]
        if given is tuple:
            advice = "use satisfy or one_of to read a token"
        elif reads is tuple and all(isinstance(each, int) for each in node.arg.members):
            advice = "write bytes([...]) for bytes" if given is bytes else "write chr(n) for each"
        elif reads is tuple and node.arg.negated:
            advice = "to rule out words, write not_followed_by(strings(...)) >> any_char"
        raise TypeError(
            f"{describe(node, 60)} reads {name}, but the input is {_INPUTS[given][0]}: {advice}"
        )
