"""URI references, one call for each. A file has one on each line.

`urlsplit` checks little, and leaves the authority whole until it is asked for a part. So it is
timed both without and with asking. Its cache holds the last 128 texts, so none is repeated.
`abnf` is over ten times as fast with its Rust back end, which the `bench` extra installs.
"""

import random
from urllib.parse import urlsplit

from uri import IPvFuture, document

from tests.examples.uri_oracle import RULE, parts_of

from .measure import Case


class Results:
    """What a parser gave. Only `repr`, which is not timed, puts it in the form that all share."""

    def __init__(self, values, shared_form):
        self.values = values
        self.shared_form = shared_form

    def __repr__(self):
        return repr([self.shared_form(value) for value in self.values])


def on_each(parse, shared_form):
    return lambda texts: Results([parse(text) for text in texts], shared_form)


def from_reference(value):
    """Only what `urlsplit` can tell: it folds case, and an absent part is an empty one."""
    userinfo, name, port = None, "", None
    if value.authority:
        userinfo, host, port = value.authority
        name = f"v{host.version}.{host.text}" if isinstance(host, IPvFuture) else host.text
    scheme = (value.scheme or "").lower()
    tail = value.path, value.query or "", value.fragment or ""
    return scheme, userinfo or "", name.lower(), port, *tail


def from_split(value):
    userinfo = value.netloc.rpartition("@")[0]
    name = (value.hostname or "").lower()
    return value.scheme, userinfo, name, value.port, value.path, value.query, value.fragment


def split_with_authority(text):
    value = urlsplit(text)
    return value, value.username, value.hostname, value.port


def generate(count):
    rng = random.Random(0)
    words = ["docs", "api", "v2", "users", "index.html", "caf%C3%A9", "search", "2024"]
    hosts = ["example.com", "www.example.org", "cdn.eu.example.net:8443"] * 3
    hosts += ["192.0.2.16", "[2001:db8::7]:8080", "me:secret@example.com"]
    for number in range(count):
        start = rng.choice([f"https://{rng.choice(hosts)}/"] * 6 + ["/", "../"])
        path = "/".join(rng.choices(words, k=rng.randint(1, 4)))
        query = rng.choice(["", f"?q={rng.choice(words)}&page={rng.randrange(100)}"])
        yield f"{start}{path}/{number}{query}{rng.choice(['', '', '#top'])}"


def cases(texts):
    parsers = {
        "typed": on_each(document.compile().parse, from_reference),
        "urlsplit": on_each(urlsplit, from_split),
        "urlsplit, asked": on_each(split_with_authority, lambda found: from_split(found[0])),
        "abnf": on_each(RULE.parse_all, lambda tree: from_reference(parts_of(tree))),
    }
    inputs = {name: list(dict.fromkeys(text.split())) for name, text in texts.items()}
    for name, lines in (inputs or {"URI references": list(generate(1000))}).items():
        yield Case(name, lines, parsers)
