import lambda_calculus
import messages
import sexp
import sexp_backtracking

from tests.support import error_of, run_example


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


def test_atoms_are_told_apart_by_lookahead():
    atoms = sexp_backtracking.loads('(1 -1.5 2e3 1+ - "a \\" b")7')
    assert repr(atoms) == ("[[1, -1.5, 2000.0, Symbol(name='1+'), Symbol(name='-'), 'a \" b'], 7]")


def test_the_joined_languages():
    assert run_example("lambda_calculus").stdout == "15\n"
    assert lambda_calculus.evaluate("9 - 2 - 3") == 4
