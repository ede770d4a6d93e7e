import gzip
from types import SimpleNamespace

import json_monadic
import json_typed
import pytest

from parsec_cps import ParseError
from tests.support import error_of, facts, run_example

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.filterwarnings("ignore")
LINES = "".join(f'{{"n": {n}, "even": {str(n % 2 == 0).lower()}}}\n' for n in range(101))


def test_parsers_reach_the_workers_and_errors_come_back(tmp_path):
    from dask_json_lines import count

    (path := tmp_path / "log").write_text(LINES)
    with distributed.Client(n_workers=1, dashboard_address=None, silence_logs=50) as client:
        for parser in [json_monadic.document, json_typed.document.compile()]:
            assert count(client, parser, "even", str(path), 100) == {"true": 51, "false": 50}
            with pytest.raises(ParseError) as caught:
                client.submit(parser.parse, "[1,\n x]", name="n", pure=False).result()
            assert facts(caught.value) == facts(error_of(parser, "[1,\n x]", name="n"))


def test_the_command_line_gives_the_line_in_the_file(tmp_path):
    (path := tmp_path / "log").write_text(LINES + "{oops}\n" + LINES)
    result = run_example("dask_json_lines", path, "even", "--block", "1000")
    assert result.returncode == 1 and "Traceback" not in result.stderr
    assert f"{path}:102:2: unexpected 'o', expected '}}' or string" in result.stderr


def outcome(path, data):
    """The counts or the error, which must be the same for every size of block."""
    from dask_json_lines import check_file, count

    def submit(function, *arguments, pure):
        return SimpleNamespace(result=lambda: function(*arguments))

    path.write_bytes(data)
    client, parser, found = SimpleNamespace(submit=submit), json_typed.document.compile(), []
    for block in range(1, len(data) + 2):
        try:
            check_file(str(path))
            found.append(count(client, parser, "k", str(path), block))
        except ValueError as error:
            found.append(str(error).removeprefix(f"{path}:"))
    assert all(each == found[0] for each in found)
    return found[0]


@pytest.mark.parametrize(
    "text",
    [
        '{"k": 1}\n{"k": 1}',
        '\ufeff{"k": 1}\r\n{"k": 1}\r\n',
        '\n{"k": 1}\n \t\r\n\n["\u2028\x85"]\n {"k": 1} \n\n',
    ],
)
def test_line_ends_marks_and_blank_lines(tmp_path, text):
    assert outcome(tmp_path / "log", text.encode()) == {"1": 2}


@pytest.mark.parametrize(
    ("data", "start"),
    [
        (b'1\n\n{"k": 1} {"k": 2}\n', "3:10: a second value"),
        (b'1\n{"k":\n1}\n', "2:6: the value is cut off"),
        (b'1\r\n{"k": "a\r\n2\r\n', "2:9: the value is cut off"),
        (b"1\n[tru\n{oops}\n", "2:2: the value is cut off"),
        (b"1\n01\n", "2:2: unexpected '1'"),
        (b"1\r2\r", "1:3: a lone CR"),
        ('1\n"café"\n'.encode("latin-1"), "2:5: byte 0xe9 is not UTF-8"),
        (gzip.compress(b"1\n", mtime=0), "1: the file is compressed with gzip"),
        ("1\n".encode("utf-16"), "1: the file is UTF-16"),
        ("1\n".encode("utf-16-be"), "1: the file is UTF-16"),
    ],
)
def test_each_error_has_its_line_and_cause(tmp_path, data, start):
    assert outcome(tmp_path / "log", data).startswith(start)


@pytest.mark.parametrize(
    ("options", "words"), [([], "No such file"), (["--block", "0"], "--block must be at least 1")]
)
def test_misuse(options, words):
    result = run_example("dask_json_lines", "none", "k", *options)
    assert result.returncode and words in result.stderr and "Traceback" not in result.stderr
