"""What to do about a conflict by hand. That cannot be tried, so each hint asks whether it fits."""

from itertools import islice
from typing import assert_never

from ..._tree.forms import Loop, Rule, Token
from ..._tree.walk import cycles, postorder
from .._check.checker import Clash
from .._check.terms import Term
from .._check.types import Typing, leading
from .._lexer.alphabet import TokenAlphabet
from .._lexer.candidates import is_word
from .names import unwrapped
from .texts import is_context_free

_MOST_CHARACTERS = 100  # to look at, for whether they are all blanks
_MOST_LEFT_OUT = 4  # symbols; more are seldom in a part by oversight


def hint_for(clash: Clash, typing: Typing, is_ambiguous: bool) -> str:
    match clash.kind:
        case "same start":
            return _same_start(clash, is_ambiguous)
        case "optional start":
            return _optional_start(clash, typing)
        case "unclear end":
            return _unclear_end(clash)
        case "both empty" if clash.place.inner:
            return "make the part read something"
        case "both empty":
            return "let only one of them match nothing"
        case "empty loop" if needs_eof(clash):
            return "make each turn read something: put eof after the loop"
        case "empty loop":
            return "make each turn read something"
        case "left recursion":
            return _left_recursion(typing)
        case "look_ahead":
            return _look_ahead(typing)
        case _:
            assert_never(clash.kind)


def needs_eof(empty_loop: Clash) -> bool:
    """Whether a turn reads nothing only at the end of the input."""
    return not all(part.nullable for part in empty_loop.parts[1:])


def greedy_would_starve(clash: Clash) -> bool:
    """Whether the first part is a loop that takes all that the next could start with."""
    if clash.kind != "unclear end" or clash.place.kind != "seq":
        return False
    left, right = clash.place.parts
    return not right.nullable and clash.mask == right.first and _ends_with(left, clash.parts[0])


def _same_start(clash: Clash, is_ambiguous: bool) -> str:
    if is_ambiguous and any(_has_keyword_as_name(each, clash.mask) for each in clash.alternatives):
        return "if the keyword is no name at this place, leave it out of the names here"
    if is_ambiguous:
        return "narrow one of them, so that no text matches both"
    hint = "read what they share once: write (a >> b) | (a >> c) as a >> (b | c)"
    first, second = (_recursive_terms(each) for each in clash.alternatives)
    if first and second and first.isdisjoint(second):
        hint += ", with one rule for a nested part that both read"
    return hint


def _recursive_terms(top: Term) -> set[Term]:
    return {term for cycle in cycles([top], lambda term: term.parts) for term in cycle}


def _has_keyword_as_name(alternative: Term, mask: int) -> bool:
    """Whether it can start with a choice of a class of tokens, or a word that is at stake."""
    for choice in postorder(alternative, leading):
        has_class = has_keyword = False
        for part in choice.parts if choice.kind == "alt" else ():
            if isinstance(token := unwrapped(part.node)[-1], Token) and token.kind.node:
                text = token.kind.text
                has_class |= text is None
                has_keyword |= bool(text and is_word(text) and part.first & mask)
        if has_class and has_keyword:
            return True
    return False


def _optional_start(clash: Clash, typing: Typing) -> str:
    alphabet = typing.alphabet
    characters = list(islice(alphabet.characters(clash.mask), _MOST_CHARACTERS))
    if alphabet.unit != "token" and characters and all(c.isspace() for c in characters):
        return "keep just one of them, and skip blanks only after each token"
    is_few = len(alphabet.symbols(clash.mask)) <= _MOST_LEFT_OUT
    if is_few and clash.mask != clash.parts[0].first:
        return f"leave {alphabet.describe(clash.mask)} out of the first"
    return "put something between them, or read what they share once and choose after it"


def _unclear_end(clash: Clash) -> str:
    if greedy_would_starve(clash):
        return (
            "keep the first from taking it, as with none_of; .greedy() would leave the next"
            " nothing. For doubled quotes, repeat the whole quoted part with .many1()."
            " For text up to a closer, give a Lexer a monadic token or comment="
        )
    return "mark where the first ends, with a separator or a closer"


def _left_recursion(typing: Typing) -> str:
    hint = "write the rule as a loop: `a = a op b | b` is b.chainl1(op)"
    return f"{hint}; or parse with .parse_all()" if is_context_free(typing.root.node) else hint


def _look_ahead(typing: Typing) -> str:
    hint = "leave it out"
    is_contextual = (
        isinstance(typing.alphabet, TokenAlphabet) and typing.alphabet.lexicon.contextual
    )
    if not is_contextual and not cycles(typing.terms, leading):
        hint += ", or parse with .backtracking()"
    return f"{hint}; a token of a Lexer can look ahead if it is a regex(...)"


def _ends_with(term: Term, last: Term) -> bool:
    """Whether the last thing that the term reads is always that loop."""
    while (
        term.node is not last.node
        and term.kind in ("same", "seq")
        and not isinstance(term.node, Rule)
    ):
        term = term.parts[-1]
    return term.node is last.node and isinstance(last.node, Loop) and last.node.most is None
