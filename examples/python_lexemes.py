"""The tokens of Python 3.11: their patterns, and the values of names, numbers and strings."""

import ast
import re
import unicodedata

KEYWORDS = """False None True and as assert async await break class continue def del elif else
    except finally for from global if import in is lambda nonlocal not or pass raise return try
    while with yield"""

COMMENT = r"#[^\r\n]*"
JOIN = r"\\\r?\n(?!\Z)"
# As in CPython, a name takes all that is not ASCII, and is judged afterwards.
NAME_PART = r"[^\x00-/:-@\[-^`{-\x7f]"
NAME = rf"[^\x00-@\[-^`{{-\x7f]{NAME_PART}*"

DIGITS = r"[0-9](?:_?[0-9])*"
DECIMAL = rf"(?:{DIGITS}(?:\.(?:{DIGITS})?)?|\.{DIGITS})(?:[eE][+-]?{DIGITS})?[jJ]?"
# Only these words may touch a number, as in `1if x else 2`.
AFTER_NUMBER = rf"(?:(?!{NAME_PART})|(?=and|else|for|if|in|is|not|or))"
NUMBER = rf"(?>0[xX][0-9a-fA-F_]*|0[oO][0-7_]*|0[bB][01_]*|{DECIMAL}){AFTER_NUMBER}"

ESCAPED = r"\\(?:\r\n|[\s\S])"
QUOTED = "|".join(
    rf"{q * 3}(?:[^{q}\\]++|{ESCAPED}|{q}(?!{q}{q}))*+{q * 3}"
    rf"|{q}(?!{q}{q})(?:[^{q}\\\r\n]++|{ESCAPED})*+{q}"
    for q in "\"'"
)
STRING = rf"(?:[rR][bBfF]?|[bBfF][rR]?|[uU])?(?:{QUOTED})"

ESCAPE = re.compile(r"\\(?:[0-7]{1,3}|[\nabfnrtvxNuU\\'\"])|(\\)")


class FString(ast.expr):
    """Adjacent string tokens, as they are written, of which one or more is an f-string."""

    _fields = ("tokens",)
    tokens: list[str]

    def __init__(self, tokens: list[str]) -> None:
        self.tokens = tokens


def identifier(text: str) -> str:
    if text.isascii():
        return text
    if not text.isidentifier():
        raise ValueError(f"{text!r} has a character that no name may have")
    return unicodedata.normalize("NFKC", text)


def number(text: str) -> ast.expr:
    if text.isdigit() or text[1] in "xXoObB":
        return ast.Constant(int(text, 0))
    if text[-1] in "jJ":
        return ast.Constant(complex(text))
    if text.replace("_", "").isdigit():
        return ast.Constant(int(text, 0))
    return ast.Constant(float(text))


def strings(tokens: list[str]) -> ast.expr:
    """Adjacent strings are one."""
    prefixes = [token[: token.index(token[-1])].lower() for token in tokens]
    letters = "".join(prefixes)
    if "b" in letters and letters.count("b") < len(tokens):
        raise ValueError("bytes cannot be joined to a string")
    if "f" in letters:
        return FString(tokens)
    text = "".join(map(contents, tokens, prefixes))
    if "b" in letters:
        return ast.Constant(text.encode("latin-1"))
    return ast.Constant(text, "u" if tokens[0][0] == "u" else None)


def contents(token: str, prefix: str) -> str:
    quotes = 3 if token.startswith(token[-1] * 3, len(prefix)) else 1
    text = token[len(prefix) + quotes : -quotes].replace("\r\n", "\n")
    if "b" in prefix and not text.isascii():
        raise ValueError("bytes may hold only ASCII")
    if "r" in prefix or "\\" not in text:
        return text

    def for_the_codec(found: re.Match[str]) -> str:
        """A backslash that begins no escape stands for itself."""
        escape = found[0]
        if found[1] or ("b" in prefix and escape[1] in "NuU"):
            return "\\" + escape
        if escape[1].isdigit():
            code = int(escape[1:], 8)
            return f"\\u{code % 256 if 'b' in prefix else code:04x}"
        return escape

    escaped = ESCAPE.sub(for_the_codec, text)
    return escaped.encode("latin-1", "backslashreplace").decode("unicode_escape")
