"""Coverage-guided fuzzing of an example: python -m tests.fuzz EXAMPLE [LIBFUZZER OPTIONS]

It needs atheris. Nothing but a value or a ParseError may come out of `loads`.
"""

import importlib
import sys
from pathlib import Path
from typing import get_type_hints


def main():
    import atheris

    sys.path.insert(0, str(Path(__file__).parents[1] / "examples"))
    with atheris.instrument_imports():
        example = importlib.import_module(sys.argv.pop(1))
    from parsec_cps import ParseError

    binary = bytes in get_type_hints(example.loads).values()

    def try_one(data):
        try:
            example.loads(data if binary else data.decode(errors="surrogateescape"))
        except ParseError as error:
            str(error)

    atheris.instrument_all()  # for the generated code
    atheris.Setup(sys.argv, try_one)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
