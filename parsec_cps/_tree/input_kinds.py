"""Whether a parser reads the kind of input that it is given."""

from .classes import BYTES, TOKENS
from .describe import describe
from .node import Node
from .walk import postorder

_INPUTS: dict[type, tuple[str, str]] = {
    str: ("str", "decode the input, or write the parser's literals as bytes"),
    bytes: (
        "bytes",
        "encode the input, read a file with binary=True, or write the parser's literals as str",
    ),
    tuple: ("a sequence of tokens", "use strings(...) for words in a text"),
}


class TextOnly:
    """As the value of a "pure", it marks a grammar that `factored` has cut into characters."""


def input_kind(node: Node) -> type | None:
    """What a leaf reads: str, bytes, or tuple for tokens. None if it reads anything."""
    if node.op in ("literal", "strings"):
        return type(node.arg[0] if node.op == "strings" else node.arg)
    return node.arg.kind if node.op in ("set", "regex", "token") else None


def check_input(root: Node, mode: int) -> None:
    """Refuse a parser for another kind of input, before any of it runs."""
    key = "reads", mode & (BYTES | TOKENS)
    if key not in root.memo:
        nodes = postorder(root, lambda node: () if key in node.memo else node.parts)
        for node in nodes:
            check_leaf(node, mode)
        if all(node.parts or node.op != "rule" for node in nodes):
            for node in nodes:
                node.memo[key] = True


def check_leaf(node: Node, mode: int) -> None:
    reads, given = input_kind(node), tuple if mode & TOKENS else bytes if mode & BYTES else str
    if node.arg is TextOnly and given is tuple:
        raise TypeError(
            "factored() has cut this grammar's words or sets into characters, so it cannot read a"
            " sequence of tokens: give it text, or use .backtracking() in place of .factored()"
        )
    if reads is None or reads is given or (given is tuple and node.op not in ("regex", "token")):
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
