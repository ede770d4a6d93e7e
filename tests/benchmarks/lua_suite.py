"""Lua 5.4: the two examples, three other ways to write one, and lark. All build the same tree."""

from pathlib import Path

import lua_monadic
import lua_typed

from . import lua_lark, lua_variants
from .measure import Case

PENLIGHT = Path("/usr/share/lua/5.1/pl")
SAMPLE = Path(lua_monadic.__file__).parent / "samples" / "queue.lua"


def joined(texts):
    # A `return` must be last in its block, so each file gets a block.
    return "".join(f"do\n{text}\nend\n" for text in texts)


def default_input():
    if paths := sorted(PENLIGHT.glob("*.lua")):
        return {"Penlight": joined(path.read_text("utf-8") for path in paths)}
    sample = SAMPLE.read_text("utf-8").partition("\n")[2]
    return {"generated Lua": joined(sample.replace("Queue", f"Queue{n}") for n in range(300))}


def cases(texts):
    ours = {"typed": lua_typed.loads, "monadic": lua_monadic.loads, **lua_variants.variants()}
    parsers = {**ours, "lark": lua_lark.build()}
    for name, text in (texts or default_input()).items():
        yield Case(name, text, parsers, tuple(ours))
