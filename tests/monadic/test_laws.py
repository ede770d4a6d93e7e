"""Laws, on parsers that consume and fail. Whole errors are compared, not only values."""

from hypothesis import given

from parsec_cps import choice, do, pure, seq, try_
from tests.support import reply
from tests.terms import build, inputs, terms

parsers = terms.map(build)


def same(left, right, source):
    for to_end in (False, True):
        assert reply(left, source, to_end=to_end) == reply(right, source, to_end=to_end)


def branching(q, r):
    return lambda value: q if "a" in repr(value) else r


@given(parsers, inputs)
def test_functor(p, source):
    same(p.map(lambda value: value), p, source)
    same(p.map(repr).map(len), p.map(lambda value: len(repr(value))), source)
    same(p.map(repr), p.bind(lambda value: pure(repr(value))), source)


@given(parsers, parsers, inputs)
def test_monad_identities(p, q, source):
    same(pure("a").bind(branching(p, q)), p, source)
    same(p.bind(pure), p, source)


@given(parsers, parsers, parsers, inputs)
def test_monad_associativity(p, q, r, source):
    f, g = branching(q, r), branching(r, p)
    same(p.bind(f).bind(g), p.bind(lambda value: f(value).bind(g)), source)


@given(parsers, parsers, inputs)
def test_seq_and_do_are_bind(p, q, source):
    @do
    def block():
        return (yield from p), (yield q)

    by_bind = p.bind(lambda a: q.map(lambda b: (a, b)))
    same(seq(p, q), by_bind, source)
    same(block, by_bind, source)


@given(parsers, parsers, parsers, inputs)
def test_choice(p, q, r, source):
    same((p | q) | r, p | (q | r), source)
    same(p | choice(), p, source)
    same(choice() | p, p, source)
    same(pure(1) | p, pure(1), source)
    same((p | q).map(repr), p.map(repr) | q.map(repr), source)
    same(try_(try_(p)), try_(p), source)
