"""CSV, crontabs and SQL, each written plainly from the manual."""

from importlib import import_module

from .measure import Case


def cases(texts):
    for language in ["csv", "cron", "sql"]:
        typed, monadic, peers = (
            import_module(f"{__package__}.trial.{language}_{part}")
            for part in ["typed", "monadic", "peers"]
        )
        parsers = {"typed": typed.loads, "monadic": monadic.loads}
        parsers |= {"pe": peers.pe_loads, "parsy": peers.parsy_loads}
        yield Case(language, peers.generate(), parsers)
