import re

from tests.support import run_example


def test_it_runs_a_program():
    output = run_example("little_language", "primes.little").stdout
    assert output == "2\n3\n5\n7\n11\n13\n17\n19\n10! = 3628800\n"


def test_it_reports_every_syntax_error():
    result = run_example("little_language", "mistakes.little")
    errors = re.findall(r"(?m)^mistakes.little:(\d+:\d+): (.{16})", result.stderr)
    assert errors == [
        ("2:16", "unexpected '\\n',"),
        ("3:14", "this operator is"),
        ("8:7", "unexpected '=', "),
        ("9:7", "unclosed string;"),
        ("10:16", "unexpected '5', "),
    ]
    assert result.returncode == 1 and not result.stdout
