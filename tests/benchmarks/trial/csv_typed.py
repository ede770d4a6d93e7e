"""RFC 4180 CSV, in the typed layer."""

from parsec_cps.typed import char, newline, none_of

from .csv_values import Rows, finish, unquote

# `"a""b"` is read as the two pieces `"a"` and `"b"`: one character cannot tell `""` from the end.
piece = none_of('"').many().between(char('"'), char('"'))
quoted = piece.many1().text().map(unquote)
bare = none_of('",\r\n').many().text()
row = (quoted | bare).sep_by1(char(","))
document = row.sep_by1(newline)


def loads(text: str) -> Rows:
    return finish(document.parse(text), text)
