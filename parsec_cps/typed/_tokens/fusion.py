"""One regex for blanks and the token after them. Where it is unsure, it does not match.

Each alternative asserts that no rival reads further. The group that closes last is the token's
code, and no token object is made.
"""

from collections.abc import Callable, Sequence

from ..._tree.node import Node, nodes_under
from ..._tree.regular import one_of, regular
from ..._tree.rewrite import rewritten
from .._ll1.reference import reference_of
from .._ll1.types import Typing
from .rivals import Rivalry, steps_back
from .scanner import Candidate


def fused(
    candidates: Sequence[Candidate], typing: Typing, compare: Callable[[Node, Node], Rivalry]
) -> str:
    """The candidates are in the order of their codes: literals, the longest first, then classes."""
    literals = [each for each in candidates if each.literal]
    classes = [each for each in candidates if not each.literal]

    def rivals(one: Candidate, others: list[Candidate]) -> list[Candidate]:
        first = typing.of[one.node].first
        return [each for each in others if each is not one and typing.of[each.node].first & first]

    def sure(one: Candidate) -> str:
        pattern, further = _pattern(one.node, typing), 0
        for other in rivals(one, classes):
            rivalry = compare(one.node, other.node)
            pattern, further = pattern if rivalry.known else "(?!)", further | rivalry.further
        return pattern + (
            f"(?!{one_of(typing.alphabet.symbols(further)).pattern})" if further else ""
        )

    def beaten_by(one: Candidate, blanks: bool) -> str:
        """Asserts that no literal wins which the order of the alternatives has not ruled out."""
        texts = []
        for literal in rivals(one, literals):
            if not all(compare(literal.node, c.node).uniform for c in rivals(literal, classes)):
                texts.append(_pattern(literal.node, typing))
            elif blanks:
                texts.append(sure(literal))
        return f"(?!{'|'.join(texts)})" if texts else ""

    skipped = [beaten_by(c, True) + _filled(c, typing) + sure(c) for c in classes if c.code is None]
    tokens = [f"{sure(each)}()" for each in literals]
    tokens += [f"{beaten_by(c, False)}({sure(c)})" for c in classes if c.code is not None]
    blanks = f"(?>(?:{'|'.join(skipped)})*)" if skipped else ""
    if len(classes) > len(tokens) - len(literals):
        blanks = _with_runs(blanks, skipped, candidates, typing)
    return rf"{blanks}()(?:{'|'.join(tokens)}|\Z)"


def _with_runs(
    blanks: str, skipped: list[str], candidates: Sequence[Candidate], typing: Typing
) -> str:
    """The same, but plain blanks are read as runs, and the group is entered only for a comment."""
    skips, plain, rest = [each for each in candidates if each.code is None], 0, []
    for one, pattern in zip(skips, skipped, strict=True):
        first, whole = (
            typing.of[one.node].first,
            regular(_bare(one.node, typing), typing.alphabet.binary),
        )
        alone = not any(c is not one and typing.of[c.node].first & first for c in candidates)
        item = one.node.parts[0] if one.node.op == "loop" and len(one.node.parts) == 1 else None
        runs = (
            item is not None
            and item.op == "set"
            and one.node.arg.least < 2
            and one.node.arg.most is None
        )
        if alone and (runs or (whole and whole.single)):
            plain |= first
        else:
            rest.append(pattern)
    run = one_of(typing.alphabet.symbols(plain)).pattern
    if not plain or run.startswith("("):
        return blanks
    comment = f"(?:{'|'.join(rest)}){run}*+"
    starts = 0
    for one in skips:
        starts |= typing.of[one.node].first & ~plain
    ahead = one_of(typing.alphabet.symbols(starts)).pattern
    return f"{run}*+" + (f"(?:(?!{ahead})|(?>(?:{comment})*))" if rest else "")


def _filled(one: Candidate, typing: Typing) -> str:
    form = typing.of[one.node]
    return f"(?={one_of(typing.alphabet.symbols(form.first)).pattern})" if form.hollow else ""


def _bare(node: Node, typing: Typing) -> Node:
    """The definition's reference, less its callbacks."""

    def bare(node: Node, parts: tuple[Node, ...]) -> Node:
        if node.op in ("map", "starmap", "convert", "spanned"):
            return parts[0]
        return Node(
            node.op, parts, node.arg._replace(gives="none") if node.op == "loop" else node.arg
        )

    return rewritten(reference_of(node, typing), bare)


def _pattern(node: Node, typing: Typing) -> str:
    # In a greedy part, `strings` may step back to where the plain scanner would not.
    differs = any(part.op == "greedy" and steps_back(part) for part in nodes_under(node))
    whole = None if differs else regular(_bare(node, typing), typing.alphabet.binary)
    return whole.pattern if whole else "(?!)"
