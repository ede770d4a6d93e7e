"""One regex for blanks and the token after them. Where it is unsure, it does not match.

Each alternative asserts that no other reads further. The group that closes last is the token's
code, and no token object is made.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import groupby

from ..._regex.regular import Regular, one_of, regular
from ..._tree.node import Node
from ..._tree.rewrite import without_values
from .._check.reference import reference_of
from .._check.types import Typing
from .overlap import Overlap
from .scanner import Candidate


def fused(
    candidates: Sequence[Candidate], typing: Typing, compare: Callable[[Node, Node], Overlap]
) -> str:
    """The candidates are in the order of their codes: literals, then classes.

    Of literals that start alike, the longest comes first.
    """
    literals = [each for each in candidates if each.literal]
    classes = [each for each in candidates if not each.literal]

    def competitors(one: Candidate, others: Sequence[Candidate]) -> list[Candidate]:
        first = typing.of[one.node].first
        return [each for each in others if each is not one and typing.of[each.node].first & first]

    def stop(one: Candidate) -> str:
        """Asserts that no class goes on where the candidate ends."""
        further = 0
        for other in competitors(one, classes):
            overlap = compare(one.node, other.node)
            if not overlap.known:
                return "(?!)"
            further |= overlap.further
        return f"(?!{any_of(further)})" if further else ""

    def sure(one: Candidate) -> str:
        return _pattern(one.node, typing) + stop(one)

    def beaten_by(one: Candidate, blanks: bool) -> str:
        """Asserts that no literal wins which the order of the alternatives has not ruled out."""
        texts = []
        for literal in competitors(one, literals):
            if not all(
                compare(literal.node, c.node).uniform for c in competitors(literal, classes)
            ):
                texts.append(_pattern(literal.node, typing))
            elif blanks:
                texts.append(sure(literal))
        return f"(?!{'|'.join(texts)})" if texts else ""

    @cache
    def any_of(mask: int) -> str:
        return one_of(typing.alphabet.symbols(mask)).pattern

    tokens = [  # keywords share their assertion, which may be slow to compile
        f"(?:{'|'.join(_pattern(each.node, typing) + '()' for each in group)}){assertion}"
        for assertion, group in groupby(literals, stop)
    ]
    tokens += [f"{beaten_by(c, False)}({sure(c)})" for c in classes if c.code is not None]
    # Plain blanks are read as runs, and the slower group is entered only for a comment.
    plain, openers, comments = 0, 0, []
    for one in (each for each in classes if each.code is None):
        first, whole = typing.of[one.node].first, _regular(one.node, typing)
        if (
            whole
            and whole.single
            and not competitors(one, candidates)
            and any_of(plain | first)[0] != "("
        ):
            plain |= first
        else:
            openers |= first
            comments.append(f"{beaten_by(one, True)}(?={any_of(first)}){sure(one)}")
    blanks = f"{any_of(plain)}*+" if plain else ""
    if comments:
        blanks += f"(?:(?!{any_of(openers)})|(?>(?:(?:{'|'.join(comments)}){blanks})*))"
    return rf"{blanks}()(?:{'|'.join(tokens)}|\Z)"


def _regular(node: Node, typing: Typing) -> Regular | None:
    return regular(without_values(reference_of(node, typing)), typing.alphabet.binary)


def _pattern(node: Node, typing: Typing) -> str:
    whole = _regular(node, typing)
    return whole.pattern if whole else "(?!)"
