"""The language server, as an editor drives it: in a process of its own, over stdio."""

import asyncio
import os
import re
import subprocess
import sys
from contextlib import contextmanager
from itertools import count

import pytest
from lsprotocol import types as lsp
from pygls.lsp.client import LanguageClient

from tests.support import ROOT

SERVER = [sys.executable, str(ROOT / "examples/language_server.py")]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT)}
TIMEOUT = 30  # seconds for one answer, on a busy machine
CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Editor:
    """It has one document open at a time, and counts its columns without the server's code."""

    def __init__(self, runner, client, encoding):
        self.runner, self.client, self.encoding = runner, client, encoding
        self.numbers, self.published = count(), asyncio.Queue()

        @client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def receive(params):
            self.published.put_nowait(params)

    def call(self, method, params):
        async def send():
            return await asyncio.wait_for(method(params), TIMEOUT)

        return self.runner.run(send())

    def notify(self, method, params):
        """The diagnostics that come in answer."""

        async def send(params):
            method(params)
            return await self.published.get()

        answer = self.call(send, params)
        assert answer.uri == self.document.uri
        return list(answer.diagnostics)

    def open(self, text):
        self.text = text
        self.document = lsp.TextDocumentIdentifier(f"untitled:{next(self.numbers)}")
        item = lsp.TextDocumentItem(self.document.uri, "any", 0, text)
        return self.notify(self.client.text_document_did_open, lsp.DidOpenTextDocumentParams(item))

    def change(self, text):
        self.text = text
        params = lsp.DidChangeTextDocumentParams(
            lsp.VersionedTextDocumentIdentifier(next(self.numbers), self.document.uri),
            [lsp.TextDocumentContentChangeWholeDocument(text)],
        )
        return self.notify(self.client.text_document_did_change, params)

    def close(self):
        params = lsp.DidCloseTextDocumentParams(self.document)
        return self.notify(self.client.text_document_did_close, params)

    def position(self, offset):
        lines, (codec, size) = re.split("\r\n|\r|\n", self.text[:offset]), CODECS[self.encoding]
        return lsp.Position(len(lines) - 1, len(lines[-1].encode(codec)) // size)

    def offset(self, position):
        return next(n for n in range(len(self.text) + 1) if self.position(n) == position)

    def underlined(self, place):
        return self.text[self.offset(place.start) : self.offset(place.end)]

    def edited(self, edits):
        text = self.text
        for edit in reversed(edits):
            start, end = self.offset(edit.range.start), self.offset(edit.range.end)
            text = text[:start] + edit.new_text + text[end:]
        return text

    def actions(self, place):
        params = lsp.CodeActionParams(self.document, place, lsp.CodeActionContext([]))
        return self.call(self.client.text_document_code_action_async, params)

    def apply(self, action):
        return self.change(self.edited(action.edit.changes[self.document.uri]))

    def complete(self, text):
        """At the `|`: each label, with the text that choosing it gives."""
        self.open(text.replace("|", ""))
        params = lsp.CompletionParams(self.document, self.position(text.index("|")))
        items = self.call(self.client.text_document_completion_async, params)
        return {item.label: self.edited([item.text_edit]) for item in items}


@contextmanager
def editing(target, encoding=None):
    with asyncio.Runner() as runner:
        client = LanguageClient("editor", "1")
        editor = Editor(runner, client, encoding or "utf-16")
        runner.run(client.start_io(*SERVER, target, cwd=ROOT / "examples", env=ENVIRONMENT))
        try:
            general = lsp.GeneralClientCapabilities(position_encodings=encoding and [encoding])
            params = lsp.InitializeParams(lsp.ClientCapabilities(general=general))
            offered = editor.call(client.initialize_async, params).capabilities
            assert offered.position_encoding == editor.encoding
            assert offered.text_document_sync.change == lsp.TextDocumentSyncKind.Full
            client.initialized(lsp.InitializedParams())
            yield editor
            editor.call(client.shutdown_async, None)
            client.exit(None)
            runner.run(asyncio.wait_for(client._server.wait(), TIMEOUT))
            assert client._server.returncode == 0
        finally:
            if client._server.returncode is None:
                client._server.kill()
            runner.run(asyncio.wait_for(client.stop(), TIMEOUT))


@pytest.fixture(scope="module", params=["json_monadic.py:document", "json_typed.py:document"])
def json(request):
    with editing(request.param) as editor:
        yield editor


@pytest.fixture(scope="module", params=["lua_monadic.py:chunk", "lua_typed.py:grammar"])
def lua(request):
    with editing(request.param) as editor:
        yield editor


def starts(diagnostics):
    return [(each.range.start.line, each.range.start.character) for each in diagnostics]


def test_a_diagnostic_after_an_emoji(json):
    (found,) = json.open('{"😀": ["😀" 2]}')
    assert found.range == lsp.Range(lsp.Position(0, 13), lsp.Position(0, 14))
    assert found.message == "unexpected '2', expected ',' or ']'"
    related = [(x.message, x.location.range.start.character) for x in found.related_information]
    assert related == [("in array", 7), ("in object", 0)]


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 10), ("utf-32", 6)])
def test_a_negotiated_encoding(encoding, column):
    with editing("json_typed.py:document", encoding) as editor:
        assert starts(editor.open('["é😀" 2]')) == [(0, column)]
        assert editor.complete('["é😀", nu|]') == {"null": '["é😀", null]'}


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_quick_fixes_until_no_diagnostic_is_left(json, line_end, mark):
    def saved(text):
        return mark + text.replace("\n", line_end)

    found = json.open(saved('[["😀" 1],\n ["\u2028\x85", 2?],\n {"a": [3}]\n'))
    assert starts(found) == [(0, 7 + len(mark)), (1, 9), (2, 9)]
    for left, title in [(2, "insert ','"), (1, "delete '?'"), (0, "insert ']'")]:
        action = json.actions(found[0].range)[0]
        assert (action.title, action.kind) == (title, "quickfix")
        assert starts(action.diagnostics) == starts(found[:1])
        found = json.apply(action)
        assert len(found) == left
    assert json.text.replace(" ", "") == saved('[["😀",1],\n["\u2028\x85",2],\n{"a":[3]}]\n')


def test_all_fixes_at_once(json):
    found = json.open("[1 2,\n 3,\n 4 5]")
    assert not json.actions(lsp.Range(lsp.Position(1, 0), lsp.Position(1, 2)))
    _, every = json.actions(found[1].range)
    assert every.title == "fix all 2 errors"
    assert json.apply(every) == []


@pytest.mark.parametrize("text", ["[1", "[1\r\n", ""])
def test_an_error_at_the_end(json, text):
    (found,) = json.open(text)
    assert found.range.start == found.range.end == json.position(len(text))
    assert json.apply(json.actions(found.range)[0]) == []


def test_changing_and_closing(json):
    assert json.open("[1, 2]") == []
    assert starts(json.change("[1,\n2 3]")) == [(1, 2)]
    assert json.close() == []


def test_the_whole_token_is_underlined(lua):
    (found,) = lua.open("-- \f\nprint('😀' second)\n")
    assert (found.range.start.line, lua.underlined(found.range)) == (1, "second")


def test_completion(json):
    assert set(json.complete('["😀" |]')) == {",", "]"}
    assert set(json.complete("[|")) == {"]", "true", "false", "null"}
    assert json.complete('[1,\r\n"😀", tr|]') == {"true": '[1,\r\n"😀", true]'}
    assert json.complete("[1 2, ?3, fa|]") == {"false": "[1 2, ?3, false]"}
    assert json.complete('[1 2, "a tr|"]') == {}
    assert json.complete('["a tr|"]') == json.complete("{tr|") == {}


def test_completion_of_keywords(lua):
    assert lua.complete("if x th| end") == {"then": "if x then end"}
    assert set(lua.complete("if x then e|")) == {"else", "elseif", "end"}
    assert set(lua.complete("x = 1\nwh|\ny = 2")) == {"while"}
    assert set(lua.complete("f(1 2)\nfor k i| t do end")) == {"in"}
    assert lua.complete("-- wh|") == lua.complete("x = 'wh|'") == lua.complete("x = wh|") == {}


def test_completion_with_indents_and_names_beyond_ascii():
    with editing("python_typed.py:grammar") as editor:
        assert set(editor.complete("def é():\r\n    ret|\r\n")) == {"return"}


SETTINGS = """
from parsec_cps.typed import *
print("this must not reach the editor")
colour = one_of("rgb").map({"r": "red"}.__getitem__)
setting = (string("font-size") | string("@media")) >> char("=") >> colour << char("\\n")
settings = setting.many()
clash = string("ab") | string("ac")
packet = string(b"ab")
"""


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("grammars") / "settings.py"
    path.write_text(SETTINGS)
    return path


def test_a_grammar_of_lines(file):
    with editing(f"{file}:settings") as editor:
        assert editor.open("@media=r\r\n") == []
        (found,) = editor.open("@media=r\r\n@media=r")
        assert editor.apply(editor.actions(found.range)[0]) == []
        assert editor.text == "@media=r\r\n@media=r\r\n"
        assert editor.complete("font-si|") == {"font-size": "font-size"}
        assert editor.complete("@|") == {"@media": "@media"}
        assert starts(editor.open("@media=\n")) == [(0, 7)]  # whichever colour a fix makes up


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("clash", "cannot serve .*:clash: the grammar has 1 conflict"),
        ("packet", "cannot serve .*bytes"),
        ("absent", "has no Parser or Grammar named absent"),
        ("a:b", "expected FILE.py:NAME"),
    ],
)
def test_a_clear_message_at_the_start(file, name, words):
    options = {"capture_output": True, "text": True, "env": ENVIRONMENT, "timeout": TIMEOUT}
    done = subprocess.run([*SERVER, f"{file}:{name}"], input="", **options)
    assert (done.returncode, done.stdout) == (1, "")
    assert re.search(words, done.stderr) and "Traceback" not in done.stderr, done.stderr
