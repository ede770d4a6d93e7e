"""`parsec-cps parse --repair`."""

import io
import re
import sys
from pathlib import Path

import pytest

from parsec_cps._command_line import main

GRAMMARS = """
from parsec_cps{} import *

def small(text):
    if int(text) > 5:
        raise ValueError("too large")
    return int(text)

row = digit.convert(small).sep_by(char(",")).between(char("["), char("]"))
lines = (row << char("\\n")).many()
packet = string(b"\\x01\\x02").sep_by(char(b"\\xff")).between(char(b"\\xfe"), char(b"\\xfd"))
ratio = seq(digit.map(int) << char("/"), digit.map(int)).starmap(divmod)
clash = (string("ab") | string("ac")).sep_by(char(",")) << char(";")
"""


@pytest.fixture
def parse(capsys, monkeypatch, tmp_path):
    (tmp_path / "monadic.py").write_text(GRAMMARS.format(""))
    (tmp_path / "typed.py").write_text(GRAMMARS.format(".typed"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(line, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        return main(["parse", *line.split()]), *capsys.readouterr()

    return run


@pytest.fixture(params=["monadic", "typed"])
def layer(request):
    return request.param


def fixes(report):
    return re.findall(r"(?m)^  fix: (.*)", report)


def test_every_error_is_printed_with_its_fix(parse, layer):
    source = b'{"a": [1 2],\n "b": [3, 4}\n'
    status, out, report = parse(f"--repair json_{layer}:document", source)
    assert (status, out) == (1, "")
    assert re.findall(r"(?m)^<stdin>:(\d+:\d+)", report) == ["1:10", "2:12"]
    assert fixes(report) == ["insert ','", "insert ']'"]
    assert report.startswith(parse(f"json_{layer}:document", source)[2])
    assert report.endswith("\n\n2 errors\n")


@pytest.mark.parametrize("source", [b"[1,2]", b"[1,2]\n", b"[1,2]\r\n"])
def test_a_good_input_gives_what_parse_gives(parse, layer, source):
    assert parse(f"--repair {layer}.py:row", source) == (0, "[1, 2]\n", "")


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_files_as_people_save_them(parse, layer, encoding, line_end):
    text = '["é" 1,\n [2 3]]\n'
    wanted = parse(f"--repair json_{layer}:document", text.encode())[2]
    assert fixes(wanted) == ["insert ','"] * 2
    Path("saved").write_bytes(data := text.replace("\n", line_end).encode(encoding))
    found = parse(f"json_{layer}:document --repair saved")
    assert found == (1, "", wanted.replace("<stdin>", "saved"))
    assert Path("saved").read_bytes() == data


def test_another_encoding(parse, layer):
    command, source = f"--repair json_{layer}:document", '["é" 1]'.encode("cp1252")
    assert fixes(parse(f"{command} --encoding cp1252", source)[2]) == ["insert ','"]
    assert parse(command, source) == parse(f"json_{layer}:document", source)


@pytest.mark.parametrize("source", [b"[1,2", b"[12]", b"[12,3", b"[1,2]?", b"[9]", b""])
def test_a_refused_last_line_end_is_no_error(parse, layer, source):
    command = f"--repair {layer}.py:row"
    assert parse(command, source + b"\n") == parse(command, source)


def test_a_wanted_last_line_end_is_kept(parse, layer):
    assert fixes(parse(f"--repair {layer}.py:lines", b"[1]\n[2\n")[2]) == ["insert ']'"]


def test_binary_input(parse, layer):
    status, _, report = parse(f"--repair {layer}.py:packet", b"\xfe\x01\x02\xff\x01\x02")
    assert (status, fixes(report)) == (1, [r"insert b'\xfd'"])
    assert report.startswith("<stdin>: offset 6") and report.endswith("\n\n1 error\n")


def test_an_error_with_no_fix(parse):
    status, _, report = parse("--repair typed.py:row", b"[12,9]")
    assert status == 1 and "too large" in report
    assert report.endswith("2 errors; there may be more, as no fix was found for one\n")


def test_a_grammar_with_a_conflict_needs_backtracking(parse):
    assert parse("--repair typed.py:clash", b"ab,ac") == parse("typed.py:clash", b"ab,ac")
    status, _, report = parse("--repair --backtracking typed.py:clash", b"ab,ac")
    assert (status, fixes(report)) == (1, ["insert ';'"])


def test_it_does_not_go_with_all(parse, capsys):
    with pytest.raises(SystemExit, match="2"):
        parse("--repair --all typed.py:row")
    assert "--repair cannot go with --all" in capsys.readouterr().err


def test_a_callback_that_raises_on_the_fixed_text_is_named(parse):
    status, _, report = parse("--repair typed.py:ratio", b"1//0")
    assert (status, fixes(report)) == (1, ["delete '/'"])
    assert "1 error; on the fixed text, a callback raises ZeroDivisionError" in report
