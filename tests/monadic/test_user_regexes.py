"""A user's regex means what it does in `re`, and costs about as much, wherever it stands."""

import re
import sys

import pytest
from hypothesis import given

from parsec_cps import char, regex, string, take_until, try_, typed
from parsec_cps._regex.embedding import before_any_reference, embedded
from parsec_cps.language import Language
from tests.monadic.test_compiled import assert_same
from tests.terms import rngs, word

LETTERS = "aAb(\n"
ATOMS = ["a", "b", ".", r"\(", "[(a]", "[^a]", r"[^\W(]", "[]a-b]", r"\w", r"\S", r"\n", "(?#()"]
ATOMS += ["^", "$", r"\b", r"\B", r"\A", r"\Z", "(?!)", "(?<=a)", "(?<!b)", r"\1", "(?(1)a|b)", ""]
GROUPS = ["(", "(", "(?:", "(?>", "(?=", "(?!", "(?i:", "(?-i:", "(?s-i:", "(?a:", "(?x: "]
REPEATS = ["*", "+", "?", "*?", "+?", "??", "{2}", "{,2}", "{1,2}?", "{2,}", "{0}"]


def random_source(rng, depth):
    if depth <= 0:
        return rng.choice(ATOMS)
    left, right = (random_source(rng, depth - rng.randint(1, 2)) for _ in range(2))
    group = f"{rng.choice(GROUPS)}{left})"
    return rng.choice([left + right, f"{left}|{right}", group + right, group + rng.choice(REPEATS)])


def random_pattern(rng):
    while True:
        flags = rng.choice(["", "", "(?i)", "(?ms)", "(?x)"])
        try:
            return re.compile(flags + random_source(rng, rng.randint(1, 4)))
        except re.error:
            continue


def end_of(pattern, text):
    return (found := re.match(pattern, text)) and found.end()


@given(rngs)
def test_a_pattern_that_is_written_out_again_matches_the_same(rng):
    pattern = random_pattern(rng)
    named, bare, start = embedded(pattern, "g"), embedded(pattern), before_any_reference(pattern)
    assert (bare or pattern.groups) and (named or "(?(1)" in pattern.pattern)
    for text in (word(rng, 0, 5, LETTERS) for _ in range(20)):
        end = end_of(pattern, text)
        assert not named or end_of(named.text, text) == end
        assert not bare or (end_of(bare.text, text), re.compile(bare.text).groups) == (end, 0)
        assert end is None or end_of(start.text, text) is not None


@given(rngs)
def test_searching_finds_what_matching_at_each_place_does(rng):
    pattern = random_pattern(rng)
    twice = try_(regex(pattern) << char("!")) | regex(pattern)
    for text in (word(rng, 0, 8, LETTERS) for _ in range(10)):
        wanted, pos = [], 0
        while pos < len(text):
            found = pattern.match(text, pos)
            if found and found[0]:
                wanted.append(found[0])
            pos = max(pos + 1, found.end() if found else 0)
        assert [value for value, _ in twice.find_all(text)] == wanted


@pytest.mark.parametrize("text", ["(" * 25, ")" * 25, "\\(" * 25, "(?!" * 500, "[(" * 25])
def test_signs_in_a_literal_are_no_structure(text):
    for parser in (string(text).text(), typed.string(text).text().compile()):
        assert [parser.parse(text) for _ in range(30)] == [text] * 30
        assert_same(parser, text[:-1])


@pytest.mark.parametrize("rest", ["(?i)[a-z]", "([a-z])", "[a-c]|[d-z]", "(?x) [a-z] # letters"])
def test_the_classes_of_a_language_may_have_groups_and_flags(rest):
    language = Language(name_start=rest, name_rest=rest, keywords=["if"])
    assert language.identifier.many().parse("iffy ab") == ["iffy", "ab"]
    assert language.integer.run("12ab").error.messages == ("unexpected 'ab' right after a number",)


def searches_made(action):
    """The patterns that are searched for, once for each search."""
    patterns = []

    def note(frame, event, function):
        if event == "c_call" and function.__name__ == "search":
            patterns.append(function.__self__)

    sys.setprofile(note)
    try:
        action()
    finally:
        sys.setprofile(None)
    return patterns


@pytest.mark.parametrize(
    "use",
    [
        lambda p, text: list(p.find_all(text)),
        lambda p, text: list((p.map(str) | regex(r"(!)\1")).find_all(text)),
        lambda p, text: take_until(p).run(text),
    ],
)
def test_a_backreference_is_searched_for_as_it_is(use):
    # A looser pattern would match from the first line to the last, and again from each word.
    text = "ab cd\n" * 200 + "x x;"
    patterns = searches_made(lambda: use(regex(r"(\w+) \1;"), text))
    assert 1 <= len(patterns) <= 2
    assert patterns[0].search(text).start() == text.index("x")


@pytest.mark.parametrize(
    ("pattern", "chunk"),
    [
        (r"\w+;(?<!x;)", "go;"),
        (r"\w+;(?<=o;)", "go;"),
        (r"(?m)go\n^", "go\n"),
        (r"\d{1,2}", "12"),
        (r"ab?", "ab"),
        (r"a(?:(?!)|)", "a"),
        (r"(?=ab)..", "ab"),
        (r"(?!ac)..", "ab"),
        (r".+?(?<=;)", "go;"),
    ],
)
def test_a_stream_does_not_wait_for_what_cannot_matter(pattern, chunk):
    assert list(regex(pattern).feeder().feed(chunk)) == [chunk]
    feeder = regex(pattern).text().feeder()
    assert [list(feeder.feed(chunk)) for _ in range(100)] == [[chunk]] * 100


@pytest.mark.parametrize("pattern", [r"go(?<=o\b)", r".*?(?<=;)", r"\w{1,3}", r"go(?!;)"])
def test_a_stream_waits_for_what_can_matter(pattern):
    assert list(regex(pattern).feeder().feed("go")) == []
