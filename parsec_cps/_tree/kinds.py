"""The kinds of input. Passes work out their results for one kind at a time."""

from __future__ import annotations

from typing import Any, Literal, get_args

from .node import Key

Kind = Literal[
    "str",
    "ascii",  # a str that is all ASCII, over which no Unicode class need be spelled out
    "bytes",
    "tokens",  # a sequence of the user's own objects
    "lexed",  # the codes of the tokens that a `Lexer` has cut
]


def text_kind(binary: bool) -> Kind:
    return "bytes" if binary else "str"


def key_for_each_kind() -> dict[Kind, Key[Any]]:
    return {kind: Key() for kind in get_args(Kind)}
