"""CSV, crontabs, SQL, Sass and a YAML-like language, each written plainly from the manual."""

from importlib import import_module

from .measure import Case

PEERS = {
    "csv": ["pe", "parsy"],
    "cron": ["pe", "parsy"],
    "sql": ["pe", "parsy"],
    "sass": ["lark"],
    "yaml": ["lark"],
}


def cases(texts):
    for language, names in PEERS.items():
        typed, monadic, peers = (
            import_module(f"{__package__}.trial.{language}_{part}")
            for part in ["typed", "monadic", "peers"]
        )
        parsers = {"typed": typed.loads, "monadic": monadic.loads}
        for peer in names:
            parsers[peer] = getattr(peers, f"{peer}_loads")
        yield Case(language, peers.generate(), parsers)
