"""A grammar as EBNF, in the notation of the XML standard with the counts of a regex."""

from ..._diagnostics.render import shown
from ..._tree.forms import Node
from .shapes import Shape, rules_of

_ALT, _SEQ, _POSTFIX, _ATOM = range(4)  # how tightly a form binds


def ebnf(root: Node) -> str:
    return "\n".join(f"{name} ::= {_text(body, _ALT)}" for name, body in rules_of(root))


def times(shape: Shape) -> str:
    least, most = shape.least, shape.most
    upper = "" if least == most else "," if most is None else f",{shown(most)}"
    counted = f"{{{shown(least)}{upper}}}"
    return {(0, 1): "?", (0, None): "*", (1, None): "+"}.get((least, most), counted)


def _text(shape: Shape, needed: int) -> str:
    """The depth of a shape is bounded, and so is this recursion."""
    parts = shape.parts
    if not parts:
        return shape.text or ("''" if shape.kind == "seq" else "[]")
    if shape.kind == "alt":
        text, binds = " | ".join(_text(part, _SEQ) for part in parts), _ALT
    elif shape.kind == "seq":
        text, binds = " ".join(_text(part, _SEQ) for part in parts), _SEQ
    elif shape.kind == "ahead":
        text, binds = "&" + _text(parts[0], _ATOM), _POSTFIX
    elif len(parts) == 2:
        item, separator = (_text(part, _SEQ) for part in parts)
        text, binds = f"{item} ({separator} {item})*", _SEQ
    else:
        text, binds = _text(parts[0], _ATOM) + times(shape), _POSTFIX
    return f"({text})" if binds < needed else text
