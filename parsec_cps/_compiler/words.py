"""A word for a node or a callback, from which generated code gets its names.

For example:

    digit.many1().label("port number")      port_number
    char(",") << spaces                     comma
    seq(name, value).starmap(Pair)          name; or for a function of its own, Pair
"""

from __future__ import annotations

import re

from .._tree.classes import Class
from .._tree.forms import (
    Bind,
    Blanks,
    Callback,
    Choice,
    Context,
    Custom,
    DoBlock,
    Hole,
    Label,
    Loop,
    NextLine,
    Node,
    OneOf,
    Regex,
    Rule,
    Satisfy,
    Seq,
    String,
    Strings,
    TakeWhile,
    Token,
)
from .._tree.node import Key

_MOST_NODES = 12  # to look at for a name
_LONGEST = 30
_SIGNS = {
    " ": "space",
    "\n": "newline",
    "\r": "return",
    "\t": "tab",
    "!": "bang",
    '"': "quote",
    "#": "hash",
    "$": "dollar",
    "%": "percent",
    "&": "ampersand",
    "'": "apostrophe",
    "(": "open_paren",
    ")": "close_paren",
    "*": "star",
    "+": "plus",
    ",": "comma",
    "-": "minus",
    ".": "dot",
    "/": "slash",
    ":": "colon",
    ";": "semicolon",
    "<": "less",
    "=": "equals",
    ">": "greater",
    "?": "question",
    "@": "at",
    "[": "open_bracket",
    "\\": "backslash",
    "]": "close_bracket",
    "^": "caret",
    "_": "underscore",
    "`": "backtick",
    "{": "open_brace",
    "|": "bar",
    "}": "close_brace",
    "~": "tilde",
}
_LETTERS_AND_DIGITS = re.compile("[A-Za-z0-9]+")
_WORDS: Key[str] = Key()


def word_for(node: Node) -> str:
    """Of the first part with a name, outermost first; or else of its form. It is never empty."""
    return _WORDS.get(node) or _WORDS.keep(node, _first_word(node, callbacks=False))


def word_for_rule(node: Node) -> str:
    """The same for a node with a function of its own, for which a callback is a good name too."""
    return _first_word(node, callbacks=True)


def word_for_function(function: object) -> str:
    """Empty for a lambda, and for one of this package's own."""
    name, module = getattr(function, "__name__", ""), getattr(function, "__module__", "")
    if not isinstance(name, str) or name == "<lambda>" or str(module).startswith("parsec_cps."):
        return ""
    return spelled(name)


def spelled(text: str | bytes) -> str:
    """In ASCII letters, digits and underscores, which is all of a user's text that a name gets."""
    text = text[:_LONGEST].decode("latin-1") if isinstance(text, bytes) else text[:_LONGEST]
    pieces = _LETTERS_AND_DIGITS.findall(text) or [_SIGNS[c] for c in text[:3] if c in _SIGNS]
    return "_".join(pieces)


def _first_word(root: Node, callbacks: bool) -> str:
    pending = [root]
    for _ in range(_MOST_NODES):
        node = pending.pop()
        word = _own_word(node)
        if callbacks and isinstance(node, (Callback, Bind)):
            word = word_for_function(node.function)
        if word:
            return word
        pending += reversed(node.parts[:_MOST_NODES])
        if not pending:
            break
    return type(root).__name__.lower()


def _own_word(node: Node) -> str:
    match node:
        case Seq() | Choice() | Loop() | Callback():
            return ""
        case DoBlock():
            return word_for_function(node.function)
        case Rule() | Label() | Context() | Custom():
            return spelled(node.name or "")
        case Token():
            return spelled(node.kind.text or node.kind.name)
        case String():
            return spelled(node.text)
        case Strings():
            return spelled(node.texts[0])
        case Regex():
            return spelled((node.pattern.name or "").strip("'"))
        case OneOf():
            return _word_for_class(node.accepted)
        case Satisfy() | TakeWhile():
            return spelled(node.label or "")
        case NextLine():
            return spelled(node.function.__name__)
        case Blanks():
            return "blanks"
        case Hole():
            return "template"
    return ""


def _word_for_class(accepted: Class) -> str:
    if accepted.name:
        return spelled(accepted.name)
    if not isinstance(accepted.members, (str, bytes)):
        return "char"
    first = spelled(accepted.members[:1])
    return f"not_{first}" if accepted.negated else first
