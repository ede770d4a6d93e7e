"""The kinds of token of one lexer, checked, as the symbols of the grammars over them."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..._diagnostics.errors import GrammarError, ParseError
from ..._machine.failures import error_of
from ..._machine.lexed import BROKEN, DEDENT, END, FIRST_KIND, INDENT, NEWLINE
from ..._machine.protocol import Env, Hints
from ..._machine.run import Run
from ..._tree.charset import CharSet, from_intervals, intervals, union
from ..._tree.face import Face, bare_face
from ..._tree.first_sets import Start, start_of
from ..._tree.forms import Choice, Custom, Loop, Node, Pure, Token
from ..._tree.node import nodes_under
from .._check.alphabet import AT_END, Alphabet, Word, reads_bytes
from .._check.checker import conflict_error, is_ll1
from .._check.compiling import recogniser_of
from .._check.recogniser import Recogniser, State
from .._check.shortest import NO_TEXT, Text, shortest
from .._check.terms import Term
from .._check.types import Typing
from . import steps
from .candidates import BLANK, COMMENT, Candidate
from .cutting import Cutter, Expectation
from .definitions import Factoring, refused_definitions, runnable
from .lines import LineCutter
from .refusals import (
    check_characters,
    check_definition,
    overlap_error,
    overlapping,
    title_of,
    wanted_together,
)
from .scanner import Memory
from .scanners import Scanners
from .token_kind import TokenKind

if TYPE_CHECKING:
    from .lexicon import Lexicon

_INDENT_STEP = "    "


class TokenAlphabet(Alphabet):
    unit = "token"

    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        own = sorted(lexicon.kinds.values(), key=lambda kind: kind.text is not None)
        self.kinds = lexicon.layout | dict(enumerate(own, FIRST_KIND))
        self.codes = {kind: code for code, kind in self.kinds.items()}
        self._edges = list(range(FIRST_KIND + len(own) + 1))
        self.skipped = [] if lexicon.skip is None else _alternatives(lexicon.skip._node)
        comments = [] if lexicon.comment is None else [lexicon.comment._node]
        tops = [*filter(None, (kind.node for kind in own)), *comments, *self.skipped]
        self.binary = reads_bytes(nodes_under(Choice(tuple(tops))))
        self._candidates = self._all_candidates(comments)
        for each in self._candidates:
            check_characters(each)

        # A definition with conflicts is run in its factored form, so that is what gets typed.
        grammars = [each for each in self._candidates if not each.monadic]
        self.unproved = [(title_of(each), each.node) for each in grammars if not is_ll1(each.node)]
        for each in grammars:
            each.node = runnable(each.node)
        self._typing = Typing(Choice(tuple(each.node for each in grammars)), self.binary)
        for each in self._candidates:
            check_definition(each, self._typing)
            each.first = self._first(each.node, each.monadic)

        self._recogniser = Recogniser(self._typing)
        proved = [each for each in grammars if is_ll1(each.node)]
        self.can_cut = len(proved) == len(grammars)
        self._overlaps = overlapping(proved, self._typing, self._recogniser)
        self._refuse_overlaps()

    def _all_candidates(self, comments: list[Node]) -> list[Candidate]:
        """The classes of tokens, then the comments, then the blanks. That order settles a tie."""
        candidates = [
            Candidate(code, kind.name, kind.node, kind.monadic, self.kind)
            for code, kind in self.kinds.items()
            if kind.node and kind.text is None
        ]
        candidates += [Candidate(COMMENT, "comment", node, True, self.kind) for node in comments]
        candidates += [Candidate(BLANK, "comment", node, False, self.kind) for node in self.skipped]
        return candidates

    def _refuse_overlaps(self) -> None:
        """Context may keep two classes apart, which `check_grammar` tests; but never a blank."""
        contextual = self.lexicon.contextual
        for pair in self._overlaps:
            is_with_blank = pair[1].code == BLANK
            if is_with_blank or not contextual:
                raise overlap_error(pair, self._typing.alphabet, contextual)

    @cached_property
    def scanners(self) -> Scanners:
        """A lexer that cannot cut still has symbols, so that a grammar over it can be checked."""
        if not self.can_cut:
            raise conflict_error(refused_definitions(self.unproved, Factoring.PREFER_FIRST))
        literals = {code: kind for code, kind in self.kinds.items() if kind.text is not None}
        nesting = {self.codes[opener]: 1 for opener, _ in self.lexicon.brackets}
        nesting |= {self.codes[closer]: -1 for _, closer in self.lexicon.brackets}
        return Scanners(self._candidates, literals, self._recogniser, nesting)

    def _first(self, node: Node, monadic: bool) -> CharSet[Any] | None:
        if monadic or node not in self._typing.of:
            return start_of(node, self.kind).symbols
        return self._typing.alphabet.symbols(self._typing.of[node].first)

    def check_grammar(self, typing: Typing) -> None:
        for pair in self._overlaps:
            if wanted_together(typing, self.bit(pair[0].code), self.bit(pair[1].code)):
                raise overlap_error(pair, self._typing.alphabet, contextual=True)

    # Symbols and their names

    def set_of(self, node: Node) -> CharSet[Any]:
        codes = [self.codes[node.kind]] if isinstance(node, Token) else []
        return from_intervals(((code, code + 1) for code in codes), self.binary)

    def _members(self, symbols: CharSet[Any]) -> list[TokenKind]:
        return [self.kinds[code] for span in intervals(symbols) for code in range(*span)]

    def names(self, symbols: CharSet[Any]) -> list[str]:
        return sorted(kind.name for kind in self._members(symbols))

    def characters(self, mask: int) -> CharSet[Any]:
        kinds = self._members(self.symbols(mask))
        firsts = [
            self._first(runnable(kind.node) if kind.grammar else kind.node, kind.monadic)
            for kind in kinds
            if kind.node
        ]
        if mask & self.bit(NEWLINE):
            firsts.append(CharSet(self._encoded("\r\n")))
        return union(~from_intervals((), self.binary) if x is None else x for x in firsts)

    @cached_property
    def _shortest(self) -> dict[Term, Text]:
        return shortest(self._typing.terms, self._typing.alphabet)

    def spell(self, word: Word) -> Any:
        texts = [self._example(self.kinds[code]) for code in word]
        return self.laid_out(word, texts, self._encoded(" "))

    def _example(self, kind: TokenKind) -> Any:
        if kind.grammar:
            _, word = self._shortest.get(self._typing.of[runnable(kind.grammar)], NO_TEXT)
            return self._typing.alphabet.spell(word)
        return kind.text or self._encoded(ascii(f"<{kind.name}>")[1:-1])

    def skipped_examples(self) -> list[Any]:
        """A shortest text for each alternative of `skip`."""
        texts = [self._shortest.get(self._typing.of[runnable(x)], NO_TEXT) for x in self.skipped]
        return [self._typing.alphabet.spell(word) for _, word in texts]

    def laid_out(self, word: Word, texts: list[Any], gap: Any) -> Any:
        """The tokens' texts with the gap between, in lines and blocks as the word has them."""
        pieces: list[Any] = []
        depth, is_new_line = 0, True
        for code, text in zip(word, texts, strict=True):
            if code in (NEWLINE, INDENT, DEDENT):
                if code == NEWLINE or not is_new_line:
                    pieces.append(self._encoded("\n"))
                depth += {NEWLINE: 0, INDENT: 1, DEDENT: -1}[code]
                is_new_line = True
            else:
                pieces += self._encoded(_INDENT_STEP * depth) if is_new_line else gap, text
                is_new_line = False
        return gap[:0].join(pieces)

    def _encoded(self, text: str) -> Any:
        return text.encode() if self.binary else text

    def is_one(self, kind: TokenKind | None, text: Any, user_state: object = None) -> bool:
        """Whether the text is just one token of this kind or, for None, just blanks."""
        env = Env(Run(text, None, None), user_state)
        if kind is None:
            return Cutter(self.scanners, env, 0, env.run.max_depth, None).code(0) == END
        scanner = self.scanners.scanner(self.bit(kind.code) if self.lexicon.contextual else None)
        for after in ("", " "):  # a regex may look ahead for a blank
            env = Env(Run(text + self._encoded(after), None, None), user_state)
            piece = text and scanner.scan(env, 0, Memory(), env.run.max_depth)
            if piece and (piece.code, piece.end) == (kind.code, len(text)):
                return True
        return False

    # Running a grammar

    def cutter(
        self,
        gives: frozenset[int],
        env: Env,
        start: int,
        rules_left: int,
        expectation: Expectation | None,
    ) -> Cutter:
        if not gives:
            return Cutter(self.scanners, env, start, rules_left, expectation)
        return LineCutter(self.scanners, env, start, rules_left, expectation, gives)

    def error_of(self, failure: Hints, run: Run) -> ParseError:
        assert isinstance(run, Cutter)
        return error_of((steps.in_source, 0, run, failure), run.outer)

    def next_bit(self, run: Run, pos: int) -> int:
        assert isinstance(run, Cutter)
        code = run.code(pos)
        return AT_END if code == END else 0 if code == BROKEN else self.bit(code)

    def around(self, node: Node, typing: Typing | None) -> Node:
        if typing is None and self.lexicon.contextual:
            raise GrammarError(
                "a contextual lexer must know all the tokens that can come next, and backtracking"
                " does not. Use .factored(), or .parse_all()"
            )
        gives, start = layout_codes(node), None
        candidates = self.scanners.candidates
        if typing and not (typing.root.hollow or gives or any(c.monadic for c in candidates)):
            blanks = [each.first for each in candidates if each.code < 0]
            start = Start(union([self.characters(typing.root.first), *filter(None, blanks)]))
        guide = typing.root.node if typing and self.lexicon.contextual else None
        make_cutter = CutterMaker(self.lexicon, gives, None if guide is None else bare_face(guide))
        return Custom("skipping_blanks", steps.around, (node,), make_cutter, start=start)


class CutterMaker:
    """For one grammar. It holds only what can be pickled, and finds the rest when first called."""

    def __init__(self, lexicon: Lexicon, gives: frozenset[int], guide: Face | None) -> None:
        self.lexicon, self.gives, self.guide = lexicon, gives, guide

    def __call__(self, env: Env, start: int, rules_left: int) -> Cutter:
        alphabet = self.lexicon.alphabet
        expectation = None if self.guide is None else Recognition(self.guide._node)
        return alphabet.cutter(self.gives, env, start, rules_left, expectation)


class Recognition:
    """What can come next in a checked grammar, by its recogniser."""

    cuts_ahead = True

    def __init__(self, root: Node) -> None:
        self._recogniser = recogniser_of(root)
        self._state: State | None = self._recogniser.start(root)

    def mask(self) -> int | None:
        return None if self._state is None else self._state.expected

    def take(self, code: int) -> None:
        if state := self._state:
            bit = Scanners.bit(code)
            self._state = state.after.get(bit) or self._recogniser.step(state, bit)


def layout_codes(root: Node) -> frozenset[int]:
    """Of the line ends and indents that a grammar asks for. Indent and dedent come together."""
    codes = {node.kind.code for node in nodes_under(root) if isinstance(node, Token)}
    blocks = {INDENT, DEDENT} if codes & {INDENT, DEDENT} else set()
    return frozenset(codes & {NEWLINE} | blocks)


def _alternatives(skip: Node) -> list[Node]:
    """Blanks repeat anyway, and alternatives that start alike are told apart as tokens are."""
    found, pending = [], [skip]
    while pending:
        node = pending.pop()
        is_list = isinstance(node, Loop) and node.separator is None
        repeats = isinstance(node, Loop) and is_list and node.least < 2 and node.most is None
        if isinstance(node, Choice) or repeats:
            pending += reversed(node.parts)
        elif not isinstance(node, Pure):
            found.append(node)
    return list(dict.fromkeys(found))
