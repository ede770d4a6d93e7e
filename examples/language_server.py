"""A language server for any Parser or Grammar: diagnostics, quick fixes and completion.

Usage: python examples/language_server.py FILE.py:NAME

An editor starts it, and talks to it over standard input and output. It needs pygls.
"""

import argparse
import ast
import re
import runpy
import sys
from bisect import bisect_right
from functools import lru_cache
from itertools import accumulate
from pathlib import Path

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer
from pygls.workspace import TextDocument

from parsec_cps import Edit, GrammarError, ParseError, Parser
from parsec_cps.typed import Grammar

LINE_END = re.compile(r"\r\n|\r|\n")  # an editor knows no others, though str.splitlines does
CURSOR = "\0"  # no token has it, so a parse stops there and says what it expected
JUNK = "?$`"  # which only a string or a comment takes
MOST_PIECES = 4  # the words and signs of a half-typed literal: `font-si` has three


class Document:
    """An editor's text as `parse_file` would read it, and the way between offsets and positions."""

    def __init__(self, document: TextDocument) -> None:
        self.uri = document.uri
        self.width = document.position_codec.client_num_units  # in UTF-16, or as was negotiated
        self.line_end = found[0] if (found := LINE_END.search(document.source)) else "\n"
        self.lines = LINE_END.split(document.source)
        self.text = "\n".join(self.lines).removeprefix("\ufeff")
        first = -1 if document.source.startswith("\ufeff") else 0
        self.starts = list(accumulate((len(line) + 1 for line in self.lines), initial=first))

    def position(self, offset: int) -> lsp.Position:
        line = bisect_right(self.starts, offset) - 1
        return lsp.Position(line, self.width(self.lines[line][: offset - self.starts[line]]))

    def offset(self, position: lsp.Position) -> int:
        if position.line >= len(self.lines):
            return len(self.text)
        ends = list(accumulate(map(self.width, self.lines[position.line])))
        return max(0, self.starts[position.line] + bisect_right(ends, position.character))

    def range(self, start: int, end: int) -> lsp.Range:
        return lsp.Range(self.position(start), self.position(end))

    def edit(self, edit: Edit) -> lsp.TextEdit:
        text = edit.text.replace("\n", self.line_end)
        return lsp.TextEdit(self.range(edit.start, edit.end), text)


class Checker:
    """What an editor asks of a grammar, in offsets."""

    def __init__(self, grammar: Parser[object] | Grammar[object], source_code: str) -> None:
        self.grammar = grammar
        self.errors = lru_cache(maxsize=8)(self._errors)
        # A label hides the literals under it from `expected`, so keywords are also tried one by
        # one. A Grammar can list its own. A Parser cannot, which leaves a look at its source.
        if isinstance(grammar, Grammar):
            self.keywords = set(re.findall(r"'(\w\w+)'", grammar.ebnf()))
        else:
            call = r"""\b(?:keyword|string|symbol)\(['"](\w\w+)['"]"""
            self.keywords = set(re.findall(call, source_code))

    def first_error(self, text: str) -> ParseError | None:
        try:
            self.grammar.parse(text)
        except ParseError as error:
            return error
        return None

    def _errors(self, text: str) -> tuple[ParseError, ...]:
        try:
            return self.grammar.repair(text).errors
        except Exception:  # a callback may be unable to take a name or number that a fix made up
            if error := self.first_error(text):
                return (error,)
            raise

    def completions(self, text: str, cursor: int) -> list[Edit]:
        """Each replaces what has been typed of its literal."""
        line_start = text.rfind("\n", 0, cursor) + 1
        pieces = re.compile(r"\w+|\W").finditer(text, line_start, cursor)
        starts = [piece.start() for piece in pieces][-MOST_PIECES:]
        if not re.match(r"\w", text[cursor - 1 : cursor]):
            starts.append(cursor)
        for start in starts:  # the longest that begins a literal wins
            typed = text[start:cursor]
            if not typed[:1].isspace():
                literals = self.literals_after(self.mended(text, start), typed)
                if literals and (literals != [typed] or start == starts[-1]):
                    return [Edit(start, cursor, literal) for literal in literals]
        return []

    def mended(self, text: str, end: int) -> str:
        """The text up to an offset, with the fixes for the errors in that part."""
        before, edits = text[:end], self.fixes_before(text, end)
        if any(edit.end > end for edit in edits):  # one took in the half-typed word as well
            edits = self.fixes_before(before, end)
        for edit in reversed(edits):
            before = before[: edit.start] + edit.text + before[edit.end :]
        return before

    def fixes_before(self, text: str, end: int) -> list[Edit]:
        return [edit for error in self.errors(text) if error.offset < end for edit in error.fix]

    def literals_after(self, before: str, typed: str) -> list[str]:
        expected = self.expected_after(before)
        if expected is None or self.expected_after(before + JUNK) is not None:
            return []
        quoted = [each for each in expected if re.fullmatch(r"""(['"])(\\.|(?!\1).)+\1""", each)]
        literals: set[str] = set(map(ast.literal_eval, quoted))
        for word in self.keywords - literals:
            if word.startswith(typed) and self.expected_after(before + word) is not None:
                literals.add(word)
        return sorted(each for each in literals if each.startswith(typed) and each.strip())

    def expected_after(self, text: str) -> tuple[str, ...] | None:
        """None unless the parse stops just at the end of the text."""
        error = self.first_error(text + CURSOR)
        return error.expected if error and error.offset == len(text) else None


def diagnostic(document: Document, error: ParseError) -> lsp.Diagnostic:
    contexts = [
        lsp.DiagnosticRelatedInformation(
            lsp.Location(document.uri, document.range(start.offset, start.offset)), f"in {name}"
        )
        for name, start in error.contexts
    ]
    return lsp.Diagnostic(
        document.range(error.span.start.offset, error.span.end.offset),
        message=error.args[0],  # without the place and the excerpt
        severity=lsp.DiagnosticSeverity.Error,
        related_information=contexts,
    )


def quick_fix(document: Document, title: str, errors: list[ParseError]) -> lsp.CodeAction:
    edits = [document.edit(edit) for error in errors for edit in error.fix]
    return lsp.CodeAction(
        title,
        kind=lsp.CodeActionKind.QuickFix,
        diagnostics=[diagnostic(document, error) for error in errors],
        edit=lsp.WorkspaceEdit(changes={document.uri: edits}),
    )


def server_for(checker: Checker) -> LanguageServer:
    # Whole texts, since pygls misplaces a partial change that comes after a form feed or U+2028.
    server = LanguageServer("parsec-cps", "1", lsp.TextDocumentSyncKind.Full)

    def opened(uri: str) -> Document:
        return Document(server.workspace.get_text_document(uri))

    @server.feature(lsp.TEXT_DOCUMENT_DID_OPEN)
    @server.feature(lsp.TEXT_DOCUMENT_DID_CHANGE)
    def check(params: lsp.DidOpenTextDocumentParams | lsp.DidChangeTextDocumentParams) -> None:
        document = opened(params.text_document.uri)
        found = [diagnostic(document, error) for error in checker.errors(document.text)]
        server.text_document_publish_diagnostics(
            lsp.PublishDiagnosticsParams(document.uri, found, params.text_document.version)
        )

    @server.feature(lsp.TEXT_DOCUMENT_DID_CLOSE)
    def clear(params: lsp.DidCloseTextDocumentParams) -> None:
        nothing = lsp.PublishDiagnosticsParams(params.text_document.uri, [])
        server.text_document_publish_diagnostics(nothing)

    @server.feature(lsp.TEXT_DOCUMENT_CODE_ACTION)
    def fix(params: lsp.CodeActionParams) -> list[lsp.CodeAction]:
        document = opened(params.text_document.uri)
        first, last = params.range.start.line + 1, params.range.end.line + 1
        errors = [error for error in checker.errors(document.text) if error.fix]
        actions = [
            quick_fix(document, str(error).rpartition("\n  fix: ")[2], [error])
            for error in errors
            if error.span.start.line <= last and first <= error.span.end.line
        ]
        if actions and len(errors) > 1:
            actions.append(quick_fix(document, f"fix all {len(errors)} errors", errors))
        return actions

    @server.feature(lsp.TEXT_DOCUMENT_COMPLETION)
    def complete(params: lsp.CompletionParams) -> list[lsp.CompletionItem]:
        document = opened(params.text_document.uri)
        edits = checker.completions(document.text, document.offset(params.position))
        return [lsp.CompletionItem(edit.text, text_edit=document.edit(edit)) for edit in edits]

    return server


def load(target: str) -> Checker:
    file, _, name = target.rpartition(":")
    if not Path(file).is_file():
        sys.exit(f"{target}: expected FILE.py:NAME, with a file that exists")
    sys.path.insert(0, str(Path(file).resolve().parent))
    try:
        grammar = runpy.run_path(file).get(name)
        if not isinstance(grammar, Parser | Grammar):
            sys.exit(f"{file} has no Parser or Grammar named {name}")
        checker = Checker(grammar, Path(file).read_text("utf-8", "replace"))
        checker.first_error(CURSOR)  # a conflict, or a grammar of bytes, shows at the first parse
    except (GrammarError, TypeError) as error:
        sys.exit(f"cannot serve {target}: {error}")
    return checker


if __name__ == "__main__":
    arguments = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    arguments.add_argument("target", metavar="FILE.py:NAME")
    target = arguments.parse_args().target
    to_editor, sys.stdout = sys.stdout.buffer, sys.stderr  # a grammar's `print` must stay out of it
    server_for(load(target)).start_io(stdout=to_editor)
