import codecs
import io
import pickle

import json_monadic
import pytest
import toml_parser

from parsec_cps import ParseError, Position, digit, letter, newline, regex, spaces, take, typed
from tests.support import ROOT, error_of, reply, run_example

everything = regex("(?s).*")
ENCODINGS = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "saved").write_bytes(data)
        return tmp_path / "saved"

    return save


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("example", "sample"), [(json_monadic, "service.json"), (toml_parser, "project.toml")]
)
def test_marks_and_line_ends(saved, example, sample, encoding, line_end):
    text = (ROOT / "examples/samples" / sample).read_text("utf-8")
    path = saved(("\ufeff" + text.replace("\n", line_end)).encode(encoding))
    assert example.document.parse_file(path) == example.loads(text)


def test_options(saved):
    path = saved(b"\xe9\r\n")
    assert everything.parse_file(path, encoding="cp1252") == "é\n"
    assert everything.parse_file(str(path), encoding="cp1252", newline="") == "é\r\n"
    assert take(3).parse_file(path, binary=True) == b"\xe9\r\n"
    assert everything.parse_file(saved("é".encode("utf-8-sig")), encoding="cp1252") == "é"
    assert everything.parse_file(saved(b"")) == ""
    assert everything.parse_file(saved(b"one\0two\0three\0")) == "one\0two\0three\0"
    for options in [{"encoding": "hex"}, {"newline": "x"}, {"binary": True, "newline": ""}]:
        with pytest.raises(ValueError, match=next(iter(options))):
            everything.parse_file(path, **options)
    with pytest.raises(TypeError):
        everything.parse_file(0)


def test_a_code_page(saved):
    with pytest.raises(ParseError) as caught:
        everything.parse_file(saved("a\r\ncafé au lait\r\n".encode("cp1252")), name="menu")
    assert str(caught.value).splitlines() == [
        "menu:2:4: the file is not valid UTF-8, at byte 0xe9; pass its encoding=, such as"
        ' encoding="cp1252" for a Western Windows code page',
        "  |",
        "2 | caf\ufffd au lait",
        "  |    ^",
    ]


@pytest.mark.parametrize("encoding", ENCODINGS[1:])
def test_a_wide_encoding_without_a_mark(saved, encoding):
    path = saved('{"a": "日本"}'.encode(encoding))
    with pytest.raises(
        ParseError, match=f'saved:1:1: .* without a byte-order.*encoding="{encoding}"'
    ):
        everything.parse_file(path)
    assert everything.parse_file(path, encoding=encoding) == '{"a": "日本"}'


def test_a_file_cut_short(saved):
    with pytest.raises(ParseError, match=r"2:1: the file is not valid UTF-16-LE.*damaged"):
        everything.parse_file(saved("\ufeffa\nb".encode("utf-16-le")[:-1]))


@pytest.mark.parametrize(
    "example",
    ["json_monadic", "json_typed", "toml_parser", "sexp", "little_language", "png_chunks"],
)
def test_command_lines_give_no_traceback(saved, example):
    for path in [saved(b"\xe9"), "missing"]:
        result = run_example(example, path)
        assert result.returncode == 1 and str(path) in result.stderr
        assert "Traceback" not in result.stderr


def test_short_utf_16_in_another_alphabet(saved):
    with pytest.raises(ParseError, match="looks like UTF-16"):
        everything.parse_file(saved("привет,мир".encode("utf-16-le")))


def test_a_codec_s_reader_is_a_text_file():
    reader = codecs.getreader("utf-16")(io.BytesIO("ab".encode("utf-16")))
    assert list(take(1).iter_parse(reader)) == ["a", "b"]


def test_the_locale_s_encoding(saved, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1252")
    assert everything.parse_file(saved(b"\x80"), encoding="locale") == "€"
    with pytest.raises(ParseError, match="not valid CP1252"):
        everything.parse_file(saved(b"\x81"), encoding="locale")


def test_an_included_file_s_error_names_both_places(saved):
    path = saved(b"1\nx")
    load = digit.sep_by(newline).parse_file
    wanted = f"in {path}:2:1: unexpected 'x', expected digit"
    include = regex(".+").convert(load)
    error = error_of(include, str(path), name="outer")
    assert str(error).splitlines()[0] == f"outer:1:1: {wanted}"
    assert error.messages == (wanted,) and error.__cause__.line == 2
    assert reply(include, str(path)) == reply(include, str(path), plain=True)
    grammar = typed.any_char.many1().text().convert(load)
    for parse in (grammar.parse, grammar.parse_all):
        with pytest.raises(ParseError) as caught:
            parse(str(path))
        assert caught.value.messages == (wanted,)
    binary = regex(".+").convert(lambda name: take(1).parse_file(name, binary=True))
    assert error_of(binary, str(path)).messages[0].startswith(f"in {path}: offset 1: ")


def test_a_long_chain_of_includes_keeps_its_end(tmp_path):
    for n in range(12):
        (tmp_path / str(n)).write_text(str(n + 1))
    (tmp_path / "12").write_text("?")
    include = digit.many1().text().convert(lambda name: include.parse_file(tmp_path / name))
    error = error_of(include, "0")
    for each in (error, pickle.loads(pickle.dumps(error))):
        assert f"in {tmp_path / '12'}:1:1: unexpected '?', expected digit\n" in str(each)


words = spaces >> (letter.many1().spanned() << spaces).many()


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_an_error_found_after_parse_file(saved, mark, line_end):
    text = mark + "one\n\ntwo\n  três".replace("\n", line_end)
    path = saved(text.encode())
    _, span = words.parse_file(path)[-1]
    wanted = f"{path}:4:3: m\n  |\n4 |   três\n  |   ^^^^"
    assert str(ParseError.at(path, span, "m")) == wanted
    for given in (text, path.read_text("utf-8")):
        error = ParseError.at(given, span, "m", name=str(path))
        assert str(error) == wanted and given[error.offset :] == "três"
        assert ParseError.at(given, span.end, "m").unexpected == "end of input"
    _, whole = everything.spanned().parse_file(path)
    assert str(ParseError.at(text, whole, "m")) == "1:1: m\n  |\n1 | one\n  | ^^^"


def test_an_error_at_a_path_takes_the_options_of_parse_file(saved):
    path = saved(b"a\r\n\r\n\xe9")
    options = {"encoding": "cp1252", "newline": ""}
    _, span = words.parse_file(path, **options)[-1]
    error = ParseError.at(path, span, "m", name="n", **options)
    assert (error.name, error.offset, error.line, error.unexpected) == ("n", 5, 3, "'é'")
    assert ParseError.at("a\n\né", span, "m").offset == 3
    assert ParseError.at(path, 5, "m", binary=True).unexpected == r"b'\xe9'"
    with pytest.raises(ValueError, match=r"pathlib\.Path"):
        ParseError.at(str(path), 0, "m", encoding="cp1252")


@pytest.mark.parametrize("place", [(0, 0), (9, 1), (1, 9)])
def test_a_line_and_column_that_the_text_lacks_leave_the_offset(place):
    assert ParseError.at("a\nb", Position(2, *place), "m").unexpected == "'b'"
    with pytest.raises(ValueError, match="not within"):
        ParseError.at("a\nb", Position(7, *place), "m")
