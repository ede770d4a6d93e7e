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
    assert result.stderr.endswith("That is line 102 of the file.\n")
