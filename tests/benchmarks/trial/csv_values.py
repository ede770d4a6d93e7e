"""Callbacks shared by the CSV parsers."""

Rows = list[list[str]]


def unquote(quoted: str) -> str:
    return quoted[1:-1].replace('""', '"')


def finish(rows: Rows, text: str) -> Rows:
    """A last line end starts no record. (The rows alone cannot tell it from a last `""`.)"""
    return rows[:-1] if not text or text.endswith("\n") else rows
