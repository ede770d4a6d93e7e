"""Values and callbacks shared by the parsers of a YAML-like language.

A document is a mapping. A value is a scalar or a `[...]` or `{...}`, which may take several lines,
or else an indented block of `key: value` or of `- value`. Strings have no escapes.
"""

WORD = r"[A-Za-z_][A-Za-z0-9_./-]*"
NUMBER = r"[0-9]+(?:\.[0-9]+)?"
STRING = r'"[^"\n]*"'
CONSTANTS = {"true": True, "false": False, "null": None}


def to_number(text: str) -> int | float:
    return float(text) if "." in text else int(text)


def unquote(text: str) -> str:
    return text[1:-1]
