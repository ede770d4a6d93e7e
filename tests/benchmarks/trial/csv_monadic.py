"""RFC 4180 CSV, in the monadic layer."""

from parsec_cps import char, newline, regex

from .csv_values import Rows, finish, unquote

quoted = regex(r'"(?:[^"]|"")*"').map(unquote).label("quoted field")
bare = regex(r'[^",\r\n]*')
row = (quoted | bare).sep_by1(char(","))
document = row.sep_by1(newline)


def loads(text: str) -> Rows:
    return finish(document.parse(text), text)
