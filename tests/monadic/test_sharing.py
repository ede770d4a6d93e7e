import copy
import operator
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import reduce

import cloudpickle
import pytest

from parsec_cps import char, digit, do, fix, letter, none_of, regex, satisfy, take_while
from tests.support import ROOT, error_of, facts


def nested_numbers():
    number = regex("[0-9]+").map(lambda text: int(text))
    return fix(
        lambda item: number | item.sep_by(char(",")).between(char("["), char("]")).context("list")
    )


@pytest.mark.parametrize(
    "parser",
    [
        digit.many(),
        digit.count(0),
        digit.sep_by(letter),
        digit.sep_end_by(letter),
        digit.repeat(0, 2),
    ],
    ids=repr,
)
def test_an_empty_list_is_fresh(parser):
    parser.parse("").append(1)
    assert parser.parse("") == []


def test_threads_share_a_parser_from_its_first_use():
    parser = nested_numbers()

    def work(n):
        assert error_of(parser, "[" * n + "x").offset == n
        return parser.parse(str([[n]] * 300).replace(" ", ""))

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(32))) == [[[n]] * 300 for n in range(32)]


def test_a_callback_may_run_the_same_parser():
    quoted = none_of("'").many().text().between(char("'"), char("'"))
    parser = (digit | quoted.map(lambda text: parser.parse(text.replace("`", "'")))).many()
    assert parser.parse("1'2`3`'4") == ["1", ["2", ["3"]], "4"]


def test_an_error_pickles_without_its_input():
    error = error_of(nested_numbers(), "[" + "1," * 100_000 + "x", name="f")
    data = pickle.dumps(error)
    assert len(data) < 2000
    for twin in (pickle.loads(data), copy.deepcopy(error)):
        assert (facts(twin), twin.line, twin.column, twin.name) == (facts(error), 1, 200_002, "f")


def test_parsers_survive_cloudpickle_into_another_process():
    @do
    def block():
        yield letter
        return (yield block | nested_numbers())

    long = reduce(operator.rshift, [char("a").map(str.upper)] * 10_000)
    tall = reduce(lambda p, _: p.map(str), range(10_000), digit)
    cases = [(block, "ab[1,[2]]"), (long, "a" * 10_000), (tall, "1")]
    values = [parser.parse(source) for parser, source in cases]
    code = "import pickle, sys; print([p.parse(s) for p, s in pickle.load(sys.stdin.buffer)])"
    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    try:
        data = cloudpickle.dumps(cases)
    finally:
        cloudpickle.unregister_pickle_by_value(sys.modules[__name__])
    output = subprocess.check_output([sys.executable, "-c", code], input=data, cwd=ROOT)
    assert output.decode().strip() == repr(values)


@pytest.mark.parametrize("kind", [KeyError, IndexError, AttributeError, StopIteration, ValueError])
@pytest.mark.parametrize(
    "use",
    [
        lambda f: digit.map(f),
        lambda f: digit.convert(f),
        lambda f: digit.bind(f),
        lambda f: satisfy(f, "item"),
        lambda f: take_while(f),
        lambda f: digit.chainl1(letter.result(f)),
        lambda f: digit.chainr1(letter.result(f)),
    ],
)
def test_a_callback_s_exception_arrives_as_it_is(use, kind):
    raised = kind("mine")

    def callback(*_):
        raise raised

    part = use(callback)
    if kind is ValueError and ".convert" in repr(part):
        assert error_of(part, "1").messages == ("mine",)
        return
    for parser in (
        part,
        part.many(),
        char("x") | part << letter.many(),
        do(lambda: (yield from part)),
    ):
        for _ in range(20):  # a parser that is used often takes another path
            with pytest.raises(kind) as caught:
                parser.parse("1a2")
            assert caught.value is raised


def test_no_callback_runs_twice_even_to_find_an_error():
    calls = []
    item = regex("[0-9]").map(calls.append) << char(" ").many()
    assert error_of((item << char(";")).many(), "1 ;2 ;3 x").expected == ("' '", "';'")
    assert calls == ["1", "2", "3"]


def test_a_copy_leaves_the_original_compiled():
    parser = nested_numbers()
    parser.parse(str([1] * 1000).replace(" ", ""))
    compiled = dict(parser._node.functions)
    twin = copy.copy(parser)
    assert compiled and parser._node.functions == compiled
    assert twin.parse("[1]") == copy.deepcopy(parser).parse("[1]") == [1]
