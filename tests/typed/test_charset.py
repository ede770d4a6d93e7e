import pytest
from hypothesis import given
from hypothesis import strategies as st

from parsec_cps.typed import CharSet

PROBES = "\0abcdefg\ud800😀\U0010ffff"
texts = st.lists(st.sampled_from(PROBES)).map("".join)


@given(texts, texts)
def test_it_behaves_as_a_set(one, other):
    left, right = CharSet(one), CharSet(other)
    assert set(left | right) == set(one) | set(other)
    assert set(left & right) == set(one) & set(other)
    assert set(left - right) == set(one) - set(other)
    assert {c for c in PROBES if c in ~left} == set(PROBES) - set(one)
    assert len(~left) == 0x110000 - len(set(one))
    assert (left == right) == (set(one) == set(other))


def test_bytes():
    assert len(~CharSet(b"a")) == 255 and b"b" in CharSet.range(b"a", b"c")
    with pytest.raises(TypeError, match="cannot be combined"):
        CharSet("a") | CharSet(b"a")


def test_wrong_arguments():
    with pytest.raises(ValueError, match="not a range"):
        CharSet.range("z", "a")
    with pytest.raises(TypeError):
        CharSet(["a"])
