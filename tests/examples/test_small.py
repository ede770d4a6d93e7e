import messages
import sexp

from tests.support import error_of


def test_sexp():
    assert sexp.loads('(ab (c 12) "x y") z') == [["ab", ["c", 12], ("quote", "x y")], "z"]
    assert error_of(sexp.document, "(a ").expected == ("'('", "')'", "number", "string", "symbol")


def test_messages():
    source = 'json {"a": [1]}\nraw 3:a\nb\nsexp (x 1)\n'
    assert messages.document.parse(source) == [
        ("json", {"a": [1]}),
        ("raw", "a\nb"),
        ("sexp", ["x", 1]),
    ]
    assert str(error_of(messages.document, "json [1,]")).endswith("in json message, from 1:6")
