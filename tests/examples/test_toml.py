import datetime
import tomllib

import pytest
from toml_parser import loads

from parsec_cps import ParseError
from tests.support import ROOT, data_folder


def test_valid_files_give_tomllib_s_values():
    files = sorted(data_folder("toml-test").glob("valid/**/*.toml"))
    assert len(files) == 210
    for path in files:
        text = path.read_bytes().decode("utf-8-sig")
        assert repr(loads(text)) == repr(tomllib.loads(text)), path.name


def test_invalid_files_are_refused():
    files = sorted(data_folder("toml-test").glob("invalid/**/*.toml"))
    assert len(files) == 499
    for path in files:
        with pytest.raises(ParseError):
            loads(path.read_bytes().decode(errors="surrogateescape"))
            pytest.fail(f"{path.name} was accepted")


def test_the_sample():
    text = (ROOT / "examples/samples/project.toml").read_text("utf-8")
    assert loads(text) == tomllib.loads(text)


def python_s_refusal_of(*date):
    """Its wording depends on the version."""
    with pytest.raises(ValueError) as caught:
        datetime.date(*date)
    return caught.value


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("a = 1\n\n  a = 2", "3:3: the key 'a' is already defined"),
        ("[a]\n[b]\n[a]", "3:1: the key 'a' is already defined"),
        ("a = {b = 1}\na.c = 2", "2:1: the key 'a' is already defined"),
        ("a = [1, 2023-02-29]", f"1:9: {python_s_refusal_of(2023, 2, 29)}"),
        ('a = "\\ud800"', "1:5: \\ud800 is not a Unicode scalar value"),
        ("a = ", "1:5: unexpected end of input, expected value"),
    ],
)
def test_errors_are_located(text, start):
    with pytest.raises(ParseError) as caught:
        loads(text)
    assert str(caught.value).startswith(start)
