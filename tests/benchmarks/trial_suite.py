"""CSV, crontabs, SQL and indented Sass, each written plainly from the manual."""

from importlib import import_module

from .measure import Case

PEERS = {"csv": ["pe", "parsy"], "cron": ["pe", "parsy"], "sql": ["pe", "parsy"], "yaml": ["lark"]}


def cases(texts):
    for language in ["csv", "cron", "sql", "sass"]:
        typed, monadic, peers = (
            import_module(f"{__package__}.trial.{language}_{part}")
            for part in ["typed", "monadic", "peers"]
        )
        parsers = {"typed": typed.loads, "monadic": monadic.loads}
        for peer in ["lark"] if language == "sass" else ["pe", "parsy"]:
            parsers[peer] = getattr(peers, f"{peer}_loads")
        yield Case(language, peers.generate(), parsers)
