"""Which parts to rewrite. Curing one conflict can uncover another, so it goes in rounds."""

from functools import partial

from ..._tree.forms import Choice, Loop, Node, Pure, Rule, Seq, Starmap
from ..._tree.input_kinds import TextOnly, is_text_only_mark
from ..._tree.node import Key, origin_of
from ..._tree.walk import cycles
from .._check.alphabet import words_of
from .._check.checker import clashes
from .._check.types import Typing
from .assembly import Assembly
from .automaton import Automaton, Budget
from .chains import Chain, left_chain, right_chain
from .readings import Hopeless, Readings

_FACTORED: Key[Node] = Key()
_MAX_ROUNDS = 12
# The steps that one part may take, and how many more for each node and each literal's character.
BASE_STEPS, STEPS_PER_NODE, PARTS = 60_000, 40, 8


def factored(root: Node, prefer_first: bool = False) -> Node:
    found = _FACTORED.get(root)
    if found is None:
        typing = Typing(root)
        found = _FACTORED.keep(root, _Factoring(root, typing).result() if clashes(typing) else root)
    return found


class _Factoring:
    def __init__(self, root: Node, typing: Typing) -> None:
        self.root, self.typing, self.readings = root, typing, Readings(typing)
        size = sum(1 + sum(map(len, words_of(node))) for node in typing.nodes)
        self.allowance = BASE_STEPS + STEPS_PER_NODE * size
        self.steps = PARTS * self.allowance  # for all the parts of a round
        self.wanted: dict[Node, bool] = {}  # each part to rewrite, and if what follows may count
        self.hopeless: set[Node] = set()
        self.recursive = {node for cycle in cycles([root], lambda n: n.parts) for node in cycle}

    def result(self) -> Node:
        typing, current, facts = self.typing, self.root, self.readings.facts
        copies: dict[Node, Node] = {}
        text_only = False
        for _ in range(_MAX_ROUNDS):
            new = {origin_of(node) for node in clashes(typing)} & self.typing.of.keys()
            # What an earlier `factored` has made stays as it is.
            new = {node for node in new if origin_of(node) is node} - self.wanted.keys()
            grown = False
            for node, copy in copies.items():
                if copy in typing.of and (more := typing.of[copy].follow & ~facts[node].follow):
                    facts[node], grown = (
                        facts[node]._replace(follow=facts[node].follow | more),
                        True,
                    )
            if not new and not (grown and clashes(typing)):
                break
            self.readings.refresh()
            self.wanted |= dict.fromkeys(new, True)
            while (latest := _Round(self)).is_void:
                pass
            copies, text_only = latest.copies, latest.text_only
            current = copies[self.root]
            typing = Typing(current, alphabet=self.typing.alphabet)
        if not self.wanted.keys() - self.hopeless:
            return self.root
        # The mark of an earlier `factored` may have been rewritten away.
        if text_only or any(map(is_text_only_mark, self.typing.nodes)):
            return _made(self.root, Seq((_made(self.root, Pure(TextOnly)), current), 1))
        return current


class _Round:
    """A copy of the grammar, in which the wanted parts are rewritten."""

    def __init__(self, factoring: _Factoring) -> None:
        self.factoring, self.readings = factoring, factoring.readings
        self.steps = factoring.steps
        self.copies: dict[Node, Node] = {}
        self.text_only = self.is_void = False
        self._chains: dict[Node, Node] = {}
        self._pending: list[Node] = []
        self.copy(factoring.root)
        for node in self._pending:
            self._fill(node, self.copies[node])
        # With no rule between them, the levels of an operator table compile to one function.
        for chain in self._chains.values():
            operand = origin_of(chain.parts[0])
            body = operand.parts[0] if isinstance(operand, Rule) else operand
            if tighter := self._chains.get(operand) or self._chains.get(body):
                chain.parts = (tighter, chain.parts[1])

    def copy(self, node: Node) -> Node:
        """It gets its parts later."""
        if node not in self.copies:
            self.copies[node] = _made(node, self._shell(node)) if node.parts else node
            self._pending += [node] * bool(node.parts)
        return self.copies[node]

    def _shell(self, node: Node) -> Node:
        """For a part that is to be rewritten, one that just holds the result."""
        if node not in self.factoring.wanted or node in self.factoring.hopeless:
            return node.with_parts(())
        if node in self.factoring.recursive:  # each cycle must still pass through a rule
            return Rule(node.name if isinstance(node, Rule) else None)
        return Seq((), 0)

    def _fill(self, node: Node, copy: Node) -> None:
        if node not in self.factoring.wanted or node in self.factoring.hopeless:
            copy.parts = tuple(map(self.copy, node.parts))
        elif new := self._rewritten(node):
            copy.parts = (new,)
        else:  # the shell does not fit, but there may be more to find out below it
            self.is_void = True
            copy.parts = tuple(map(self.copy, node.parts))

    def _rewritten(self, node: Node) -> Node | None:
        factoring, made = self.factoring, partial(_made, node)
        while node not in factoring.hopeless:
            budget = Budget(allowed := min(factoring.allowance, self.steps))
            is_recursive_rule = isinstance(node, Rule) and node in self.readings.cycles
            try:
                if is_recursive_rule and (chain := left_chain(self.readings, node)):
                    return self._chain(node, chain)
                automaton = Automaton(self.readings, node, budget, factoring.wanted[node])
                self.text_only |= automaton.text_only
                if chain := right_chain(automaton):
                    return self._chain(node, chain)
                return Assembly(automaton, self.copy, made).node()
            except Hopeless:
                # Without its left recursion, what is ambiguous about it can be reported.
                if is_recursive_rule and factoring.wanted[node]:
                    factoring.wanted[node] = False
                else:
                    factoring.hopeless.add(node)
            finally:
                self.steps -= allowed - max(budget.steps, 0)
        return None

    def _chain(self, node: Node, chain: Chain) -> Node:
        made = partial(_made, node)
        options = [
            made(Starmap(made(Seq(tuple(map(self.copy, signs)))), program.bound))
            for signs, program in chain.operators
        ]
        parts = self.copy(chain.operand), made(Choice(tuple(options)))
        self._chains[node] = made(Loop(parts, f"chain{chain.gives[0]}1", 1, gives=chain.gives))
        return self._chains[node]


def _made(origin: Node, node: Node) -> Node:
    node.site, node.origin = origin.site, origin
    return node
