"""Whether a parser reads the kind of input that it is given."""

from __future__ import annotations

from .describe import describe
from .forms import Node, OneOf, Pure, Regex, String, Strings, Token
from .kinds import Kind
from .node import Key
from .queries import is_undefined
from .walk import postorder

_INPUTS: dict[type, tuple[str, str]] = {
    str: ("str", "decode the input, or write the parser's literals as bytes"),
    bytes: (
        "bytes",
        "encode the input, read a file with binary=True, or write the parser's literals as str",
    ),
    tuple: ("a sequence of tokens", "use strings(...) for words in a text"),
}
_TYPES: dict[Kind, type] = {"str": str, "ascii": str, "bytes": bytes, "tokens": tuple}
_READS: dict[type, Key[bool]] = {given: Key() for given in _INPUTS}


class TextOnly:
    """As the value of a `Pure`, it marks a grammar that `factored` has cut into characters."""


def is_text_only_mark(node: Node) -> bool:
    return isinstance(node, Pure) and node.value is TextOnly


def input_type(node: Node) -> type | None:
    """What a leaf reads: str, bytes, or tuple for tokens. None if it reads anything."""
    match node:
        case String():
            return type(node.text)
        case OneOf():
            return node.accepted.input_type
        case Regex():
            return node.pattern.input_type
        case Strings():
            return type(node.texts[0])
        case Token():
            return node.kind.input_type
    return None


def check_input(root: Node, kind: Kind) -> None:
    """Refuse a parser for another kind of input, before any of it runs."""
    if kind == "lexed":  # the text that was cut has been checked
        return
    reads = _READS[_TYPES[kind]]
    if not reads.has(root):
        nodes = postorder(root, lambda node: () if reads.has(node) else node.parts)
        leaves = [node for node in nodes if not node.parts]
        for leaf in leaves:
            check_leaf(leaf, kind)
        if not any(map(is_undefined, leaves)):
            for node in nodes:
                reads.keep(node, True)


def check_leaf(node: Node, kind: Kind) -> None:
    reads, given = input_type(node), _TYPES[kind]
    if given is tuple and is_text_only_mark(node):
        raise TypeError(
            "factored() has cut this grammar's words or sets into characters, so it cannot read a"
            " sequence of tokens: give it text, or use .backtracking() in place of .factored()"
        )
    if reads is None or reads is given:
        return
    name, advice = _INPUTS[reads]
    if given is tuple:
        if not isinstance(node, (Regex, Token)):  # a character or a word can be a token too
            return
        advice = "use satisfy or one_of to read a token"
    elif reads is tuple and isinstance(node, OneOf):
        if all(isinstance(each, int) for each in node.accepted.members):
            advice = "write bytes([...]) for bytes" if given is bytes else "write chr(n) for each"
        elif node.accepted.negated:
            advice = "to rule out words, write not_followed_by(strings(...)) >> any_char"
    raise TypeError(
        f"{describe(node, 60)} reads {name}, but the input is {_INPUTS[given][0]}: {advice}"
    )


def can_read(node: Node, kind: Kind) -> bool:
    """If not, the machine raises the error when it gets to the leaf that cannot."""
    try:
        check_input(node, kind)
    except TypeError:
        return False
    return True
