"""Every example in the README and the manual runs, and prints what it shows."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT
from tests.test_docstrings import MODULES, public

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCKS = re.compile(r"(?ms)^```(\w+)\n(.*?)^```$")


class AsAtThePrompt(doctest.OutputChecker):
    def check_output(self, want, got, flags):
        return super().check_output(want, re.sub(r"<doctest .*?>", "<stdin>", got), flags)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, text in BLOCKS.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(text, "example.py", "exec"), names)
        elif language == "pycon":
            text = text.replace("\n\n", "\n<BLANKLINE>\n")
            test = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert not doctest.DocTestRunner(AsAtThePrompt()).run(test, clear_globs=False).failed
            names = test.globs
        elif language == "console":
            for command, wanted in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", text):
                assert output_of(command) == wanted


def output_of(command):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": ROOT, "env": os.environ | {"PATH": path}, "encoding": "utf-8"}
    return subprocess.run(f"({command}) 2>&1", shell=True, stdout=subprocess.PIPE, **options).stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    text = BLOCKS.sub("", page.read_text("utf-8"))
    targets = re.findall(r"\]\(([\w./-]+)[)#]", re.sub(r"`[^`]*`", "", text))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_index_has_every_public_name():
    index = (ROOT / "docs/reference.md").read_text("utf-8")
    names = {name for module in MODULES for name in public(module)}
    for owner in [public("")["Parser"], public(".typed")["Grammar"], public(".typed")["Lexer"]]:
        names |= {name for name in dir(owner) if not name.startswith("_")}
    assert sorted(name for name in names if not re.search(rf"[`.]{name}\b", index)) == []


def test_the_diagram_is_current():
    shown = (ROOT / "docs/sexp.svg").read_text("utf-8")
    drawn = output_of("parsec-cps diagram examples/sexp.py:document")
    assert re.findall(r">([^<]+)</text>", shown) == re.findall(r">([^<]+)</text>", drawn) != []
